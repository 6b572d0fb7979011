import { createHash } from 'node:crypto'
import type { Position } from '../../contract/findings.ts'
import type { LocatedContract } from '../../contract/load.ts'
import type { Schema } from '../../contract/model.ts'
import { positionOf } from '../../contract/origins.ts'
import type { Change, Code, Example, Level, Spot } from '../change.ts'
import { SchemaComparer, type Use } from '../schemas/compare.ts'

/** What one run shares. */
export class Comparison {
  readonly old: LocatedContract
  readonly new: LocatedContract
  readonly schemas: SchemaComparer
  /** By id, so that what several media types share is listed once. */
  readonly changes = new Map<string, Change>()

  constructor(old: LocatedContract, next: LocatedContract) {
    this.old = old
    this.new = next
    this.schemas = new SchemaComparer(old.schemas, next.schemas)
  }
}

interface Details {
  old?: Spot
  new?: Spot
  /** A key of the scope's own parts, in both contracts. */
  key?: string
  pointer?: string
  example?: Example
}

/** A place in both contracts at which changes are reported. */
export class Scope {
  readonly comparison: Comparison
  readonly #operation: string
  readonly #location: string
  /** Innermost first. */
  readonly #old: readonly Spot[]
  readonly #new: readonly Spot[]

  constructor(comparison: Comparison, operation: string, old: readonly Spot[], next: readonly Spot[], location = '') {
    this.comparison = comparison
    this.#operation = operation
    this.#location = location
    this.#old = old
    this.#new = next
  }

  /** The scope of a part, which one of the contracts may lack. */
  within(name: string, old: object | undefined, next: object | undefined): Scope {
    const around = (part: object | undefined, spots: readonly Spot[]): readonly Spot[] =>
      part ? [[part], ...spots] : spots
    const location = joined(this.#location, name)
    return new Scope(this.comparison, this.#operation, around(old, this.#old), around(next, this.#new), location)
  }

  report(level: Level, code: Code, message: string, details: Details = {}): void {
    const operation = this.#operation
    const location = joined(this.#location, details.pointer ?? '')
    const id = createHash('sha256')
      .update(JSON.stringify([operation, location, code, message]))
      .digest('hex')
      .slice(0, 12)
    const { changes } = this.comparison
    const earlier = changes.get(id)
    if (earlier && (earlier.level === 'breaking' || level === 'compatible' || earlier.level === level)) return
    const [old, next] = [locate(details.old, this.#old, details.key), locate(details.new, this.#new, details.key)]
    changes.set(id, { id, level, code, operation, location, message, old, new: next, example: details.example })
  }

  compareSchemas(old: Schema, next: Schema, use: Use): void {
    for (const { level, code, message, ...details } of this.comparison.schemas.compare(old, next, use)) {
      this.report(level, code, message, details)
    }
  }
}

function joined(outer: string, inner: string): string {
  return outer && inner ? `${outer} ${inner}` : outer || inner
}

function locate(spot: Spot | undefined, around: readonly Spot[], key: string | undefined): Position {
  for (const [part, ...keys] of spot ? [spot, ...around] : around) {
    const position = positionOf(part, ...keys, ...(key === undefined ? [] : [key]))
    if (position) return position
  }
  throw new Error('The contract was read without its positions.')
}

export function breakingIf(breaks: boolean): Level {
  return breaks ? 'breaking' : 'compatible'
}

/** Pairs the items of two lists by a key, in the old order and then the new. Of several with one key, the first counts. */
export function paired<Item>(
  old: readonly Item[],
  next: readonly Item[],
  oldKey: (item: Item) => string,
  newKey = oldKey,
): ([Item, Item | undefined] | [undefined, Item])[] {
  const pairs = new Map<string, [Item, Item | undefined] | [undefined, Item]>()
  for (const item of old) if (!pairs.has(oldKey(item))) pairs.set(oldKey(item), [item, undefined])
  for (const item of next) {
    const [before, after] = pairs.get(newKey(item)) ?? []
    if (!after) pairs.set(newKey(item), before ? [before, item] : [undefined, item])
  }
  return [...pairs.values()]
}
