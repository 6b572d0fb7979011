// Two ways in which the upstream's parser may find other fields in a JSON body than those that were validated.
import { isObject, joinPointer } from '../../contract/json.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import type { Violation } from '../../server/problem.ts'

/** Parsers disagree on which of two fields with one name counts (RFC 8259, 4). `value` was parsed from `json`. */
export function repeatsField(json: Buffer, value: unknown): boolean {
  const [QUOTE, COLON, BACKSLASH] = [0x22, 0x3a, 0x5c]
  let written = 0
  for (let index = 0; index < json.length; index++) {
    if (json[index] === COLON) written++
    if (json[index] !== QUOTE) continue
    for (index++; index < json.length && json[index] !== QUOTE; index++) if (json[index] === BACKSLASH) index++
  }
  return written !== countFields(value)
}

function countFields(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  let count = 0
  if (Array.isArray(value)) for (const item of value) count += countFields(item)
  else for (const field of Object.values(value)) count += 1 + countFields(field)
  return count
}

const foldedNames = new WeakMap<Shape, Map<string, string>>()

function fold(name: string): string {
  return name.toUpperCase().toLowerCase()
}

/** Go and .NET match a field's name in any case, so they would take an undeclared `ROLE` for the declared `role`. */
export function miscasedField(value: unknown, shape: Shape): Violation | undefined {
  if (typeof value !== 'object' || value === null) return undefined
  const within = (key: string | number, found: Violation): Violation => ({
    ...found,
    pointer: joinPointer([key]) + found.pointer,
  })
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) {
      const found = typeof item === 'object' ? miscasedField(item, shape.item(index)) : undefined
      if (found) return within(index, found)
    }
  } else if (isObject(value)) {
    for (const name in value) {
      const declared = shape.declared(name)
      const meant = declared ? undefined : foldedNamesOf(shape).get(fold(name))
      const found: Violation | undefined = meant
        ? { in: 'body', pointer: '', detail: `could be taken for "${meant}"; spell it that way`, code: 'ambiguous' }
        : miscasedField(value[name], declared ?? shape.member(name))
      if (found) return within(name, found)
    }
  }
  return undefined
}

function foldedNamesOf(shape: Shape): Map<string, string> {
  const names = foldedNames.get(shape) ?? new Map([...shape.properties.keys()].map((name) => [fold(name), name]))
  foldedNames.set(shape, names)
  return names
}
