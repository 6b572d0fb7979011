import { compact, mapValues } from '../json.ts'
import type { Schema } from '../model.ts'
import { MEMOIZED_REF } from './memoized-ref.ts'
import { type Shape, shapeOf } from './shape.ts'
import { mapSubschemas, refName, type Schemas, schemaRef } from './tree.ts'

/**
 * One schema describes values that travel in different ways.
 * - `request`: what a caller sends. `readOnly` members are ignored and defaulted ones are optional.
 * - `response`: what a server sends. `writeOnly` members are not required.
 * - `patch`: a JSON Merge Patch of it (RFC 7396). Any member may be missing or null, except within arrays.
 * - `merged`: a representation with a patch applied. It is a request that may lack `writeOnly` members.
 * - `explicit`: a request in which no default stands in for a required member. It decides between branches.
 */
export type Form = 'request' | 'response' | 'patch' | 'merged' | 'explicit'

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
 * gave, and refers to them all by their bare names. With `wideIntegers`, an integer need not fit a JavaScript number.
 */
export function inForm(
  schemas: Schemas,
  root: Schema,
  rootForm: Form,
  shared?: Map<string, string>,
  wideIntegers = false,
): FormedSchema {
  const formed: Schemas = {}
  const names = shared ?? new Map<string, string>()
  /** The named schemas that are being converted, and those that were found to lead back to one of them. */
  const recursive = new Set<string>()
  let recursions = 0
  const refTo = (name: string): string => (shared ? name : schemaRef(name))

  /** `around` holds what the schemas around this one, for the same value, say of its members. */
  function convert(source: Schema, form: Form, around: readonly Members[]): Schema {
    const { properties } = shapeOf(schemas, source).common
    const members = [...around, properties]
    const dispatched = dispatching(source, schemas, form, members)
    const schema = mapSubschemas(dispatched, (inner, keyword) => {
      if (IN_PLACE.includes(keyword)) return convert(inner, form, members)
      const before = recursions
      const part = convert(inner, form === 'patch' && NEVER_PARTIAL.includes(keyword) ? 'request' : form, [])
      // Only for a value further down, since `unevaluatedProperties` cannot see through the keyword.
      return recursions === before || keyword === 'if' || keyword === 'not' ? part : memoized(part)
    })
    if (dispatched.oneOf && (form === 'request' || form === 'merged') && reliesOnDefaults(dispatched.oneOf, members)) {
      // A default may complete a value that fits no branch, but must not make a second branch fit.
      const explicit = dispatched.oneOf.map((branch) => convert(branch, 'explicit', members))
      schema.allOf = [...(schema.allOf ?? []), { if: { oneOf: explicit }, else: { oneOf: schema.oneOf } }]
      delete schema.oneOf
    }
    for (const keyword of NOT_VALIDATED) delete schema[keyword]
    delete schema.discriminator
    if (schema.$ref) schema.$ref = convertNamed(schema.$ref, form, members)
    if (schema.required) schema.required = schema.required.filter((name) => !isExcused(name, form, members))
    if (form === 'response') return withPatternsApart(schema)
    if (schema.properties) {
      schema.properties = mapValues(schema.properties, (inner, name) => (properties.get(name)?.readOnly ? {} : inner))
    }
    // A merged value holds stored integers too, which reach the handler exactly.
    if (form !== 'merged' && schema.type?.includes('integer') && !schema.type.includes('number')) {
      // Beyond these a JavaScript number would silently hold a different integer.
      const most = !wideIntegers ? Number.MAX_SAFE_INTEGER : schema.format === 'int64' ? 2 ** 63 : Number.MAX_VALUE
      schema.minimum = Math.max(schema.minimum ?? -Infinity, -most)
      schema.maximum = Math.min(schema.maximum ?? Infinity, most)
    }
    return withPatternsApart(form === 'patch' ? asPatch(schema) : schema)
  }

  function reliesOnDefaults(branches: readonly Schema[], around: readonly Members[]): boolean {
    const relies = (shape: Shape, outer: readonly Members[]): boolean =>
      requiredIn(shape).some((name) =>
        [...outer, shape.properties].some((each) => each.get(name)?.default !== undefined),
      )
    return branches
      .map((branch) => shapeOf(schemas, branch))
      .some(
        (shape) =>
          relies(shape, around) || [shape.items, ...shape.properties.values()].some((inner) => relies(inner, [])),
      )
  }

  function convertNamed(ref: string, form: Form, around: readonly Members[]): string {
    const source = schemas[refName(ref)] ?? {}
    const required = requiredIn(shapeOf(schemas, source)).sort()
    const excused = [form, 'explicit' as const].map((each) => required.filter((name) => isExcused(name, each, around)))
    const key = JSON.stringify([ref, form, excused])
    let name = names.get(key)
    if (name === undefined) {
      name = `s${names.size}`
      names.set(key, name)
      const before = recursions
      recursive.add(name)
      formed[name] = convert(source, form, around)
      if (recursions === before) recursive.delete(name)
    } else if (recursive.has(name)) recursions++
    return refTo(name)
  }

  function memoized(schema: Schema): Schema {
    const name = `s${names.size}`
    names.set(name, name)
    formed[name] = schema
    return { [MEMOIZED_REF.keyword]: refTo(name) } as Schema
  }

  return { schema: convert(root, rootForm, []), schemas: formed }
}

type Members = ReadonlyMap<string, Shape>

function requiredIn(shape: Shape): string[] {
  return shape.all.flatMap((part) => part.required ?? [])
}

/** Whether a member may be missing in this form, even where it is required. */
function isExcused(name: string, form: Form, around: readonly Members[]): boolean {
  return around.some((members) => {
    const member = members.get(name)
    if (!member || form === 'response') return !!member?.writeOnly
    return (
      member.readOnly ||
      (form !== 'explicit' && member.default !== undefined) ||
      (form === 'merged' && member.writeOnly)
    )
  })
}

/** Ajv throws on `patternProperties` beside a union or a condition that has evaluated no field. This means the same. */
function withPatternsApart(schema: Schema): Schema {
  if (!schema.patternProperties || !(schema.$ref ?? schema.allOf ?? schema.anyOf ?? schema.oneOf ?? schema.if))
    return schema
  const { properties, patternProperties, additionalProperties, ...rest } = schema
  return { ...rest, allOf: [...(rest.allOf ?? []), compact({ properties, patternProperties, additionalProperties })] }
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
 * discriminator could fit two branches and be refused, each fault would be reported once for every branch, and the work
 * on a recursive union would double with each level.
 */
function dispatching(schema: Schema, schemas: Schemas, form: Form, around: readonly Members[]): Schema {
  const { oneOf, anyOf, discriminator, ...rest } = schema
  const branches = oneOf ?? anyOf
  if (!branches || (oneOf && anyOf)) return schema
  const also = (parts: Schema[]): Schema => ({ ...rest, allOf: [...(rest.allOf ?? []), ...parts] })

  const [value, ...more] = branches.filter((branch) => branch.type?.join() !== 'null')
  if (value && more.length === 0 && branches.length === 2) return also([{ if: { type: ['null'] }, else: value }])
  const isMapped = discriminator && branches.every((branch) => branch.$ref)
  const tags = isMapped ? mappedTags(discriminator, schemas) : fixedTags(branches, schemas, form, around)
  if (!tags) return schema

  const tagged = (tag: Schema): Schema => ({ required: [tags.name], properties: { [tags.name]: tag } })
  const isKnown = tagged({ enum: [...tags.cases.keys()] })
  const fallback = isMapped && discriminator.defaultMapping
  return also([
    { type: ['object'], ...(fallback ? { if: isKnown, else: { $ref: fallback } } : isKnown) },
    ...[...new Set(tags.cases.values())].map((then) => {
      const own = [...tags.cases.keys()].filter((tag) => tags.cases.get(tag) === then)
      return { if: tagged({ enum: own }), then }
    }),
  ])
}

/** The member that tells a union's branches apart, and the branch for each of its values. */
interface Tags {
  name: string
  cases: Map<unknown, Schema>
}

function mappedTags({ propertyName, mapping }: NonNullable<Schema['discriminator']>, schemas: Schemas): Tags {
  const cases = new Map<unknown, Schema>()
  for (const [key, $ref] of Object.entries(mapping)) {
    // A branch that fixes the property's value goes by that, where the mapping only has its name.
    const tag = shapeOf(schemas, { $ref }).common.properties.get(propertyName)
    const own = tag?.choices ?? tag?.get('enum')
    const claimed = own?.filter((candidate) => String(candidate) === key) ?? [key]
    for (const each of claimed.length > 0 ? claimed : (own ?? [])) if (!cases.has(each)) cases.set(each, { $ref })
  }
  return { name: propertyName, cases }
}

/** A member that every branch requires, with values of its own, is as good as a discriminator. */
function fixedTags(branches: Schema[], schemas: Schemas, form: Form, around: readonly Members[]): Tags | undefined {
  const shapes = branches.map((branch) => shapeOf(schemas, branch).common)
  const isObject = (shape: Shape): boolean => shape.each('type').some((types) => types.join() === 'object')
  if (form === 'patch' || branches.length < 2 || !shapes.every(isObject)) return undefined
  for (const name of shapes[0]?.required ?? []) {
    const lists = shapes.map(({ required, properties }) =>
      required.has(name) && !isExcused(name, form, [...around, properties])
        ? (properties.get(name)?.choices ?? [])
        : [],
    )
    const cases = new Map(branches.flatMap((branch, index) => (lists[index] ?? []).map((tag) => [tag, branch])))
    const isScalar = lists.every((list) => list.length > 0 && list.every((tag) => typeof tag !== 'object'))
    if (isScalar && cases.size === lists.flat().length) return { name, cases }
  }
  return undefined
}
