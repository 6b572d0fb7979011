import { File } from 'node:buffer'
import { asObject, type JsonObject } from '../../../contract/json.ts'
import { fieldNamed } from '../../../contract/resources/names.ts'
import type { Shape } from '../../../contract/schema/shape.ts'

const FILE_FIELDS: [names: string[], value: (file: File) => unknown][] = [
  [['fileName', 'originalName', 'name'], (file) => file.name],
  [['contentType', 'mimeType', 'mediaType', 'type'], (file) => file.type],
  [['size', 'fileSize', 'sizeBytes', 'bytes'], (file) => file.size],
]

export function filesIn(body: unknown): File[] {
  return [body, ...Object.values(asObject(body)).flat()].filter((value) => value instanceof File)
}

/** What an item's fields say about its file. The bytes are not kept. */
export function fileFields(file: File, item: Shape): JsonObject {
  const known = FILE_FIELDS.map(([names, value]) => [fieldNamed(item, names), value(file)])
  return Object.fromEntries(known.filter(([name, value]) => name !== undefined && value !== ''))
}
