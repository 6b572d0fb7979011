import { asList, asObject } from '../../contract/json.ts'
import type { Schema } from '../../contract/model.ts'
import { sampleValue } from '../../samples/value.ts'
import type { Case } from './case.ts'
import type { FoundGap, Trail } from './gaps.ts'
import type { Gap, Via } from './obligations.ts'
import type { Prover } from './prover.ts'
import type { Space } from './space.ts'

/** An example is not made longer than this, in characters, items or fields. */
const LARGEST = 10_000
const MOST_CANDIDATES = 24
const TRIES_AT_A_LEVEL = 4
const SAMPLES = [
  { size: 'minimal', seed: 0 },
  { size: 'minimal', seed: 1 },
  { size: 'full', seed: 2 },
  { size: 'full', seed: 3 },
] as const

const TEXTS = ['text', '', 'a', 'A', '0', ' ', '-', '_', 'Some text!', 'aA0', 'é']
const NUMBERS = [0, 1, -1, 0.5, 2, 3, 0.001, 1001, -1001, 2 ** 31, 1e15]
const FIELD_NAMES = ['extra', 'x', 'X', '0', 'x-extra']

/** Looks for whole values that show a gap. They are only candidates until the contracts' validators confirm them. */
export class Examples {
  readonly #space: Space
  readonly #prover: Prover
  readonly #samples = new Map<string, unknown>()

  constructor(space: Space, prover: Prover) {
    this.#space = space
    this.#prover = prover
  }

  find({ gap, trail }: FoundGap, isConfirmed: (value: unknown) => boolean): { value: unknown } | undefined {
    const { sent, step } = trail
    let left = MOST_CANDIDATES
    for (const part of this.#candidates(sent, gap)) {
      if (!this.#space.accepts(sent.schema, part) || this.#space.accepts(gap.rule, part)) continue
      if (step.mode.text && this.#prover.acceptsAsSent(step.accepted, part, step.mode)) continue
      // As text, an empty object or list is not told from an empty string.
      if (step.mode.text && gap.keyword === 'type' && /^(\{\}|\[\])$/.test(JSON.stringify(part))) continue
      for (const value of this.#wholes(trail, part)) {
        if (isConfirmed(value)) return { value }
        if (--left <= 0) return undefined
        if (left % TRIES_AT_A_LEVEL === 0) break
      }
      if (--left <= 0) return undefined
    }
    return undefined
  }

  *#candidates(sent: Case, { keyword, hint, values }: Gap): Generator<unknown> {
    const listed = values ?? sent.values
    if (listed) return yield* listed
    const limit = hint?.exclusiveMaximum ?? hint?.exclusiveMinimum ?? hint?.minimum ?? hint?.maximum
    if (limit !== undefined) yield* [limit, limit - 1, limit + 1]
    for (const sample of this.#samplesOf(sent, hint)) {
      yield sample
      if (keyword === 'uniqueItems') yield asList(sample).with(1, asList(sample)[0])
      if (typeof sample === 'number') yield* [sample + 0.5, sample + 1, sample + (sent.each('multipleOf')[0] ?? 0.01)]
      if (typeof sample === 'string') yield* [sample.toUpperCase(), `${sample}!`, `0${sample.slice(1)}`]
    }
    if (sent.kind === 'string') yield* TEXTS
    if (sent.kind === 'object') yield { extra: 'text' }
    if (sent.kind === 'number') yield* [...NUMBERS, sent.lower.value, sent.upper.value].filter(Number.isFinite)
    if (hint) yield* this.#samplesOf(sent)
  }

  /** Values of the whole schema that have `part` at the end of the trail. */
  *#wholes({ step: { via }, outer }: Trail, part: unknown): Generator<unknown> {
    if (!outer) return yield part
    let tries = TRIES_AT_A_LEVEL
    for (const value of via ? this.#around(outer.sent, via, part) : [part]) {
      if (!this.#space.accepts(outer.sent.schema, value)) continue
      let isDeadEnd = true
      for (const whole of this.#wholes(outer, value)) {
        isDeadEnd = false
        yield whole
      }
      // Trying again at every level of a deep dead end would take time without bound.
      if (--tries === 0 || (isDeadEnd && outer.outer?.outer)) return
    }
  }

  *#around(sent: Case, via: Via, part: unknown): Generator<unknown> {
    if (via.to === 'item') {
      for (const list of this.#samplesOf(sent, { minItems: via.index + 1 })) {
        yield asList(list).with(via.index, part)
        yield [...asList(list), part]
      }
    } else if (via.to === 'field') {
      for (const object of this.#samplesOf(sent, { required: [via.name] }))
        yield { ...asObject(object), [via.name]: part }
    } else {
      const names = via.to === 'field names' ? [String(part)] : [...this.#namesFor(sent, via.pattern), ...FIELD_NAMES]
      for (const object of this.#samplesOf(sent)) {
        for (const name of names) {
          const values = via.to === 'field names' ? this.#oneOfEachKind(sent.field(name)) : [part]
          for (const value of values) yield { ...asObject(object), [name]: value }
        }
      }
    }
  }

  #namesFor(sent: Case, wanted: string | undefined): string[] {
    const patterns = wanted === undefined ? sent.each('patternProperties').flatMap(Object.keys) : [wanted]
    const rules: Schema[] = [...patterns.map((pattern) => ({ pattern })), ...sent.each('propertyNames')]
    return rules.flatMap((rule) => this.#oneOfEachKind([{ type: ['string'] }, rule])).map(String)
  }

  #oneOfEachKind(schemas: Schema[]): unknown[] {
    return this.#prover.cases.of(schemas).flatMap((each) => {
      const [first] = this.#samplesOf(each)
      return first === undefined ? [] : [first]
    })
  }

  *#samplesOf(sent: Case, hint?: Schema): Generator<unknown> {
    const sizes = [hint?.minLength, hint?.minItems, hint?.minProperties]
    if (sizes.some((size = 0) => size > LARGEST)) return
    for (const [index, options] of SAMPLES.entries()) {
      const key = `${sent.id} ${index} ${JSON.stringify(hint)}`
      if (!this.#samples.has(key)) {
        const schema: Schema = { type: [sent.kind], allOf: [hint ?? {}, ...sent.parts.map(ownRulesOf)] }
        // The schemas are formed already, and the form of a response leaves them as they are.
        this.#samples.set(
          key,
          sampleValue(this.#space.schemas, schema, { ...options, form: 'response', examples: index === 0 }),
        )
      }
      if (this.#samples.get(key) !== undefined) yield this.#samples.get(key)
    }
  }
}

const ownRules = new WeakMap<Schema, Schema>()

/** A case lists the branches that it takes among its parts, so the sampler is spared the search for them. */
function ownRulesOf(schema: Schema): Schema {
  const { $ref, allOf, anyOf, oneOf, not, if: test, then, else: otherwise, dependentSchemas, ...rest } = schema
  const { unevaluatedProperties, unevaluatedItems, ...own } = rest
  if (!ownRules.has(schema)) ownRules.set(schema, own)
  return ownRules.get(schema) as Schema
}
