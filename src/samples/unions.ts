import { asObject } from '../contract/json.ts'
import type { JsonType, Schema } from '../contract/model.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { refName } from '../contract/schema/tree.ts'

/** Keywords that a value built member by member may still break. */
const UNCERTAIN = (
  'oneOf not if dependentSchemas dependentRequired contains propertyNames minProperties maxProperties ' +
  'unevaluatedProperties unevaluatedItems uniqueItems enum const format'
).split(' ') as (keyof Schema)[]

export function isUncertain(rules: Shape): boolean {
  return rules.parts.some((part) => UNCERTAIN.some((keyword) => part[keyword] !== undefined))
}

/** A choice that a value must make. Each branch is what then holds besides. */
export interface Fork {
  /** Names the choice, so that it is made once. */
  key: object
  branches: Schema[][]
}

export function nextFork(rules: Shape, made: ReadonlySet<object>): Fork | undefined {
  for (const { key, branches } of rules.unions) {
    if (made.has(key)) continue
    const parent = rules.each('discriminator').find((discriminator) => discriminator === key)
    const each = branches.map((branch) => [branch])
    if (!parent) return { key, branches: each }
    // A parent with a discriminator stands for one of its children, unless it is one already.
    const isChild = rules.each('$ref').some((ref) => Object.values(parent.mapping).includes(ref))
    if (!isChild) return { key, branches: [...each, []] }
  }
  const part = rules.parts.find((each) => each.if && !made.has(each.if))
  return (
    part?.if && { key: part.if, branches: [[part.if, ...(part.then ? [part.then] : [])], part.else ? [part.else] : []] }
  )
}

/** The types that a value may have, the likeliest first. */
export function typesToTry(rules: Shape): JsonType[] {
  const named = [...new Set(rules.each('type').flat())]
  if (named.length > 0)
    return named.filter((type) => rules.allows(type)).sort((a, b) => Number(a === 'null') - Number(b === 'null'))
  const keywords = rules.parts.flatMap(Object.keys).join()
  if (/properties|required/i.test(keywords)) return ['object']
  if (/items|contains/i.test(keywords)) return ['array']
  return [/imum|multipleOf/.test(keywords) ? 'number' : 'string']
}

export function memberNames(rules: Shape): string[] {
  return [...new Set(rules.each('properties').flatMap(Object.keys))]
}

/** The value of each discriminating member, by the branches that were taken. One that is given and right stays. */
export function tagsOf(rules: Shape, given: unknown): Map<string, string> {
  const refs = rules.each('$ref')
  const tags = new Map<string, string>()
  for (const { propertyName, mapping } of rules.each('discriminator')) {
    const keys = Object.keys(mapping).filter((key) => refs.includes(mapping[key] as string))
    const tag = keys.find((key) => key === asObject(given)[propertyName]) ?? keys[0] ?? (refs[0] && refName(refs[0]))
    if (tag && (keys.length > 0 || !tags.has(propertyName))) tags.set(propertyName, tag)
  }
  return tags
}

/** How much of a value a branch accounts for, so that repairing keeps as much of it as it can. */
export function likeness(rules: Shape, value: unknown): number {
  const type = Array.isArray(value) ? 'array' : value === null ? 'null' : typeof value
  if (!typesToTry(rules).some((each) => each.replace('integer', 'number') === type)) return -1
  const tags = tagsOf(rules, value)
  const declared = memberNames(rules)
  let score = 0
  for (const [name, member] of Object.entries(asObject(value))) {
    if (!declared.includes(name)) continue
    score += tags.get(name) === member || rules.certainMember(name)?.choices?.includes(member) ? 10 : 1
  }
  return score
}
