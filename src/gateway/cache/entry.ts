import type { MessageHeaders, UpstreamRequest, UpstreamResponse } from '../message.ts'
import type { Freshness } from './freshness.ts'
import { selectorOf, varyOf } from './key.ts'

/** A stored response. It is never changed. */
export interface Entry extends Freshness {
  status: number
  headers: MessageHeaders
  body: Buffer
  vary: string[]
  selector: string
  /** The versions of what it depends on, from before its request was sent. It is valid while they stay the same. */
  stamp: string
}

/** These are about one exchange (RFC 9111, 3.1). */
const NOT_STORED = new Set(['age', 'x-request-id', 'proxy-authenticate', 'proxy-authentication-info'])
/** These describe the stored bytes, so a 304 cannot change them (RFC 9111, 3.2). */
const NOT_UPDATED = /^(content-(length|encoding|range|md5|digest)|etag)$/

export function entryOf(
  request: UpstreamRequest,
  response: UpstreamResponse & { body: Buffer },
  freshness: Freshness,
  stamp: string,
): Entry {
  const headers = Object.fromEntries(Object.entries(response.headers).filter(([name]) => !NOT_STORED.has(name)))
  headers.date ??= new Date().toUTCString()
  const vary = varyOf(request, response)
  const selector = selectorOf(vary, request.headers)
  return { ...freshness, status: response.status, headers, body: owned(response.body), vary, selector, stamp }
}

/** A small buffer is usually a view of a large one, which it would keep in memory. */
export function owned(bytes: Buffer): Buffer {
  if (bytes.byteLength === bytes.buffer.byteLength) return bytes
  const copy = Buffer.allocUnsafeSlow(bytes.length)
  bytes.copy(copy)
  return copy
}

/** The stored response with the headers of a 304, or undefined if the 304 is about another (RFC 9111, 4.3.4). */
export function updated(entry: Entry, given: MessageHeaders): UpstreamResponse | undefined {
  const opaque = (etag: MessageHeaders[string]): string => `${etag}`.replace(/^W\//, '')
  const { etag } = entry.headers
  if (given.etag !== undefined && etag !== undefined && opaque(given.etag) !== opaque(etag)) return undefined
  const headers: MessageHeaders = { ...entry.headers, date: undefined }
  if (entry.byContract) delete headers['cache-control']
  for (const [name, value] of Object.entries(given)) if (!NOT_UPDATED.test(name)) headers[name] = value
  headers.date ??= new Date().toUTCString()
  return { status: entry.status, headers, body: entry.body }
}
