import { SUBSCHEMA, SUBSCHEMA_LISTS, SUBSCHEMA_MAPS } from '../document/grammar.ts'
import { type Place, type Report, suggest } from '../findings.ts'
import { asList, asObject, isObject, type JsonObject, mapValues } from '../json.ts'
import type { JsonType, Schema } from '../model.ts'
import { readFrom } from '../origins.ts'
import { orNull } from '../repair/repairing.ts'
import { TYPES } from '../repair/schema-values.ts'
import { refName } from '../schema/tree.ts'
import { addFieldHints } from './field-hints.ts'

const MAY_BE_FALSE = ['items', 'unevaluatedItems', 'additionalProperties', 'unevaluatedProperties']

const isNames = (value: unknown): boolean => Array.isArray(value) && value.every((name) => typeof name !== 'object')

/** The keywords that are copied as they stand, by what their value must be. */
const PLAIN: [expected: string, holds: (value: unknown) => boolean, keywords: string][] = [
  ['a number', Number.isFinite, 'minimum maximum exclusiveMinimum exclusiveMaximum'],
  ['a number above zero', (value) => typeof value === 'number' && value > 0, 'multipleOf'],
  [
    'a whole number',
    (value) => Number.isInteger(value) && (value as number) >= 0,
    'minLength maxLength minItems maxItems minContains maxContains minProperties maxProperties',
  ],
  ['true or false', (value) => typeof value === 'boolean', 'uniqueItems readOnly writeOnly deprecated'],
  ['text', (value) => typeof value === 'string', '$ref format pattern contentMediaType contentEncoding'],
  ['a list of values', Array.isArray, 'enum'],
  ['a list of property names', isNames, 'required'],
  ['a map of lists of names', (value) => isObject(value) && Object.values(value).every(isNames), 'dependentRequired'],
  ['a mapping', isObject, 'xml'],
  ['any value', () => true, 'const default x-faker'],
]
const RULES = new Map(
  PLAIN.flatMap(([expected, holds, names]) => names.split(' ').map((n) => [n, { expected, holds }])),
)

const IS_SUBSCHEMA = new Set<string>([...SUBSCHEMA, ...SUBSCHEMA_LISTS, ...SUBSCHEMA_MAPS])

/** Reads a repaired Schema Object as JSON Schema 2020-12. Whatever it returns, the validator compiles. */
export function readSchema(value: unknown, place: Place, report: Report): Schema {
  if (value === undefined || value === true) return {}
  if (value === false) return { not: {} }
  if (!isObject(value)) {
    report.error('bad-schema', place, 'A schema must be a mapping.', 'Write it like `{ type: string }`.')
    return {}
  }
  const schema: Schema = readKeywords(value, report)
  if (value.type !== undefined) schema.type = readType(value, report)
  if (typeof value.title === 'string') schema.title = value.title
  if (typeof value.description === 'string') schema.description = value.description
  const examples = [...('example' in value ? [value.example] : []), ...asList(value.examples)]
  if (examples.length > 0) schema.examples = examples
  addFieldHints(schema, value, report)
  if (value.discriminator !== undefined) addDiscriminator(schema, value, report)
  if (schema.xml && 'nodeType' in schema.xml) schema.xml = readNodeType(asObject(value.xml), report)
  // OpenAPI 3.1 spells a file with `contentMediaType`, where 3.0 has `format: binary`.
  if (isFile(schema)) schema.format = 'binary'
  if (schema.format && schema.type?.includes('integer')) addBoundsOfFormat(schema, schema.format)
  if (value.nullable !== true) return readFrom(report, value, schema)
  const nullable: Schema = orNull(schema as JsonObject)
  if (nullable.anyOf?.[0]) readFrom(report, value, nullable.anyOf[0])
  return readFrom(report, value, nullable)
}

function readKeywords(node: JsonObject, report: Report): JsonObject {
  const read: JsonObject = {}
  const given = withNumericBounds(node)
  for (const keyword of Object.keys(given)) {
    const value = given[keyword]
    if (value === undefined) continue
    const rule = RULES.get(keyword)
    if (rule?.holds(value)) read[keyword] = value
    else if (rule) {
      const message = `"${keyword}" must be ${rule.expected}.`
      report.error('bad-schema', [node, keyword], message, 'Correct the value, or remove the keyword.')
    } else if (IS_SUBSCHEMA.has(keyword)) {
      const inner = readSubschemas(node, keyword, report)
      if (inner !== undefined) read[keyword] = inner
    }
  }
  return read
}

/** In OpenAPI 3.0 `exclusiveMinimum` is a flag on `minimum`; in 3.1 it is the bound itself. */
function withNumericBounds(node: JsonObject): JsonObject {
  if (node.exclusiveMinimum === undefined && node.exclusiveMaximum === undefined) return node
  let result = node
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (node[flag] === true) result = { ...result, [flag]: node[bound], [bound]: undefined }
    else if (node[flag] === false) result = { ...result, [flag]: undefined }
  }
  return result
}

function readSubschemas(node: JsonObject, keyword: string, report: Report): unknown {
  const value = node[keyword]
  if (SUBSCHEMA_LISTS.some((each) => each === keyword)) {
    if (Array.isArray(value) && value.length > 0)
      return value.map((inner, at) => readSchema(inner, [value, at], report))
    const message = `"${keyword}" must be a list of at least one schema.`
    if (!Array.isArray(value)) report.error('bad-schema', [node, keyword], message, 'Start each schema with a dash.')
    else report.warn('empty-list', [node, keyword], `An empty "${keyword}" is ignored.`, 'List schemas, or remove it.')
    delete node[keyword]
    return undefined
  }
  if (SUBSCHEMA_MAPS.some((each) => each === keyword)) {
    if (isObject(value)) return mapValues(value, (inner, name) => readSchema(inner, [value, name], report))
    const message = `"${keyword}" must map names to schemas.`
    report.error('bad-schema', [node, keyword], message, 'Write each like `name: { type: string }`.')
    return undefined
  }
  return value === false && MAY_BE_FALSE.includes(keyword) ? false : readSchema(value, [node, keyword], report)
}

function readType(node: JsonObject, report: Report): JsonType[] {
  if (TYPES.includes(node.type as string)) return [node.type as JsonType]
  const names = [node.type].flat().map(String)
  for (const name of names.filter((candidate) => !TYPES.includes(candidate))) {
    const remedy = `${suggest(name, TYPES)}The types are ${TYPES.join(', ')}.`
    report.error('bad-schema', [node, 'type'], `"${name}" is not a type.`, remedy)
  }
  return names.filter((name) => TYPES.includes(name)) as JsonType[]
}

function addDiscriminator(schema: Schema, node: JsonObject, report: Report): void {
  const { propertyName, mapping: given, defaultMapping } = asObject(node.discriminator)
  if (typeof propertyName !== 'string') {
    const message = 'This discriminator names no property, so it is ignored.'
    report.warn('bad-discriminator', [node, 'discriminator'], message, 'Add `propertyName`.')
    delete node.discriminator
    return
  }
  const mapping = { ...asObject(given) } as Record<string, string>
  const mapped = new Set(Object.values(mapping))
  for (const { $ref } of schema.oneOf ?? schema.anyOf ?? []) {
    if ($ref && !mapped.has($ref)) mapping[refName($ref)] ??= $ref
  }
  schema.discriminator = { propertyName, mapping, ...(typeof defaultMapping === 'string' && { defaultMapping }) }
}

/** OpenAPI 3.2 has `nodeType` for what were two flags. */
function readNodeType(xml: JsonObject, report: Report): Schema['xml'] {
  const { nodeType, ...rest } = xml
  if (nodeType === 'text' || nodeType === 'cdata') {
    const message = `The XML node type "${nodeType}" is not supported, so the value is an element.`
    report.warn('unsupported', [xml, 'nodeType'], message, 'Use an element or an attribute.')
  }
  for (const flag of ['attribute', 'wrapped'].filter((each) => each in xml)) {
    report.warn('unknown-key', [xml, flag], `"${flag}" has no meaning beside "nodeType" and is ignored.`, 'Remove it.')
  }
  return { ...rest, attribute: nodeType === 'attribute', wrapped: nodeType === 'element' }
}

/** The validator knows `int32` and `int64` alone. */
function addBoundsOfFormat(schema: Schema, format: string): void {
  const [, unsigned, bits] = format.match(/^(u)?int(8|16|32|64)?$/) ?? []
  if (unsigned) schema.minimum = Math.max(schema.minimum ?? 0, 0)
  if (!bits || bits === '64' || format === 'int32') return
  const size = 2 ** (Number(bits) - (unsigned ? 0 : 1))
  schema.minimum = Math.max(schema.minimum ?? -size, -size)
  schema.maximum = Math.min(schema.maximum ?? size, size - 1)
}

function isFile({ contentMediaType, contentEncoding, format }: Schema): boolean {
  return !!contentMediaType && !contentEncoding && !format && !/^text\/|json|xml/.test(contentMediaType)
}
