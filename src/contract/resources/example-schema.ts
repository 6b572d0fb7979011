import { isObject, mapValues } from '../json.ts'
import type { JsonType, Media, Schema } from '../model.ts'
import { shapeOf } from '../schema/shape.ts'
import type { Described } from './model.ts'

const DEEPEST = 4
const inferred = new WeakMap<Media, Schema>()

/** A body's schema. Where that describes no fields, as is common in RAML, its example stands in for it. */
export function schemaIn(contract: Described, media: Media): Schema {
  const example = media.examples[0]?.value
  if (typeof example !== 'object' || example === null) return media.schema
  const shape = shapeOf(contract.schemas, media.schema)
  const described = shape.types.has('array') ? shape.items : shape
  if (described.properties.size > 0 || Object.keys(described.get('additionalProperties') || {}).length > 0) {
    return media.schema
  }
  if (!inferred.has(media)) inferred.set(media, { allOf: [media.schema, like(example, '', 0)] })
  return inferred.get(media) as Schema
}

/** One example proves no rule, so below the top only an id is held to its type. */
function like(value: unknown, name: string, depth: number): Schema {
  if (value === null || value === undefined || depth > DEEPEST) return {}
  const inner = (member: unknown, key: string): Schema => like(member, key, depth + 1)
  const schema: Schema = Array.isArray(value)
    ? { type: ['array'], items: inner(value[0], '') }
    : isObject(value)
      ? { type: ['object'], properties: mapValues(value, inner), additionalProperties: {} }
      : { type: [Number.isInteger(value) ? 'integer' : (typeof value as JsonType)], examples: [value] }
  return depth === 0 || (name === 'id' && depth < 3) ? schema : { anyOf: [schema, {}] }
}
