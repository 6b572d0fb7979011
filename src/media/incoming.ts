import { Blob } from 'node:buffer'
import { isObject, setOwn } from '../contract/json.ts'
import type { Schema } from '../contract/model.ts'
import { shapeTaken } from '../contract/schema/branches.ts'
import { type Shape, shapeOf } from '../contract/schema/shape.ts'
import { reachable, type Schemas } from '../contract/schema/tree.ts'

/**
 * Readies a valid value for a handler, in place: `readOnly` members go, and defaults come.
 * A patch gets no defaults, since there a missing member means "leave it as it is".
 */
export function incoming(schemas: Schemas, schema: Schema, form: 'request' | 'patch'): (value: unknown) => void {
  const matters = (part: Schema): boolean => !!part.readOnly || (form === 'request' && part.default !== undefined)
  if (![...reachable(schemas, schema)].some(matters)) return () => {}

  function settle(value: unknown, declared: Shape): void {
    if (typeof value !== 'object' || value === null || value instanceof Blob) return
    const shape = declared.branches.length > 0 ? shapeTaken(schemas, declared, value, form) : declared
    if (!isObject(value)) {
      for (const [index, item] of (value as unknown[]).entries()) settle(item, shape.item(index))
      return
    }
    for (const name of Object.keys(value)) {
      // A member that only another branch knows is still kept out if that branch calls it read-only.
      const member = shape.declared(name) ?? declared.member(name)
      if (member.readOnly) delete value[name]
      else settle(value[name], member)
    }
    if (form === 'patch') return
    for (const [name, member] of shape.properties) {
      if (Object.hasOwn(value, name) || member.readOnly || member.default === undefined) continue
      setOwn(value, name, copyOf(member.default))
      if (!filling.has(member)) {
        // A default of a recursive schema would otherwise be filled with itself for ever.
        filling.add(member)
        settle(value[name], member)
        filling.delete(member)
      }
    }
  }
  const filling = new Set<Shape>()
  const root = shapeOf(schemas, schema)
  return (value) => settle(value, root)
}

/** A handler may change what it is given, and the contract's own default must not change with it. */
export function copyOf(value: unknown): unknown {
  return typeof value === 'object' ? structuredClone(value) : value
}
