import { asObject, isObject, type JsonObject, splitPointer, valueAt } from '../json.ts'

/** Stands for what a broken reference names. That is reported already, and should not lead to more faults. */
export const UNRESOLVED = Object.freeze({ $ref: '#/unresolved' })

export type Reference = JsonObject & { $ref: string }

export function isReference(value: unknown): value is Reference {
  return isObject(value) && typeof value.$ref === 'string'
}

const targets = new WeakMap<JsonObject, Map<string, JsonObject>>()

/** Looks through the references that `bundle` leaves in a document, which all lead to its shared components. */
export function dereference(document: JsonObject, value: unknown): JsonObject {
  if (!isReference(value)) return asObject(value)
  const known = targets.get(document) ?? new Map<string, JsonObject>()
  if (!known.has(value.$ref)) {
    // A schema that is only a reference to itself is reported where the schemas are read.
    targets.set(document, known.set(value.$ref, {}))
    known.set(value.$ref, dereference(document, valueAt(document, splitPointer(decodeURI(value.$ref)))))
  }
  return known.get(value.$ref) as JsonObject
}
