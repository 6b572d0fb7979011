import { isObject } from '../contract/json.ts'
import type { Schema } from '../contract/model.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { refName, type Schemas } from '../contract/schema/tree.ts'
import { validatorFor } from '../contract/schema/validator.ts'

export type SampleForm = 'request' | 'response'

const pairs = new WeakMap<Schema, WeakMap<Schema, Schema>>()
const ANYTHING: Schema = {}

/** One schema for several. The same ones give the same object, so its validator is compiled once. */
export function joined(schemas: Schemas, declared: readonly Schema[]): Schema {
  const [first = ANYTHING, ...others] = declared.map((schema) =>
    schema.$ref && Object.keys(schema).length === 1 ? (schemas[refName(schema.$ref)] ?? schema) : schema,
  )
  return others.reduce((left, right) => {
    const known = pairs.get(left) ?? new WeakMap<Schema, Schema>()
    if (!known.has(right)) pairs.set(left, known.set(right, { allOf: [left, right] }))
    return known.get(right) as Schema
  }, first)
}

export function fits(schemas: Schemas, declared: readonly Schema[], form: SampleForm, value: unknown): boolean {
  return value !== undefined && validatorFor(schemas, joined(schemas, declared), form)(value).length === 0
}

/** Whether a member does not travel in this form. */
export function isLeftOut(member: Shape, form: SampleForm): boolean {
  return form === 'request' ? member.readOnly : member.writeOnly
}

/** A copy of a value without the members that do not travel in this form. */
export function inFormOf(shape: Shape, value: unknown, form: SampleForm): unknown {
  if (Array.isArray(value)) return value.map((item, index) => inFormOf(shape.item(index), item, form))
  if (!isObject(value)) return value
  return Object.fromEntries(
    Object.entries(value)
      .filter(([name, member]) => member !== undefined && !isLeftOut(shape.member(name), form))
      .map(([name, member]) => [name, inFormOf(shape.member(name), member, form)]),
  )
}
