import { SUBSCHEMA, SUBSCHEMA_LISTS, SUBSCHEMA_MAPS } from '../document/grammar.ts'
import { joinPointer, mapValues, splitPointer } from '../json.ts'
import type { Schema } from '../model.ts'

/** The named schemas of a contract. */
export type Schemas = Record<string, Schema>

export function schemaRef(name: string): string {
  return `#${encodeURI(joinPointer(['components', 'schemas', name]))}`
}

export function refName(ref: string): string {
  return splitPointer(decodeURI(ref))[2] ?? ''
}

/** A copy of `schema` with each schema directly inside it changed. */
export function mapSubschemas(schema: Schema, change: (inner: Schema, keyword: string) => Schema): Schema {
  const copy = { ...schema }
  for (const keyword of SUBSCHEMA) {
    const inner = schema[keyword]
    if (inner) copy[keyword] = change(inner, keyword)
  }
  for (const keyword of SUBSCHEMA_LISTS) {
    const list = schema[keyword]
    if (list) copy[keyword] = list.map((inner) => change(inner, keyword))
  }
  for (const keyword of SUBSCHEMA_MAPS) {
    const map = schema[keyword]
    if (map) copy[keyword] = mapValues(map, (inner) => change(inner, keyword))
  }
  return copy
}

export function subschemas(schema: Schema): Schema[] {
  return [
    ...SUBSCHEMA.flatMap((keyword) => schema[keyword] || []),
    ...SUBSCHEMA_LISTS.flatMap((keyword) => schema[keyword] ?? []),
    ...SUBSCHEMA_MAPS.flatMap((keyword) => Object.values(schema[keyword] ?? {})),
  ]
}

/** `root` and every schema that it contains or refers to, at any depth. */
export function reachable(schemas: Schemas, root: Schema): Set<Schema> {
  const found = new Set([root])
  for (const schema of found) {
    const target = schema.$ref && schemas[refName(schema.$ref)]
    if (target) found.add(target)
    for (const inner of subschemas(schema)) found.add(inner)
  }
  return found
}

/** Contracts hold patterns that only compile with the Unicode flag, and others that only compile without it. */
export function compilePattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern, 'u')
  } catch {
    return new RegExp(pattern)
  }
}
