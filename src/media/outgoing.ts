import { asObject, type JsonObject, setOwn } from '../contract/json.ts'
import type { JsonType } from '../contract/model.ts'
import { type Alternative, alternativesFor } from '../contract/schema/branches.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { ExactNumber, writeJson } from './json.ts'

/** A value as one branch of a union would have it, and what that costs. */
interface Attempt {
  value: unknown
  /** How many `writeOnly` members went. */
  hidden: number
  /** How many times, members and nulls were dropped, or numbers changed their type. */
  losses: number
}

/**
 * Turns what a handler returns into plain data, as its schema describes it: a `Date`, `Decimal`, `bigint` or bytes
 * become text or a number, and `writeOnly` members go. The original is never changed, and is copied only where needed.
 *
 * Each step has the `plan` of the branches that were taken, and the `wide` one of all branches. A member that only
 * another branch knows is still kept in if that branch calls it write-only.
 */
export class Outgoing {
  readonly #dropsUnknown: boolean
  #hidden = 0
  #losses = 0
  /** Without it, unions within unions would be tried once for each choice around them. */
  #chosen: Map<unknown, [Plan, Plan, Attempt][]> | undefined

  /** With `dropsUnknown`, members that a closed schema does not declare go too. */
  constructor(dropsUnknown: boolean) {
    this.#dropsUnknown = dropsUnknown
  }

  convert(value: unknown, shape: Shape): unknown {
    const plan = planOf(shape)
    try {
      return this.#value(value, plan, plan)
    } finally {
      this.#chosen = undefined
    }
  }

  #value(value: unknown, plan: Plan, wide: Plan): unknown {
    if (value === null || (typeof value !== 'object' && typeof value !== 'bigint')) return value
    if (typeof (value as JsonObject).toJSON === 'function' && typesOf(value) === OBJECT) {
      const json: unknown = (value as { toJSON(): unknown }).toJSON()
      return this.#value(json === value ? { ...(value as JsonObject), toJSON: undefined } : json, plan, wide)
    }
    return plan.hasBranches ? this.#inBranch(value, plan, wide) : this.#by(value, plan, wide, plan)
  }

  /** `others` converts the members that `plan` does not declare. */
  #by(value: object | bigint, plan: Plan, wide: Plan, others: Plan): unknown {
    if (typeof value === 'bigint') return this.#digits(String(value), plan.shape, false)
    if (Array.isArray(value)) return this.#list(value, plan, wide)
    if (value.constructor !== Object) {
      if (value instanceof ExactNumber) return value
      if (value instanceof Date) return this.#date(value, plan.format)
      if (value instanceof Uint8Array) return Buffer.from(value).toString('base64')
      if (isDecimal(value)) return this.#digits(value.toFixed(), plan.shape, true)
    }
    return this.#object(value as JsonObject, plan, wide, others)
  }

  /** Converts by the branch that the result fits. Of several, the one that hides most wins, then the one that loses least. */
  #inBranch(value: object | bigint, plan: Plan, wide: Plan): unknown {
    const candidates = alternativesFor(plan.shape, value).filter(({ common }) => couldBe(value, planOf(common)))
    // Several branches of an `anyOf` may hold at once, each for its own members.
    const by = (shape: Shape): unknown =>
      this.#by(value, planOf(shape), wide, candidates.length > 1 ? plan : planOf(shape))
    const [only] = candidates
    if (!only) return this.#by(value, plan, wide, plan)
    if (candidates.length === 1 && !only.conditional) return by(only.shape)

    const [hidden, losses] = [this.#hidden, this.#losses]
    const attempt = (alternative: Alternative): Attempt & { alternative: Alternative } => {
      const shape = alternative.conditional
        ? alternative.settle(plain(by(alternative.shape)), 'response')
        : alternative.shape
      this.#hidden = this.#losses = 0
      return { alternative, value: by(shape), hidden: this.#hidden, losses: this.#losses }
    }
    const known = this.#chosen?.get(value) ?? []
    let best = known.find((each) => each[0] === plan && each[1] === wide)?.[2]
    if (!best) {
      const attempts = candidates.map(attempt).sort((a, b) => b.hidden - a.hidden || a.losses - b.losses)
      const differ = attempts.some((each) => each.value !== attempts[0]?.value)
      const fitting = differ
        ? attempts.find((each) => each.alternative.takes(plain(each.value), 'response'))
        : undefined
      best = fitting ?? (attempts[0] as Attempt)
      this.#chosen ??= new Map()
      if (typeof value === 'object') this.#chosen.set(value, [...known, [plan, wide, best]])
    }
    this.#hidden = hidden + best.hidden
    this.#losses = losses + best.losses
    return best.value
  }

  #list(list: unknown[], plan: Plan, wide: Plan): unknown[] {
    let result = list
    for (let index = 0; index < list.length; index++) {
      const given = list[index]
      if (typeof given !== 'object' && typeof given !== 'bigint') continue
      const item = this.#value(given, plan.item(index), wide.item(index))
      if (item === given) continue
      if (result === list) result = [...list]
      result[index] = item
    }
    return result
  }

  #object(object: JsonObject, plan: Plan, wide: Plan, others: Plan): JsonObject {
    const filters = wide.hides || (plan.closed && this.#dropsUnknown)
    let result = object
    for (const name in object) {
      const value = object[name]
      let converted: unknown
      if (filters && this.#isDropped(name, plan, wide)) converted = undefined
      else if (typeof value !== 'object' && typeof value !== 'bigint') continue
      else if (value === null) {
        if (!plan.neverNull.has(name)) continue
        this.#losses++
      } else {
        const member = (others === plan || plan.shape.declared(name) ? plan : others).member(name)
        converted = this.#value(value, member, wide === plan ? member : wide.member(name))
      }
      if (converted === value) continue
      if (result === object) result = { ...object }
      if (converted === undefined) delete result[name]
      else setOwn(result, name, converted)
    }
    return result
  }

  #isDropped(name: string, plan: Plan, wide: Plan): boolean {
    const declared = plan.shape.declared(name)
    if (declared?.writeOnly) this.#hidden++
    else if (declared) return false
    else if (this.#dropsUnknown && plan.closed) this.#losses++
    else return wide.member(name).shape.writeOnly
    return true
  }

  /** With no type to go by, a decimal is text, as its own `toJSON` has it, and a bigint is a number. */
  #digits(digits: string, { types }: Shape, prefersText: boolean): unknown {
    const numeric = types.has('number') || types.has('integer')
    const asText = types.has('string') ? prefersText || !numeric : prefersText && !numeric
    if (asText !== prefersText) this.#losses++
    if (asText) return digits
    const number = Number(digits)
    return String(number) === digits || !/^-?\d/.test(digits) ? number : new ExactNumber(digits)
  }

  #date(date: Date, format: string | undefined): string | null {
    if (Number.isNaN(date.getTime())) return null
    const text = date.toISOString()
    if (format !== 'date' && format !== 'time') return text.length === 24 ? text : withFourDigitYear(date)
    if (!(format === 'date' ? text.endsWith('T00:00:00.000Z') : text.startsWith('1970-01-01'))) this.#losses++
    return format === 'date' ? text.slice(0, -14) : text.slice(-13)
  }
}

/** The largest offset of RFC 3339, 23:59, in milliseconds. */
const LARGEST_OFFSET = (24 * 60 - 1) * 60_000

/** RFC 3339 has the years 0000 to 9999. In UTC, a valid time can lie up to a day outside them, so it needs an offset. */
function withFourDigitYear(date: Date): string {
  const isLate = date.getTime() > 0
  const limit = Date.parse(isLate ? '9999-12-31T23:59:59.999Z' : '0000-01-01T00:00:00.000Z')
  const excess = Math.abs(date.getTime() - limit)
  if (excess > LARGEST_OFFSET) return date.toISOString()
  const offset = Math.min(Math.ceil(excess / 3_600_000) * 3_600_000, LARGEST_OFFSET)
  const local = new Date(date.getTime() + (isLate ? -offset : offset)).toISOString().slice(0, -1)
  return `${local}${isLate ? '-' : '+'}${new Date(offset).toISOString().slice(11, 16)}`
}

const OBJECT: JsonType[] = ['object']

/** The types that a value can be converted to. */
function typesOf(value: object | bigint): JsonType[] {
  if (Array.isArray(value)) return ['array']
  if (value.constructor === Object) return OBJECT
  if (value instanceof Date || value instanceof Uint8Array) return ['string']
  const isNumber = typeof value === 'bigint' || value instanceof ExactNumber || isDecimal(value)
  return isNumber ? ['string', 'number', 'integer'] : OBJECT
}

/** Rules out, without converting anything, a branch of another type or one that requires a member that is missing. */
function couldBe(value: object | bigint, { shape, needed }: Plan): boolean {
  const types = typesOf(value)
  if (!types.some((type) => shape.allows(type))) return false
  return types !== OBJECT || needed.every((name) => (value as JsonObject)[name] !== undefined)
}

function plain(converted: unknown): unknown {
  return JSON.parse(writeJson(converted))
}

/** What the conversion needs to know of a shape, worked out once. */
class Plan {
  readonly shape: Shape
  readonly format: string | undefined
  readonly hasBranches: boolean
  /** The members that a response must have. The server adds HAL's own. */
  readonly needed: readonly string[]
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
    this.hasBranches = shape.branches.length > 0
    this.needed = [...shape.required].filter(
      (name) => !shape.member(name).writeOnly && !/^_(links|embedded)$/.test(name),
    )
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

export function isDecimal(value: unknown): value is { toFixed(): string } {
  const { toFixed, toNumber } = asObject(value)
  return typeof toFixed === 'function' && typeof toNumber === 'function'
}
