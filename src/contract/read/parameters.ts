import { suggest } from '../findings.ts'
import { asList, asObject, type JsonObject } from '../json.ts'
import { FORM_TYPE } from '../media-type.ts'
import type { Parameter } from '../model.ts'
import { templateNames } from '../path-template.ts'
import { isUpgrade } from '../repair/repairing.ts'
import { refName } from '../schema/tree.ts'
import { readParameter, readValue } from './content.ts'
import { entries, members, type Reading } from './reading.ts'

/** Many operations share one parameter, which is read once. */
const read = new WeakMap<JsonObject, Parameter[]>()

/** The parameters of a path item and of its operation, which override them. */
export function readParameters(
  reading: Reading,
  path: string,
  [item, operation]: [JsonObject, JsonObject],
  isSecured: boolean,
): Parameter[] {
  const names = templateNames(path)
  const byKey = new Map<string, Parameter>()
  for (const entry of [...entries(reading, item, 'parameters'), ...entries(reading, operation, 'parameters')]) {
    if (!read.has(entry)) {
      read.set(
        entry,
        entry.in === 'querystring' ? readQueryString(reading, entry) : [readParameter(reading, entry) ?? []].flat(),
      )
    }
    for (const parameter of read.get(entry) ?? []) {
      if (parameter.in === 'header' && isIgnored(reading, parameter, entry, isSecured)) continue
      if (parameter.in === 'path' && !names.includes(parameter.name)) {
        const message = `${path} has no {${parameter.name}}, so this parameter is ignored.`
        const remedy = `${suggest(parameter.name, names)}Add it to the path, or remove it.`
        reading.report.warn('unused-parameter', [entry, 'name'], message, remedy)
      } else byKey.set(`${parameter.in} ${parameter.name}`, parameter)
    }
  }
  for (const name of new Set(names.filter((candidate) => !byKey.has(`path ${candidate}`)))) {
    const message = `{${name}} in ${path} is not declared, so any text is accepted.`
    reading.report.warn('undeclared-parameter', [operation], message, 'Add it to `parameters`, with `in: path`.')
    const assumed = { name, in: 'path', required: true, schema: { type: 'string' } }
    operation.parameters = [...asList(operation.parameters), assumed]
    byKey.set(`path ${name}`, readValue(reading, assumed, name, 'path'))
  }
  return [...byKey.values()]
}

/** OpenAPI 3 says to ignore three headers as parameters. Swagger and RAML do not, and may rely on Authorization. */
function isIgnored({ dialect, report }: Reading, { name }: Parameter, entry: JsonObject, isSecured: boolean): boolean {
  if (name !== 'authorization') return name === 'accept' || name === 'content-type'
  if (isSecured) return true
  const message = 'An Authorization parameter protects nothing: no verifier is called, and the operation is public.'
  report.warnOnce('unprotected', [entry, 'name'], message, 'Declare a security scheme, and apply it.')
  return !isUpgrade(dialect)
}

/** OpenAPI 3.2 can describe the query as a whole. Where that is a form, each of its fields is a parameter. */
function readQueryString(reading: Reading, entry: JsonObject): Parameter[] {
  const { document, report } = reading
  const schemas = asObject(asObject(document.components).schemas)
  const [[type, media] = ['', {}]] = members(reading, entry, 'content')
  const parts = new Set([asObject(media.schema)])
  for (const part of parts) {
    if (typeof part.$ref === 'string') parts.add(asObject(schemas[refName(part.$ref)]))
    for (const inner of asList(part.allOf)) parts.add(asObject(inner))
  }
  const fields = [...parts].flatMap((part) => Object.entries(asObject(part.properties)))
  const isForm = type.startsWith(FORM_TYPE)
  if (!isForm || fields.length === 0 || [...parts].some((part) => part.oneOf ?? part.anyOf)) {
    const message = 'A query string is checked only as a form with `properties`, so the rest of this is NOT checked.'
    report.warn('unsupported', [entry, 'content'], message, 'Describe each of its parameters.')
  }
  const required = [...parts].flatMap((part) => asList(part.required))
  return (isForm ? fields : []).map(([name, schema]) => {
    const { style, explode } = asObject(asObject(media.encoding)[name])
    const { description } = asObject(schema)
    return readValue(reading, { schema, style, explode, description, required: required.includes(name) }, name, 'query')
  })
}
