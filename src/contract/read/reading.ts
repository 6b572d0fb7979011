import { dereference, UNRESOLVED } from '../document/dereference.ts'
import type { Dialect } from '../document/dialect.ts'
import type { Report } from '../findings.ts'
import { isObject, type JsonObject } from '../json.ts'

/** What every reader of a part of the document needs. */
export interface Reading {
  document: JsonObject
  /** What the contract was written in. */
  dialect: Dialect
  report: Report
}

/** The members of the map `parent[key]`, with references looked through. */
export function members(reading: Reading, parent: JsonObject, key: string): [string, JsonObject][] {
  const map = parent[key]
  if (map === undefined || map === null) return []
  if (!isObject(map)) {
    reading.report.error(
      'bad-structure',
      [parent, key],
      `"${key}" must be a mapping.`,
      'Write it as `name: value` pairs.',
    )
    return []
  }
  return Object.entries(map).map(([name, value]) => {
    if (value !== null && !isObject(value) && !name.startsWith('x-')) {
      const remedy = 'Put its fields on the lines below, indented.'
      reading.report.error('bad-structure', [map, name], `"${name}" must be a mapping.`, remedy)
    }
    return [name, dereference(reading.document, value)]
  })
}

/** The entries of the list `parent[key]`, with references looked through. */
export function entries(reading: Reading, parent: JsonObject, key: string): JsonObject[] {
  const list = parent[key]
  if (list === undefined || list === null) return []
  if (!Array.isArray(list) || !list.every(isObject)) {
    const remedy = 'Start each entry with a dash, and write it as `name: value` pairs.'
    reading.report.error('bad-structure', [parent, key], `"${key}" must be a list of mappings.`, remedy)
    return []
  }
  return list.filter((value) => value !== UNRESOLVED).map((value) => dereference(reading.document, value))
}
