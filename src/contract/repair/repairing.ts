import type { Dialect } from '../document/dialect.ts'
import type { Sources } from '../files/sources.ts'
import type { JsonObject } from '../json.ts'

export interface Repairing {
  dialect: Dialect
  sources: Sources
}

/** Whether the document is being rewritten as OpenAPI 3.1, so that an older spelling is no fault of its author. */
export function isUpgrade(dialect: Dialect): boolean {
  return dialect === 'raml' || dialect === 'swagger'
}

/** Keeps a member that has no meaning under a name that OpenAPI allows. */
export function setAside(node: JsonObject, key: string): void {
  node[`x-ignored-${key}`] = node[key]
  delete node[key]
}

/** These describe a field and not its value, so they stay outside when the value is made nullable. */
export const ANNOTATIONS = 'title description default example examples deprecated readOnly writeOnly xml'.split(' ')

/** The schema that allows null besides, as JSON Schema 2020-12 says it, whatever else it holds. */
export function orNull<Node extends JsonObject>(schema: Node): Node {
  if (['$ref', 'allOf', 'anyOf', 'oneOf', 'not', 'if', 'const'].some((keyword) => keyword in schema)) {
    const entries = Object.entries(schema)
    const value = Object.fromEntries(entries.filter(([keyword]) => !ANNOTATIONS.includes(keyword)))
    const annotations = Object.fromEntries(entries.filter(([keyword]) => ANNOTATIONS.includes(keyword)))
    return { ...annotations, anyOf: [value, { type: ['null'] }] } as JsonObject as Node
  }
  const types = [schema.type ?? 'null'].flat()
  const values = Array.isArray(schema.enum) ? schema.enum : [null]
  return {
    ...schema,
    ...(!types.includes('null') && { type: [...types, 'null'] }),
    ...(!values.includes(null) && { enum: [...values, null] }),
  }
}

const VALUE_KEYWORDS = `type format items default enum minimum maximum exclusiveMinimum exclusiveMaximum multipleOf
  minLength maxLength pattern minItems maxItems uniqueItems x-nullable x-pattern-message x-reference`.split(/\s+/)

/** Takes from a parameter or a header the keywords of its value, which Swagger 2.0 has beside its name. */
export function takeValueKeywords(node: JsonObject): JsonObject {
  const schema: JsonObject = {}
  for (const keyword of VALUE_KEYWORDS) {
    if (node[keyword] === undefined) continue
    schema[keyword] = node[keyword]
    delete node[keyword]
  }
  return schema
}
