import type { Schema } from '../model.ts'
import { refName, type Schemas } from '../schema/tree.ts'

/** The parent that each inlined copy was made from, so that a child is still known to extend it. */
export const copiedFrom = new WeakMap<Schema, Schema>()

export function isNull(schema: Schema): boolean {
  return schema.type?.join() === 'null'
}

/** What a schema that only adds null to another one holds otherwise. */
export function nonNull({ anyOf }: Schema): Schema | undefined {
  return anyOf?.length === 2 && anyOf.some(isNull) ? anyOf.find((branch) => !isNull(branch)) : undefined
}

export function branchesOf(schema: Schema): Schema[] {
  return schema.oneOf ?? (nonNull(schema) ? undefined : schema.anyOf) ?? []
}

/** A schema and the parts written inside it that apply to the same value. */
export function ownParts(schema: Schema): Schema[] {
  return [schema, ...[schema.allOf ?? [], nonNull(schema) ?? []].flat().flatMap(ownParts)]
}

/** The named schema that a reference leads to, through any that are only another name for it. */
export function targetOf(schemas: Schemas, { $ref }: Schema): Schema | undefined {
  const seen = new Set<Schema>()
  let target = $ref ? schemas[refName($ref)] : undefined
  while (target?.$ref && Object.keys(target).length === 1 && !seen.has(target)) {
    seen.add(target)
    target = schemas[refName(target.$ref)]
  }
  return target
}

/** A schema with its parts and all that it extends, the nearest first. */
export function lineageOf(schemas: Schemas, schema: Schema): Set<Schema> {
  const found = new Set([schema])
  for (const part of found) {
    const inner = [targetOf(schemas, part), part.allOf, nonNull(part), copiedFrom.get(part)]
    for (const each of inner.flat()) if (each) found.add(each)
  }
  return found
}
