import { File } from 'node:buffer'
import busboy from 'busboy'
import { asObject, type JsonObject, joinPointer } from '../contract/json.ts'
import { covers, kindOf } from '../contract/media-type.ts'
import type { Media } from '../contract/model.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { Fields } from './fields.ts'
import { fieldPath, within } from './form.ts'
import { readJson } from './json.ts'
import { Malformed } from './malformed.ts'

const MOST_PARTS = 1000

export interface Part {
  name: string
  type: string
  /** Only a part that was sent as a file has bytes. */
  content: string | Buffer
  filename?: string
}

/** Cuts a `multipart/form-data` body into its parts, in the order in which they were sent. */
export function splitParts(bytes: Buffer, contentType: string): Promise<Part[]> {
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void =>
      reject(new Malformed(`is not valid multipart data: ${(error as Error).message}`))
    const parts: Part[] = []
    try {
      const headers = { 'content-type': contentType.replace(/^[^;]*/, 'multipart/form-data') }
      busboy({ headers, defParamCharset: 'utf8', limits: { parts: MOST_PARTS + 1, fieldSize: Infinity } })
        .on('field', (name = '', content, { mimeType }) => parts.push({ name, type: mimeType, content }))
        .on('file', (name = '', stream, { mimeType, filename }) => {
          const part: Part = { name, type: mimeType, content: '', filename: filename ?? '' }
          const chunks: Buffer[] = []
          parts.push(part)
          stream.on('data', (chunk) => chunks.push(chunk)).on('error', fail)
          stream.on('end', () => Object.assign(part, { content: Buffer.concat(chunks) }))
        })
        .on('partsLimit', () => reject(new Malformed(`has more than ${MOST_PARTS} parts`)))
        .on('error', fail)
        .on('close', () => resolve(parts))
        .end(bytes)
    } catch (error) {
      fail(error)
    }
  })
}

/** The schema decides what a part becomes, since clients send JSON as a file and a file's text as a field. */
export function readParts(parts: Part[], media: Media, shape: Shape, depth: number): JsonObject {
  const fields = new Fields(depth)
  for (const part of parts) {
    // A browser sends this for a file input that was left empty.
    if (part.filename === '' && part.content.length === 0) continue
    const path = fieldPath(part.name, shape)
    const field = path.reduce((outer, name) => (outer.types.has('array') ? outer.items : outer.member(name)), shape)
    const target = field.types.has('array') ? field.items : field
    if (target.binary || (target.types.size === 0 && part.filename !== undefined)) fields.add(path, toFile(part, media))
    else
      fields.add(
        path,
        within(part.name, () => toData(part, target, depth)),
      )
  }
  return fields.empty ? {} : asObject(fields.toValue(shape))
}

function toFile({ name, type, content, filename = '' }: Part, media: Media): File {
  const allowed = Object.hasOwn(media.encoding, name) ? (media.encoding[name]?.contentTypes ?? []) : []
  const unrestricted = allowed.length === 0 || allowed.includes('application/octet-stream')
  if (!unrestricted && !allowed.some((range) => covers(range, type))) {
    throw new Malformed(`must be of type ${allowed.join(' or ')}, not ${type}`, joinPointer([name]))
  }
  return new File([content], filename, { type })
}

function toData({ type, content }: Part, target: Shape, depth: number): unknown {
  const text = content.toString()
  return kindOf(type) === 'json' && !target.types.has('string') ? readJson(text, depth) : text
}
