import { isRead } from '../../contract/behaviour.ts'
import type { Operation } from '../../contract/model.ts'
import { servesRanges } from '../../contract/ranges.ts'
import { writeLinkHeader } from '../../media/link-header.ts'
import type { Representation } from '../../media/representation.ts'
import type { Exchange } from '../exchange.ts'
import { send, sendStream } from '../http/send.ts'
import { Problem } from '../problem.ts'
import type { Site } from '../site.ts'
import type { Answer, Variant } from './answer.ts'
import { byteOrderMark } from './byte-order-mark.ts'
import { type ByteRange, discard, ifRangeHolds, readRanges, skipTo, streamOf, unsatisfiable } from './byte-ranges.ts'
import { prepareCacheControl } from './cache-control.ts'
import { type Coding, chooseCoding, compress, compressor } from './compress.ts'
import { contentTypeOf } from './content-type.ts'
import { encode } from './encode.ts'
import { encodeStream } from './encode-stream.ts'
import { changedSince, namesRepresentation, namesState } from './entity-tags.ts'
import { prepareTagging, type Tag } from './tag-response.ts'

/** A 304 repeats what a cache must refresh, and describes no body (RFC 9110, 15.4.5). */
const OF_THE_BODY = ['content-type', 'content-length', 'content-encoding', 'content-language', 'content-disposition']

export type Responder = (
  exchange: Exchange,
  answer: Answer,
  representation: Representation,
  text?: string,
) => Promise<void> | undefined

/** The last stages: encode, cache headers, and the answer to a conditional read. */
export function prepareResponse(site: Site, operation: Operation): Responder {
  const cacheControl = prepareCacheControl(operation)
  const reads = isRead(operation)
  const tagOf = prepareTagging(site.contract, operation)
  const hasRanges = servesRanges(site.contract, operation)

  /** Puts the headers on the exchange, and gives the status to send: that of the answer, or 304. */
  function head(
    exchange: Exchange,
    answer: Answer,
    links: Representation['links'],
    tag: Tag | undefined,
    coding: Coding | undefined,
    isText: boolean,
  ): number {
    const { status, variant, headers: given } = answer
    const fresh = reads && status < 300 && isNotModified(exchange, tag, given?.['last-modified'])
    const { headers } = exchange
    if (given) Object.assign(headers, given)
    if (given?.vary) for (const name of String(given.vary).split(',')) exchange.varyOn(name.trim())
    if (variant) headers['content-type'] = contentTypeOf(variant, isText)
    if (variant && exchange.language) headers['content-language'] ??= exchange.language
    const linkHeader = links.length > 0 && writeLinkHeader(links)
    if (linkHeader) headers.link = given?.link ? `${given.link}, ${linkHeader}` : linkHeader
    if (coding) {
      headers['content-encoding'] = coding
      delete headers['content-length']
    }
    headers['cache-control'] = cacheControl(exchange, answer)
    if (tag) headers.etag = tag.etag
    if (tag?.of) headers['content-location'] ??= tag.of
    if (fresh) for (const name of OF_THE_BODY) delete headers[name]
    return fresh ? 304 : status
  }

  function whole(
    exchange: Exchange,
    answer: Answer,
    { links }: Representation,
    body: string | Uint8Array | undefined,
  ): Promise<void> | undefined {
    const coding = body ? chooseCoding(exchange, answer, body.length) : undefined
    const tag = tagOf(exchange, answer, links, body, coding)
    const status = head(exchange, answer, links, tag, coding, typeof body === 'string')
    if (status === 304) send(exchange, status)
    else if (!body || !coding) send(exchange, status, body)
    else return compress(body, coding).then((packed) => send(exchange, status, packed))
    return undefined
  }

  async function streamed(
    exchange: Exchange,
    answer: Answer,
    { links }: Representation,
    source: AsyncIterable<unknown>,
  ): Promise<void> {
    const variant = answer.variant as Variant
    const { chunks, isText, close } = await encodeStream(
      site,
      exchange,
      variant,
      source,
      byteOrderMark(exchange, answer),
    )
    try {
      if (exchange.answered) return
      const size = answer.headers?.['content-length']
      const coding = chooseCoding(exchange, answer, size ? Number(size) : undefined)
      const status = head(exchange, answer, links, tagOf(exchange, answer, links, undefined, coding), coding, isText)
      // Without this, nginx holds events back until its buffer is full.
      if (variant.kind === 'events') exchange.headers['x-accel-buffering'] = 'no'
      const empty = status === 304 || exchange.method === 'HEAD'
      await sendStream(
        exchange,
        status,
        empty ? (async function* () {})() : chunks,
        coding && !empty ? compressor(coding) : undefined,
      )
    } finally {
      close()
    }
  }

  /** Responds to `Range` (RFC 9110, 14.2). Gives undefined where the whole file is to be sent instead. */
  function ranged(exchange: Exchange, answer: Answer, representation: Representation): Promise<void> | undefined {
    const { file, headers, bytes } = answer
    if (!file || answer.status !== 200 || headers?.['accept-ranges'] === 'none') return undefined
    answer.headers = { ...headers, 'accept-ranges': 'bytes' }
    const { range, 'if-range': ifRange } = exchange.req.headers
    const ranges = range !== undefined && exchange.method === 'GET' ? readRanges(range, file.size) : undefined
    if (!ranges || ranges.length > 1) return undefined
    const tag = tagOf(exchange, answer, representation.links, bytes, undefined)
    // A part is never compressed, and a date does not tell which coding the client holds (RFC 9110, 8.8.1).
    const modified = chooseCoding(exchange, answer, file.size) ? undefined : headers?.['last-modified']
    if (!ifRangeHolds(ifRange, tag?.etag, modified)) return undefined
    return partial(exchange, answer, representation, tag, ranges[0])
  }

  async function partial(
    exchange: Exchange,
    answer: Answer,
    { links }: Representation,
    tag: Tag | undefined,
    range: ByteRange | undefined,
  ): Promise<void> {
    const { file, bytes, variant } = answer as Required<Answer>
    let unread = answer.stream
    try {
      if (isNotModified(exchange, tag, answer.headers?.['last-modified']))
        return send(exchange, head(exchange, answer, links, tag, undefined, false))
      if (!range) throw unsatisfiable(file.size)
      const { start, end } = range
      const length = {
        'content-range': `bytes ${start}-${end - 1}/${file.size}`,
        'content-length': String(end - start),
      }
      const part = { ...answer, status: 206, headers: { ...answer.headers, ...length } }
      if (bytes !== undefined) {
        const isText = typeof bytes === 'string'
        const status = head(exchange, part, links, tag, undefined, isText)
        return send(exchange, status, (isText ? Buffer.from(bytes) : bytes).subarray(start, end))
      }
      const source = file.slice
        ? skipTo(streamOf(file.slice(start, end)), { start: 0, end: end - start })
        : skipTo(unread as AsyncIterable<unknown>, range)
      if (!file.slice) unread = undefined
      const { chunks, close } = await encodeStream(site, exchange, variant as Variant, source)
      try {
        if (!exchange.answered) await sendStream(exchange, head(exchange, part, links, tag, undefined, false), chunks)
      } finally {
        close()
      }
    } finally {
      discard(unread).catch((error) => exchange.logError(error, 'A stream failed to close'))
    }
  }

  return (exchange, answer, representation, text) => {
    if (text !== undefined) return whole(exchange, answer, representation, text)
    const part = hasRanges ? ranged(exchange, answer, representation) : undefined
    if (part) return part
    if (answer.stream) return streamed(exchange, answer, representation, answer.stream)
    if (answer.data === undefined) return whole(exchange, answer, representation, answer.bytes)
    const body = byteOrderMark(exchange, answer) + encode(site, answer.variant as Variant, representation)
    return whole(exchange, answer, representation, body)
  }
}

/** The preconditions of a read, in the order of RFC 9110, 13.2.2. */
function isNotModified({ req }: Exchange, tag: Tag | undefined, modified: unknown): boolean {
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch } = req.headers
  const failed =
    ifMatch === undefined
      ? modified && changedSince(req.headers['if-unmodified-since'], modified)
      : !namesState(ifMatch, tag?.state, true)
  if (failed) throw new Problem(412, 'The resource has changed.')
  if (ifNoneMatch !== undefined) return namesRepresentation(ifNoneMatch, tag?.etag)
  return modified !== undefined && changedSince(req.headers['if-modified-since'], modified) === false
}
