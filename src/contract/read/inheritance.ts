import type { Schema } from '../model.ts'
import { type Schemas, schemaRef } from '../schema/tree.ts'
import { leavesOf } from './discriminators.ts'
import { branchesOf, copiedFrom, lineageOf, nonNull, ownParts, targetOf } from './lineage.ts'

/** A named schema that lists its children in a union, while they extend it. */
interface Family {
  parent: Schema
  /** The part of the parent that holds the union. */
  union: Schema
  children: Schema[]
}

/** What stands in a child for its reference to the parent. */
interface Replacement {
  parent: Schema
  unions: Schema[]
  tag: Tag | undefined
}

interface Tag {
  name: string
  values: string[]
}

/**
 * With `Shape: oneOf [Square, Circle]` and `Square: allOf [Shape, …]`, checking either would never end. What a child
 * means to inherit is the parent without its union, so this puts a copy of that in place of the child's reference.
 */
export function inlineParents(schemas: Schemas): void {
  const replacements = new Map<Schema, Replacement>()
  const closed = new Set<Schema>()
  /** The schemas between a parent and its children, each with the parents whose unions still hold for it. */
  const between = new Map<Schema, Set<Schema>>()
  const families = Object.values(schemas).flatMap((parent) => familiesOf(schemas, parent))
  const members = new Set(
    families.flatMap(({ parent, children }) => [parent, ...children.map((child) => targetOf(schemas, child))]),
  )
  for (const family of families) {
    const { parent, union, children } = family
    const above = lineageOf(schemas, parent)
    const lineages = children.map((child) => lineageOf(schemas, child))
    for (const part of new Set(lineages.flatMap((lineage) => [...lineage]))) {
      const target = targetOf(schemas, part)
      if (!target || above.has(part)) continue
      if (!members.has(target) && lineageOf(schemas, target).has(parent)) {
        const own = nonNull(target) ?? target
        replacements.set(part, { parent: target, unions: [own], tag: undefined })
        between.set(own, (between.get(own) ?? new Set()).add(parent))
      }
      if (target !== parent) continue
      const known = replacements.get(part)
      const unions = [...(known?.unions ?? []), union]
      replacements.set(part, { parent, unions, tag: known?.tag ?? tagOf(schemas, family, part) })
    }
    if (union.unevaluatedProperties !== false && parent.unevaluatedProperties !== false) continue
    // The copy cannot refuse other fields, since it does not see the child's. A child that has no children can.
    const named = new Set(children.flatMap((child) => targetOf(schemas, child) ?? []))
    const all = Object.values(schemas)
    for (const child of named) {
      if (!all.some((other) => other !== child && lineageOf(schemas, other).has(child))) closed.add(child)
    }
  }

  const replace = (part: Schema): void => {
    const replacement = replacements.get(part)
    if (!replacement) return
    replacements.delete(part)
    ownParts(replacement.parent).forEach(replace)
    const copy = withTag(withoutUnions(replacement.parent, replacement.unions), replacement.tag)
    delete part.$ref
    const isBare = Object.keys(part).length === 0
    Object.assign(part, isBare ? copy : { allOf: [copy, ...(part.allOf ?? [])] })
    copiedFrom.set(part, replacement.parent)
  }
  for (const part of replacements.keys()) replace(part)
  for (const [schema, parents] of between) {
    const names = Object.keys(schemas).filter((name) => parents.has(schemas[name] as Schema))
    schema.allOf = [...(schema.allOf ?? []), ...names.map((name) => ({ $ref: schemaRef(name) }))]
  }
  for (const child of closed) child.unevaluatedProperties ??= false
}

function familiesOf(schemas: Schemas, parent: Schema): Family[] {
  const isChild = (schema: Schema): boolean =>
    targetOf(schemas, schema) !== parent && lineageOf(schemas, schema).has(parent)
  const listedIn = (schema: Schema): Schema[] => [
    ...branchesOf(schema),
    ...Object.values(schema.discriminator?.mapping ?? {}).map(($ref) => ({ $ref })),
  ]
  return ownParts(parent).flatMap((union) => {
    if (branchesOf(union).length === 0) return []
    const listed = new Set(listedIn(union))
    const seen = new Set<Schema>()
    for (const each of listed) {
      const target = targetOf(schemas, each) ?? each
      if (seen.has(target)) continue
      seen.add(target)
      for (const inner of ownParts(target).flatMap(branchesOf)) listed.add(inner)
    }
    const children = [...listed].filter(isChild)
    return children.length > 0 ? [{ parent, union, children }] : []
  })
}

/** The values of the discriminator that lead to a child which holds `part`, unless such a child states its own. */
function tagOf(schemas: Schemas, { parent, union }: Family, part: Schema): Tag | undefined {
  if (!union.discriminator) return undefined
  const { propertyName: name, mapping, defaultMapping } = union.discriminator
  const above = lineageOf(schemas, parent)
  const declaredIn = (parts: Iterable<Schema>): Schema[] =>
    [...parts].flatMap(({ properties }) => (properties?.[name] ? [...lineageOf(schemas, properties[name])] : []))
  const holdsPart = ($ref: string): boolean =>
    leavesOf(schemas, { $ref }, name).some((leaf) => lineageOf(schemas, leaf).has(part))
  const leading = Object.entries(mapping).filter(([, $ref]) => holdsPart($ref))
  const values = leading.map(([value]) => value)
  const below = leading
    .flatMap(([, $ref]) => leavesOf(schemas, { $ref }, name))
    .flatMap((leaf) => [...lineageOf(schemas, leaf)].filter((each) => !above.has(each)))
  const statesItsOwn = declaredIn(below).some((tag) => tag.enum || 'const' in tag)
  const fitsParent = declaredIn(above).every(
    (tag) => (tag.type?.includes('string') ?? true) && values.every((value) => tag.enum?.includes(value) ?? true),
  )
  const isDefault = !!defaultMapping && holdsPart(defaultMapping)
  return values.length > 0 && fitsParent && !statesItsOwn && !isDefault ? { name, values } : undefined
}

/** What describes the union as a whole, such as its example, does not describe each child. */
function withoutUnions(schema: Schema, unions: Schema[]): Schema {
  if (!ownParts(schema).some((part) => unions.includes(part))) return schema
  const { title, description, examples, default: _, deprecated, discriminator, unevaluatedProperties, ...copy } = schema
  const inner = nonNull(schema)
  if (inner || (unions.includes(schema) && !schema.oneOf)) delete copy.anyOf
  if (unions.includes(schema)) delete copy.oneOf
  const parts = [...(copy.allOf ?? []), ...(inner ? [inner] : [])].map((part) => withoutUnions(part, unions))
  return parts.length > 0 ? { ...copy, allOf: parts } : copy
}

function withTag(schema: Schema, tag: Tag | undefined): Schema {
  if (!tag) return schema
  const { examples, default: _, ...declared } = schema.properties?.[tag.name] ?? {}
  return { ...schema, properties: { ...schema.properties, [tag.name]: { ...declared, enum: tag.values } } }
}
