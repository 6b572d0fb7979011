import { type Declaration, entriesOf, isEmpty, itemsOf, member, type Node, type Raml } from './node.ts'

export interface Property {
  name: string
  required: boolean
  node: Node
}

/** What a type declaration says that it is made from: expressions, schemas or inline declarations. */
export function basesOf(node: Node): Node[] {
  if (!(node.value instanceof Map)) return itemsOf(node)
  return itemsOf(isEmpty(member(node, 'type')) ? member(node, 'schema') : member(node, 'type'))
}

/** The declared type that a base names, if it is no more than a name. */
export function declarationOf({ value, scope }: Node): Declaration | undefined {
  return typeof value === 'string' ? scope.find('types', value.trim()) : undefined
}

/** A declaration and all that it inherits from, the nearest first. Built-in types, unions and schemas end it. */
export function lineageOf(node: Node): Node[] {
  const lineage = new Set([node])
  for (const each of lineage) {
    const named = declarationOf(each)
    for (const base of named ? [named.node] : basesOf(each)) lineage.add(base)
  }
  return [...lineage]
}

/** The nearest value of a facet. */
export function inherited(node: Node, facet: string): Node | undefined {
  return lineageOf(node)
    .map((each) => member(each, facet))
    .find((value) => !isEmpty(value))
}

/** Whether a type is an object that RAML's own declarations describe in full. */
export function isPlainObject(node: Node): boolean {
  const isPlain = (each: Node): boolean =>
    typeof each.value !== 'string' || each.value.trim() === 'object' || !!declarationOf(each)
  return lineageOf(node).every(isPlain)
}

/**
 * The entries of `properties`, `headers` or the like. A question mark after a name makes it optional, unless
 * `required` is given, when it is part of the name (RAML 1.0, "Property Declarations").
 */
export function propertiesIn(raml: Raml, map: Node | undefined, requiredByDefault = !raml.isOld): Property[] {
  return entriesOf(raml, map).map(([key, node]) => {
    const stated = itemsOf(node).map((each) => member(each, 'required')?.value)[0] ?? null
    if (stated === null || typeof stated === 'object') {
      return { name: key.replace(/\?$/, ''), required: requiredByDefault && !key.endsWith('?'), node }
    }
    return { name: key, required: /^(true|yes|on)$/i.test(String(stated)), node }
  })
}

/** A type's own properties and those that it inherits, the oldest first. */
export function allProperties(raml: Raml, node: Node): Property[] {
  const all = lineageOf(node)
    .reverse()
    .flatMap((each) => propertiesIn(raml, member(each, 'properties'), true))
  return [...new Map(all.map((property) => [property.name, property])).values()]
}
