import { asList, asObject, isObject, type JsonObject, setOwn, valueAt } from '../contract/json.ts'
import type { JsonType, Schema } from '../contract/model.ts'
import { fits } from '../contract/schema/branches.ts'
import { type Shape, shapeOf } from '../contract/schema/shape.ts'
import type { Schemas } from '../contract/schema/tree.ts'
import { inFormOf, isLeftOut, type SampleForm } from './fit.ts'
import { sampleNumber } from './numbers.ts'
import type { Random } from './random.ts'
import { sampleString } from './strings.ts'
import { isUncertain, likeness, memberNames, nextFork, tagsOf, typesToTry } from './unions.ts'

export interface Plan {
  schemas: Schemas
  form: SampleForm
  random: Random
  /** Optional members and items too. */
  full: boolean
  /** Take the contract's examples, and the first of any alternatives. */
  examples: boolean
  /** Check each part where a fault could arise, and try again there. It is slower, since each check is compiled. */
  careful: boolean
}

/** Where in the whole a value goes. */
interface Place {
  name: string
  /** A value to keep as far as it fits. */
  given?: unknown
  /** The schemas of the values around it, outermost first. */
  within: readonly (readonly Schema[])[]
  /** Only what is required. */
  tight: boolean
  /** It must differ from its neighbours, so examples will not do. */
  varied?: boolean
}

/** Optional members stop at this depth, or after this many values. */
const FULL_DEPTH = 5
const FULL_VALUES = 300
const MOST_DEPTH = 64
const MOST_STEPS = 20_000
const TRIES = 6

/** Builds one value. Every method gives `undefined` where it finds none, and its caller tries another way. */
export class Builder {
  readonly #plan: Plan
  #steps = 0

  constructor(plan: Plan) {
    this.#plan = plan
  }

  build(schema: Schema, name: string, given: unknown): unknown {
    return this.#value(shapeOf(this.#plan.schemas, schema), { name, given, within: [], tight: !this.#plan.full })
  }

  #value(rules: Shape, place: Place): unknown {
    const { form, examples } = this.#plan
    if (place.given === undefined && (++this.#steps > MOST_STEPS || place.within.length > MOST_DEPTH)) return undefined
    const offered = examples && !place.varied ? [...rules.each('examples').flat(), ...rules.each('default')] : []
    // A minimal value takes examples only of its leaves.
    const usable = place.given === undefined ? offered.filter((each) => typeof each !== 'object' || !place.tight) : []
    for (const candidate of [place.given, ...usable]) {
      const value = candidate === undefined ? undefined : inFormOf(rules, candidate, form)
      if (value !== undefined && fits(rules, value, form)) return value
    }
    const given = place.given ?? usable[0]
    if (typeof given !== 'object' && place.given !== undefined)
      return this.#value(rules, { ...place, given: undefined })
    const tight = place.tight || place.within.length >= FULL_DEPTH || this.#steps > FULL_VALUES
    return this.#choose(rules, rules, new Set(), { ...place, given: given ?? undefined, tight })
  }

  /** Settles the unions and conditions one by one, and backs out of a branch that has no value. */
  #choose(declared: Shape, rules: Shape, made: ReadonlySet<object>, place: Place): unknown {
    const fork = nextFork(rules, made)
    if (!fork) return this.#checked(declared, rules, place)
    const branches = fork.branches.map((branch) => rules.and(...branch))
    for (const branch of this.#inOrder(branches, place)) {
      if (++this.#steps > MOST_STEPS) break
      const value = this.#choose(declared, branch, new Set(made).add(fork.key), place)
      if (value !== undefined) return value
    }
    return undefined
  }

  #inOrder(branches: Shape[], place: Place): Shape[] {
    const { examples, random } = this.#plan
    const rank = (rules: Shape): number => {
      if (place.given !== undefined) return -likeness(rules, place.given)
      return repeats(rules, place) > 0 ? 2 : Number(typesToTry(rules)[0] === 'null')
    }
    const ranks = new Map(branches.map((rules) => [rules, rank(rules)]))
    const start = examples && !place.varied ? branches : random.rotate(branches)
    return start.toSorted((a, b) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0))
  }

  #checked(declared: Shape, rules: Shape, place: Place): unknown {
    const { form, careful } = this.#plan
    if (place.given === undefined && repeats(rules, place) > 2)
      return typesToTry(rules).includes('null') ? null : undefined
    if (!careful || !isUncertain(rules)) return this.#plain(rules, place)
    for (let attempt = 0; attempt < TRIES; attempt++) {
      // More members, or fewer, may be what tells one branch of a `oneOf` from the others.
      const tight = attempt % 2 === 0 ? place.tight : !place.tight
      const value = this.#plain(
        rules,
        attempt < 2 ? { ...place, tight } : { ...place, tight, varied: true, given: undefined },
      )
      if (value !== undefined && fits(declared, value, form)) return value
    }
    return undefined
  }

  #plain(rules: Shape, place: Place): unknown {
    const { examples, random } = this.#plan
    const { choices } = rules
    if (choices) {
      const present = choices.some((choice) => choice !== null) ? choices.filter((choice) => choice !== null) : choices
      return structuredClone(examples && !place.varied ? present[0] : random.pick(present))
    }
    const recurs = place.given === undefined && repeats(rules, place) > 0
    if (recurs && typesToTry(rules).includes('null')) return null
    for (const type of typesToTry(rules)) {
      const value = this.#ofType(type, rules, { ...place, tight: place.tight || recurs })
      if (value !== undefined) return value
    }
    return undefined
  }

  #ofType(type: JsonType, rules: Shape, place: Place): unknown {
    const { random } = this.#plan
    if (type === 'object') return this.#object(rules, place)
    if (type === 'array') return this.#array(rules, place)
    if (type === 'string') return sampleString(rules, place.name, random)
    if (type === 'null') return null
    if (type === 'boolean') return random.next() < 0.5
    const whole = type === 'integer' || rules.each('format').some((format) => format.startsWith('int'))
    return sampleNumber(rules, whole, random)
  }

  #object(rules: Shape, place: Place): JsonObject | undefined {
    const given = asObject(place.given)
    const tags = tagsOf(rules, given)
    const required = new Set([...rules.each('required').flat(), ...tags.keys()])
    const declared = memberNames(rules)
    // What is given is repaired, not added to.
    const optional = isObject(place.given) ? Object.keys(given) : place.tight ? [] : declared
    const object: JsonObject = {}
    const add = (name: string): boolean => {
      const shape = rules.certainMember(name)
      if (Object.hasOwn(object, name) || (shape && isLeftOut(shape, this.#plan.form))) return true
      const member = shape && this.#value(shape, inside(rules, place, name, tags.get(name) ?? valueAt(given, [name])))
      if (member === undefined) return false
      setOwn(object, name, member)
      return rules.each('dependentRequired').every((needs) =>
        asList(valueAt(needs, [name]))
          .map(String)
          .every(add),
      )
    }
    const size = (): number => Object.keys(object).length
    if (![...required].every(add)) return undefined
    for (const name of optional) if (size() < rules.most('Properties')) add(name)
    const isMap =
      declared.length === 0 && rules.parts.some((part) => part.additionalProperties || part.patternProperties)
    const least = Math.max(rules.least('Properties'), Number(isMap && !place.tight && !isObject(place.given)))
    for (
      let index = 0;
      size() < Math.min(least, rules.most('Properties')) && index < declared.length + 3 * least;
      index++
    ) {
      const name = declared[index] ?? this.#memberName(rules, place)
      if (typeof name === 'string') add(name)
    }
    const order = [...new Set([...declared, ...Object.keys(object)])].filter((name) => Object.hasOwn(object, name))
    return size() < rules.least('Properties')
      ? undefined
      : Object.fromEntries(order.map((name) => [name, object[name]]))
  }

  #memberName(rules: Shape, place: Place): unknown {
    const patterns = rules.each('patternProperties').flatMap(Object.keys)
    const { schemas, random } = this.#plan
    const names = shapeOf(
      schemas,
      textMatching(patterns.length > 0 ? random.pick(patterns) : undefined),
      ...rules.each('propertyNames'),
    )
    return this.#value(names, { ...inside(rules, place, 'key', undefined), varied: true })
  }

  #array(rules: Shape, place: Place): unknown[] | undefined {
    const given = asList(place.given)
    const contains = rules.each('contains')
    const containing = contains.length > 0 ? (rules.each('minContains')[0] ?? 1) : 0
    const least = Math.max(rules.least('Items'), containing)
    const tuple = Math.max(0, ...rules.each('prefixItems').map((items) => items.length))
    const usual = place.tight ? 0 : tuple || (this.#plan.examples ? 1 : this.#plan.random.integer(1, 3))
    const length = Math.min(Math.max(least, Array.isArray(place.given) ? given.length : usual), rules.most('Items'))
    const unique = rules.each('uniqueItems').includes(true)
    const items: unknown[] = []
    const seen = new Set<string>()
    for (let tries = 0; items.length < length && tries < length * 20; tries++) {
      const shape = rules.certainItem(items.length)
      const at = inside(rules, place, place.name, given[tries])
      if (unique && tries > 0) Object.assign(at, { varied: true, tight: at.tight && tries === items.length })
      const item = shape && this.#value(length - items.length <= containing ? shape.and(...contains) : shape, at)
      if (item === undefined) break
      if (!unique || !seen.has(JSON.stringify(item))) items.push(item)
      if (unique) seen.add(JSON.stringify(item))
    }
    return items.length < least ? undefined : items
  }
}

const texts = new Map<string | undefined, Schema>()

/** The same object each time, since a contract keeps the shape of every schema that it is asked about. */
function textMatching(pattern: string | undefined): Schema {
  if (!texts.has(pattern)) texts.set(pattern, { type: ['string'], ...(pattern !== undefined && { pattern }) })
  return texts.get(pattern) as Schema
}

function inside(rules: Shape, { within, tight, varied }: Place, name: string, given: unknown): Place {
  return { name, given, within: [...within, rules.parts], tight, varied }
}

/** How many of the values around this one have the same members or items, which is how recursion shows. */
function repeats(rules: Shape, { within }: Place): number {
  const own = rules.parts.filter((part) => part.properties || part.items || part.additionalProperties)
  return own.length === 0 ? 0 : within.filter((outer) => own.every((part) => outer.includes(part))).length
}
