// Judges a body by the contract as its authors wrote it, with another reader and another validator than the product's.
import { createRequire } from 'node:module'
import { validate } from '@cfworker/json-schema'

export const asPrism = createRequire(createRequire(import.meta.url).resolve('@stoplight/prism-http'))

const ONE = ['items', 'additionalProperties', 'not', 'if', 'then', 'else', 'contains', 'propertyNames']
const LISTS = ['allOf', 'anyOf', 'oneOf', 'prefixItems']
const MAPS = ['properties', 'patternProperties']

/** Copies a schema whose references are resolved, cycles included. `change` edits each copy once its parts are there. */
export function mapSchema(schema, change, copies = new Map()) {
  if (typeof schema !== 'object' || schema === null) return schema
  if (Array.isArray(schema)) return schema.map((each) => mapSchema(each, change, copies))
  if (copies.has(schema)) return copies.get(schema)
  const copy = { ...schema }
  copies.set(schema, copy)
  for (const key of [...ONE, ...LISTS].filter((each) => each in copy)) copy[key] = mapSchema(copy[key], change, copies)
  for (const key of MAPS.filter((each) => copy[each])) {
    const entries = Object.entries(copy[key]).map(([name, inner]) => [name, mapSchema(inner, change, copies)])
    copy[key] = Object.fromEntries(entries)
  }
  change(copy)
  return copy
}

/** The few ways in which a response's Schema Object differs from JSON Schema 2020-12. */
function asJsonSchema(schema) {
  for (const [flag, bound] of Object.entries({ exclusiveMinimum: 'minimum', exclusiveMaximum: 'maximum' })) {
    if (typeof schema[flag] === 'boolean') schema[flag] = schema[flag] ? schema[bound] : undefined
  }
  const required = Array.isArray(schema.required) ? schema.required : []
  schema.required = required.filter((name) => !schema.properties?.[name]?.writeOnly)
  if (schema.format === 'int32') {
    schema.minimum = Math.max(schema.minimum ?? -Infinity, -(2 ** 31))
    schema.maximum = Math.min(schema.maximum ?? Infinity, 2 ** 31 - 1)
  }
  // With a discriminator, its value picks the branch, so a body may fit several.
  if (schema.discriminator && schema.oneOf) Object.assign(schema, { anyOf: schema.oneOf, oneOf: undefined })
  if (schema.nullable !== true && schema['x-nullable'] !== true) return
  const inner = { ...schema }
  for (const key of Object.keys(schema)) delete schema[key]
  schema.anyOf = [{ type: 'null' }, inner]
}

/** `source` is the path of an OpenAPI document, or the document. */
export async function readOriginal(source) {
  const Parser = asPrism('@stoplight/json-schema-ref-parser')
  const document = await new Parser().dereference(source, { resolve: { http: false } })
  const copies = new Map()

  function schemaOf({ method, path }, status, type) {
    const { responses } = document.paths[path][method.toLowerCase()]
    const response = responses[status] ?? responses[`${String(status)[0]}XX`] ?? responses.default
    if (document.swagger) return response.schema
    const named = (wanted) => Object.entries(response.content).find(([name]) => name.split(';')[0] === wanted)
    return (named(type) ?? named('application/*') ?? named('*/*'))[1]?.schema
  }

  return {
    /** The deepest way in which a JSON body breaks its schema, if it does. */
    errorIn(operation, status, type, body) {
      const schema = mapSchema(schemaOf(operation, status, type) ?? true, asJsonSchema, copies)
      const error = validate(body, schema, '2020-12', {}).errors.at(-1)
      return error && `${error.instanceLocation}: ${error.error}`
    },
  }
}
