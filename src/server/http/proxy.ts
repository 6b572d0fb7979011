import type { IncomingMessage } from 'node:http'
import proxyAddr from 'proxy-addr'
import { escapeUrl } from '../../media/href.ts'
import type { Settings } from '../settings.ts'

/**
 * What stands before a path of this server in a link. Links name no host unless `publicUrl` gives one, so they are
 * right under any name and scheme, and no Host header can shape them.
 */
export function linkPrefix(req: IncomingMessage & { baseUrl?: string }, { publicUrl, trusts }: Settings): string {
  const mount = req.baseUrl ? escapeUrl(req.baseUrl).replace(/^\/+/, '/') : ''
  if (publicUrl) return publicUrl + mount
  const forwarded = trusts && req.headers['x-forwarded-prefix']
  if (typeof forwarded !== 'string' || !trusts?.(req.socket.remoteAddress ?? '', 0)) return mount
  return /^(\/[\w.~%-]+)+\/?$/.test(forwarded) ? forwarded.replace(/\/$/, '') + mount : mount
}

/** `direct` is the address to believe where no proxy is trusted. */
export function clientAddress(req: IncomingMessage, { trusts }: Settings, direct = req.socket.remoteAddress): string {
  return ((trusts ? proxyAddr(req, trusts) : direct) ?? '').replace(/^::ffff:(?=\d+\.)/, '')
}

/** The caller's address. One IPv6 subscriber has a whole /64, so that is what counts as one caller. */
export function callerAddress(req: IncomingMessage, settings: Settings): string {
  const address = clientAddress(req, settings)
  if (!address.includes(':') || address.includes('.')) return address
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean))
  const groups = [...head, ...Array(Math.max(0, 8 - head.length - tail.length)).fill('0'), ...tail]
  return groups.slice(0, 4).join(':')
}
