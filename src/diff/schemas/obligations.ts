// What remains to be shown of the claim that every value of a case fits some schemas.
import type { Schema } from '../../contract/model.ts'
import type { Case } from './case.ts'
import type { Cases } from './cases.ts'

/** How the values travel. */
export interface Mode {
  /** The sender is taken not to use a field that only the receiver declares. */
  declaredOnly: boolean
  /** As text, in which the number 1 and the string "1" are the same. */
  text: boolean
  /** Which contract the values come from. It is left out in the tests within a proof, which are exact. */
  sender?: 'old' | 'new'
}

export const STRICT: Mode = { declaredOnly: false, text: false }

/** A rule of the receiver that some values may break. */
export interface Gap {
  keyword: keyof Schema
  /** The receiver's schema that has the rule. */
  holder: Schema
  /** The rule alone, which an example must break. */
  rule: Schema
  /** The field that is missing. */
  field?: string
  /** The listed values that are refused. */
  values?: unknown[]
  /** What an example is likely to fit. */
  hint?: Schema
}

/** The way from a value to a part of it. */
export type Via =
  | { to: 'field'; name: string }
  | { to: 'other fields'; pattern?: string }
  | { to: 'field names' }
  | { to: 'item'; index: number; andLater: boolean }

/** A smaller claim: about a part of the value, or without `via`, about some of the values. */
export interface Step {
  via?: Via
  sent: Case[]
  accepted: readonly Schema[]
  mode: Mode
}

export type Obligation = Gap | Step

export function isStep(obligation: Obligation): obligation is Step {
  return 'sent' in obligation
}

/** What the rules for each keyword may ask. False only means that there is no proof. */
export interface Judge {
  readonly cases: Cases
  holds(sent: Case, accepted: readonly Schema[], mode: Mode): boolean
  isEmpty(values: Case): boolean
}

export function gapAt(holder: Schema, keyword: keyof Schema, more: Partial<Gap> = {}): Gap {
  return { keyword, holder, rule: { [keyword]: holder[keyword] }, ...more }
}

export function allHold(judge: Judge, sent: Case[], accepted: readonly Schema[], mode: Mode): boolean {
  return sent.every((each) => judge.holds(each, accepted, mode))
}

export function isDisjoint(judge: Judge, values: Case, schema: Schema): boolean {
  return judge.cases.within(values, [schema]).every((each) => judge.isEmpty(each))
}

/** The gaps in `minLength` and `maxLength`, or their like. */
export function* sizeGaps(sent: Case, holder: Schema, what: 'Length' | 'Items' | 'Properties'): Generator<Gap> {
  const [min, max] = [`min${what}`, `max${what}`] as const
  const [least = 0, most = Infinity] = [holder[min], holder[max]]
  if (sent.least(what) < least) yield gapAt(holder, min, { hint: { [max]: least - 1 } })
  if (sent.most(what) > most) yield gapAt(holder, max, { hint: { [min]: most + 1 } })
}
