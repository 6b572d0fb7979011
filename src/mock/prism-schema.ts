import type { JsonObject } from '../contract/json.ts'
import type { Schema } from '../contract/model.ts'
import type { Schemas } from '../contract/schema/tree.ts'
import { Conjunction } from '../samples/conjunction.ts'
import { nextFork, tagsOf } from '../samples/unions.ts'
import { annotations, scalarRules } from './prism-scalars.ts'

const DEEPEST = 6
const MOST_NODES = 400
const MOST_BRANCHES = 8
const SPARE_ITEMS = 3

/**
 * A schema as Prism's generators can bear it: a small finite tree with no references and no `allOf`. It says less than
 * the original, so what is generated from it must be checked. A part that would recur or lies too deep is left out.
 */
export function prismSchema(schemas: Schemas, root: Schema): JsonObject {
  let nodes = 0

  function convert(
    rules: Conjunction,
    outer: readonly Schema[],
    depth: number,
    name: string,
    made = new Set<object>(),
  ): JsonObject | undefined {
    const fork = nextFork(rules, made)
    if (!fork) return settled(rules, outer, depth, name)
    const branches = fork.branches
      .slice(0, nodes > MOST_NODES / 2 ? 1 : MOST_BRANCHES)
      .map((branch) => convert(rules.and(...branch), outer, depth, name, new Set(made).add(fork.key)))
      .filter((branch) => branch !== undefined)
      .sort((a, b) => Number(a.type === 'null') - Number(b.type === 'null'))
    return branches.length > 1 ? { anyOf: branches } : branches[0]
  }

  function settled(rules: Conjunction, outer: readonly Schema[], depth: number, name: string): JsonObject | undefined {
    nodes++
    const { types, choices } = rules
    const schema = annotations(rules)
    if (choices) return choices.length > 0 ? { ...schema, enum: choices } : undefined
    const [type] = types
    if (type !== 'object' && type !== 'array') return type && { ...schema, ...scalarRules(rules, type, name), type }
    const own = rules.parts.filter((part) => part.properties || part.items || part.additionalProperties)
    const recurs = own.length > 0 && own.every((part) => outer.includes(part))
    if (recurs || depth >= DEEPEST || nodes > MOST_NODES) return types.includes('null') ? { type: 'null' } : undefined
    const inner: Inner = (declared, key = name) => {
      const member = declared && new Conjunction(schemas, declared)
      return member && !member.all('writeOnly').includes(true)
        ? convert(member, [...outer, ...own], depth + 1, key)
        : undefined
    }
    return { ...schema, type, ...(type === 'object' ? members(rules, inner) : items(rules, inner, depth)) }
  }

  return convert(new Conjunction(schemas, [root]), [], 0, '') ?? {}
}

type Inner = (declared: Schema[] | undefined, name?: string) => JsonObject | undefined

function members(rules: Conjunction, inner: Inner): JsonObject {
  const tags = tagsOf(rules, undefined)
  const entries = rules.memberNames.flatMap((name) => {
    const member = inner(rules.member(name), name)
    return member ? [[name, tags.has(name) && !member.enum ? { enum: [tags.get(name)] } : member]] : []
  })
  const [others] = rules.memberNames.length === 0 ? rules.all('additionalProperties') : []
  // Left open, an object is padded with members of random names.
  const additionalProperties = (others && inner([others])) || false
  return {
    properties: Object.fromEntries(entries),
    additionalProperties,
    ...(additionalProperties && { maxProperties: SPARE_ITEMS }),
  }
}

function items(rules: Conjunction, inner: Inner, depth: number): JsonObject {
  const tuple = rules.all('prefixItems')[0]?.map((_, index) => inner(rules.item(index)) ?? {})
  if (tuple) return { items: tuple }
  const item = inner(rules.item(0))
  if (!item) return { maxItems: 0, items: {} }
  // Lists within lists multiply.
  const spare = depth < 2 || !(item.properties || item.items || item.anyOf) ? SPARE_ITEMS : 1
  const maxItems = Math.min(spare, rules.most('Items'))
  return { items: item, minItems: Math.min(Math.max(1, rules.least('Items')), maxItems), maxItems }
}
