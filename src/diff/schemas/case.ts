import { valueAt } from '../../contract/json.ts'
import type { Schema } from '../../contract/model.ts'
import { compilePattern } from '../../contract/schema/tree.ts'
import { isAmong, isWhole, type Kind, kindOf, listedBy, NEVER, type Space } from './space.ts'

/** A range of integers up to this size is tried value by value. */
const MOST_INTEGERS = 256
const INT32 = 2 ** 31

export interface Bound {
  value: number
  exclusive: boolean
}

let made = 0

/**
 * Some of a schema's values: those of one kind that take one way through its unions and conditions.
 * Whatever it tells holds for all of them. It may fail to notice a rule, and never makes one up.
 */
export class Case {
  readonly id = made++
  readonly space: Space
  readonly kind: Kind
  /** Each value fits all of these. */
  readonly parts: readonly Schema[]
  /** And none of these. */
  readonly excluded: readonly Schema[]
  /** The schemas of which this is a case. */
  readonly roots: readonly Schema[]
  #schema: Schema | undefined
  #values: { list: unknown[] | undefined } | undefined
  #mentioned: Set<string> | undefined
  #unexcluded: Case | undefined

  constructor(
    space: Space,
    kind: Kind,
    roots: readonly Schema[],
    parts: readonly Schema[],
    excluded: readonly Schema[],
  ) {
    this.space = space
    this.kind = kind
    this.roots = roots
    this.parts = parts
    this.excluded = excluded
  }

  /** One schema that says it all. */
  get schema(): Schema {
    this.#schema ??= { type: [this.kind], allOf: [{}, ...this.parts, ...this.excluded.map((not) => ({ not }))] }
    return this.#schema
  }

  /** The same without what is excluded. */
  get unexcluded(): Case {
    this.#unexcluded ??= new Case(this.space, this.kind, this.roots, this.parts, [])
    return this.#unexcluded
  }

  each<Keyword extends keyof Schema>(keyword: Keyword): Exclude<Schema[Keyword], undefined>[] {
    return this.parts
      .map((part) => part[keyword])
      .filter((value): value is Exclude<Schema[Keyword], undefined> => value !== undefined)
  }

  /** Whether its values are written out, or are those of a boolean or null. */
  get isListed(): boolean {
    return this.kind === 'null' || this.kind === 'boolean' || this.parts.some(listedBy)
  }

  /** All of its values, if they are few. */
  get values(): unknown[] | undefined {
    this.#values ??= {
      list: this.#candidates()?.filter(
        (value) =>
          kindOf(value) === this.kind &&
          this.parts.every((part) => this.space.accepts(part, value)) &&
          !this.excluded.some((part) => this.space.accepts(part, value)),
      ),
    }
    return this.#values.list
  }

  #candidates(): unknown[] | undefined {
    if (this.isListed) return commonValues(this.parts) ?? [true, false, null]
    if (this.kind === 'string') return this.most('Length') === 0 ? [''] : undefined
    if (this.kind !== 'number') return undefined
    const [least, most] = [this.lower.value, this.upper.value]
    if (least === most) return [least]
    const isFew = this.whole && most - least < MOST_INTEGERS
    return isFew ? Array.from({ length: Math.max(0, most - least + 1) }, (_, index) => least + index) : undefined
  }

  get whole(): boolean {
    return this.parts.some(isWhole) || this.each('multipleOf').some(Number.isInteger)
  }

  get lower(): Bound {
    return this.#bound(1, this.each('minimum'), this.each('exclusiveMinimum'), -INT32)
  }

  get upper(): Bound {
    return this.#bound(-1, this.each('maximum'), this.each('exclusiveMaximum'), INT32 - 1)
  }

  /** With the sign, an upper bound is worked out as a lower one. */
  #bound(sign: 1 | -1, inclusive: number[], exclusive: number[], ofInt32: number): Bound {
    const tightest = (bounds: number[]): number => Math.max(...bounds.map((bound) => sign * bound))
    const from = tightest(this.each('format').includes('int32') ? [...inclusive, ofInt32] : inclusive)
    const above = tightest(exclusive)
    if (!this.whole || Math.max(from, above) < Number.MIN_SAFE_INTEGER || above > Number.MAX_SAFE_INTEGER)
      return { value: sign * Math.max(from, above) + 0, exclusive: above >= from }
    return { value: sign * Math.max(Math.ceil(from), Math.floor(above) + 1) + 0, exclusive: false }
  }

  least(what: 'Length' | 'Items' | 'Properties'): number {
    return Math.max(what === 'Properties' ? this.required().size : 0, ...this.each(`min${what}`))
  }

  most(what: 'Length' | 'Items' | 'Properties'): number {
    const tuples = what === 'Items' ? this.parts.filter(({ items }) => items === false) : []
    const fields = what === 'Properties' ? this.onlyFields : undefined
    return Math.min(
      fields?.length ?? Infinity,
      ...tuples.map(({ prefixItems = [] }) => prefixItems.length),
      ...this.each(`max${what}`),
    )
  }

  /** The fields that an object must have, given that it has these. */
  required(...present: string[]): Set<string> {
    const names = new Set([...present, ...this.each('required').flat()])
    const dependencies = this.each('dependentRequired')
    for (const name of names) {
      for (const needs of dependencies) for (const other of (valueAt(needs, [name]) ?? []) as string[]) names.add(other)
    }
    return names
  }

  get declared(): string[] {
    return [...new Set(this.each('properties').flatMap(Object.keys))]
  }

  /** The fields that a closed object can have. */
  get onlyFields(): string[] | undefined {
    const isClosed = this.parts.some(
      ({ additionalProperties, patternProperties = {} }) =>
        additionalProperties === false && Object.keys(patternProperties).length === 0,
    )
    return isClosed ? this.declared.filter((name) => !this.field(name).includes(NEVER)) : undefined
  }

  /** The fields that its schemas name, in any branch. */
  get mentioned(): ReadonlySet<string> {
    this.#mentioned ??= new Set(
      this.space
        .possible(this.roots)
        .flatMap(({ properties = {}, required = [], dependentRequired = {}, dependentSchemas = {} }) => [
          ...[properties, dependentRequired, dependentSchemas].flatMap(Object.keys),
          ...required,
          ...Object.values(dependentRequired).flat(),
        ]),
    )
    return this.#mentioned
  }

  field(name: string): Schema[] {
    if (this.each('propertyNames').some((names) => !this.space.accepts(names, name))) return [NEVER]
    return this.parts.flatMap((part) => fieldOf(part, name))
  }

  /** A list that includes every value of a required field, if its schemas have one. */
  choicesOf(name: string): unknown[] | undefined {
    return this.required().has(name) ? commonValues(this.space.certain(this.field(name))) : undefined
  }

  item(index: number): Schema[] {
    return this.parts.flatMap((part) => itemOf(part, index))
  }
}

/** What one schema's own keywords ask of a field. */
export function fieldOf({ properties, patternProperties = {}, additionalProperties }: Schema, name: string): Schema[] {
  const own = Object.entries(patternProperties)
    .filter(([pattern]) => compilePattern(pattern).test(name))
    .map(([, schema]) => schema)
  if (properties && Object.hasOwn(properties, name)) own.push(properties[name] as Schema)
  return own.length > 0 ? own : asSchemas(additionalProperties)
}

export function itemOf({ prefixItems, items }: Schema, index: number): Schema[] {
  return asSchemas(prefixItems?.[index] ?? items)
}

export function asSchemas(schema: Schema | false | undefined): Schema[] {
  return schema === undefined ? [] : [schema || NEVER]
}

function commonValues(schemas: readonly Schema[]): unknown[] | undefined {
  const [first, ...others] = schemas.map(listedBy).filter((list) => list !== undefined)
  return first?.filter((value) => others.every((list) => isAmong(value, list)))
}
