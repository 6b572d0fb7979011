import { factsOf } from '../../contract/formats.ts'
import { asObject, asText } from '../../contract/json.ts'
import { essenceOf, kindOf, mediaFor } from '../../contract/media-type.ts'
import type { Contract, Media } from '../../contract/model.ts'
import { responseFor } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { CODECS } from '../../media/codecs.ts'
import { losesDigits } from '../../media/json.ts'
import type { Exchange } from '../exchange.ts'
import type { Received } from './transport.ts'

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g
const DEEPEST = 256
const LONGEST_EXCERPT = 160

export function isJson(type: string): boolean {
  return kindOf(type) === 'json' || kindOf(type) === 'hal'
}

/** What the contract says of an answer's body. */
export function mediaOf({ operation, described, status, type }: Exchange): Media | undefined {
  return described ? mediaFor(responseFor(operation, status)?.content ?? [], type) : undefined
}

export function textOf({ bytes, headers }: Received): string {
  const charset = headers['content-type']?.match(/charset="?([\w-]+)/i)?.[1]
  try {
    return new TextDecoder(charset).decode(bytes)
  } catch {
    return bytes.toString()
  }
}

/** The body as data, or undefined unless it is JSON or a declared format that mirrors JSON. Rejects if malformed. */
export async function parseBody({ schemas }: Contract, exchange: Exchange): Promise<unknown> {
  if (isJson(exchange.type)) return JSON.parse(textOf(exchange).replace(TOKEN, exact))
  const media = mediaOf(exchange)
  if (!media || !factsOf(media.kind).mirrorsJson) return undefined
  return CODECS[media.kind]?.read(textOf(exchange), shapeOf(schemas, media.schema), DEEPEST, true)
}

function exact(token: string): string {
  return /^-?[1-9]\d{15,}$/.test(token) && losesDigits(token) ? `"${token}"` : token
}

/** What a refusal says for itself, in brackets, or nothing. `mask` comes before the cut, which could halve a secret. */
export function excerptOf(exchange: Received & { data: unknown }, mask: (text: string) => string): string {
  const { detail, message, error, error_description: description, title } = asObject(exchange.data)
  const said = [detail, message, description, asObject(error).message, error, title].map(asText).find(Boolean)
  const text = mask(
    said ?? (essenceOf(exchange.headers['content-type'] ?? '') === 'text/plain' ? textOf(exchange) : ''),
  )
    .replace(/\s+/g, ' ')
    .trim()
  return text && ` (${text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}…` : text})`
}
