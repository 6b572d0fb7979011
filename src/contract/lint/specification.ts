import type { Dialect } from '../document/dialect.ts'
import type { Sources } from '../files/sources.ts'
import { type Finding, type Place, Report, suggest } from '../findings.ts'
import { asObject, isObject, mapValues, splitPointer, valueAt } from '../json.ts'
import { describe, requiredIn } from './violation-messages.ts'
import { type Violation, violationsOf } from './violations.ts'

/** What breaks the official schema of the contract's version, as warnings, unless it has been reported already. */
export function checkSpecification(dialect: Exclude<Dialect, 'raml'>, sources: Sources): Finding[] {
  const version = dialect === 'swagger' ? '2.0' : dialect
  const document = asWritten(sources.entry.parse(), sources, new Set())
  const reported = new Set(
    sources.findings.filter(({ severity }) => severity !== 'advice').map(({ position }) => keyOf(position)),
  )
  const isReported = (place: Place): boolean => reported.has(keyOf(sources.locate(place)))
  const report = new Report(sources)
  const habits = new Set<string>()
  for (const violation of violationsOf(document, version)) {
    const path = splitPointer(violation.instancePath)
    // The specification lets a link's parameter be a constant of any type, though its schema asks for text.
    if (path.at(-4) === 'links' && path.at(-2) === 'parameters') continue
    const { field, message, remedy } = describe(violation, subjectOf(path, document))
    const place = placeOf(document, field === undefined ? path : [...path, field])
    // A slip in a schema tends to be a habit, and loading too reports those once.
    if (path.some((key) => /^(schemas?|definitions)$/.test(key))) {
      if (habits.has(message)) continue
      habits.add(message)
    }
    if ([place, ...causesOf(violation)].some(isReported)) continue
    report.warn(
      'invalid-openapi',
      place,
      message,
      `${remedy} Tools that check ${nameOf(version)} may refuse the contract.`,
    )
  }
  return report.findings
}

function nameOf(version: string): string {
  return version === '2.0' ? 'Swagger 2.0' : `OpenAPI ${version}`
}

function keyOf({ file, line, column }: Finding['position']): string {
  return `${file}:${line}:${column}`
}

/** The document with no repairs. What is in another file stands in place of the first reference to it. */
function asWritten(value: unknown, sources: Sources, inlined: Set<unknown>): unknown {
  if (typeof value !== 'object' || value === null) return value
  const target = sources.elsewhere.get(value)
  if (typeof target === 'object' && !inlined.has(target)) return asWritten(target, sources, inlined.add(target))
  const copy = (inner: unknown): unknown => asWritten(inner, sources, inlined)
  return sources.alias(Array.isArray(value) ? value.map(copy) : mapValues(asObject(value), copy), value)
}

function placeOf(document: unknown, path: string[]): Place {
  const [parent, key] = [valueAt(document, path.slice(0, -1)) as object, path.at(-1)]
  if (key === undefined) return [parent]
  return [parent, Array.isArray(parent) ? Number(key) : key]
}

/** Where a finding would explain this violation too: a field that is missing may be misspelt, or written out flat. */
function causesOf({ keyword, data, params, schema }: Violation): Place[] {
  if (!isObject(data)) return []
  const fields = Object.keys(data).map((key): Place => [data, key])
  // An incomplete security scheme is reported at its type.
  if (keyword === 'required')
    return fields.filter(([, key]) => key === 'type' || suggest(String(key), [params.missingProperty]))
  return (keyword === 'oneOf' || keyword === 'anyOf') && requiredIn(schema).length > 0 && !params.passingSchemas
    ? fields
    : []
}

function subjectOf(path: string[], document: unknown): string {
  const key = path.at(-1)
  if (key === undefined) return 'The contract'
  return Array.isArray(valueAt(document, path.slice(0, -1))) ? `This entry of "${path.at(-2)}"` : `"${key}"`
}
