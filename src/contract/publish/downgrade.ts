import { dereference } from '../document/dereference.ts'
import { GRAMMAR, type Kind, type Slot } from '../document/grammar.ts'
import { asList, asObject, isObject, type JsonObject, mapValues } from '../json.ts'
import { essenceOf, kindOf } from '../media-type.ts'
import type { Contract } from '../model.ts'
import { withoutAdditionsOf32 } from './downgrade-3-2.ts'

/** The keywords of OpenAPI 3.0's Schema Object. */
const SCHEMA_KEYWORDS = new Set(
  `$ref title description format default example deprecated readOnly writeOnly nullable xml externalDocs discriminator
  type enum multipleOf minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength pattern
  items minItems maxItems uniqueItems properties additionalProperties required minProperties maxProperties
  allOf anyOf oneOf not`.split(/\s+/),
)
const DESCRIBING = ['description', 'title', 'example']

/**
 * The contract as an OpenAPI 3.0 document, for tools that read nothing newer.
 * What 3.0 cannot say is left out: conditions, tuples, patterns of members, webhooks and client certificates.
 */
export function downgrade({ document }: Contract): JsonObject {
  if (String(document.openapi).startsWith('3.0')) return document
  const is32 = String(document.openapi).startsWith('3.2')
  return asObject(convert(is32 ? withoutAdditionsOf32(document) : document, 'document'))
}

/**
 * OpenAPI Generator takes a body's fields from its first media type, but its clients label the body as JSON if they
 * may, and then send none of a form. So a body that starts with a form keeps only that.
 */
export function withUnmixedForms(document: JsonObject): JsonObject {
  const copy = structuredClone(document)
  const operations = Object.values(asObject(copy.paths)).flatMap((item) => Object.values(dereference(copy, item)))
  for (const operation of operations) {
    const body = dereference(copy, asObject(operation).requestBody)
    const [first] = Object.entries(asObject(body.content))
    if (first && ['form', 'multipart'].includes(kindOf(essenceOf(first[0])))) body.content = Object.fromEntries([first])
  }
  return copy
}

function convert(value: unknown, slot: Slot): unknown {
  if (typeof slot !== 'string') {
    if (Array.isArray(value)) return value.map((item) => convert(item, slot.each))
    return isObject(value) ? mapValues(value, (item) => convert(item, slot.each)) : value
  }
  if (slot === 'schema' && typeof value === 'boolean') return value ? {} : { not: {} }
  if (!isObject(value)) return value
  if (slot !== 'schema' && typeof value.$ref === 'string') return { $ref: value.$ref }
  const node = mapValues(value, (member, key) => {
    const inner = Object.hasOwn(GRAMMAR[slot], key) ? GRAMMAR[slot][key] : undefined
    return inner && !(key === 'additionalProperties' && typeof member === 'boolean') ? convert(member, inner) : member
  })
  return RULES[slot]?.(node, value) ?? node
}

/** Each gets a node whose members are converted already, and the node as it was. */
const RULES: Partial<Record<Kind, (node: JsonObject, source: JsonObject) => JsonObject>> = {
  document: ({ webhooks, jsonSchemaDialect, ...node }) => {
    const { summary, license, ...info } = asObject(node.info)
    const { identifier, ...named } = asObject(license)
    return { ...node, openapi: '3.0.3', info: license ? { ...info, license: named } : info }
  },
  components: ({ pathItems, ...node }) => {
    if (!isObject(node.securitySchemes)) return node
    const schemes = Object.entries(node.securitySchemes).filter(([, scheme]) => asObject(scheme).type !== 'mutualTLS')
    return { ...node, securitySchemes: Object.fromEntries(schemes) }
  },
  operation: (node) => ({ responses: { default: { description: 'Any response.' } }, ...node }),
  schema: convertSchema,
}

function convertSchema(node: JsonObject, source: JsonObject): JsonObject {
  const schema = { ...node, ...restated(node) }
  const loosened = withFlaggedBounds(withOneType(withoutNullBranch(schema, source)))
  const kept = Object.entries(loosened).filter(
    ([keyword, value]) => value !== undefined && (SCHEMA_KEYWORDS.has(keyword) || keyword.startsWith('x-')),
  )
  const { $ref, ...rest } = Object.fromEntries(kept)
  if ($ref === undefined) return rest
  // In 3.0, whatever stands beside a reference is ignored.
  const matters = Object.keys(rest).some((keyword) => !DESCRIBING.includes(keyword))
  return matters ? { ...rest, allOf: [{ $ref }, ...asList(rest.allOf)] } : { $ref }
}

/** The keywords that 3.0 spells in another way. */
function restated(node: JsonObject): JsonObject {
  const changes: JsonObject = {}
  if ('const' in node) changes.enum = [node.const]
  if (asList(node.examples).length > 0) changes.example = node.example ?? asList(node.examples)[0]
  if (node.contentEncoding === 'base64') changes.format = node.format ?? 'byte'
  else if (node.contentMediaType && !/^text\/|json|xml/.test(String(node.contentMediaType))) {
    Object.assign(changes, { type: node.type ?? 'string', format: node.format ?? 'binary' })
  }
  if (node.prefixItems) changes.items = {}
  if (node.patternProperties) changes.additionalProperties = true
  if (Array.isArray(node.required) && node.required.length === 0) changes.required = undefined
  return changes
}

/** `anyOf: [X, { type: 'null' }]` is `X` with `nullable`. */
function withoutNullBranch(schema: JsonObject, source: JsonObject): JsonObject {
  for (const keyword of ['anyOf', 'oneOf']) {
    const isNull = asList(source[keyword]).map((branch) => String(asObject(branch).type) === 'null')
    if (!isNull.includes(true)) continue
    const others = asList(schema[keyword]).filter((_, index) => !isNull[index])
    const rest = { ...schema, [keyword]: others.length > 1 ? others : undefined, nullable: true }
    if (others.length !== 1) return rest
    const only = asObject(others[0])
    const clashes = Object.keys(only).some((name) => name in schema && !DESCRIBING.includes(name))
    return clashes ? { ...rest, allOf: [...asList(schema.allOf), only] } : { ...only, ...rest }
  }
  return schema
}

function withOneType(schema: JsonObject): JsonObject {
  const inferred = new Set(asList(schema.enum).map((value) => (value === null ? 'null' : typeof value)))
  const isPlain = !inferred.has('object') && inferred.size - Number(inferred.has('null')) === 1
  const listed = schema.type === undefined ? (isPlain ? [...inferred] : []) : [schema.type].flat().map(String)
  const types = listed.filter((type) => type !== 'null')
  const typed = (type: string): JsonObject => (type === 'array' ? { type, items: schema.items ?? {} } : { type })
  const nullable = listed.includes('null') || schema.nullable
  const [only, ...more] = types
  if (only && more.length === 0) return { ...schema, ...typed(only), nullable }
  return { ...schema, type: undefined, nullable, anyOf: schema.anyOf ?? (only && types.map(typed)) }
}

/** In 3.0 an exclusive bound is a flag on the bound. */
function withFlaggedBounds(schema: JsonObject): JsonObject {
  const result = { ...schema }
  for (const [flag, bound, tighter] of [
    ['exclusiveMinimum', 'minimum', Math.max],
    ['exclusiveMaximum', 'maximum', Math.min],
  ] as const) {
    const exclusive = schema[flag]
    if (typeof exclusive !== 'number') continue
    result[bound] = tighter(exclusive, Number(schema[bound] ?? exclusive))
    result[flag] = result[bound] === exclusive || undefined
  }
  return result
}
