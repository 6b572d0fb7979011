import { File } from 'node:buffer'
import { factsOf } from '../../contract/formats.ts'
import { essenceOf, kindOf, mediaFor } from '../../contract/media-type.ts'
import type { Media, MediaKind, Operation } from '../../contract/model.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { CODECS } from '../../media/codecs.ts'
import { coerce } from '../../media/coerce.ts'
import { formReader } from '../../media/form.ts'
import { readJson, roundingIntegers } from '../../media/json.ts'
import { Malformed } from '../../media/malformed.ts'
import type { Exchange } from '../exchange.ts'
import { hasBody } from '../http/send.ts'
import { Problem, type Violation } from '../problem.ts'
import type { Site } from '../site.ts'
import { fieldPairs } from './earlier-upload.ts'
import { consumed, readBytes, textOf } from './read-body.ts'
import { readFile, readMultipart } from './read-upload.ts'

/** Puts the body into the input, and gives the declared media type that it came as. */
export type BodyParser = (exchange: Exchange, violations: Violation[]) => Promise<Media | undefined>

/** Reads a body and gives its value, or undefined if it is empty. */
type Decoder = (exchange: Exchange, contentType: string) => Promise<unknown>

export function prepareBody(site: Site, operation: Operation): BodyParser | undefined {
  if (!operation.body) return undefined
  const { content, required } = operation.body
  const decoders = new Map(content.map((media) => [media, new Map<MediaKind, Decoder>()]))

  /** A range such as `*` followed by `/*` takes bodies of several kinds, each with a decoder of its own. */
  function decoderFor(media: Media, type: string): Decoder {
    const kind = type === media.type ? media.kind : kindOf(type)
    const known = decoders.get(media) as Map<MediaKind, Decoder>
    if (!known.has(kind)) known.set(kind, decoderOf(site, media, kind, site.remote.has(operation.id)))
    return known.get(kind) as Decoder
  }

  return async (exchange, violations) => {
    const { req, input } = exchange
    const contentType = req.headers['content-type'] ?? 'application/octet-stream'
    const type = essenceOf(contentType)
    const media = mediaFor(content, type)
    if (!media && hasBody(req)) throw unsupported(operation.method, content, req.headers['content-type'] && type)
    try {
      if (media && (hasBody(req) || (required && media.kind === 'form'))) {
        input.body = await decoderFor(media, type)(exchange, contentType)
      }
      if (input.body !== undefined) return media
      if (required) violations.push({ in: 'body', pointer: '', detail: 'is required', code: 'required' })
    } catch (error) {
      if (!(error instanceof Malformed)) throw error
      violations.push({ in: 'body', pointer: error.pointer, detail: error.message, code: 'malformed' })
    }
    return undefined
  }
}

function unsupported(method: string, content: Media[], given: string | undefined): Problem {
  const types = content.map(({ type }) => type).join(', ')
  const detail = `${given ? 'This Content-Type is not accepted' : 'The body has no Content-Type'}. Send one of: ${types}.`
  return new Problem(415, detail, { headers: { accept: types, ...(method === 'PATCH' && { 'accept-patch': types }) } })
}

/** Whether a body of this kind is one file, and not data or text. */
export function isFileBody(media: Media, kind: MediaKind, { binary, types }: Shape): boolean {
  if (binary || (kind === 'binary' && !(types.has('string') && types.size === 1))) return true
  return kind !== 'json' && kind !== 'hal' && media.type.includes('*') && types.size === 0
}

function decoderOf({ contract, runtime }: Site, media: Media, kind: MediaKind, rounds: boolean): Decoder {
  const run = rounds ? roundingIntegers : <Value>(read: () => Value): Value => read()
  const { bodySize, uploadSize, depth } = runtime.settings.limits
  const shape = shapeOf(contract.schemas, media.schema)
  const data =
    (decode: (bytes: Buffer, contentType: string) => unknown): Decoder =>
    async (exchange, type) => {
      const bytes = exchange.req.readableEnded ? readEarlier(exchange, media) : await readBytes(exchange, bodySize)
      return bytes.length > 0 || media.kind === 'form' ? run(() => decode(bytes, type)) : undefined
    }
  const isText = shape.types.has('string') && shape.types.size === 1
  const isData = kind === 'json' || kind === 'hal'
  if (isFileBody(media, kind, shape)) {
    const fromEarlier = data((bytes, type) => new File([bytes], '', { type }))
    return (exchange, type) =>
      exchange.req.readableEnded ? fromEarlier(exchange, type) : readFile(exchange, type, uploadSize)
  }
  if (isData) return data((bytes, type) => readJson(textOf(bytes, type), depth))
  if (kind === 'multipart') {
    return async (exchange, type) => {
      const { holdsData, readParts } = await import('../../media/multipart.ts')
      const parts = await readMultipart(exchange, type, uploadSize, (part) => holdsData(part, shape))
      return parts && run(() => readParts(parts, media, shape, depth))
    }
  }
  if (kind === 'form') {
    const read = formReader(media, shape, depth)
    return data((bytes, type) => read(textOf(bytes, type)))
  }
  const codec = CODECS[kind]
  if (codec && (factsOf(kind).mirrorsJson ? !isText || media.derived : shape.types.has('array'))) {
    return data((bytes, type) => codec.read(textOf(bytes, type, codec.charsetOf?.(bytes)), shape, depth))
  }
  return data((bytes, type) => coerce(textOf(bytes, type), shape, depth))
}

/** In an existing app, `express.json()` or its like may have read the body already. It is spelled out again. */
function readEarlier({ req }: Exchange, media: Media): Buffer {
  const { body } = req as { body?: unknown }
  if (Buffer.isBuffer(body)) return body
  if (typeof body === 'string') return Buffer.from(body)
  if (body === undefined) throw consumed()
  return Buffer.from(media.kind === 'form' ? String(new URLSearchParams(fieldPairs('', body))) : JSON.stringify(body))
}
