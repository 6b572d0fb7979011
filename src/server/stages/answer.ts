import { Blob, File } from 'node:buffer'
import contentDisposition from 'content-disposition'
import { factsOf, isFormat } from '../../contract/formats.ts'
import { isObject, mapValues } from '../../contract/json.ts'
import { essenceOf, JSON_TYPE, jsonMedia, kindOf, mediaFor, PROBLEM_TYPE } from '../../contract/media-type.ts'
import type { Media, MediaKind, Operation, Response, Schema } from '../../contract/model.ts'
import { NO_CONTENT, responseFor, resultSchema, siblingOf } from '../../contract/operations.ts'
import { servesRanges } from '../../contract/ranges.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import type { Exchange, ResponseHeaders } from '../exchange.ts'
import { type DownloadOptions, type HeaderValue, isDownload, type Reply } from '../handler.ts'
import { safeHeaders } from '../http/headers.ts'
import { Problem } from '../problem.ts'
import type { Site } from '../site.ts'
import { contentTypeOf } from './content-type.ts'
import { bestType } from './negotiate.ts'

/** How a body is written, and what its data must fit. */
export interface Variant {
  /** The media type that goes out. */
  type: string
  kind: MediaKind
  /** Where the contract declares it. */
  media: Media | undefined
  schema: Schema
  shape: Shape
}

/** A handler's reply, matched to the contract. At most one of `data`, `bytes` and `stream` is there. */
export interface Answer {
  status: number
  headers: ResponseHeaders | undefined
  response: Response | undefined
  variant: Variant | undefined
  /** Plain, and free of `writeOnly` members. */
  data: unknown
  bytes: Uint8Array | string | undefined
  /** Of bytes, rows or events. */
  stream: AsyncIterable<unknown> | undefined
  /** The handler's cache lifetime, in whole seconds. */
  maxAge?: number
  /** For a file of known size, of which a client may ask for a part. */
  file?: { size: number; slice: DownloadOptions['slice'] }
}

const ANYTHING: Schema = {}
const OCTETS = 'application/octet-stream'
const DATE_FORMATS = ['date-time', 'date', 'time']
/** Conditional requests and caches read these, so HTTP decides their form whatever the contract says. */
const HTTP_DEFINED = ['last-modified', 'date', 'sunset', 'etag']

export function prepareAnswer(site: Site, operation: Operation): (exchange: Exchange, reply: Reply) => Answer {
  const responses = new Map<number, Response | undefined>()
  const variants = new Map<Media | undefined, Variant>()

  function responseOf(status: number): Response | undefined {
    if (!responses.has(status)) {
      const declared = responseFor(operation, status)
      // A part of a file is described by the whole, unless the contract says more.
      const isPart = status === 206 && !declared?.status.startsWith('2') && servesRanges(site.contract, operation)
      responses.set(status, isPart ? responseFor(operation, 200) : declared)
    }
    return responses.get(status)
  }

  /** A HEAD has the `Content-Type` that a body would have had (RFC 9110, 9.3.2). */
  function typeForHead(exchange: Exchange, status: number): string | undefined {
    const read = siblingOf(site.contract, operation, 'GET')
    const own = responseOf(status)?.content ?? []
    const content = own.length > 0 || !read ? own : (responseFor(read, status)?.content ?? [])
    const media = chooseMedia(exchange, content, undefined, false)
    if (content.length > 1) exchange.varyOn('Accept')
    if (!media || media.type.includes('*')) return undefined
    return contentTypeOf({ ...media, media }, !shapeOf(site.contract.schemas, media.schema).binary)
  }

  function variantOf(
    exchange: Exchange,
    response: Response | undefined,
    named: string | undefined,
    raw: boolean,
  ): Variant {
    const media = chooseMedia(exchange, response?.content ?? [], named, raw)
    let variant = variants.get(media)
    if (!variant) {
      // Where the contract describes no body, the nearest schema still says which members must not leave.
      const schema = media
        ? dataSchema(site, media, response)
        : (resultSchema(operation) ?? jsonMedia(operation.body?.content)?.schema ?? ANYTHING)
      variant = {
        type: media?.type ?? '*/*',
        kind: media?.kind ?? 'binary',
        media,
        schema,
        shape: shapeOf(site.contract.schemas, schema),
      }
      variants.set(media, variant)
    }
    if (!named && !variant.type.includes('*')) return variant
    const type = named ?? (variant.type.startsWith('text/') ? 'text/plain' : raw ? OCTETS : JSON_TYPE)
    const essence = essenceOf(type)
    return { ...variant, type, kind: essence === variant.type ? variant.kind : kindOf(essence) }
  }

  return (exchange, reply) => {
    const status = statusOf(reply)
    const response = responseOf(status)
    let headers = reply.headers && safeHeaders(withDeclaredDates(site, response, reply.headers))
    if (status >= 400 && (reply.body === undefined || reply.body === null)) {
      throw new Problem(status, undefined, { headers: headers as Record<string, string> })
    }
    const answer: Answer = {
      status,
      headers,
      response,
      variant: undefined,
      data: undefined,
      bytes: undefined,
      stream: undefined,
    }
    if (reply.maxAge !== undefined) answer.maxAge = wholeSeconds(reply.maxAge)
    let { body } = reply
    if (body === undefined && operation.method === 'HEAD' && !NO_CONTENT.includes(status)) {
      const type = typeForHead(exchange, status)
      if (type) answer.headers = { 'content-type': type, ...headers }
    }
    if (body === undefined || NO_CONTENT.includes(status) || (body === null && !response?.content.length)) return answer

    let named = headers?.['content-type'] as string | undefined
    const file = fileOf(body)
    if (file) {
      body = file.content
      named ??= file.type && safeHeaders({ type: file.type }).type?.toString()
      headers = { ...fileHeaders(file), ...headers }
      answer.headers = headers
    }
    const raw = body instanceof Uint8Array || body instanceof Blob || (!!file && typeof body === 'string')
    const variant = variantOf(exchange, response, named || undefined, raw)
    answer.variant = variant
    const asData = variant.kind === 'json' || variant.kind === 'hal' || variant.media?.derived
    if (body instanceof Blob) answer.stream = body.stream()
    else if (isAsyncIterable(body)) answer.stream = body
    else if (raw && !(asData && variant.shape.get('format') === 'byte')) answer.bytes = body as Uint8Array | string
    else if (typeof body === 'string' && !asData && !isTextValue(site, variant, response)) answer.bytes = body
    else answer.data = site.outgoing.convert(body, variant.shape)
    if (body instanceof Blob) answer.file = { size: body.size, slice: body.slice.bind(body) }
    else if (answer.stream && file?.size !== undefined) answer.file = { size: file.size, slice: file.slice }
    else if (raw && answer.bytes !== undefined)
      answer.file = { size: Buffer.byteLength(answer.bytes), slice: undefined }
    if (variant.type === PROBLEM_TYPE && status >= 400 && isObject(answer.data)) {
      const { type, title } = new Problem(status)
      answer.data = { type, title, status, ...answer.data }
    }
    return answer
  }
}

/** A `Date` is written as an HTTP date, unless its header's schema has a `format` that says otherwise. */
function withDeclaredDates(
  { contract, outgoing }: Site,
  response: Response | undefined,
  headers: NonNullable<Reply['headers']>,
): NonNullable<Reply['headers']> {
  if (!response?.headers.length) return headers
  return mapValues(headers, (value, spelling) => {
    const name = spelling.toLowerCase()
    const header = response.headers.find((each) => each.name === name)
    if (!header || HTTP_DEFINED.includes(name) || ![value].flat().some((each) => each instanceof Date)) return value
    const shape = shapeOf(contract.schemas, header.schema)
    const format = (Array.isArray(value) ? shape.items : shape).get('format')
    return format && DATE_FORMATS.includes(format) ? outgoing.convert(value, shape) : value
  }) as Record<string, HeaderValue | undefined>
}

function statusOf(reply: Reply): number {
  const status = reply?.status
  if (Number.isInteger(status) && status >= 200 && status <= 599) return status
  throw new TypeError('A handler must return { status, body?, headers? } with a status from 200 to 599.')
}

/** RFC 9111, 1.2.2. It rounds down, so that no cache keeps a response for longer than its handler said. */
function wholeSeconds(maxAge: unknown): number {
  if (typeof maxAge !== 'number' || Number.isNaN(maxAge)) throw new TypeError('`maxAge` must be a number of seconds.')
  return Math.min(Math.max(Math.floor(maxAge), 0), 2 ** 31)
}

function chooseMedia(exchange: Exchange, content: Media[], named: string | undefined, raw: boolean): Media | undefined {
  if (named) return mediaFor(content, essenceOf(named))
  // Bytes cannot be turned into another format, so they go out as a type that the contract declares itself.
  const offers = raw ? content.filter((media) => !media.derived) : content
  for (const media of offers) if (media.type === exchange.responseType) return media
  const best = bestType(exchange.accept, offers)
  return offers.find((media) => media.type === best) ?? offers[0]
}

/** Contracts declare CSV as a string, or HAL with its links. The handler's data is then what the JSON beside it holds. */
function dataSchema({ contract }: Site, media: Media, response: Response | undefined): Schema {
  const { types } = shapeOf(contract.schemas, media.schema)
  const describesData = media.kind === 'json' || (media.kind !== 'hal' && (types.has('object') || types.has('array')))
  const sibling = isFormat(media.kind) && jsonMedia(response?.content)
  return describesData || !sibling ? media.schema : sibling.schema
}

/** A string is the document itself, unless the same response is a string in JSON too. Then it is a value to encode. */
function isTextValue({ contract }: Site, { kind }: Variant, response: Response | undefined): boolean {
  const json = factsOf(kind).mirrorsJson ? jsonMedia(response?.content) : undefined
  return !!json && shapeOf(contract.schemas, json.schema).types.has('string')
}

function fileOf(body: unknown): (DownloadOptions & { content: unknown }) | undefined {
  if (typeof body !== 'object' || body === null) return undefined
  const given = isDownload(body) ? body : body instanceof Blob ? { content: body } : undefined
  if (!(given?.content instanceof Blob)) return given
  const { content } = given
  const name = content instanceof File ? content.name : undefined
  return { name, type: content.type || undefined, inline: !name && !isDownload(body), ...given, size: content.size }
}

function fileHeaders({ name, inline, size }: DownloadOptions): ResponseHeaders {
  // The round trip through UTF-8 replaces lone surrogates. The library would cut a name at its last slash.
  const filename = name ? Buffer.from(name.replace(/[/\\\p{Cc}]/gu, '_')).toString() : undefined
  const fallback = filename?.replace(/[^\x20-\x7e]/g, '_')
  return {
    'content-disposition': contentDisposition(filename, { type: inline ? 'inline' : 'attachment', fallback }),
    // A sandbox gives a stored page or SVG an origin of its own, and runs none of its scripts.
    'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox",
    ...(size !== undefined && { 'content-length': String(size) }),
  }
}

function isAsyncIterable(body: unknown): body is AsyncIterable<unknown> {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body
}
