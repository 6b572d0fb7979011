import { suggest } from '../../findings.ts'
import { unquoted } from '../../repair/schema-values.ts'
import { BUILT_IN, FACETS, impliedType, userFacetsOf } from '../facets.ts'
import { allProperties, basesOf, declarationOf, inherited, isPlainObject, lineageOf, propertiesIn } from '../lineage.ts'
import { isEmpty, itemsOf, member, membersOf, type Node, textOf } from '../node.ts'
import { alternativesOf, parseTypeExpression } from '../type-expression.ts'
import { type Linting, type Rule, warn } from './linting.ts'

/** RAML 1.0, "Built-in Types": the facets that only some types have. Specbound also reads `format` on a string. */
const TYPES_WITH: Record<string, string[]> = Object.fromEntries(
  Object.entries({
    'properties minProperties maxProperties additionalProperties discriminator discriminatorValue': 'object',
    'items minItems maxItems uniqueItems': 'array',
    'minimum maximum multipleOf': 'number integer',
    'minLength maxLength': 'string file',
    pattern: 'string',
    fileTypes: 'file',
    format: 'number integer datetime string',
  }).flatMap(([facets, types]) => facets.split(' ').map((facet) => [facet, types.split(' ')])),
)
const BOUNDS = ['imum', 'Length', 'Items', 'Properties'].map((end) => [`min${end}`, `max${end}`] as const)
const SCHEMA = 'external schema'

/**
 * The built-in types that a declaration comes down to, through inheritance and unions. Empty if any value may fit, or
 * if a name is unknown.
 */
function builtInsOf(declaration: Node): string[] {
  const found = new Set<string>()
  const nodes = new Set([declaration])
  for (const node of nodes) {
    const { value, scope } = node
    if (member(node, '$schema') || member(node, '$ref') || /^\s*[{<]/.test(typeof value === 'string' ? value : '')) {
      found.add(SCHEMA)
    } else if (typeof value === 'object') {
      for (const base of basesOf(node)) nodes.add(base)
      if (basesOf(node).length === 0) found.add(impliedType(node) ?? (isBody(node) ? 'any' : 'string'))
    } else {
      for (const type of alternativesOf(parseTypeExpression(String(value)) ?? { name: 'any' })) {
        const name = 'name' in type ? type.name : 'array'
        const named = Object.hasOwn(BUILT_IN, name) && name !== 'date' ? undefined : scope.find('types', name)
        if (named) nodes.add(named.node)
        else found.add(Object.hasOwn(BUILT_IN, name) ? name : 'any')
      }
    }
  }
  return found.has('any') ? [] : [...found]
}

function isBody({ place: [, key] }: Node): boolean {
  return /^body\??$|^[^/]+\//.test(String(key))
}

/** Whether every value of the type `narrow` is of one of the types `wide`, as far as can be told. */
function isWithin(narrow: string, wide: string[]): boolean {
  const isUnknown = wide.length === 0 || [narrow, ...wide].includes(SCHEMA)
  return isUnknown || wide.includes(narrow) || (narrow === 'integer' && wide.includes('number'))
}

const facetsOfItsType: Rule = (node, linting) => {
  const types = builtInsOf(node)
  const own = userFacetsOf(node).map(({ name }) => name)
  for (const [facet, given] of types.length > 0 ? membersOf(node) : []) {
    const fitting = Object.hasOwn(TYPES_WITH, facet) && !own.includes(facet) ? TYPES_WITH[facet] : undefined
    if (!fitting || isEmpty(given) || types.some((type) => fitting.includes(type))) continue
    const remedy = types.includes(SCHEMA) ? 'Put it into the schema.' : `Remove it, or write \`type: ${fitting[0]}\`.`
    warn(linting, 'bad-facet', given, `"${facet}" is not a facet of the type ${types.join(' or ')}.`, remedy)
  }
}

const enumOfItsType: Rule = (node, linting) => {
  const types = builtInsOf(node)
  if (types.length === 0 || types.includes(SCHEMA)) return
  const allowed = types.map((type) => String(BUILT_IN[type]?.type))
  for (const item of itemsOf(member(node, 'enum'))) {
    // The parameters of RAML 0.8 are text on the wire, and are commonly written without regard to quotes.
    if (linting.isOld && allowed.includes('string')) continue
    const isText = linting.isOld && typeof item.value === 'string'
    const value = isText ? unquoted(String(item.value), allowed.includes('boolean')) : item.value
    if (isWithin(jsonTypeOf(value), allowed)) continue
    const message = `The enum value ${typeof value === 'object' ? 'here' : JSON.stringify(value)} is not of the type ${types.join(' or ')}.`
    const remedy = allowed.includes('string') ? 'Put quotes around it if it is text' : 'Correct it'
    warn(linting, 'bad-enum', item, message, `${remedy}, or change the \`type\`.`)
  }
}

function jsonTypeOf(value: unknown): string {
  if (typeof value !== 'object') return Number.isInteger(value) ? 'integer' : typeof value
  return value === null ? 'null' : Array.isArray(value) ? 'array' : 'object'
}

const parentsOfOneType: Rule = (node, linting) => {
  const [first = [], ...others] = basesOf(node)
    .map(builtInsOf)
    .filter((types) => types.length > 0)
  const other = others.find(
    (types) => !types.some((type) => isWithin(type, first)) && !first.some((type) => isWithin(type, types)),
  )
  if (!other || linting.isOld) return
  const message = `No value is both ${first.join(' or ')} and ${other.join(' or ')}, and a list of types means all of them.`
  warn(linting, 'bad-inheritance', member(node, 'type') ?? node, message, 'For one or the other, write `A | B`.')
}

const boundsThatNarrow: Rule = (node, linting) => {
  const ancestors = lineageOf(node).slice(1)
  for (const [min, max] of BOUNDS) {
    const valuesOf = (facet: string): number[] =>
      ancestors.map((each) => member(each, facet)?.value).filter((value) => typeof value === 'number')
    const [least, most] = [Math.max(...valuesOf(min)), Math.min(...valuesOf(max))]
    if (least > most && basesOf(node).length > 1) {
      warn(
        linting,
        'bad-inheritance',
        node,
        `It inherits a "${min}" greater than its "${max}", so no value is valid.`,
        'Correct one of them.',
      )
    }
    for (const facet of [min, max]) {
      const given = member(node, facet)
      if (typeof given?.value !== 'number' || (given.value >= least && given.value <= most)) continue
      const bound = given.value < least ? `"${min}" of ${least}` : `"${max}" of ${most}`
      warn(
        linting,
        'bad-inheritance',
        given,
        `"${facet}" is beyond the inherited ${bound}.`,
        'A subtype can only narrow its parent. Change the parent.',
      )
    }
  }
}

const propertiesThatNarrow: Rule = (node, linting) => {
  const ofParents = new Map(
    basesOf(node).flatMap((base) => allProperties(linting, base).map((each) => [each.name, each])),
  )
  for (const { name, required, node: own } of propertiesIn(linting, member(node, 'properties'), true)) {
    if (/^\/.*\/$/s.test(name) && member(node, 'additionalProperties')?.value === false) {
      const message = `The pattern ${name} allows additional properties, which "additionalProperties" forbids.`
      warn(linting, 'conflicting-keys', own, message, 'Remove one of the two.')
    }
    const parent = ofParents.get(name)
    if (!parent) continue
    const wide = builtInsOf(parent.node)
    const stranger = builtInsOf(own).find((type) => !isWithin(type, wide))
    const change = stranger
      ? `${wide.join(' or ')} in the parent type, so it cannot be ${stranger}`
      : parent.required && !required && 'required in the parent type, so it cannot be optional'
    if (change)
      warn(
        linting,
        'bad-inheritance',
        own,
        `"${name}" is ${change} here.`,
        'A subtype can only narrow its parent. Change the parent.',
      )
  }
}

/** RAML 1.0, "User-defined Facets". */
const userFacets: Rule = (node, linting) => {
  const facets = userFacetsOf(node)
  const types = builtInsOf(node)
  for (const facet of facets) {
    const { name, owner } = facet
    const value = member(node, name)
    if (owner !== node) {
      if (value) linting.samples.push({ code: 'bad-facet', what: `The facet "${name}"`, value, type: facet.node })
      continue
    }
    const fitting = Object.hasOwn(TYPES_WITH, name) ? TYPES_WITH[name] : undefined
    const isBuiltIn =
      name !== 'format' && FACETS.includes(name) && (fitting ?? types).some((type) => types.includes(type))
    if (isBuiltIn || facets.some((other) => other.name === name && other.owner !== node)) {
      warn(
        linting,
        'bad-facet',
        facet.node,
        `This type already has a facet "${name}".`,
        'Give the new one another name.',
      )
    }
  }
}

/** What holds for every type declaration, named or inline. */
export const TYPE_RULES = [
  facetsOfItsType,
  enumOfItsType,
  parentsOfOneType,
  boundsThatNarrow,
  propertiesThatNarrow,
  userFacets,
]

export const inlineType: Rule = (node, linting) => {
  const given = member(node, 'discriminator')
  if (!given) return
  warn(
    linting,
    'bad-discriminator',
    given,
    'A discriminator has no effect on an inline type.',
    'Declare the type under `types`.',
  )
}

export function checkNamedType(name: string, node: Node, linting: Linting): void {
  if (Object.hasOwn(BUILT_IN, name) && !/^(date|null)$/.test(name) && !linting.isOld) {
    warn(
      linting,
      'repeated-key',
      node,
      `"${name}" is a built-in type, which is used in place of this one.`,
      'Rename it.',
    )
  }
  const given = member(node, 'discriminator')
  const property = textOf(linting, given)
  if (given && property !== undefined) {
    const names = allProperties(linting, node).map((each) => each.name)
    if (basesOf(node).some((base) => !declarationOf(base) && String(base.value).includes('|'))) {
      warn(
        linting,
        'bad-discriminator',
        given,
        'A discriminator has no effect on a union.',
        'Put it on a parent type that all the types of the union share.',
      )
    } else if (isPlainObject(node) && !names.includes(property)) {
      warn(
        linting,
        'bad-discriminator',
        given,
        `The discriminator "${property}" is not a property of this type.`,
        `${suggest(property, names)}Declare it under \`properties\`.`,
      )
    }
  }
  for (const facet of node.value instanceof Map && !member(node, 'facets') ? userFacetsOf(node) : []) {
    if (!facet.required || inherited(node, facet.name)) continue
    warn(
      linting,
      'bad-facet',
      node,
      `"${name}" gives no value for the facet "${facet.name}".`,
      `Give it one, or declare the facet as \`${facet.name}?\`.`,
    )
  }
}

/** RAML 1.0, "Template URIs and URI Parameters". */
export const withoutSlashes: Rule = (node, linting) => {
  const examples = [...membersOf(member(node, 'examples')).values()]
  for (const value of [...['enum', 'default', 'example'].flatMap((key) => itemsOf(member(node, key))), ...examples]) {
    if (linting.isOld || !textOf(linting, value)?.includes('/')) continue
    warn(
      linting,
      'bad-value',
      value,
      'A URI parameter matches one path segment, so its value cannot hold a slash.',
      'Use one parameter for each segment.',
    )
  }
}
