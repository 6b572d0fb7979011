import { asObject } from '../contract/json.ts'
import type { Schema } from '../contract/model.ts'
import { refName } from '../contract/schema/tree.ts'
import type { Conjunction } from './conjunction.ts'

/** Keywords that a value built member by member may still break. */
const UNCERTAIN = (
  'oneOf not if dependentSchemas dependentRequired contains propertyNames minProperties maxProperties ' +
  'unevaluatedProperties unevaluatedItems uniqueItems enum const format'
).split(' ') as (keyof Schema)[]

export function isUncertain(rules: Conjunction): boolean {
  return rules.parts.some((part) => UNCERTAIN.some((keyword) => part[keyword] !== undefined))
}

/** A choice that a value must make. Each branch is what then holds besides. */
export interface Fork {
  /** Names the choice, so that it is made once. */
  key: object
  branches: Schema[][]
}

export function nextFork(rules: Conjunction, made: ReadonlySet<object>): Fork | undefined {
  for (const part of rules.parts) {
    for (const union of [part.oneOf, part.anyOf]) {
      if (union && !made.has(union)) return { key: union, branches: union.map((branch) => [branch]) }
    }
    if (part.if && !made.has(part.if)) {
      return { key: part.if, branches: [[part.if, ...(part.then ? [part.then] : [])], part.else ? [part.else] : []] }
    }
    // A parent with a discriminator stands for one of its children.
    const children = Object.values(part.discriminator?.mapping ?? {})
    const open = children.length > 0 && !rules.all('$ref').some((ref) => children.includes(ref))
    if (part.discriminator && open && !part.oneOf && !part.anyOf && !made.has(part.discriminator)) {
      return { key: part.discriminator, branches: [...children.map(($ref) => [{ $ref }]), []] }
    }
  }
  return undefined
}

/** The value of each discriminating member, by the branches that were taken. One that is given and right stays. */
export function tagsOf(rules: Conjunction, given: unknown): Map<string, string> {
  const refs = rules.all('$ref')
  const tags = new Map<string, string>()
  for (const { propertyName, mapping } of rules.all('discriminator')) {
    const keys = Object.keys(mapping).filter((key) => refs.includes(mapping[key] as string))
    const tag = keys.find((key) => key === asObject(given)[propertyName]) ?? keys[0] ?? (refs[0] && refName(refs[0]))
    if (tag && (keys.length > 0 || !tags.has(propertyName))) tags.set(propertyName, tag)
  }
  return tags
}

/** How much of a value a branch accounts for, so that repairing keeps as much of it as it can. */
export function likeness(rules: Conjunction, value: unknown, memberRules: (name: string) => Conjunction): number {
  const type = Array.isArray(value) ? 'array' : value === null ? 'null' : typeof value
  if (!rules.types.some((each) => each.replace('integer', 'number') === type)) return -1
  const tags = tagsOf(rules, value)
  const declared = rules.memberNames
  let score = 0
  for (const [name, member] of Object.entries(asObject(value))) {
    if (!declared.includes(name)) continue
    score += tags.get(name) === member || memberRules(name).choices?.includes(member) ? 10 : 1
  }
  return score
}
