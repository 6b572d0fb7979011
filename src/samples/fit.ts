import { isObject } from '../contract/json.ts'
import type { Schema } from '../contract/model.ts'
import { type Shape, shapeOf } from '../contract/schema/shape.ts'
import type { Schemas } from '../contract/schema/tree.ts'
import { accepts } from '../contract/schema/validator.ts'

export type SampleForm = 'request' | 'response'

export function fits(schemas: Schemas, declared: readonly Schema[], form: SampleForm, value: unknown): boolean {
  return value !== undefined && accepts(schemas, shapeOf(schemas, ...declared).schema, form, value)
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
