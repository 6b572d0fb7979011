import { isIPv6 } from 'node:net'
import { TLSSocket } from 'node:tls'
import type { Exchange } from '../../server/exchange.ts'
import { passTrace } from '../../server/tracing.ts'
import { HOP_BY_HOP } from '../hop-by-hop.ts'
import type { MessageHeaders } from '../message.ts'

/** What proxies say about a client. An upstream believes these, so only a trusted proxy may have set them. */
const OF_PROXIES = /^(x[-_]forwarded[-_]|forwarded$|(x[-_]real|x[-_]client|true[-_]client)[-_]ip$)/
/** The gateway has responded to `Expect` itself. */
const NOT_PASSED = new Set([...HOP_BY_HOP, 'host', 'expect'])

/**
 * The request's headers for the upstream. They are made from those that Node has parsed and the pipeline has checked,
 * so a second `Authorization` or `Content-Type`, which Node ignores, does not pass.
 */
export function upstreamHeaders(exchange: Exchange): MessageHeaders {
  const { req, runtime, prefix } = exchange
  const { settings } = runtime
  const peer = (req.socket.remoteAddress ?? '').replace(/^::ffff:(?=\d+\.)/, '')
  const isTrusted = settings.trusts?.(peer, 0) ?? false
  const headers: MessageHeaders = {}
  for (const name in req.headers) {
    if (NOT_PASSED.has(name)) continue
    if (!OF_PROXIES.test(name) || (isTrusted && !name.includes('_'))) headers[name] = req.headers[name]
  }

  const scheme = req.socket instanceof TLSSocket ? 'https' : 'http'
  const { host } = req.headers
  const earlier = headers['x-forwarded-for']
  if (peer) headers['x-forwarded-for'] = appended(headers['x-forwarded-for'], peer)
  if (settings.publicUrl) {
    const url = new URL(prefix)
    headers['x-forwarded-proto'] = url.protocol.slice(0, -1)
    headers['x-forwarded-host'] = url.host
    if (url.pathname !== '/') headers['x-forwarded-prefix'] = url.pathname
  } else {
    headers['x-forwarded-proto'] ??= scheme
    if (host) headers['x-forwarded-host'] ??= host
    if (prefix) headers['x-forwarded-prefix'] = prefix
  }
  if (headers.forwarded) headers.forwarded += `, ${element(peer, scheme, host)}`
  else {
    // An upstream that prefers `Forwarded` must learn the same from it as from the older headers.
    const [client = peer, ...proxies] = earlier ? [...String(earlier).split(','), peer] : []
    const first = element(client, headers['x-forwarded-proto'], headers['x-forwarded-host'])
    headers.forwarded = proxies.reduce((list, proxy) => `${list}, ${element(proxy)}`, first)
  }
  headers.via = appended(headers.via, `${req.httpVersion} specbound`)
  headers['x-request-id'] = exchange.id
  if (exchange.span) passTrace(headers)
  return headers
}

function appended(list: MessageHeaders[string], item: string): string {
  return list ? `${list}, ${item}` : item
}

/** One proxy's part of `Forwarded` (RFC 7239, 4). */
function element(client: string, proto?: MessageHeaders[string], host?: MessageHeaders[string]): string {
  const address = client.trim() || 'unknown'
  let text = `for=${quoted(address.includes(':') && isIPv6(address) ? `[${address}]` : address)}`
  if (proto) text += `;proto=${quoted(firstOf(proto))}`
  return host ? `${text};host=${quoted(firstOf(host))}` : text
}

function firstOf(list: string | string[]): string {
  const text = String(list)
  const end = text.indexOf(',')
  return (end < 0 ? text : text.slice(0, end)).trim()
}

function quoted(value: string): string {
  if (/^[\w.-]+$/.test(value)) return value
  return `"${/["\\]/.test(value) ? value.replace(/["\\]/g, '\\$&') : value}"`
}
