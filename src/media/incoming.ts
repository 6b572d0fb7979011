import { Blob } from 'node:buffer'
import { isObject, type JsonObject, setOwn, valueAt } from '../contract/json.ts'
import type { Schema } from '../contract/model.ts'
import { fits, shapeTaken } from '../contract/schema/branches.ts'
import { withoutLeapSecond } from '../contract/schema/formats.ts'
import type { Form } from '../contract/schema/forms.ts'
import { type Shape, shapeOf } from '../contract/schema/shape.ts'
import { reachable, type Schemas } from '../contract/schema/tree.ts'

/**
 * Readies a valid value for a handler, in place where it can: `readOnly` members go, a leap second becomes a time that
 * `Date` can read, and with `defaults` the missing members get theirs. Undefined where no value could need any of that.
 * A patch need not name its branch of a union, so `current` is the value that it changes.
 */
export function incoming(
  schemas: Schemas,
  schema: Schema,
  form: Form,
  defaults: boolean,
): ((value: unknown, current?: unknown) => unknown) | undefined {
  const matters = (part: Schema): boolean => !!part.readOnly || isTime(part) || (defaults && part.default !== undefined)
  if (![...reachable(schemas, schema)].some(matters)) return undefined

  function settle(value: unknown, declared: Shape, current?: unknown): unknown {
    if (typeof value === 'string') return declared.all.some(isTime) ? withoutLeapSecond(value) : value
    if (typeof value !== 'object' || value === null || value instanceof Blob) return value
    const shape =
      declared.branches.length > 0 ? shapeTaken(declared, withTags(value, current, declared), form) : declared
    if (!isObject(value)) {
      const list = value as unknown[]
      for (const [index, item] of list.entries()) list[index] = settle(item, shape.item(index))
      return list
    }
    for (const name of Object.keys(value)) {
      // A member that only another branch knows is still kept out if that branch calls it read-only.
      const member = shape.declared(name) ?? declared.member(name)
      if (member.readOnly) delete value[name]
      else setOwn(value, name, settle(value[name], member, current && valueAt(current, [name])))
    }
    if (defaults) fill(value, shape, declared)
    return value
  }

  function fill(object: JsonObject, shape: Shape, declared: Shape): void {
    const added: string[] = []
    for (const [name, member] of shape.properties) {
      if (Object.hasOwn(object, name) || member.readOnly || member.default === undefined) continue
      setOwn(object, name, copyOf(member.default))
      if (!filling.has(member)) {
        // A default of a recursive schema would otherwise be filled with itself for ever.
        filling.add(member)
        settle(object[name], member)
        filling.delete(member)
      }
      added.push(name)
    }
    if (added.length === 0 || !declared.all.some(relatesMembers) || fits(declared, object, form)) return
    // A default must not undo what was valid, as by giving both members of which a `oneOf` asks for one.
    const values = added.map((name) => object[name])
    for (const name of added) delete object[name]
    for (const [index, name] of added.entries()) {
      setOwn(object, name, values[index])
      if (!fits(declared, object, form)) delete object[name]
    }
  }

  const filling = new Set<Shape>()
  const root = shapeOf(schemas, schema)
  return (value, current) => settle(value, root, current)
}

/** A patch with those fields of the current value that can tell branches apart. */
function withTags(patch: unknown, current: unknown, shape: Shape): unknown {
  if (!isObject(current) || !isObject(patch)) return patch
  const isTag = (name: string): boolean =>
    shape.all.some(({ discriminator }) => discriminator?.propertyName === name) ||
    shape.member(name).all.some((part) => part.enum || 'const' in part)
  return { ...Object.fromEntries(Object.entries(current).filter(([name]) => isTag(name))), ...patch }
}

function relatesMembers({ oneOf, discriminator, not, maxProperties }: Schema): boolean {
  return (!!oneOf && !discriminator) || !!not || maxProperties !== undefined
}

function isTime({ format }: Schema): boolean {
  return format === 'date-time' || format === 'time'
}

/** A handler may change what it is given, and the contract's own default must not change with it. */
export function copyOf(value: unknown): unknown {
  return typeof value === 'object' ? structuredClone(value) : value
}
