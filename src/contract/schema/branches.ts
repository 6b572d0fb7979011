// The one answer to "which branch does this value take?".
import { Blob } from 'node:buffer'
import { asObject, isObject, mapValues } from '../json.ts'
import type { Schema } from '../model.ts'
import type { Form } from './forms.ts'
import { type Shape, shapeOf } from './shape.ts'
import { accepts } from './validator.ts'

/** Unions multiply. A shape with more ways through them than this is read by all of its branches at once. */
const MOST_ALTERNATIVES = 1024

/** Whether a value is valid. To a schema a file is a string. */
export function fits({ schemas, schema }: Shape, value: unknown, form: Form): boolean {
  return (
    accepts(schemas, schema, form, value) || (hasFile(value) && accepts(schemas, schema, form, withoutFiles(value)))
  )
}

function hasFile(value: unknown): boolean {
  return value instanceof Blob || (typeof value === 'object' && value !== null && Object.values(value).some(hasFile))
}

function withoutFiles(value: unknown): unknown {
  if (value instanceof Blob) return 'x'
  if (Array.isArray(value)) return value.map(withoutFiles)
  return isObject(value) ? mapValues(value, withoutFiles) : value
}

/** The shape of one value, with only the branches of unions and conditions that it takes. */
export function shapeTaken(shape: Shape, value: unknown, form: Form): Shape {
  return shape.branches.length === 0 ? shape : shape.narrow((branch) => takes(shape, branch, value, form))
}

function takes(shape: Shape, branch: Schema, value: unknown, form: Form): boolean {
  const holds = (schema: Schema, how = form): boolean => fits(shapeOf(shape.schemas, schema), value, how)
  for (const { if: test, then, else: otherwise, dependentSchemas = {} } of shape.all) {
    if (branch === then || branch === otherwise) return !!test && holds(test) === (branch === then)
    const trigger = Object.keys(dependentSchemas).find((name) => dependentSchemas[name] === branch)
    if (trigger !== undefined) return Object.hasOwn(asObject(value), trigger)
  }
  const tagged = isTagged(shape, branch, value)
  if (tagged !== undefined) return tagged
  if (!holds(branch)) return false
  if (form !== 'request' || holds(branch, 'explicit')) return true
  // A branch that needs its defaults to fit gives way to one that does not.
  const union = shape.all.flatMap(({ oneOf, anyOf }) => [oneOf, anyOf]).find((list) => list?.includes(branch))
  return !union?.some((other) => holds(other, 'explicit'))
}

/** What a discriminator says of a branch, if one says anything. */
function isTagged(shape: Shape, branch: Schema, value: unknown): boolean | undefined {
  if (!branch.$ref) return undefined
  for (const { discriminator, oneOf, anyOf } of shape.all) {
    if (!discriminator) continue
    const { propertyName, mapping, defaultMapping } = discriminator
    if (!((oneOf ?? anyOf)?.includes(branch) ?? Object.values(mapping).includes(branch.$ref))) continue
    const tag = String(asObject(value)[propertyName])
    if (Object.hasOwn(mapping, tag)) return mapping[tag] === branch.$ref
    if (
      branch.$ref === defaultMapping &&
      !(oneOf ?? anyOf)?.some((other) => other !== branch && fixes(shape, other, propertyName, tag))
    )
      return true
    if (!oneOf && !anyOf) return false
  }
  return undefined
}

/** A branch that fixes the discriminating member goes by that value, where the mapping only has its name. */
function fixes({ schemas }: Shape, branch: Schema, name: string, tag: string): boolean {
  return !!shapeOf(schemas, branch)
    .common.member(name)
    .choices?.some((choice) => String(choice) === tag)
}

/** One way through the unions of a shape. It is for a value that must be converted before it can be validated. */
export class Alternative {
  /** With every branch of its conditions, since those depend on the value. */
  readonly shape: Shape
  /** Without them. */
  readonly common: Shape
  readonly conditional: boolean
  readonly #whole: Shape
  readonly #chosen: readonly Schema[]
  readonly #decided: ReadonlySet<Schema>
  /** The members that may only have listed values, with those values as text. */
  readonly #tags: [string, Set<string>][]

  constructor(whole: Shape, chosen: readonly Schema[]) {
    this.#whole = whole
    this.#chosen = chosen
    this.#decided = new Set(whole.unions.flatMap(({ branches }) => branches))
    this.conditional = whole.branches.some((branch) => !this.#decided.has(branch))
    this.common = whole.common
    this.shape = whole.narrow((branch) => !this.#decided.has(branch))
    this.#tags = [...this.common.properties].flatMap(([name, { choices }]) =>
      choices ? [[name, new Set(choices.map(String))]] : [],
    )
  }

  /** Whether no discriminator or fixed member rules it out. The value need not be converted yet. */
  mayTake(value: unknown): boolean {
    const object = asObject(value)
    const isScalar = (member: unknown): boolean => member !== undefined && typeof member !== 'object'
    return (
      this.#tags.every(([name, allowed]) => !isScalar(object[name]) || allowed.has(String(object[name]))) &&
      this.#chosen.every((branch) => isTagged(this.#whole, branch, value) !== false)
    )
  }

  takes(value: unknown, form: Form): boolean {
    return this.#chosen.every((branch) => takes(this.#whole, branch, value, form))
  }

  /** Its shape with only those branches of conditions that hold for a value. */
  settle(value: unknown, form: Form): Shape {
    return this.#whole.narrow((branch) => !this.#decided.has(branch) && takes(this.#whole, branch, value, form))
  }
}

const alternatives = new WeakMap<Shape, Alternative[]>()

/** The ways through a shape's unions that a value may take, in the contract's order. */
export function alternativesFor(shape: Shape, value: unknown): Alternative[] {
  if (!alternatives.has(shape)) alternatives.set(shape, listAlternatives(shape))
  return (alternatives.get(shape) as Alternative[]).filter((each) => each.mayTake(value))
}

function listAlternatives(root: Shape): Alternative[] {
  const found: Alternative[] = []
  const expand = (shape: Shape, made: readonly object[], chosen: readonly Schema[]): boolean => {
    const union = shape.unions.find(({ key }) => !made.includes(key))
    if (!union) return found.push(new Alternative(shape, chosen)) <= MOST_ALTERNATIVES
    return union.branches.every((branch) => expand(shape.and(branch), [...made, union.key], [...chosen, branch]))
  }
  return expand(root, [], []) ? found : []
}
