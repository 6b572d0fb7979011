import { dynamicAnchorOf, resourceAt } from '../files/identifiers.ts'
import { follow, type Target } from '../files/references.ts'
import type { Sources } from '../files/sources.ts'
import { asObject, asText, isObject, type JsonObject } from '../json.ts'
import { SUBSCHEMA, SUBSCHEMA_LISTS, SUBSCHEMA_MAPS } from './grammar.ts'

/** For each dynamic anchor, the outermost schema that has it on the way here (JSON Schema 2020-12, 8.2.3.2). */
export type DynamicScope = ReadonlyMap<string, JsonObject>

export const NO_SCOPE: DynamicScope = new Map()

export function dynamicRefOf(schema: JsonObject): string | undefined {
  return asText(schema.$dynamicRef ?? schema.$recursiveRef)
}

/** The scope within a schema, given the one around it. */
export function entering(schema: JsonObject, outer: DynamicScope, sources: Sources): DynamicScope {
  if (!sources.mentionsDynamicAnchors) return outer
  const added = dynamicAnchorsAt(schema, sources).filter(([name]) => !outer.has(name))
  return added.length > 0 ? new Map([...outer, ...added]) : outer
}

function dynamicAnchorsAt(schema: JsonObject, sources: Sources): [string, JsonObject][] {
  const own = [schema, ...Object.values(asObject(schema.$defs))]
  return [...resourceAt([schema, '$id'], sources).anchors].flatMap(([name, nodes]): [string, JsonObject][] => {
    // Components with no `$id` share a resource. Where several have one anchor, each means its own.
    const node = nodes.length > 1 ? nodes.find((each) => own.includes(each)) : nodes[0]
    return node && dynamicAnchorOf(node) === name ? [[name, node]] : []
  })
}

/** Where a schema's dynamic reference leads. */
export function dynamicTarget(schema: JsonObject, scope: DynamicScope, sources: Sources): Target | undefined {
  const { target, anchor } = initialTarget(schema, sources)
  const override = anchor === undefined ? undefined : scope.get(anchor)
  return target && override ? { ...target, value: override, name: anchor || target.name } : target
}

/** A reference is dynamic only if what it names at first has a dynamic anchor of that name. */
function initialTarget(schema: JsonObject, sources: Sources): { target: Target | undefined; anchor?: string } {
  const ref = dynamicRefOf(schema) ?? ''
  const target = follow(ref, [schema, '$dynamicRef'], sources)
  const anchor = ref.split('#')[1] ?? ''
  return dynamicAnchorOf(target?.value) === anchor ? { target, anchor } : { target }
}

/** The part of a scope that changes what a schema means. */
export function overridesFor(start: unknown, scope: DynamicScope, sources: Sources): DynamicScope {
  if (scope.size === 0 || !isObject(start)) return NO_SCOPE
  const used = new Set<string>()
  const contested = new Set<string>()
  const reached = new Set<unknown>([start])
  for (const node of reached) {
    if (!isObject(node)) continue
    for (const [name, anchored] of dynamicAnchorsAt(node, sources)) {
      if (scope.get(name) !== anchored) contested.add(name)
      reached.add(anchored)
    }
    for (const inner of subschemasOf(node)) reached.add(inner)
    if (typeof node.$ref === 'string') reached.add(follow(node.$ref, [node, '$ref'], sources)?.value)
    if (dynamicRefOf(node) === undefined) continue
    const { target, anchor } = initialTarget(node, sources)
    reached.add(target?.value)
    if (anchor === undefined) continue
    used.add(anchor)
    reached.add(scope.get(anchor))
  }
  const own = new Map(dynamicAnchorsAt(start, sources))
  const overrides = [...scope].filter(([name, node]) => used.has(name) && contested.has(name) && own.get(name) !== node)
  return new Map(overrides)
}

export function sameScope(a: DynamicScope, b: DynamicScope): boolean {
  return a.size === b.size && [...a].every(([name, node]) => b.get(name) === node)
}

function subschemasOf(schema: JsonObject): unknown[] {
  return [
    ...[...SUBSCHEMA, ...SUBSCHEMA_LISTS].flatMap((keyword) => schema[keyword] ?? []),
    ...SUBSCHEMA_MAPS.flatMap((keyword) => Object.values(asObject(schema[keyword]))),
  ]
}
