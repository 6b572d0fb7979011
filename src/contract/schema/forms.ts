import { mapValues } from '../json.ts'
import type { Schema } from '../model.ts'
import { type Shape, shapeOf } from './shape.ts'
import { mapSubschemas, refName, type Schemas, schemaRef } from './tree.ts'

/**
 * One schema describes values that travel in different ways.
 * - `request`: what a caller sends. `readOnly` members are ignored and defaulted ones are optional.
 * - `response`: what a server sends. `writeOnly` members are not required.
 * - `patch`: a JSON Merge Patch of it (RFC 7396). Any member may be missing or null, except within arrays.
 * - `merged`: a representation with a patch applied. It is a request that may lack `writeOnly` members.
 */
export type Form = 'request' | 'response' | 'patch' | 'merged'

/** A schema for a validator, with the named schemas that it needs and no others. */
export interface FormedSchema {
  schema: Schema
  schemas: Schemas
}

/** Keywords that apply to the same value as the schema that holds them. */
const IN_PLACE = ['allOf', 'anyOf', 'oneOf', 'then', 'else', 'dependentSchemas']
/** A patch replaces an array whole, and a test keeps its meaning only as it was written. */
const NEVER_PARTIAL = ['items', 'prefixItems', 'unevaluatedItems', 'contains', 'if', 'not']
const NOT_VALIDATED = [
  'default',
  'examples',
  'title',
  'description',
  'deprecated',
  'xml',
  'readOnly',
  'writeOnly',
] as const

/**
 * Calls that pass the same `shared` map build on each other: each gives only the named schemas that no earlier one
 * gave, and refers to them all by their bare names.
 */
export function inForm(schemas: Schemas, root: Schema, rootForm: Form, shared?: Map<string, string>): FormedSchema {
  const formed: Schemas = {}
  const names = shared ?? new Map<string, string>()

  /** `excused` holds the members that the schemas around this one, for the same value, make optional. */
  function convert(source: Schema, form: Form, excused: readonly string[]): Schema {
    const { properties } = shapeOf(schemas, source).common
    const optional = [...new Set([...excused, ...excusedAmong(properties, form)])]
    const schema = mapSubschemas(dispatching(source, schemas), (inner, keyword) => {
      if (IN_PLACE.includes(keyword)) return convert(inner, form, optional)
      return convert(inner, form === 'patch' && NEVER_PARTIAL.includes(keyword) ? 'request' : form, [])
    })
    for (const keyword of NOT_VALIDATED) delete schema[keyword]
    delete schema.discriminator
    if (schema.$ref) schema.$ref = convertNamed(schema.$ref, form, optional)
    if (schema.required) schema.required = schema.required.filter((name) => !optional.includes(name))
    if (form === 'response') return schema
    if (schema.properties) {
      schema.properties = mapValues(schema.properties, (inner, name) => (properties.get(name)?.readOnly ? {} : inner))
    }
    if (schema.type?.includes('integer') && !schema.type.includes('number')) {
      // Beyond these a JavaScript number would silently hold a different integer.
      schema.minimum = Math.max(schema.minimum ?? -Infinity, Number.MIN_SAFE_INTEGER)
      schema.maximum = Math.min(schema.maximum ?? Infinity, Number.MAX_SAFE_INTEGER)
    }
    return form === 'patch' ? asPatch(schema) : schema
  }

  function convertNamed(ref: string, form: Form, excused: readonly string[]): string {
    const source = schemas[refName(ref)] ?? {}
    const required = shapeOf(schemas, source).all.flatMap((part) => part.required ?? [])
    const relevant = excused.filter((name) => required.includes(name)).sort()
    const key = JSON.stringify([ref, form, relevant])
    let name = names.get(key)
    if (name === undefined) {
      name = `s${names.size}`
      names.set(key, name)
      formed[name] = convert(source, form, relevant)
    }
    return shared ? name : schemaRef(name)
  }

  return { schema: convert(root, rootForm, []), schemas: formed }
}

function excusedAmong(properties: ReadonlyMap<string, Shape>, form: Form): string[] {
  const isExcused = (member: Shape): boolean => {
    if (form === 'response') return member.writeOnly
    return member.readOnly || member.default !== undefined || (form === 'merged' && member.writeOnly)
  }
  return [...properties].filter(([, member]) => isExcused(member)).map(([name]) => name)
}

function asPatch({ required, dependentRequired, minProperties, oneOf, ...schema }: Schema): Schema {
  // With nothing required, a patch can fit several branches of a union.
  const patch: Schema = oneOf ? { ...schema, allOf: [...(schema.allOf ?? []), { anyOf: oneOf }] } : schema
  const orNull = (inner: Schema): Schema => ({ if: { type: ['null'] }, else: inner })
  if (patch.properties) patch.properties = mapValues(patch.properties, orNull)
  if (patch.patternProperties) patch.patternProperties = mapValues(patch.patternProperties, orNull)
  if (patch.additionalProperties) patch.additionalProperties = orNull(patch.additionalProperties)
  return patch
}

/**
 * Rewrites a union so that a value is checked against the one branch that it claims to be. Otherwise a value with a
 * discriminator could fit two branches and be refused, and each fault would be reported once for every branch.
 */
function dispatching(schema: Schema, schemas: Schemas): Schema {
  const { oneOf, anyOf, discriminator, ...rest } = schema
  const branches = oneOf ?? anyOf
  if (!branches || (oneOf && anyOf)) return schema
  const also = (parts: Schema[]): Schema => ({ ...rest, allOf: [...(rest.allOf ?? []), ...parts] })

  const [value, ...more] = branches.filter((branch) => branch.type?.join() !== 'null')
  if (value && more.length === 0 && branches.length === 2) return also([{ if: { type: ['null'] }, else: value }])
  if (!discriminator || !branches.every((branch) => branch.$ref)) return schema

  const { propertyName } = discriminator
  const cases = new Map<unknown, string>()
  for (const [key, $ref] of Object.entries(discriminator.mapping)) {
    // A branch that fixes the property's value goes by that, where the mapping only has its name.
    const tag = shapeOf(schemas, { $ref }).common.properties.get(propertyName)
    const own = tag?.get('const') === undefined ? tag?.get('enum') : [tag.get('const')]
    const claimed = own?.filter((candidate) => String(candidate) === key) ?? [key]
    for (const each of claimed.length > 0 ? claimed : (own ?? [])) if (!cases.has(each)) cases.set(each, $ref)
  }
  const tagged = (tag: Schema): Schema => ({ required: [propertyName], properties: { [propertyName]: tag } })
  const isKnown = tagged({ enum: [...cases.keys()] })
  const { defaultMapping } = discriminator
  return also([
    { type: ['object'], ...(defaultMapping ? { if: isKnown, else: { $ref: defaultMapping } } : isKnown) },
    // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
    ...[...cases].map(([tag, $ref]) => ({ if: tagged({ const: tag }), then: { $ref } })),
  ])
}
