import { asList, asObject, isObject, type JsonObject, setOwn } from '../json.ts'
import { isUpgrade, orNull, type Repairing } from './repairing.ts'

/** Every reference is resolved as the files are bundled, and these would only make other tools resolve it anew. */
const SPENT = new Set('$schema $id $anchor $dynamicAnchor $recursiveAnchor $vocabulary'.split(' '))
const RENAMED: Record<string, string> = {
  $dynamicRef: '$ref',
  $recursiveRef: '$ref',
  divisibleBy: 'multipleOf',
  readonly: 'readOnly',
}

/** Restates a keyword of JSON Schema's drafts 3 to 2019 or of Swagger, and answers whether it is one. */
export function repairOldKeyword(schema: JsonObject, keyword: string, { dialect, sources }: Repairing): boolean {
  const value = schema[keyword]
  if (keyword.startsWith('x-') && !(keyword === 'x-nullable' && dialect === 'swagger')) return true
  if (keyword === 'additionalItems') {
    if (Array.isArray(schema.items)) return true
  } else if (Object.hasOwn(RENAMED, keyword)) schema[RENAMED[keyword] as string] ??= value
  else if (keyword === 'x-nullable') schema.nullable ??= value
  else if (keyword === 'extends') schema.allOf = [...asList(schema.allOf), ...[value].flat()]
  else if (keyword === 'disallow')
    schema.not = { anyOf: [value].flat().map((type) => (isObject(type) ? type : { type })) }
  else if (keyword === 'definitions' && isObject(value)) {
    if (dialect !== '3.0') schema.$defs = sources.derive({ ...value, ...asObject(schema.$defs) }, value)
  } else if (keyword === 'dependencies' && isObject(value)) {
    for (const [name, needs] of Object.entries(value)) {
      const into = isObject(needs) ? 'dependentSchemas' : 'dependentRequired'
      schema[into] = { ...asObject(schema[into]) }
      setOwn(schema[into] as JsonObject, name, isObject(needs) ? needs : [needs].flat())
    }
  } else if (
    !SPENT.has(keyword) &&
    !(keyword === 'id' && typeof value === 'string') &&
    keyword !== 'collectionFormat'
  ) {
    return false
  }
  delete schema[keyword]
  return true
}

/** Restates the keywords whose meaning changed between drafts. */
export function modernise(schema: JsonObject, repairing: Repairing): void {
  const { dialect, sources } = repairing
  if (isObject(schema.properties) || schema.required !== undefined) gatherRequired(schema, repairing)
  if (Array.isArray(schema.items)) repairTuple(schema, repairing)
  if (typeof schema.discriminator === 'string') {
    schema.discriminator = sources.place({ propertyName: schema.discriminator }, [schema, 'discriminator'])
  }
  // Before 3.1 whatever stands beside a reference is ignored, so a wrong type there goes unnoticed.
  if (schema.$ref !== undefined && (dialect === '3.0' || isUpgrade(dialect))) delete schema.type
  if (dialect === '3.0') {
    repairNewKeywords(schema)
    return
  }
  for (const [flag, bound] of BOUNDS) {
    if (typeof schema[flag] !== 'boolean') continue
    const isExclusive = schema[flag] && schema[bound] !== undefined
    if (isExclusive) schema[flag] = schema[bound]
    delete schema[isExclusive ? bound : flag]
  }
  if (typeof schema.nullable === 'boolean') {
    const { nullable, ...rest } = schema
    for (const keyword of Object.keys(schema)) delete schema[keyword]
    const restated = nullable ? orNull(rest) : rest
    if (restated.anyOf !== rest.anyOf) sources.derive(asObject(asList(restated.anyOf)[0]), schema)
    Object.assign(schema, restated)
  }
}

/** Restates for OpenAPI 3.0 what people bring into it from 3.1. */
function repairNewKeywords(schema: JsonObject): void {
  const types = asList(schema.type).filter((type) => type !== 'null')
  if (types.length === 1) {
    if (asList(schema.type).includes('null')) schema.nullable = true
    schema.type = types[0]
  }
  if (schema.type === 'array') schema.items ??= {}
  if ('const' in schema && schema.enum === undefined) {
    schema.enum = [schema.const]
    delete schema.const
  }
}

const BOUNDS = [
  ['exclusiveMinimum', 'minimum'],
  ['exclusiveMaximum', 'maximum'],
] as const

/** Draft 3 marks a property itself as `required: true`, and people write that in OpenAPI too. */
function gatherRequired(schema: JsonObject, { dialect, sources }: Repairing): void {
  if (typeof schema.required === 'boolean') {
    if (schema.required && !isUpgrade(dialect)) {
      const message = '"required: true" is read as making this property required, and means nothing anywhere else.'
      const remedy = 'List the names on the object that holds the properties: `required: [name]`.'
      sources.report.warn('misplaced-required', [schema, 'required'], message, remedy)
    }
    delete schema.required
  }
  if (typeof schema.required === 'string') schema.required = [schema.required]
  if (schema.required !== undefined && !Array.isArray(schema.required)) return
  const properties = asObject(schema.properties)
  const marked = Object.keys(properties).filter((name) => asObject(properties[name]).required === true)
  const listed = asList(schema.required).map((name) => (typeof name === 'object' ? name : String(name)))
  if (marked.length + listed.length > 0) schema.required = [...new Set([...listed, ...marked])]
  else delete schema.required
}

function repairTuple(schema: JsonObject, { dialect, sources }: Repairing): void {
  const { items, additionalItems } = schema as { items: unknown[]; additionalItems: unknown }
  delete schema.items
  delete schema.additionalItems
  if (items.length === 1 && additionalItems === undefined) {
    const message = 'A list of one schema under "items" is read as the schema of every item.'
    sources.report.warnOnce('items-list', [schema, 'items'], message, 'Remove the dash or the brackets around it.')
    schema.items = items[0]
  } else if (items.length > 0) {
    schema.prefixItems = items
    if (additionalItems !== undefined) schema.items = additionalItems
    else if (dialect === '3.0') schema.items = {}
  }
}
