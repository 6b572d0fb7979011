import type { Operation, Schema } from '../model.ts'
import { refName, type Schemas, schemaRef, subschemas } from '../schema/tree.ts'
import { branchesOf, isNull, lineageOf, ownParts, targetOf } from './lineage.ts'

type Discriminator = NonNullable<Schema['discriminator']>

/** A parent with a discriminator stands for each schema that extends it, by that one's name unless it is mapped. */
export function mapChildren(schemas: Schemas): void {
  for (const [name, schema] of Object.entries(schemas)) {
    const parts = new Set(schema.allOf)
    for (const part of parts) {
      const parent = part.$ref ? schemas[refName(part.$ref)] : undefined
      for (const inner of [parent ?? [], part.allOf ?? []].flat()) parts.add(inner)
      const mapping = part.oneOf || part.anyOf || schema.allOf?.includes(part) ? undefined : part.discriminator?.mapping
      if (mapping && !Object.values(mapping).includes(schemaRef(name))) mapping[name] ??= schemaRef(name)
    }
  }
}

/** Gives each union within `roots` the discriminator that all its branches inherit, mapped to those branches. */
export function inheritDiscriminators(schemas: Schemas, roots: Schema[]): void {
  if (!Object.values(schemas).some((schema) => ownParts(schema).some(({ discriminator }) => discriminator))) return
  const all = new Set(roots)
  const inherited = new Map<Schema, Discriminator>()
  for (const schema of all) {
    for (const inner of subschemas(schema)) all.add(inner)
    const discriminator = inheritedBy(schemas, schema)
    if (discriminator) inherited.set(schema, discriminator)
  }
  for (const [union, discriminator] of inherited) {
    const branches = branchesOf(union)
    if (!branches.some(isNull)) union.discriminator = discriminator
    else {
      // Null has no property to be told by, so it stands outside the union.
      delete union.oneOf
      delete union.discriminator
      union.anyOf = [{ oneOf: branches.filter((branch) => !isNull(branch)), discriminator }, { type: ['null'] }]
    }
  }
}

export function schemasOfOperations(operations: Operation[]): Schema[] {
  return operations
    .flatMap(({ parameters, body, responses }) => [
      ...parameters,
      ...(body?.content ?? []),
      ...responses.flatMap(({ content, headers }) => [...content, ...headers]),
    ])
    .map(({ schema }) => schema)
}

function inheritedBy(schemas: Schemas, union: Schema): Discriminator | undefined {
  const branches = branchesOf(union).filter((branch) => !isNull(branch))
  const own = union.discriminator
  if (branches.length < (own ? 1 : 2) || (union.oneOf && union.anyOf)) return undefined
  if (!branches.every(({ $ref }) => $ref)) return undefined
  const declaredIn = (schema: Schema): Discriminator[] =>
    [...lineageOf(schemas, schema)].flatMap(({ discriminator }) => discriminator ?? [])
  // A branch's own union tells its own branches apart, and says nothing of the others.
  const [first = [], ...others] = branches.map(declaredIn)
  const shared = first.find(
    (each) => (!own || own.propertyName === each.propertyName) && others.every((list) => list.includes(each)),
  )
  if (!shared) return undefined

  const { propertyName } = shared
  const leaves = branches.map((branch) => leavesOf(schemas, branch, propertyName))
  const declared = [...(own ? [own] : []), ...leaves.flat().flatMap(declaredIn)]
  const entries = [...new Set(declared)]
    .filter((each) => each.propertyName === propertyName)
    .flatMap(({ mapping }) => Object.entries(mapping))
    // A value that the contract spells out goes before one that is only a schema's name.
    .sort(([a, aRef], [b, bRef]) => Number(a === refName(aRef)) - Number(b === refName(bRef)))
  const isLeaf = ($ref: string): boolean => leavesOf(schemas, { $ref }, propertyName)[0]?.$ref === $ref
  const holding = ($ref: string): string | undefined => {
    const target = targetOf(schemas, { $ref })
    return branches.find((_, at) => leaves[at]?.some((leaf) => targetOf(schemas, leaf) === target))?.$ref
  }
  const nearest = ($ref: string): string | undefined =>
    [...lineageOf(schemas, { $ref })].flatMap(
      (part) => branches.find((each) => targetOf(schemas, each) === part) ?? [],
    )[0]?.$ref

  const mapping = new Map<string, string>()
  for (const [value, $ref] of entries) {
    if (mapping.has(value) || (value === refName($ref) && !isLeaf($ref))) continue
    const branch = holding($ref) ?? (own?.mapping[value] === $ref ? $ref : nearest($ref))
    if (branch) mapping.set(value, branch)
  }
  for (const { $ref = '' } of leaves.flat()) {
    const isMapped = entries.some(([, to]) => targetOf(schemas, { $ref: to }) === targetOf(schemas, { $ref }))
    if (!isMapped && !mapping.has(refName($ref))) mapping.set(refName($ref), holding($ref) ?? $ref)
  }
  const defaultMapping = own ? own.defaultMapping : shared.defaultMapping && holding(shared.defaultMapping)
  return { propertyName, mapping: Object.fromEntries(mapping), ...(defaultMapping && { defaultMapping }) }
}

/** The schemas that a branch stands for: itself, or those of its own union if the same property tells them apart. */
export function leavesOf(schemas: Schemas, branch: Schema, propertyName: string, seen = new Set<Schema>()): Schema[] {
  const target = targetOf(schemas, branch)
  const union = target && !seen.has(target) ? ownParts(target).find((part) => branchesOf(part).length > 0) : undefined
  if (!target || !union || (union.discriminator?.propertyName ?? propertyName) !== propertyName) return [branch]
  const inner = branchesOf(union)
  const extendsIt = (each: Schema): boolean => !!each.$ref && lineageOf(schemas, each).has(target)
  if (!inner.every(extendsIt)) return [branch]
  return inner.flatMap((each) => leavesOf(schemas, each, propertyName, new Set([...seen, target])))
}
