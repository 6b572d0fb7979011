import { suggest } from '../../findings.ts'
import { checkKeys, isAnnotation, isEmpty, itemsOf, membersOf, type Node, nameIn, textOf } from '../node.ts'
import { checkAnnotations } from './annotations.ts'
import { hasParameter, type Linting, type Rule, warn } from './linting.ts'

/** A kind of mapping in the RAML specification. */
interface Mapping {
  /** What it counts as in `allowedTargets`. */
  targets?: string[]
  keys: Record<string, Rule>
  /** Further keys that it may have, or `true` if it may have any. */
  others?: string[] | true
  required?: string[]
  /** Two keys of which it may have only one. */
  either?: [string, string]
}

const nameOf = ({ place: [, key] }: Node): string => (typeof key === 'string' ? `"${key}"` : 'This')

/** Applies the rules to a value that is there and is known. */
export const all =
  (...rules: Rule[]): Rule =>
  (node, linting) => {
    linting.sources.spend(1, node.place)
    if (!isEmpty(node) && !hasParameter(node)) for (const rule of rules) rule(node, linting)
  }

export const listOf =
  (rule: Rule): Rule =>
  (node, linting) => {
    for (const item of itemsOf(node)) all(rule)(item, linting)
  }

/** A mapping whose keys are the author's names. RAML 0.8 writes it as a list of mappings. */
export const named = (rule: Rule, checkName?: (name: string, node: Node, linting: Linting) => void): Rule =>
  listOf((map, linting) => {
    for (const [name, node] of isMapping(map, linting) ? membersOf(map) : []) {
      if (isAnnotation(name)) continue
      if (!name.includes('<<')) checkName?.(name, node, linting)
      all(rule)(node, linting)
    }
  })

function isMapping(node: Node, linting: Linting): boolean {
  if (node.value instanceof Map || node.value === null) return true
  warn(linting, 'bad-value', node, `${nameOf(node)} must be a mapping.`, 'Write it as `name: value` pairs.')
  return false
}

export const mapping =
  ({ targets = [], keys, others = [], required = [], either }: Mapping): Rule =>
  (node, linting) => {
    if (!isMapping(node, linting)) return
    const given = [...membersOf(node)].filter(([key]) => !key.includes('<<'))
    const members = new Map(given.map(([key, inner]) => [linting.isTemplate ? key.replace(/\?$/, '') : key, inner]))
    if (others !== true) checkKeys(linting, { ...node, value: members }, [...Object.keys(keys), ...others])
    checkAnnotations(node, targets, linting)
    for (const key of required.filter((each) => isEmpty(members.get(each)))) {
      warn(
        linting,
        'missing-key',
        members.get(key) ?? node,
        `"${key}" is required here.`,
        `Add \`${key}\` with a value.`,
      )
    }
    if (either?.every((key) => members.has(key))) {
      const message = `"${either[0]}" and "${either[1]}" cannot be used together.`
      warn(linting, 'conflicting-keys', members.get(either[1]) ?? node, message, `Put it all under \`${either[0]}\`.`)
    }
    for (const [key, inner] of members) if (Object.hasOwn(keys, key)) all(keys[key] as Rule)(inner, linting)
  }

/** A scalar, which may be written as a `value` with annotations. */
export const scalar =
  (what: string, pattern: RegExp, remedy: string): Rule =>
  (node, linting) => {
    checkAnnotations(node, [], linting)
    const value = textOf(linting, node)
    if (value !== undefined && (pattern.test(value) || value.includes('<<'))) return
    warn(
      linting,
      'bad-value',
      node,
      `${value === undefined ? nameOf(node) : `"${value.slice(0, 60)}"`} must be ${what}.`,
      remedy,
    )
  }

/** One of these names, or what `others` matches. */
export function oneOf(what: string, names: string[], others?: RegExp): Rule {
  return (node, linting) => {
    const name = textOf(linting, node) ?? nameIn(node)
    if (names.includes(name) || others?.test(name)) return
    warn(
      linting,
      'bad-value',
      node,
      `"${name}" is not ${what}.`,
      `${suggest(name, names)}Use one of ${names.join(', ')}.`,
    )
  }
}
