import { File } from 'node:buffer'
import { asObject, type JsonObject } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { memberNamed } from './names.ts'

const FACTS: [names: string[], fact: (file: File) => unknown][] = [
  [['fileName', 'originalName', 'name'], (file) => file.name],
  [['contentType', 'mimeType', 'mediaType', 'type'], (file) => file.type],
  [['size', 'fileSize', 'sizeBytes', 'bytes'], (file) => file.size],
]

/** Whether every body that it takes is a file, or a form with files in it. */
export function takesFiles(contract: Contract, { body }: Operation): boolean {
  return !!body?.content.every(({ kind, schema }) => {
    const shape = shapeOf(contract.schemas, schema)
    if (kind === 'binary') return shape.properties.size === 0
    return kind === 'multipart' && [...shape.properties.values()].some((field) => field.binary || field.items.binary)
  })
}

export function filesIn(body: unknown): File[] {
  return [body, ...Object.values(asObject(body)).flat()].filter((value) => value instanceof File)
}

/** What an item's members say about its file. The bytes are not kept. */
export function factsOf(file: File, item: Shape): JsonObject {
  const known = FACTS.map(([names, fact]) => [memberNamed(item, names), fact(file)])
  return Object.fromEntries(known.filter(([name, value]) => name !== undefined && value !== ''))
}
