import { File, isAscii } from 'node:buffer'
import { Readable } from 'node:stream'
import { isObject } from '../../contract/json.ts'
import { essenceOf, jsonMedia, kindOf, mediaFor } from '../../contract/media-type.ts'
import type { Media, Operation } from '../../contract/model.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { writeJson } from '../../media/json.ts'
import type { Exchange } from '../../server/exchange.ts'
import { hasBody } from '../../server/http/send.ts'
import { Problem, type Violation } from '../../server/problem.ts'
import type { Site } from '../../server/site.ts'
import { fieldPairs } from '../../server/stages/earlier-upload.ts'
import { type BodyParser, isFileBody, prepareBody } from '../../server/stages/parse-body.ts'
import { BodyReader, busy, consumed, readBytes, SMALL_BODY } from '../../server/stages/read-body.ts'
import { TemporaryFile } from '../../server/stores/temporary-file.ts'
import { decompress, isCompressed } from '../codings.ts'
import { withDigitsOf } from '../exact-numbers.ts'
import type { MessageBody, MessageHeaders } from '../message.ts'
import { miscasedField, repeatsField } from './json-fields.ts'
import { CHECKED_FIRST, prepareUpload } from './upload.ts'

export interface RequestBodies {
  /** Takes the place of the pipeline's parser. It keeps the bytes, or leaves an upload unread. */
  parse: BodyParser
  /** Puts the digits that parsing has rounded back into the input's body, once that has been validated. */
  restoreDigits(exchange: Exchange): void
  /** Gives the body to send, and makes `headers` describe it. */
  open(exchange: Exchange, headers: MessageHeaders): MessageBody | undefined | Promise<MessageBody>
}

type Opener = (headers: MessageHeaders) => MessageBody | Promise<MessageBody>

/** What HTTP libraries send when they are given no data. */
const NO_DATA = /^\s*(\{\s*\}|null|"")?\s*$/
/** Bytes below 128 mean the same in these as in UTF-8. */
const EXTENDS_ASCII = /^(us-ascii|iso-8859-\d+|latin1|windows-125\d)$/i
const OF_THE_BYTES = ['content-length', 'content-encoding', 'content-digest', 'repr-digest', 'digest', 'content-md5']

export function prepareRequestBodies(site: Site, operation: Operation): RequestBodies {
  const { schemas } = site.contract
  const content = operation.body?.content ?? []
  const shapes = new Map(content.map((media) => [media, shapeOf(schemas, media.schema)]))
  const parse = prepareBody(site, operation)
  const openUpload = prepareUpload(site, parse)
  const openers = new WeakMap<Exchange, Opener>()
  const texts = new WeakMap<Exchange, Buffer>()

  async function parseUndeclared(exchange: Exchange): Promise<undefined> {
    const { req } = exchange
    const refusal = new Problem(415, 'This operation takes no body.')
    if (Number(req.headers['content-length']) > 16) throw refusal
    const bytes = req.readableEnded ? bytesReadEarlier(exchange) : await readBytes(exchange, 16)
    if (!NO_DATA.test(bytes.toString())) throw refusal
    openers.set(exchange, () => bytes)
  }

  /** `sent` is the body as it came, where that is compressed. */
  async function parseData(
    exchange: Exchange,
    violations: Violation[],
    type: string,
    sent?: Buffer,
  ): Promise<Media | undefined> {
    const { req, input } = exchange
    const chunks = req.readableEnded ? [bytesReadEarlier(exchange)] : []
    exchange.tapBody = (chunk) => void chunks.push(chunk)
    const media = await parse?.(exchange, violations)
    const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)
    const refuse = (detail: string): number => violations.push({ in: 'body', pointer: '', detail, code: 'ambiguous' })
    if (media?.kind !== 'multipart' && !(input.body instanceof File)) texts.set(exchange, bytes)
    const miscased = media && miscasedField(input.body, shapes.get(media) as Shape)
    if (miscased) violations.push(miscased)
    if (media?.derived) {
      const exact = withDigitsOf(bytes.toString(), input.body, () =>
        refuse('has numbers that are too long to tell apart'),
      )
      const json = Buffer.from(writeJson(exact))
      const source = content.find((each) => each.kind === 'json' && each.schema === media.schema) ?? jsonMedia(content)
      openers.set(exchange, (headers) => replaced(headers, json, source?.type as string))
      return media
    }
    if (media && /[/+]json$/.test(type) && !(input.body instanceof File)) {
      refuseForeignCharset(req.headers['content-type'] as string, bytes)
      if (repeatsField(bytes, input.body)) refuse('must not have two fields with one name in an object')
    }
    openers.set(exchange, () => sent ?? bytes)
    return media
  }

  /** An idempotency key needs the whole body for its fingerprint before anything is sent, so it waits on disk. */
  async function parseToDisk(exchange: Exchange, violations: Violation[]): Promise<Media | undefined> {
    const file = await TemporaryFile.create()
    exchange.afterwards(() => void file.delete().catch(() => {}))
    let size = 0
    exchange.tapBody = (chunk) => {
      size += chunk.length
      return file.append(chunk)
    }
    const media = await parse?.(exchange, violations)
    await file.finish()
    openers.set(exchange, (headers) => {
      headers['content-length'] = String(size)
      return Readable.from(file.fileAt(0, size, '', '').stream(), { objectMode: false })
    })
    return media
  }

  return {
    async parse(exchange, violations) {
      const { req } = exchange
      if (!hasBody(req)) return parse?.(exchange, violations)
      if (!parse) return parseUndeclared(exchange)
      const type = essenceOf(req.headers['content-type'] ?? 'application/octet-stream')
      const media = mediaFor(content, type)
      if (!media || req.readableEnded) return parseData(exchange, violations, type)
      if (isCompressed(req.headers['content-encoding']))
        return parseData(exchange, violations, type, await readCompressed(exchange))
      const kind = type === media.type ? media.kind : kindOf(type)
      const shape = shapes.get(media) as Shape
      const isFile = isFileBody(media, kind, shape)
      if (!isFile && kind !== 'multipart') return parseData(exchange, violations, type)

      const isKeyed = exchange.input.headers['idempotency-key'] !== undefined
      const isOpaque = isFile && shape.get('minLength') === undefined && shape.get('maxLength') === undefined
      const isShort = Number(req.headers['content-length']) <= CHECKED_FIRST
      if (isShort && (isKeyed || !isOpaque)) return parseData(exchange, violations, type)
      if (isKeyed) return parseToDisk(exchange, violations)
      openers.set(exchange, () => openUpload(exchange, isOpaque ? undefined : media))
      return undefined
    },
    restoreDigits(exchange) {
      const { input } = exchange
      const bytes = input.body === undefined ? undefined : texts.get(exchange)
      if (bytes) input.body = withDigitsOf(bytes.toString('latin1'), input.body)
    },
    open(exchange, headers) {
      const opener = operation.body || hasBody(exchange.req) ? openers.get(exchange) : undefined
      if (opener) return opener(headers)
      if (exchange.input.body !== undefined && hasBody(exchange.req)) return encodeForm(exchange.input.body, headers)
      delete headers['content-length']
      return undefined
    },
  }
}

/** Gives the body as it came, and leaves it decompressed in `req.body`, where the parser looks for one that has been read. */
async function readCompressed(exchange: Exchange): Promise<Buffer> {
  const { req, runtime } = exchange
  const { bodySize } = runtime.settings.limits
  const sent = await new BodyReader(exchange, bodySize, true).all()
  const body = decompress(sent, req.headers['content-encoding'] as string, bodySize)
  if (body.length > SMALL_BODY) {
    // It is in memory already, so it cannot wait for its share.
    if (!(await runtime.bodies.take(body.length, 0, false))) throw busy()
    exchange.afterwards(() => runtime.bodies.give(body.length))
  }
  Object.assign(req, { body })
  return sent
}

function bytesReadEarlier({ req }: Exchange): Buffer {
  const { body } = req as { body?: unknown }
  if (Buffer.isBuffer(body)) return body
  throw consumed()
}

/** JSON is UTF-8 (RFC 8259, 8.1), and servers disagree on whether a `charset` changes that. */
function refuseForeignCharset(contentType: string, bytes: Buffer): void {
  if (!contentType.includes(';')) return
  for (const [, charset = ''] of contentType.matchAll(/charset\*?\s*=\s*"?([^\s";]*)/gi)) {
    if (/^utf-?8$/i.test(charset) || (EXTENDS_ASCII.test(charset) && isAscii(bytes))) continue
    throw new Problem(415, 'Send JSON in UTF-8.')
  }
}

function replaced(headers: MessageHeaders, body: Buffer, type: string): Buffer {
  for (const name of OF_THE_BYTES) delete headers[name]
  headers['content-type'] = type
  return body
}

/** What was typed into one of the gateway's HTML pages, in the media type that the operation takes. */
async function encodeForm(value: unknown, headers: MessageHeaders): Promise<Buffer> {
  const type = String(headers['content-type'])
  const kind = kindOf(type)
  if (value instanceof File) return replaced(headers, Buffer.from(await value.arrayBuffer()), value.type || type)
  if (kind === 'form') return replaced(headers, Buffer.from(String(new URLSearchParams(fieldPairs('', value)))), type)
  if (kind !== 'multipart' || !isObject(value)) {
    return replaced(headers, Buffer.from(typeof value === 'string' && kind !== 'json' ? value : writeJson(value)), type)
  }
  const form = new FormData()
  for (const [name, field] of Object.entries(value)) {
    for (const item of [field].flat())
      form.append(name, item instanceof File || typeof item === 'string' ? item : writeJson(item))
  }
  const encoded = new Response(form)
  return replaced(headers, Buffer.from(await encoded.arrayBuffer()), encoded.headers.get('content-type') as string)
}
