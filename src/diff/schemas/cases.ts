import type { Schema } from '../../contract/model.ts'
import { Case } from './case.ts'
import { keywordsOf } from './sameness.ts'
import { allowsKind, isAmong, isWhole, KINDS, kindOf, listedBy, NEVER, type Space } from './space.ts'
import { withoutUnevaluated } from './unevaluated.ts'

/** Unions multiply. Past this many ways through one schema the rest stay unsplit, so that less can be proved. */
const MOST_CASES = 2000

/** One way to go on: schemas that hold, and schemas that do not. */
interface Choice {
  holding: readonly Schema[]
  failing?: readonly Schema[]
}

/** A union or a condition. It gives the ways through it, and may ask to be met again after them. */
type Fork = (sofar: Case) => { choices: Choice[]; again?: boolean }

/** Splits schemas into cases, which together have all of their values. */
export class Cases {
  readonly #space: Space
  readonly #known = new Map<string, Case[]>()

  constructor(space: Space) {
    this.#space = space
  }

  /** The cases of the values that fit all of the schemas. */
  of(schemas: readonly Schema[]): Case[] {
    return this.#remember(this.#space.keyOf(schemas), () =>
      KINDS.flatMap((kind) => this.#split(new Case(this.#space, kind, schemas, [], []), { holding: schemas })),
    )
  }

  /** The part of a case that also fits `holding`, and nothing of `failing`. */
  within(whole: Case, holding: readonly Schema[], failing: readonly Schema[] = []): Case[] {
    const key = `${whole.id}:${this.#space.keyOf(holding)}:${this.#space.keyOf(failing)}`
    return this.#remember(key, () => this.#split(whole, { holding, failing }))
  }

  #remember(key: string, find: () => Case[]): Case[] {
    if (!this.#known.has(key)) this.#known.set(key, find())
    return this.#known.get(key) as Case[]
  }

  #split(start: Case, first: Choice): Case[] {
    const found: Case[] = []
    const open = [{ sofar: start, choice: first, forks: [] as Fork[] }]
    for (let next = open.pop(); next; next = open.pop()) {
      const taken = this.#take(next.sofar, next.choice)
      if (!taken) continue
      const [fork, ...later] = [...next.forks, ...taken.forks]
      const { choices = [], again = false } = fork?.(taken.sofar) ?? {}
      if (!fork || found.length + open.length + choices.length > MOST_CASES) found.push(taken.sofar)
      else {
        const forks = again ? [fork, ...later] : later
        open.push(...choices.map((choice) => ({ sofar: taken.sofar, choice, forks })).reverse())
      }
    }
    return found
  }

  /** Undefined where the choice plainly leaves no value. */
  #take(sofar: Case, { holding, failing = [] }: Choice): { sofar: Case; forks: Fork[] } | undefined {
    const space = this.#space
    const { kind } = sofar
    const added = space.certain(holding).filter((part) => !sofar.parts.includes(part))
    const hasKind = (part: Schema): boolean =>
      allowsKind(part, kind) && (listedBy(part)?.some((value) => kindOf(value) === kind) ?? true)
    const excluded = [...failing, ...added.flatMap(({ not }) => not ?? [])]
    if (!added.every(hasKind) || excluded.some((schema) => verdictOf(schema, sofar))) return undefined
    const implied = [
      ...added.flatMap((part) => withoutUnevaluated(space, part, 'looser')),
      ...(kind === 'object' ? excluded.flatMap(absenceIn) : []),
    ]
    const relevant = excluded.filter((schema) => space.certain([schema]).every(hasKind))
    return {
      sofar: new Case(
        space,
        kind,
        sofar.roots,
        [...sofar.parts, ...added, ...implied],
        [...sofar.excluded, ...relevant],
      ),
      forks: added.flatMap((part) => forksOf(part, kind === 'object')),
    }
  }
}

function forksOf(
  { anyOf, oneOf, if: test, then = {}, else: otherwise = {}, dependentSchemas }: Schema,
  isObject: boolean,
): Fork[] {
  const forks: Fork[] = []
  if (anyOf) forks.push(() => ({ choices: anyOf.map((branch) => ({ holding: [branch] })) }))
  if (oneOf) {
    forks.push(() => ({ choices: oneOf.map((branch, at) => ({ holding: [branch], failing: oneOf.toSpliced(at, 1) })) }))
  }
  if (test) forks.push(condition(test, then, otherwise))
  for (const [name, schema] of Object.entries((isObject && dependentSchemas) || {})) {
    forks.push(condition({ required: [name] }, schema, {}))
  }
  return forks
}

function condition(test: Schema, then: Schema, otherwise: Schema): Fork {
  return (sofar) => {
    const verdict = verdictOf(test, sofar)
    if (verdict !== undefined) return { choices: [{ holding: [verdict ? then : otherwise] }] }
    const name = tagTestedBy(test)?.name
    const tags = name === undefined || sofar.kind !== 'object' ? undefined : sofar.choicesOf(name)
    // A union with a discriminator has one condition for each branch. A value for the tag decides them all.
    if (name !== undefined && tags)
      return { choices: tags.map((tag) => ({ holding: [tagged(name, tag)] })), again: true }
    return { choices: [{ holding: [test, then] }, { holding: [otherwise], failing: [test] }] }
  }
}

export function tagged(name: string, tag: unknown): Schema {
  return { required: [name], properties: { [name]: { const: tag } } }
}

/** Whether all of a case's values pass a test, or none, where that is seen at a glance. */
export function verdictOf(test: Schema, values: Case): boolean | undefined {
  const keywords = keywordsOf(test).join()
  if (keywords === '') return true
  if (!allowsKind(test, values.kind)) return false
  if (keywords === 'type') return values.kind === 'number' && isWhole(test) ? undefined : true
  const tag = values.kind === 'object' ? tagTestedBy(test) : undefined
  const passing = tag && values.choicesOf(tag.name)?.map((choice) => isAmong(choice, tag.values))
  if (!passing) return undefined
  return passing.every(Boolean) ? true : passing.some(Boolean) ? undefined : false
}

/** For a test that asks only for a field with one of some values. */
export function tagTestedBy(test: Schema): { name: string; values: unknown[] } | undefined {
  const { required = [], properties = {} } = test
  const [[name, field] = [], ...others] = Object.entries(properties)
  if (name === undefined || !field || others.length > 0 || required.some((each) => each !== name)) return undefined
  const isPlain = keywordsOf(test).every((each) => each === 'required' || each === 'properties')
  const values = isPlain && keywordsOf(field).length === 1 ? listedBy(field) : undefined
  return values && { name, values }
}

/** An object that fails `required: [name]` lacks that field. */
function absenceIn(excluded: Schema): Schema[] {
  const [name, ...others] = excluded.required ?? []
  const isPlain = name !== undefined && others.length === 0 && keywordsOf(excluded).length === 1
  return isPlain ? [{ properties: { [name]: NEVER } }] : []
}
