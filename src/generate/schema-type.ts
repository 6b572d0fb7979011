import { isObject } from '../contract/json.ts'
import type { JsonType, Schema } from '../contract/model.ts'
import { type Shape, shapeOf } from '../contract/schema/shape.ts'
import { refName, type Schemas } from '../contract/schema/tree.ts'
import {
  atom,
  block,
  intersection,
  isUnknown,
  literal,
  member,
  NEVER,
  print,
  printTight,
  type Type,
  UNKNOWN,
  union,
} from './code.ts'

/**
 * The ways in which one schema is typed.
 * - `Output`: what a caller reads. No `writeOnly` members.
 * - `Input`: what a caller sends. No `readOnly` members, and defaulted ones are optional.
 * - `Received`: what a handler is given. No `readOnly` members, and defaulted ones are present.
 * - `Reply`: what a handler returns. It may hold values that the server converts, and members that it removes.
 * - `Patch`: a JSON Merge Patch (RFC 7396).
 * - `Changes`: what a handler is given by any other PATCH. It is `Received` without defaults.
 * - `Merged`: what a handler is given once a patch is applied. It may lack `writeOnly` and defaulted members.
 */
export type TypeForm = 'Output' | 'Input' | 'Received' | 'Reply' | 'Patch' | 'Changes' | 'Merged'

export interface TypeScope {
  schemas: Schemas
  form: TypeForm
  /** How to spell a named schema in a form. */
  refer(name: string, form: TypeForm): string
  /** The named schemas that are being written out in place. */
  inlined?: readonly string[]
  /** The shapes whose arrays are being joined. */
  joining?: readonly Shape[]
}

/** What all the schemas for one value say about its members, nearest last. */
type Around = readonly Shape[]

const NUMERIC_FORMAT = /^(u?int\d*|integer|long|bigint|(big)?decimal\d*|number|numeric|double|float|money|currency)$/i

export function schemaType(schema: Schema, scope: TypeScope, outer: Around = []): Type {
  if (schema.not && Object.keys(schema.not).length === 0) return NEVER
  const around = [...outer, shapeOf(scope.schemas, schema).common]
  const parts = [
    outer.length === 0 ? joinedArrays(schema, scope) : UNKNOWN,
    schema.$ref ? namedType(schema.$ref, scope, around) : UNKNOWN,
    ...(schema.allOf ?? []).map((part) => schemaType(part, scope, around)),
    ...[schema.oneOf, schema.anyOf].map((branches) =>
      branches ? unionType(schema, branches, scope, around) : UNKNOWN,
    ),
  ]
  // `type: object` beside a list of objects adds nothing, and an index signature would hide mistakes.
  const restates = !saysMoreThanType(schema) && parts.some((part) => !isUnknown(part))
  const isPlainObject = outer.length > 0 && !saysMoreThanType(schema) && schema.type?.join() === 'object'
  if (restates || (isPlainObject && outer.some((shape) => shape.properties.size > 0))) return intersection(...parts)
  return intersection(...parts, ownType(schema, scope, around))
}

/**
 * The methods of `A[] & B[]`, such as `map`, go by `A` alone. Where several parts of a schema describe one array, this
 * gives `(A & B)[]` at its place, to stand first in the intersection.
 */
function joinedArrays(schema: Schema, outer: TypeScope): Type {
  const { schemas, form, joining = [] } = outer
  const shape = shapeOf(schemas, schema).common
  const hasParts = schema.allOf || (schema.$ref && saysMoreThanType(schema))
  if (!hasParts || form === 'Reply' || joining.includes(shape) || !arraysMeet(shape, [])) return UNKNOWN
  const scope = { ...outer, joining: [...joining, shape] }
  const orNull = shape.types.has('null') ? atom('null') : NEVER
  if (shape.each('items').length > 1)
    return union(arrayType({ items: allOf(shape.each('items'), schemas) }, scope), orNull)
  const members = [...shape.properties].flatMap(([name, inner]) => {
    if (!arraysMeet(inner, []) || presence(name, form, [shape]) === 'absent') return []
    const declared = shape.each('properties').flatMap((all) => (Object.hasOwn(all, name) && all[name]) || [])
    if (declared.length < 2) return []
    const type = union(schemaType(allOf(declared, schemas), scope), form === 'Patch' ? atom('null') : NEVER)
    return member(name, type, { optional: true })
  })
  return members.length > 0 ? union(atom(block(members)), orNull) : UNKNOWN
}

function arraysMeet(shape: Shape, seen: Shape[]): boolean {
  if (seen.includes(shape) || shape.each('prefixItems').length > 0) return false
  seen.push(shape)
  if (shape.each('items').length > 1) return true
  return shape.each('properties').length > 1 && [...shape.properties.values()].some((inner) => arraysMeet(inner, seen))
}

/** Without a named schema that another of them extends. */
function allOf(declared: (Schema | false)[], schemas: Schemas): Schema {
  const parts = declared.map((part) => part || { not: {} })
  const isExtended = ({ $ref }: Schema): boolean =>
    !!$ref && parts.some((other) => other.$ref !== $ref && shapeOf(schemas, other).each('$ref').includes($ref))
  const kept = parts.filter((part) => Object.keys(part).length > 1 || !isExtended(part))
  return kept.length === 1 ? (kept[0] as Schema) : { allOf: kept }
}

function saysMoreThanType(schema: Schema): boolean {
  return 'const' in schema || !!schema.enum || describesMembers(schema) || !!(schema.items || schema.prefixItems)
}

function describesMembers(schema: Schema): boolean {
  const { properties = {}, required = [], patternProperties, additionalProperties } = schema
  return Object.keys(properties).length + required.length > 0 || !!(patternProperties || additionalProperties)
}

/** A name serves unless the schemas around it change its members, as by marking one of them `readOnly`. */
function namedType($ref: string, scope: TypeScope, around: Around): Type {
  const name = refName($ref)
  const target = shapeOf(scope.schemas, { $ref })
  const changed = [...target.properties.keys(), ...target.required].some(
    (each) => presence(each, scope.form, [...around, target]) !== presence(each, scope.form, [target]),
  )
  const { inlined = [] } = scope
  if (!changed || inlined.includes(name)) return atom(scope.refer(name, scope.form))
  return schemaType(scope.schemas[name] ?? {}, { ...scope, inlined: [...inlined, name] }, around)
}

function unionType({ discriminator }: Schema, branches: Schema[], scope: TypeScope, around: Around): Type {
  const tagOf = ({ $ref }: Schema): Type => {
    if (!discriminator || !$ref || scope.form === 'Patch' || $ref === discriminator.defaultMapping) return UNKNOWN
    const { propertyName, mapping } = discriminator
    const shape = shapeOf(scope.schemas, { $ref }).common
    const tag = shape.properties.get(propertyName)
    const allowed = tag?.choices ?? tag?.get('enum')
    if (tag?.readOnly || (allowed?.length === 1 && shape.required.has(propertyName))) return UNKNOWN
    const keys = Object.keys(mapping).filter((each) => mapping[each] === $ref)
    const claimed = allowed?.filter((value) => keys.includes(String(value))) ?? keys
    const values = claimed.length > 0 ? claimed : allowed
    return values ? atom(block([member(propertyName, union(...values.map(valueType)))])) : UNKNOWN
  }
  return union(...branches.map((branch) => intersection(schemaType(branch, scope, around), tagOf(branch))))
}

function ownType(schema: Schema, scope: TypeScope, around: Around): Type {
  const values = 'const' in schema ? [schema.const] : schema.enum
  if (values) return union(...values.map(valueType))
  const implied = impliedType(schema)
  const types = schema.type ?? (implied && [implied])
  if (!types) return UNKNOWN
  const format = schema.format ?? around.findLast((shape) => shape.get('format'))?.get('format')
  const converted = scope.form === 'Reply'
  const byType: Record<JsonType, () => Type> = {
    null: () => atom('null'),
    boolean: () => atom('boolean'),
    integer: () => atom(converted ? '$Number' : 'number'),
    number: () => atom(converted ? '$Number' : 'number'),
    string: () => stringType(schema.contentEncoding === 'base64' ? 'byte' : format, scope),
    array: () => arrayType(schema, scope),
    object: () => objectType(schema, scope, around),
  }
  return union(...types.map((type) => byType[type]()))
}

function impliedType(schema: Schema): JsonType | undefined {
  if (describesMembers(schema)) return 'object'
  if (schema.items || schema.prefixItems) return 'array'
  return schema.format === 'binary' ? 'string' : undefined
}

function valueType(value: unknown): Type {
  if (Array.isArray(value)) return atom(`[${value.map((item) => print(valueType(item))).join(', ')}]`)
  if (!isObject(value)) return atom(literal(value))
  return atom(block(Object.entries(value).map(([name, inner]) => member(name, valueType(inner)))))
}

function stringType(format: string | undefined, { form }: TypeScope): Type {
  if (format === 'binary' && ['Received', 'Changes', 'Merged'].includes(form)) return atom('File')
  if (format === 'binary' && form === 'Input') return atom('Blob')
  if (form !== 'Reply') return atom('string')
  if (format === 'date' || format === 'date-time' || format === 'time') return union(atom('string'), atom('Date'))
  if (format === 'byte' || format === 'binary') return union(atom('string'), atom('Uint8Array'))
  return atom(format === undefined || NUMERIC_FORMAT.test(format) ? '$String' : 'string')
}

function arrayType(schema: Schema, outer: TypeScope): Type {
  // A patch replaces an array whole.
  const scope: TypeScope = outer.form === 'Patch' ? { ...outer, form: 'Input' } : outer
  const { prefixItems, minItems = 0, maxItems = Infinity } = schema
  const others = schema.items ?? schema.unevaluatedItems ?? {}
  const rest = `${printTight(others ? schemaType(others, scope) : NEVER)}[]`
  const modifier = scope.form === 'Reply' ? 'readonly ' : ''
  if (!prefixItems) return atom(modifier + rest)
  const places = prefixItems.map((item, index) => {
    const type = schemaType(item, scope)
    return index < minItems ? print(type) : `${printTight(type)}?`
  })
  if (others && maxItems > places.length) places.push(`...${rest}`)
  return atom(`${modifier}[${places.join(', ')}]`)
}

type Presence = 'absent' | 'optional' | 'present' | 'as declared'

function presence(name: string, form: TypeForm, around: Around): Presence {
  const shapes = around.flatMap((shape) => shape.properties.get(name) ?? [])
  const writeOnly = shapes.some((shape) => shape.writeOnly)
  if (form === 'Output') return writeOnly ? 'absent' : 'as declared'
  if (form === 'Reply') return writeOnly ? 'optional' : 'as declared'
  if (shapes.some((shape) => shape.readOnly)) return 'absent'
  if (form === 'Patch' || (form === 'Merged' && writeOnly)) return 'optional'
  if (shapes.every((shape) => shape.default === undefined)) return 'as declared'
  return form === 'Received' ? 'present' : 'optional'
}

function refusesNull(name: string, around: Around): boolean {
  const types = around.flatMap((shape) => shape.properties.get(name)?.types ?? [])
  return types.some((each) => each.size > 0 && !each.has('null'))
}

/** In an intersection, this takes out of a type what stands for a missing value, and leaves the rest. */
function definedType(name: string, form: TypeForm, around: Around): Type {
  return union(atom('{}'), form === 'Reply' && refusesNull(name, around) ? NEVER : atom('null'))
}

function objectType(schema: Schema, scope: TypeScope, around: Around): Type {
  const { form } = scope
  const { properties = {}, required = [] } = schema
  const members = [...new Set([...Object.keys(properties), ...required])].flatMap((name) => {
    const usual = presence(name, form, around)
    // A default is left out where it would make the value invalid.
    const isContested = [...(schema.oneOf ?? []), schema.not].some((other) => other?.required?.includes(name))
    const rule = usual === 'present' && isContested ? 'optional' : usual
    if (rule === 'absent') return []
    const optional = rule === 'optional' || (rule === 'as declared' && !required.includes(name))
    const declared = Object.hasOwn(properties, name) ? properties[name] : undefined
    const isTypedElsewhere = around.some((shape) => shape.properties.has(name))
    const value = declared ? schemaType(declared, scope) : isTypedElsewhere ? definedType(name, form, around) : UNKNOWN
    // The server leaves out a null that stands for a missing value, as a database's do.
    const dropsNull = form === 'Reply' && optional && refusesNull(name, around)
    const type = form === 'Patch' || dropsNull ? union(value, atom('null')) : value
    return {
      name,
      optional,
      about: declared,
      type: optional && form === 'Reply' ? union(type, atom('undefined')) : type,
    }
  })
  const lines = members.map(({ name, type, ...how }) => member(name, type, how))
  const others = otherMembers(schema, scope)
  if (others) {
    // TypeScript holds the declared members to the index signature too.
    const declared = members.map(({ type, optional }) => (optional ? union(type, atom('undefined')) : type))
    const type = declared.some((each) => print(each).includes('\n')) ? UNKNOWN : union(others, ...declared)
    const shared = around.some((shape) => [...shape.properties.keys()].some((name) => !Object.hasOwn(properties, name)))
    // A value whose type is an interface would not fit an index signature.
    if (form !== 'Reply' || !(shared || isUnknown(type))) lines.push(`[key: string]: ${print(shared ? UNKNOWN : type)}`)
  }
  if (lines.length > 0) return atom(block(lines))
  if (form === 'Reply' || Object.keys(properties).length > 0 || required.length > 0) return atom('object')
  return atom(`{ [key: string]: ${schema.additionalProperties === false ? 'never' : 'unknown'} }`)
}

function otherMembers(schema: Schema, scope: TypeScope): Type | undefined {
  const { patternProperties = {}, additionalProperties, unevaluatedProperties } = schema
  const others = [...Object.values(patternProperties), additionalProperties || unevaluatedProperties || []].flat()
  if (others.length === 0) return undefined
  return union(...others.map((other) => schemaType(other, scope)), scope.form === 'Patch' ? atom('null') : NEVER)
}
