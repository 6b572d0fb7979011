import { type JsonObject, setOwn } from '../contract/json.ts'
import { shapeTaken } from '../contract/schema/branches.ts'
import { type Shape, shapeOf } from '../contract/schema/shape.ts'
import type { Schemas } from '../contract/schema/tree.ts'
import { ExactNumber, writeJson } from './json.ts'

/**
 * Turns what a handler returns into plain data, as its schema describes it: a `Date`, `Decimal`, `bigint` or bytes
 * become text or a number, and `writeOnly` members go. The original is never changed, and is copied only where needed.
 */
export class Outgoing {
  readonly #schemas: Schemas
  readonly #dropsUnknown: boolean

  /** With `dropsUnknown`, members that a closed schema does not declare go too. */
  constructor(schemas: Schemas, dropsUnknown: boolean) {
    this.#schemas = schemas
    this.#dropsUnknown = dropsUnknown
  }

  convert(value: unknown, shape: Shape): unknown {
    return this.#value(value, planOf(shape))
  }

  #value(value: unknown, plan: Plan): unknown {
    if (typeof value !== 'object') return typeof value === 'bigint' ? fromDigits(String(value), plan.shape) : value
    if (value === null) return null
    if (Array.isArray(value)) return this.#list(value, plan)
    if (value.constructor !== Object) {
      if (value instanceof ExactNumber) return value
      if (value instanceof Date) return fromDate(value, plan.format)
      if (value instanceof Uint8Array) return Buffer.from(value).toString('base64')
      if (isDecimal(value)) return fromDigits(value.toFixed(), plan.shape, true)
    }
    const { toJSON } = value as JsonObject
    if (typeof toJSON !== 'function') return this.#object(value as JsonObject, plan)
    const json: unknown = toJSON.call(value)
    return this.#value(json === value ? { ...value, toJSON: undefined } : json, plan)
  }

  #list(list: unknown[], plan: Plan): unknown[] {
    let result = list
    for (let index = 0; index < list.length; index++) {
      const given = list[index]
      if (typeof given !== 'object' && typeof given !== 'bigint') continue
      const item = this.#value(given, plan.item(index))
      if (item === given) continue
      if (result === list) result = [...list]
      result[index] = item
    }
    return result
  }

  #object(object: JsonObject, plan: Plan): JsonObject {
    const filters = plan.hides || (plan.closed && this.#dropsUnknown)
    let result = object
    for (const name in object) {
      const value = object[name]
      let converted: unknown
      if (filters && this.#isDropped(name, object, plan)) converted = undefined
      else if (typeof value !== 'object' && typeof value !== 'bigint') continue
      else if (value === null) converted = plan.neverNull.has(name) ? undefined : null
      else converted = this.#value(value, plan.member(name))
      if (converted === value) continue
      if (result === object) result = { ...object }
      if (converted === undefined) delete result[name]
      else setOwn(result, name, converted)
    }
    return result
  }

  #isDropped(name: string, object: JsonObject, plan: Plan): boolean {
    const { shape } = plan
    if (this.#dropsUnknown && plan.closed && !shape.declared(name)) return true
    if (!plan.member(name).shape.writeOnly) return false
    if (shape.branches.length === 0) return true
    // It stays only if the branch that this value takes declares it too, and openly.
    const plain = JSON.parse(writeJson(this.convert(object, shapeOf(this.#schemas, ANYTHING))))
    return shapeTaken(this.#schemas, shape, plain, 'response').declared(name)?.writeOnly ?? true
  }
}

const ANYTHING = {}

/** What the conversion needs to know of a shape, worked out once. */
class Plan {
  readonly shape: Shape
  readonly format: string | undefined
  readonly hides: boolean
  readonly closed: boolean
  /** Optional members that cannot be null. A database gives null for one that is absent, so that is what it means. */
  readonly neverNull: ReadonlySet<string>
  readonly #tuple: boolean
  readonly #members = new Map<string, Plan>()
  #items: Plan | undefined

  constructor(shape: Shape) {
    const members = [...shape.properties]
    this.shape = shape
    this.format = shape.get('format')
    this.hides =
      members.some(([, member]) => member.writeOnly) ||
      shape.all.some((part) => part.patternProperties || part.additionalProperties || part.unevaluatedProperties)
    this.closed = shape.closed
    const optional = members.filter(([name]) => !shape.required.has(name))
    this.neverNull = new Set(
      optional.flatMap(([name, { types }]) => (types.size > 0 && !types.has('null') ? name : [])),
    )
    this.#tuple = shape.all.some((part) => part.prefixItems)
  }

  member(name: string): Plan {
    let plan = this.#members.get(name)
    if (!plan) {
      plan = planOf(this.shape.member(name))
      // Other names come from the data, and so have no end.
      if (this.shape.properties.has(name)) this.#members.set(name, plan)
    }
    return plan
  }

  item(index: number): Plan {
    if (this.#tuple) return planOf(this.shape.item(index))
    this.#items ??= planOf(this.shape.items)
    return this.#items
  }
}

const plans = new WeakMap<Shape, Plan>()

function planOf(shape: Shape): Plan {
  let plan = plans.get(shape)
  if (!plan) {
    plan = new Plan(shape)
    plans.set(shape, plan)
  }
  return plan
}

function isDecimal(value: object): value is { toFixed(): string } {
  const { toFixed, toNumber } = value as JsonObject
  return typeof toFixed === 'function' && typeof toNumber === 'function'
}

/** With no type to go by, a decimal is text, as its own `toJSON` has it, and a bigint is a number. */
function fromDigits(digits: string, { types }: Shape, prefersText = false): unknown {
  const numeric = types.has('number') || types.has('integer')
  if (types.has('string') ? prefersText || !numeric : prefersText && !numeric) return digits
  const number = Number(digits)
  return String(number) === digits || !/^-?\d/.test(digits) ? number : new ExactNumber(digits)
}

function fromDate(date: Date, format: string | undefined): string | null {
  if (Number.isNaN(date.getTime())) return null
  const text = date.toISOString()
  return format === 'date' ? text.slice(0, -14) : format === 'time' ? text.slice(-13) : text
}
