import { File } from 'node:buffer'
import busboy from 'busboy'
import { asObject, type JsonObject, joinPointer } from '../contract/json.ts'
import { covers, kindOf } from '../contract/media-type.ts'
import type { Media } from '../contract/model.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { declaredText } from './declared-text.ts'
import { Fields } from './fields.ts'
import { fieldPath, jsonOfType, within } from './form.ts'
import { readJson } from './json.ts'
import { Malformed } from './malformed.ts'
import { onPartHeaders, type PartHeaders, withoutFolder } from './part-headers.ts'

const MOST_PARTS = 1000

export interface Part {
  name: string
  type: string
  charset?: string | undefined
  /** A part that was sent as a file is a `File`. */
  content: string | File
}

/** Keeps the bytes of a body's files, one after another. */
export interface FileStore {
  readonly size: number
  append(bytes: Uint8Array): Promise<void>
  finish(): Promise<void>
  fileAt(start: number, end: number, name: string, type: string): File
}

/** A file part, by its place in the store. */
interface Span {
  filename: string
  start: number
  end: number
}

/** A file part whose bytes are not all in the store yet. */
interface Flowing {
  span: Span
  chunks: Buffer[]
  ended: boolean
}

/** Cuts a `multipart/form-data` body into its parts, in the order in which they were sent. An empty body gives none. */
export async function splitParts(
  chunks: AsyncIterable<Buffer>,
  contentType: string,
  store: FileStore,
): Promise<Part[] | undefined> {
  const found: (Omit<Part, 'content'> & { content: string | Span })[] = []
  const flowing: Flowing[] = []
  let position = store.size
  let failure: Malformed | undefined
  let wake = (): void => {}
  const fail = (detail: string): void => {
    failure ??= new Malformed(detail)
    wake()
  }
  const onError = (error: unknown): void => fail(`is not valid multipart data: ${(error as Error).message}`)

  function open(): busboy.Busboy {
    const headers = { 'content-type': contentType.replace(/^[^;]*/, 'multipart/form-data') }
    const limits = { parts: MOST_PARTS + 1, fieldSize: Infinity }
    const parser = busboy({ headers, defCharset: 'latin1', defParamCharset: 'utf8', preservePath: true, limits })
    let part: PartHeaders = {}
    return onPartHeaders(parser, (next) => {
      part = next
    })
      .on('field', (name = '', content, { mimeType }) =>
        found.push({ name, type: mimeType, charset: part.charset, content }),
      )
      .on('file', (name = '', stream, { mimeType, filename = '' }) => {
        const span = { filename: withoutFolder(part.filename ?? filename), start: 0, end: 0 }
        found.push({ name, type: mimeType, charset: part.charset, content: span })
        // The parts of one chunk flow side by side, so each is kept apart until those before it have ended.
        const own: Flowing = { span, chunks: [], ended: false }
        flowing.push(own)
        stream.on('data', (chunk) => own.chunks.push(chunk)).on('error', onError)
        stream.on('end', () => Object.assign(own, { ended: true }))
      })
      .on('partsLimit', () => fail(`has more than ${MOST_PARTS} parts`))
      .on('error', onError)
  }

  /** Lets the parser take one step, and stores the bytes of files that it gave. */
  async function step(act: (done: () => void) => void): Promise<void> {
    await new Promise<void>((resolve) => {
      wake = resolve
      try {
        if (failure) resolve()
        else act(resolve)
      } catch (error) {
        onError(error)
      }
    })
    if (failure) throw failure
    for (let first = flowing[0]; first; first = flowing[0]) {
      for (let chunk = first.chunks.shift(); chunk; chunk = first.chunks.shift()) await store.append(chunk)
      if (!first.ended) return
      Object.assign(first.span, { start: position, end: store.size })
      position = store.size
      flowing.shift()
    }
  }

  let parser: busboy.Busboy | undefined
  for await (const chunk of chunks) {
    await step((done) => {
      parser ??= open()
      parser.write(chunk, done)
    })
  }
  if (!parser) return undefined
  await step((done) => parser?.on('close', done).end())
  await store.finish()
  return found.flatMap(({ name, type, charset, content }): Part[] => {
    if (typeof content === 'string') {
      const isAscii = !charset && !/[\x80-\xFF]/.test(content)
      return [
        {
          name,
          type,
          content: isAscii ? content : declaredText(Buffer.from(content, 'latin1'), charset, joinPointer([name])),
        },
      ]
    }
    const { filename, start, end } = content
    // A browser sends this for a file input that was left empty.
    if (filename === '' && start === end) return []
    return [{ name, type, charset, content: store.fileAt(start, end, filename, type) }]
  })
}

function placeOf(name: string, shape: Shape): { path: string[]; field: Shape; target: Shape } {
  const path = fieldPath(name, shape)
  const field = path.reduce((outer, step) => (outer.types.has('array') ? outer.items : outer.member(step)), shape)
  return { path, field, target: field.types.has('array') ? field.items : field }
}

/** The schema decides what a part becomes, since clients send JSON as a file and a file's text as a field. */
export function holdsData({ name, content }: Part, shape: Shape): boolean {
  const { target } = placeOf(name, shape)
  return !target.binary && (target.types.size > 0 || typeof content === 'string')
}

/** Every part for which `holdsData` is true must have its content as text. */
export function readParts(parts: Part[], media: Media, shape: Shape, depth: number): JsonObject {
  const fields = new Fields(depth)
  for (const part of parts) {
    const { name, content } = part
    const { path, field, target } = placeOf(name, shape)
    const declared = Object.hasOwn(media.encoding, name) ? (media.encoding[name]?.contentTypes ?? []) : []
    if (typeof content !== 'string' || target.binary) fields.add(path, toFile(part, declared))
    else {
      const isJson = kindOf(part.type) === 'json'
      const maybeJson = isJson || declared.some((type) => kindOf(type) === 'json')
      const read = (): unknown => {
        const list = field !== target && maybeJson ? listIn(content, isJson, depth) : undefined
        // The only row of a list of lists is not the list itself.
        const isRow = Array.isArray(list) && target.types.has('array') && !list.every(Array.isArray)
        if (list) return isRow && parts.every((other) => other === part || other.name !== name) ? [list] : list
        if (isJson && !target.types.has('string')) return readJson(content, depth)
        const value = maybeJson ? jsonOfType(content, target, depth) : undefined
        return value === undefined ? content : value
      }
      fields.add(path, within(name, read))
    }
  }
  return fields.empty ? {} : asObject(fields.toValue(shape))
}

function toFile({ name, type, content }: Part, allowed: string[]): File {
  const unrestricted = allowed.length === 0 || allowed.includes('application/octet-stream')
  if (!unrestricted && !allowed.some((range) => covers(range, type))) {
    throw new Malformed(`must be of type ${allowed.join(' or ')}, not ${type}`, joinPointer([name]))
  }
  return typeof content === 'string' ? new File([content], '', { type }) : content
}

/** A whole list in one JSON part. A part that is not itself marked as JSON may be an item that only looks like one. */
function listIn(text: string, isJson: boolean, depth: number): unknown {
  if (!/^\s*\[/.test(text)) return undefined
  try {
    return readJson(text, depth)
  } catch (error) {
    if (isJson) throw error
    return undefined
  }
}
