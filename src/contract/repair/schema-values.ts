import { suggest } from '../findings.ts'
import { asList, asObject, isObject, type JsonObject } from '../json.ts'
import { isUpgrade, type Repairing, setAside } from './repairing.ts'

export const TYPES = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null']

/** What other languages call the types. */
const ALIASES: Record<string, JsonObject> = {
  int: { type: 'integer' },
  int32: { type: 'integer', format: 'int32' },
  int64: { type: 'integer', format: 'int64' },
  long: { type: 'integer', format: 'int64' },
  float: { type: 'number' },
  double: { type: 'number' },
  decimal: { type: 'number' },
  bool: { type: 'boolean' },
  str: { type: 'string' },
  text: { type: 'string' },
  date: { type: 'string', format: 'date' },
  datetime: { type: 'string', format: 'date-time' },
  'date-time': { type: 'string', format: 'date-time' },
  uuid: { type: 'string', format: 'uuid' },
  file: { type: 'string', format: 'binary' },
  list: { type: 'array' },
  ...Object.fromEntries(TYPES.map((type) => [type, { type }])),
}

export function repairType(schema: JsonObject, { dialect, sources }: Repairing): void {
  if (TYPES.includes(schema.type as string)) return
  const given = [schema.type].flat()
  if (given.length === 0 || given.includes('any')) {
    delete schema.type
    return
  }
  const types = given.map((type) => {
    // An unquoted `null` in YAML is the value, not the name of its type.
    const name = isObject(type) ? '' : String(type)
    const alias = Object.hasOwn(ALIASES, name.toLowerCase()) ? ALIASES[name.toLowerCase()] : undefined
    if (!alias) return type
    if (alias.type !== name && !(name === 'file' && isUpgrade(dialect))) {
      const message = `"${name}" is not a type of JSON Schema, and is read as "${alias.type}".`
      const remedy = `Write \`type: ${alias.type}\`${alias.format ? ` with \`format: ${alias.format}\`` : ''}.`
      sources.report.warnOnce('type-name', [schema, 'type'], message, remedy)
    }
    if (alias.format) schema.format ??= alias.format
    return alias.type
  })
  const unknown = types.find((type) => typeof type === 'string' && !TYPES.includes(type))
  if (unknown && dialect === 'raml') {
    // JSON Schema draft 3, 5.1, which RAML's schemas are mostly written in.
    const remedy = `${suggest(String(unknown), TYPES)}The types are ${TYPES.join(', ')}.`
    sources.report.warn('type-name', [schema, 'type'], `"${unknown}" is not a type, so any value is accepted.`, remedy)
    delete schema.type
    return
  }
  // Draft 3 lists whole schemas among the types.
  if (types.some(isObject)) {
    schema.allOf = [...asList(schema.allOf), { anyOf: types.map((type) => (isObject(type) ? type : { type })) }]
    delete schema.type
  } else schema.type = Array.isArray(schema.type) ? [...new Set(types)] : types[0]
}

const NUMBERS = new Set(
  `minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength minItems maxItems minProperties
  maxProperties`.split(/\s+/),
)
const FLAGS = new Set('uniqueItems readOnly writeOnly deprecated nullable additionalProperties'.split(' '))

/** Repairs values that have quotes too many or too few. */
export function repairValues(schema: JsonObject, repairing: Repairing): void {
  const { dialect, sources } = repairing
  for (const keyword of Object.keys(schema)) {
    const value = schema[keyword]
    if (typeof value === 'string') {
      if (NUMBERS.has(keyword) || FLAGS.has(keyword)) schema[keyword] = unquoted(value, FLAGS.has(keyword))
    } else if (typeof value === 'number' && /^(title|description|pattern|format)$/.test(keyword)) {
      schema[keyword] = sources.textAt(schema, keyword)
    }
  }
  if (isObject(schema.properties) && Object.values(schema.properties).some(isShorthand))
    repairProperties(schema, repairing)
  if (Array.isArray(schema.enum) && schema.enum.length === 0) {
    const message = 'An empty "enum" would allow no value at all, so it is ignored.'
    sources.report.warnOnce('empty-enum', [schema, 'enum'], message, 'List the values, or remove it.')
    delete schema.enum
  }
  if (schema.enum !== undefined || schema.default !== undefined || schema.example !== undefined) {
    repairLiterals(schema, repairing)
  }
  if (schema.default !== undefined) repairDefault(schema, repairing)
  if (isObject(schema.examples)) {
    schema.examples = Object.values(schema.examples).map((example) => asObject(example).value ?? example)
  }
  if (dialect === '3.0' && Array.isArray(schema.examples)) {
    schema.example ??= schema.examples[0]
    setAside(schema, 'examples')
  }
}

/** A number or a flag from its text. What is neither stays as it is. */
export function unquoted(text: string, isFlag: boolean): unknown {
  if (isFlag) return /^(true|yes|on)$/i.test(text) || (/^(false|no|off)$/i.test(text) ? false : text)
  return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text
}

function isShorthand(property: unknown): boolean {
  return property === null || TYPES.includes(property as string)
}

function repairProperties(schema: JsonObject, { sources }: Repairing): void {
  const given = asObject(schema.properties)
  const entries = Object.entries(given).map(([name, property]) => {
    if (!isShorthand(property)) return [name, property]
    const message = `The property "${name}" has no schema, and is read as ${property ? `a ${property}` : 'any value'}.`
    sources.report.warn('bare-property', [given, name], message, `Write it like \`{ type: ${property ?? 'string'} }\`.`)
    return [name, property ? { type: property } : {}]
  })
  schema.properties = sources.derive(Object.fromEntries(entries), given)
}

/** With `type: string`, an unquoted `1.0` or `true` among the values is text; with a number's type, "5" is 5. */
function repairLiterals(schema: JsonObject, { sources }: Repairing): void {
  const [type, ...others] = [schema.type].flat().filter((name) => name !== 'null')
  if (others.length > 0) return
  const meant = (holder: object, key: string | number): unknown => {
    const value = (holder as JsonObject)[key]
    if (type === 'string') return /^(number|boolean)$/.test(typeof value) ? sources.textAt(holder, key) : value
    const isScalar = type === 'boolean' || type === 'integer' || type === 'number'
    return isScalar && typeof value === 'string' ? unquoted(value, type === 'boolean') : value
  }
  for (const keyword of ['default', 'example']) if (keyword in schema) schema[keyword] = meant(schema, keyword)
  const values = schema.enum
  if (Array.isArray(values))
    schema.enum = sources.derive([...new Set(values.map((_, at) => meant(values, at)))], values)
}

/** A default reaches handlers unchecked, so one of another type than they are promised is not used. */
function repairDefault(schema: JsonObject, { sources }: Repairing): void {
  const types = [schema.type ?? []].flat()
  if (types.join() === 'array' && typeof schema.default !== 'object') schema.default = [schema.default]
  const value = schema.default
  if (value === null && schema.nullable === true) return
  const own = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value
  const isOfType = types.length === 0 || types.includes(own) || (types.includes('integer') && Number.isInteger(value))
  if (isOfType && (typeof value === 'object' || !Array.isArray(schema.enum) || schema.enum.includes(value))) return
  const message = `The default ${JSON.stringify(value)} is not ${isOfType ? 'in the enum' : `of the type ${types.join(' or ')}`}, so it is not used.`
  sources.report.warn('bad-default', [schema, 'default'], message, 'Correct it, or remove it.')
  setAside(schema, 'default')
}
