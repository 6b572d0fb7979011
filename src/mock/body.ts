import { factsOf } from '../contract/formats.ts'
import type { Contract, Media } from '../contract/model.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { CODECS } from '../media/codecs.ts'
import { writeEvent } from '../media/events.ts'
import { fits } from '../samples/fit.ts'
import { sampleValue } from '../samples/value.ts'

/** Characters of dynamic JSON beyond which a smaller value is sought. */
const HUGE = 100_000

/** Prism's value as a handler would return it, repaired where it does not fit its schema or is huge. */
export function bodyFrom(
  { schemas }: Contract,
  media: Media,
  offered: unknown,
  { seed, isExample }: { seed: string | undefined; isExample: boolean },
): unknown {
  const { kind, schema } = media
  const shape = shapeOf(schemas, schema)
  const isData = kind === 'json' || kind === 'hal'
  // An example of XML or CSV is written out as text already.
  const isWritten = typeof offered === 'string' && (kind !== 'xml' || offered.trimStart().startsWith('<'))
  if (isExample && isWritten && !isData && kind !== 'binary' && media.type !== '*/*') return offered
  const isUsable = offered !== undefined && (seed === undefined || JSON.stringify(offered).length <= HUGE)
  const value = isExample && isData && !fits(schemas, [schema], 'response', offered) ? unquoted(offered) : offered
  const blank = shape.all.every((part) => !part.type && !part.enum && !('const' in part)) && shape.types.size === 0
  const from = blank && (value ?? null) === null ? (isData ? {} : undefined) : isUsable ? value : undefined
  const body =
    sampleValue(schemas, schema, { form: 'response', seed, examples: seed === undefined, from }) ?? from ?? null

  // With no JSON string beside it, the server would take a string for the document itself.
  if (factsOf(kind).mirrorsJson && typeof body === 'string') return CODECS[kind]?.write(body, shape)
  if (kind === 'events') return writeEvent({ data: body })
  if (kind === 'binary' && (shape.binary || (typeof body === 'string' && media.type !== '*/*')))
    return placeholder(media.type, body)
  return kind === 'text' && typeof body !== 'string' ? JSON.stringify(body) : body
}

/** RAML and Swagger contracts often give a JSON example as text. */
function unquoted(example: unknown): unknown {
  try {
    return typeof example === 'string' ? JSON.parse(example) : example
  } catch {
    return example
  }
}

/** One grey pixel, so that a page shows no broken image. Browsers go by the bytes, whichever image type is named. */
const PIXEL = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGM4AwAAzgDN1GaQsAAAAABJRU5ErkJggg==',
  'base64',
)

function placeholder(type: string, text: unknown): Uint8Array {
  if (type === 'image/svg+xml') return Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>')
  return type.startsWith('image/') ? PIXEL : Buffer.from(String(text))
}
