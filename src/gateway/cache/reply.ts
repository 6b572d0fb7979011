// Makes the response to one request from a whole response: its conditions, its range, and HEAD.
import { ifRangeHolds, readRanges, unsatisfiable } from '../../server/stages/byte-ranges.ts'
import { changedSince, namesRepresentation } from '../../server/stages/entity-tags.ts'
import type { MessageBody, MessageHeaders, UpstreamRequest, UpstreamResponse } from '../message.ts'
import { textOf } from './directives.ts'
import type { Entry } from './entry.ts'
import { ageOf } from './freshness.ts'

const NOTHING = Buffer.alloc(0)

/** Adds this cache to `Cache-Status` (RFC 9211), after those that are nearer to the origin. */
export function withStatus(response: UpstreamResponse, parameters: string): UpstreamResponse {
  const earlier = textOf(response.headers['cache-status'])
  response.headers['cache-status'] = `${earlier ? `${earlier}, ` : ''}specbound; ${parameters}`
  return response
}

export function replyFrom(request: UpstreamRequest, entry: Entry, parameters: string): UpstreamResponse {
  const age = Math.floor(ageOf(entry))
  // V8 is slow to add fields to an object that was made by spreading.
  const headers = Object.assign({}, entry.headers)
  headers.age = `${age}`
  const response = { status: entry.status, headers, body: entry.body }
  return replyWith(request, withStatus(response, `${parameters}; ttl=${Math.floor(entry.lifetime) - age}`))
}

export function replyWith({ method, headers: asked }: UpstreamRequest, response: UpstreamResponse): UpstreamResponse {
  const { status, headers, body } = response
  if (status === 200 && isUnchanged(asked, headers)) {
    discard(body)
    for (const name of ['content-length', 'content-type', 'content-encoding']) delete headers[name]
    return { status: 304, headers, body: NOTHING }
  }
  if (!Buffer.isBuffer(body)) return response
  if (method === 'HEAD') {
    if (body.length > 0) headers['content-length'] = `${body.length}`
    return { status, headers, body: NOTHING }
  }
  if (status !== 200 || typeof asked.range !== 'string') return response
  if (!ifRangeHolds(asked['if-range'], textOf(headers.etag), headers['last-modified'])) return response
  // Several ranges get the whole body, which RFC 9110, 14.2 allows.
  const ranges = readRanges(asked.range, body.length)
  if (!ranges || ranges.length > 1) return response
  if (!ranges[0]) throw unsatisfiable(body.length)
  const { start, end } = ranges[0]
  headers['content-range'] = `bytes ${start}-${end - 1}/${body.length}`
  headers['content-length'] = `${end - start}`
  return { status: 206, headers, body: body.subarray(start, end) }
}

/** RFC 9111, 4.3.2. `Date` does not stand in for `Last-Modified`, since a record can change twice in one second. */
function isUnchanged(asked: MessageHeaders, headers: MessageHeaders): boolean {
  const tags = textOf(asked['if-none-match'])
  if (tags !== undefined) return namesRepresentation(tags, textOf(headers.etag)?.match(/^(W\/)?".*"$/)?.[0])
  const since = textOf(asked['if-modified-since'])
  return since !== undefined && changedSince(since, headers['last-modified']) === false
}

export function discard(body: MessageBody): void {
  if (!Buffer.isBuffer(body)) body.on('error', () => {}).destroy()
}
