import { SUBSCHEMA, SUBSCHEMA_LISTS, SUBSCHEMA_MAPS } from '../../contract/document/grammar.ts'
import type { Schema } from '../../contract/model.ts'
import { arrayObligations } from './arrays.ts'
import type { Case } from './case.ts'
import { Cases, verdictOf } from './cases.ts'
import { objectObligations } from './objects.ts'
import { allHold, gapAt, isDisjoint, isStep, type Judge, type Mode, type Obligation, STRICT } from './obligations.ts'
import { keywordsOf } from './sameness.ts'
import { numberGaps, readingsOf, stringGaps } from './scalars.ts'
import { allowsKind, listedBy, NEVER, type Space } from './space.ts'
import { withoutUnevaluated } from './unevaluated.ts'
import { branchesOfFix, unionObligations } from './unions.ts'

/** The claims that one comparison of two schemas may look at. */
const MOST_CLAIMS = 200_000
/** How far into required fields a contradiction is looked for. */
const EMPTY_DEPTH = 3
/** A keyword that the validator gains must get a rule here. Until then it is undecided, and never passed over. */
const UNDERSTOOD = new Set<string>([
  ...SUBSCHEMA,
  ...SUBSCHEMA_LISTS,
  ...SUBSCHEMA_MAPS,
  ...`$ref type format enum const minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength
  pattern contentMediaType contentEncoding minContains maxContains minItems maxItems uniqueItems required
  dependentRequired minProperties maxProperties`.split(/\s+/),
])
const ANY_TEXT: Schema = { type: ['string'] }

/** Proves that every value of a case fits some schemas. It may fail to find a proof, and never gives a wrong one. */
export class Prover implements Judge {
  readonly cases: Cases
  readonly #space: Space
  readonly #verdicts = new Map<string, boolean>()
  /** The verdicts that rest on claims which are still open, in order. */
  readonly #tentative: string[] = []
  #claims = 0

  constructor(space: Space) {
    this.#space = space
    this.cases = new Cases(space)
  }

  /** Undefined where the work is too much or too deep. */
  withinLimits<Result>(work: () => Result): Result | undefined {
    this.#claims = 0
    this.#tentative.length = 0
    try {
      return work()
    } catch (error) {
      if (!(error instanceof RangeError)) throw error
      this.#retract(0)
      return undefined
    }
  }

  keyOf(sent: Case, accepted: readonly Schema[], { declaredOnly, text, sender }: Mode): string {
    return `${sent.id} ${this.#space.keyOf(accepted)} ${declaredOnly} ${text} ${sender}`
  }

  /** A claim that is met again within its own proof is about a smaller value there, so it may be assumed. */
  holds(sent: Case, accepted: readonly Schema[], mode: Mode): boolean {
    const key = this.keyOf(sent, accepted, mode)
    const known = this.#verdicts.get(key)
    if (known !== undefined) return known
    if (++this.#claims > MOST_CLAIMS) throw new RangeError('There are too many claims.')
    const mark = this.#tentative.push(key) - 1
    this.#verdicts.set(key, true)
    for (const each of this.obligations(sent, accepted, mode)) {
      if (isStep(each) && allHold(this, each.sent, each.accepted, each.mode)) continue
      this.#retract(mark)
      this.#verdicts.set(key, false)
      return false
    }
    if (mark === 0) this.#tentative.length = 0
    return true
  }

  #retract(mark: number): void {
    for (const key of this.#tentative.splice(mark)) this.#verdicts.delete(key)
  }

  isEmpty(values: Case, depth = EMPTY_DEPTH): boolean {
    if (values.isListed) return values.values?.length === 0
    const { kind } = values
    if (kind === 'number') {
      const { lower, upper } = values
      if (lower.value > upper.value || (lower.value === upper.value && (lower.exclusive || upper.exclusive)))
        return true
    } else {
      const size = kind === 'string' ? 'Length' : kind === 'array' ? 'Items' : 'Properties'
      if (values.least(size) > values.most(size)) return true
    }
    const needed = kind === 'object' ? [...values.required()].map((name) => values.field(name)) : []
    if (kind === 'array' && values.least('Items') > 0) needed.push(values.item(0))
    const isImpossible = (schemas: Schema[]): boolean =>
      this.cases.of(schemas).every((each) => this.isEmpty(each, depth - 1))
    if (depth > 0 && needed.some(isImpossible)) return true
    return depth === EMPTY_DEPTH && values.excluded.some((schema) => this.holds(values.unexcluded, [schema], STRICT))
  }

  *obligations(sent: Case, accepted: readonly Schema[], mode: Mode): Generator<Obligation> {
    if (accepted.every((schema) => this.#isGiven(sent, schema))) return
    const refused = sent.values?.filter((value) => !this.acceptsAsSent(accepted, value, mode))
    if (refused?.length === 0 || this.isEmpty(sent)) return
    if (accepted.includes(NEVER)) return yield gapAt(NEVER, 'not')

    const { holders, conditions } = this.#rulesFor(sent, accepted, mode)
    const mistyped = holders.find((holder) => !allowsKind(holder, sent.kind))
    if (mistyped) {
      const isText = mode.text && sent.kind === 'number' && allHold(this, this.cases.of([ANY_TEXT]), accepted, STRICT)
      if (!isText) yield gapAt(mistyped, 'type', { values: refused })
      return
    }
    if (refused && sent.isListed) {
      const holder = holders.findLast((each) => !this.#space.accepts(each, refused[0])) ?? NEVER
      const hasKind = this.cases.of(accepted).some(({ kind }) => kind === sent.kind)
      return yield gapAt(holder, hasKind || listedBy(holder) ? 'enum' : 'type', { rule: holder, values: refused })
    }

    for (const holder of holders) {
      for (const keyword of keywordsOf(holder)) if (!UNDERSTOOD.has(keyword)) yield gapAt(holder, keyword)
      if (listedBy(holder)) yield gapAt(holder, holder.const === undefined ? 'enum' : 'const')
      if (sent.kind === 'string') yield* stringGaps(sent, holder)
      if (sent.kind === 'number') yield* numberGaps(sent, holder)
    }
    if (sent.kind === 'array') yield* arrayObligations(this, sent, holders, mode)
    if (sent.kind === 'object') yield* objectObligations(this, sent, holders, mode)
    for (const holder of holders) {
      if (holder.not && !isDisjoint(this, sent, holder.not)) yield gapAt(holder, 'not', { hint: holder.not })
      if (holder.anyOf) yield* unionObligations(this, sent, holder, 'anyOf', mode)
      if (holder.oneOf) yield* unionObligations(this, sent, holder, 'oneOf', mode)
    }
    for (const { test, then, otherwise } of conditions) {
      if (then) yield { sent: this.cases.within(sent, [test]), accepted: [then], mode: STRICT }
      if (otherwise) yield { sent: this.cases.within(sent, [], [test]), accepted: [otherwise], mode: STRICT }
    }
  }

  acceptsAsSent(accepted: readonly Schema[], value: unknown, { text }: Mode): boolean {
    const readings = text ? readingsOf(value) : [value]
    return readings.some((reading) => accepted.every((schema) => this.#space.accepts(schema, reading)))
  }

  #isGiven({ parts }: Case, schema: Schema): boolean {
    return parts.some((part) => this.#space.sameness.same(part, schema))
  }

  /** The schemas whose own keywords apply to all of the case, and the conditions that apply to only some of it. */
  #rulesFor(sent: Case, accepted: readonly Schema[], mode: Mode): { holders: Schema[]; conditions: Condition[] } {
    const holders: Schema[] = []
    const conditions: Condition[] = []
    const found = new Set(accepted)
    for (const schema of found) {
      if (this.#isGiven(sent, schema)) continue
      const branches = mode.sender === 'old' ? branchesOfFix(this, sent, schema) : undefined
      holders.push(branches ? { ...schema, allOf: undefined, anyOf: branches } : schema)
      const included = this.#space.includedBy(branches ? { $ref: schema.$ref } : schema)
      for (const inner of [...included, ...withoutUnevaluated(this.#space, schema, 'stricter')]) found.add(inner)
      for (const condition of conditionsOf(schema, sent.kind === 'object')) {
        const verdict = verdictOf(condition.test, sent) ?? this.#verdictOf(condition.test, sent)
        const taken = verdict ? condition.then : condition.otherwise
        if (verdict === undefined) conditions.push(condition)
        else if (taken) found.add(taken)
      }
    }
    return { holders, conditions }
  }

  #verdictOf(test: Schema, sent: Case): boolean | undefined {
    return this.holds(sent, [test], STRICT) ? true : isDisjoint(this, sent, test) ? false : undefined
  }
}

interface Condition {
  test: Schema
  then?: Schema
  otherwise?: Schema
}

const dependencies = new WeakMap<object, Condition[]>()

function conditionsOf({ if: test, then, else: otherwise, dependentSchemas }: Schema, isObject: boolean): Condition[] {
  const own = test ? [{ test, then, otherwise }] : []
  if (!dependentSchemas || !isObject) return own
  const dependent =
    dependencies.get(dependentSchemas) ??
    Object.entries(dependentSchemas).map(([name, then]) => ({ test: { required: [name] }, then }))
  dependencies.set(dependentSchemas, dependent)
  return [...own, ...dependent]
}
