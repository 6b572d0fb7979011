import { isIPv6 } from 'node:net'
import { TLSSocket } from 'node:tls'
import type { Exchange } from '../../server/exchange.ts'
import { clientAddress } from '../../server/http/proxy.ts'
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
  const own = `for=${isIPv6(peer) ? `"[${peer}]"` : peer || 'unknown'};proto=${scheme}`
  headers.forwarded = appended(headers.forwarded, host ? `${own};host="${host.replace(/["\\]/g, '\\$&')}"` : own)
  if (peer) headers['x-forwarded-for'] = appended(headers['x-forwarded-for'], peer)
  if (headers['x-real-ip'] !== undefined) headers['x-real-ip'] = clientAddress(req, settings)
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
  headers.via = appended(headers.via, `${req.httpVersion} specbound`)
  headers['x-request-id'] = exchange.id
  if (exchange.span) passTrace(headers)
  return headers
}

function appended(list: MessageHeaders[string], item: string): string {
  return list ? `${list}, ${item}` : item
}
