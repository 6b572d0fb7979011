import { isDeepStrictEqual } from 'node:util'
import { SUBSCHEMA, SUBSCHEMA_LISTS, SUBSCHEMA_MAPS } from '../../contract/document/grammar.ts'
import type { Schema } from '../../contract/model.ts'
import { refName, type Schemas } from '../../contract/schema/tree.ts'

/** These say nothing about what is sent. */
export const PROSE = new Set(['title', 'description', 'examples', 'x-faker', 'x-pattern-message', 'x-reference'])
const SINGLE = new Set<string>(SUBSCHEMA)
const SEVERAL = new Set<string>([...SUBSCHEMA_LISTS, ...SUBSCHEMA_MAPS])

type Pair = { left: Schema; right: Schema; parent?: Pair }

/**
 * Tells whether two schemas are written alike at every depth, apart from prose and the names of the schemas that they
 * refer to. Each pair is looked at once, so an unchanged contract costs one pass.
 */
export class Sameness {
  readonly #left: Schemas
  readonly #right: Schemas
  readonly #known = new Map<Schema, Map<Schema, boolean>>()

  constructor(left: Schemas, right: Schemas) {
    this.#left = left
    this.#right = right
  }

  same(left: Schema, right: Schema): boolean {
    const pairs: Pair[] = [{ left, right }]
    const assumed: Pair[] = []
    for (const pair of pairs) {
      const known = pair.left === pair.right || this.#known.get(pair.left)?.get(pair.right)
      if (known) continue
      const inner = known === undefined ? this.#innerPairs(pair) : undefined
      if (!inner) {
        for (const each of assumed) this.#known.get(each.left)?.delete(each.right)
        for (let each: Pair | undefined = pair; each; each = each.parent) this.#note(each, false)
        return false
      }
      this.#note(pair, true)
      assumed.push(pair)
      for (const each of inner) pairs.push(each)
    }
    return true
  }

  #note({ left, right }: Pair, same: boolean): void {
    this.#known.set(left, (this.#known.get(left) ?? new Map()).set(right, same))
  }

  /** The pairs that must be alike too. Undefined where the two differ already. */
  #innerPairs(parent: Pair): Pair[] | undefined {
    const { left, right } = parent
    const keywords = keywordsOf(left)
    if (keywords.length !== keywordsOf(right).length) return undefined
    const inner: Pair[] = []
    const pair = (a: Schema | undefined, b: Schema | undefined): boolean =>
      !!a && !!b && inner.push({ left: a, right: b, parent }) > 0
    const targets = (a: string | undefined, b: string | undefined): boolean =>
      a && b ? pair(this.#left[refName(a)], this.#right[refName(b)]) : a === b
    const isAlike = (keyword: keyof Schema): boolean => {
      const [a, b] = [left[keyword], right[keyword]]
      if (b === undefined) return false
      if (keyword === '$ref') return targets(left.$ref, right.$ref)
      if (SINGLE.has(keyword)) return a && b ? pair(a, b) : a === b
      if (SEVERAL.has(keyword)) return eachMember(a as Schemas, b as Schemas, pair)
      if (keyword !== 'discriminator' || !left.discriminator || !right.discriminator)
        return a === b || isDeepStrictEqual(a, b)
      return (
        left.discriminator.propertyName === right.discriminator.propertyName &&
        targets(left.discriminator.defaultMapping, right.discriminator.defaultMapping) &&
        eachMember(left.discriminator.mapping, right.discriminator.mapping, targets)
      )
    }
    return keywords.every(isAlike) ? inner : undefined
  }
}

export function keywordsOf(schema: Schema): (keyof Schema)[] {
  return (Object.keys(schema) as (keyof Schema)[]).filter((key) => !PROSE.has(key) && schema[key] !== undefined)
}

function eachMember<Member>(
  left: Record<string, Member>,
  right: Record<string, Member>,
  test: (left: Member | undefined, right: Member | undefined) => boolean,
): boolean {
  const names = Object.keys(left)
  return (
    names.length === Object.keys(right).length &&
    names.every((name) => Object.hasOwn(right, name) && test(left[name], right[name]))
  )
}
