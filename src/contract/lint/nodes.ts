import { GRAMMAR, type Kind, type Slot } from '../document/grammar.ts'
import { isObject, type JsonObject } from '../json.ts'

export interface Found {
  node: JsonObject
  kind: Kind
  /** The keys that lead to it from the document's root. */
  path: string[]
}

/** Every object of a bundled document, with its kind. */
export function* nodesOf(value: unknown, slot: Slot = 'document', path: string[] = []): Generator<Found> {
  if (typeof value !== 'object' || value === null) return
  if (typeof slot !== 'string') {
    for (const [key, member] of Object.entries(value)) yield* nodesOf(member, slot.each, [...path, key])
  } else if (isObject(value)) {
    yield { node: value, kind: slot, path }
    for (const [key, inner] of Object.entries(GRAMMAR[slot])) yield* nodesOf(value[key], inner, [...path, key])
  }
}
