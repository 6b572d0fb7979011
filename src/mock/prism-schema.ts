import { isObject, type JsonObject } from '../contract/json.ts'
import type { Schema } from '../contract/model.ts'
import { type Shape, shapeOf } from '../contract/schema/shape.ts'
import { refName, type Schemas } from '../contract/schema/tree.ts'
import { memberNames, nextFork, tagsOf, typesToTry } from '../samples/unions.ts'
import { annotations, scalarRules } from './prism-scalars.ts'

const USUAL = { depth: 6, nodes: 400 }
/** For a value that the contract states, static data goes about as far as Prism itself would. */
const FOR_EXAMPLES = { depth: 15, nodes: 2000 }
const MOST_BRANCHES = 8
const SPARE_ITEMS = 3
const LONGEST_LIST = 20

/**
 * A schema as Prism's generators can bear it: a small finite tree with no references and no `allOf`. It says less than
 * the original, so what is generated from it must be checked. A part that would recur or lies too deep is left out.
 */
export function prismSchema(schemas: Schemas, root: Schema, dynamic: boolean): JsonObject {
  let nodes = 0
  let statedValues = 0
  const isBeyond = (most: typeof USUAL, depth: number): boolean => depth >= most.depth || nodes > most.nodes

  function convert(
    rules: Shape,
    outer: readonly Schema[],
    depth: number,
    name: string,
    made = new Set<object>(),
  ): JsonObject | undefined {
    const stated = dynamic ? undefined : statedObject(rules)
    const fork = nextFork(rules, stated ? new Set([...made, ...stated.forks]) : made)
    if (!fork) return settled(rules, outer, depth, name, stated)
    const wanted = !dynamic || nodes > USUAL.nodes / 2 ? 1 : MOST_BRANCHES
    const branches: JsonObject[] = []
    let orNull: JsonObject[] = []
    for (const branch of fork.branches.slice(0, MOST_BRANCHES)) {
      if (branches.length >= wanted) break
      const converted = convert(rules.and(...branch), outer, depth, name, new Set(made).add(fork.key))
      if (converted?.type === 'null') orNull = [converted]
      else if (converted) branches.push(converted)
    }
    branches.push(...orNull)
    return branches.length > 1 ? { anyOf: branches } : branches[0]
  }

  function settled(
    rules: Shape,
    outer: readonly Schema[],
    depth: number,
    name: string,
    stated?: Stated,
  ): JsonObject | undefined {
    nodes++
    const { choices } = rules
    const types = typesToTry(rules)
    const schema = annotations(rules)
    const [statedBefore, isFar] = [statedValues, isBeyond(USUAL, depth)]
    if (choices || 'default' in schema || 'examples' in schema) statedValues++
    if (choices) return choices.length > 0 ? { ...schema, enum: choices } : undefined
    const [type] = types
    if (type !== 'object' && type !== 'array')
      return type && { ...schema, ...scalarRules(rules, type, name, dynamic), type }
    const own = rules.parts.filter((part) => part.properties || part.items || part.additionalProperties)
    const recurs = own.length > 0 && own.every((part) => outer.includes(part))
    const leftOut = types.includes('null') ? { type: 'null' } : undefined
    if (recurs || isBeyond(dynamic ? USUAL : FOR_EXAMPLES, depth))
      return !dynamic && statedValues > statedBefore ? schema : leftOut
    const inner: Inner = (member, key = name) => {
      return member && !member.each('writeOnly').includes(true)
        ? convert(member, [...outer, ...own], depth + 1, key)
        : undefined
    }
    if (stated && type === 'object') return { type, properties: withExample(rules, stated, inner) }
    const content = type === 'object' ? members(rules, inner) : items(rules, inner, depth, dynamic)
    return isFar && statedValues === statedBefore ? leftOut : { ...schema, type, ...content }
  }

  return convert(shapeOf(schemas, root), [], 0, '') ?? {}
}

type Inner = (member: Shape | undefined, name?: string) => JsonObject | undefined

function members(rules: Shape, inner: Inner): JsonObject {
  const tags = tagsOf(rules, undefined)
  const parts = latestFirst(rules)
  const entries = memberNames(rules).flatMap((name) => {
    const [shape, declared] = [rules.certainMember(name), parts.flatMap((part) => part.properties?.[name] ?? [])]
    const member = inner(
      shape && declared.length > 1 ? shapeOf(rules.schemas, ...declared).and(...shape.parts) : shape,
      name,
    )
    return member ? [[name, tags.has(name) && !member.enum ? { enum: [tags.get(name)] } : member]] : []
  })
  const [others] = memberNames(rules).length === 0 ? rules.each('additionalProperties') : []
  // Left open, an object is padded with members of random names.
  const additionalProperties = (others && inner(shapeOf(rules.schemas, others))) || false
  return {
    properties: Object.fromEntries(entries),
    required: entries.map(([name]) => name),
    additionalProperties,
    ...(additionalProperties && { minProperties: 1, maxProperties: SPARE_ITEMS }),
  }
}

/** The parts of a schema in the order in which their examples count: the last of an `allOf` refines those before it. */
function latestFirst({ schemas, parts }: Shape): Schema[] {
  const ordered = new Set<Schema>()
  const visit = (part: Schema | undefined): void => {
    if (!part || ordered.has(part)) return
    ordered.add(part)
    part.allOf?.toReversed().forEach(visit)
    if (part.$ref) visit(schemas[refName(part.$ref)])
  }
  parts.forEach(visit)
  return [...ordered]
}

/** The example of an object, and the parts of its schema that the example does not speak for. */
interface Stated {
  value: JsonObject
  rest: Schema[]
  /** The fields that a part refines after the example was given. */
  refined: Set<string>
  /** The choices among branches that the example has made. */
  forks: object[]
}

/** An example speaks for the schema that has it and for what that builds on, but not for what `allOf` adds beside it. */
function statedObject(rules: Shape): Stated | undefined {
  const parts = latestFirst(rules)
  let value: JsonObject | undefined
  const covered = new Set<Schema>()
  const refined = new Set<string>()
  for (const part of parts) {
    const example = part.default ?? part.examples?.[0]
    if (covered.has(part)) continue
    if (!isObject(example)) {
      for (const name of Object.keys(part.properties ?? {}))
        if (!value || !Object.hasOwn(value, name)) refined.add(name)
      continue
    }
    value = { ...example, ...value }
    for (const each of shapeOf(rules.schemas, part).parts) covered.add(each)
  }
  const forks = [...covered]
    .flatMap((part) => [part.oneOf, part.anyOf, part.if, part.discriminator])
    .filter((fork) => !!fork)
  return value && { value, rest: parts.filter((part) => !covered.has(part)), refined, forks }
}

function withExample(rules: Shape, { value, rest, refined }: Stated, inner: Inner): JsonObject {
  const properties = new Map(Object.entries(value).map(([name, each]) => [name, { const: each } as JsonObject]))
  for (const name of new Set(rest.flatMap((part) => Object.keys(part.properties ?? {})))) {
    if (properties.has(name) && !refined.has(name) && !isObject(value[name])) continue
    const [own, example] = [rest.flatMap((part) => part.properties?.[name] ?? []), { examples: [value[name]] }]
    const declared = refined.has(name) ? [...own, example] : [example, ...own]
    const member = inner(properties.has(name) ? shapeOf(rules.schemas, ...declared) : rules.certainMember(name), name)
    if (member) properties.set(name, member)
  }
  return Object.fromEntries(properties)
}

function items(rules: Shape, inner: Inner, depth: number, dynamic: boolean): JsonObject {
  const tuple = rules.each('prefixItems')[0]?.map((_, index) => inner(rules.certainItem(index)) ?? {})
  if (tuple) return { items: tuple }
  const item = inner(rules.certainItem(0))
  if (!item) return { maxItems: 0, items: {} }
  // Lists within lists multiply.
  const isSmall = depth < 2 || !(item.properties || item.items || item.anyOf)
  const least = Math.min(Math.max(1, rules.least('Items')), rules.most('Items'), isSmall ? LONGEST_LIST : 1)
  const spare = dynamic && isSmall ? SPARE_ITEMS - 1 : 0
  return { items: item, minItems: least, maxItems: Math.min(least + spare, rules.most('Items')) }
}
