import { joinPointer } from '../../contract/json.ts'
import type { Schema } from '../../contract/model.ts'
import { declaredSchema } from '../../contract/origins.ts'
import { refName } from '../../contract/schema/tree.ts'
import { type Code, changeOf, listed, type Spot } from '../change.ts'
import type { Case } from './case.ts'
import type { Cases } from './cases.ts'
import { type FoundGap, isUndeclaredField, outwards, type Trail } from './gaps.ts'
import type { Via } from './obligations.ts'
import { keywordsOf } from './sameness.ts'
import { isOwnLimit } from './scalars.ts'
import { KINDS, NEVER } from './space.ts'

/** A gap as a change from the old contract to the new. */
export interface Worded {
  code: Code
  message: string
  /** A JSON Pointer in which `*` stands for any item or any other field. */
  pointer: string
  old?: Spot
  new?: Spot
}

export function wordGap(cases: Cases, found: FoundGap, senderIsOld: boolean): Worded {
  const { gap, trail } = found
  const trails = outwards(trail)
  const path = trails.toReversed().flatMap(({ step }) => segmentOf(step.via))
  const [code, text] = describe(cases, found, senderIsOld)
  const isOfNames = trails.some(({ step }) => step.via?.to === 'field names')
  const sender = spotIn(
    trails.map(({ sent }) => sent.parts),
    gap.keyword,
  )
  const around = trails.map(({ sent, step }) => sent.space.certain(step.accepted))
  const receiver = spotIn([[gap.holder], ...around], gap.holder === NEVER ? 'additionalProperties' : gap.keyword)
  return {
    code,
    message: isOfNames ? `For the names of fields: ${text}` : text,
    pointer: joinPointer(gap.field === undefined ? path : [...path, gap.field]),
    old: senderIsOld ? sender : receiver,
    new: senderIsOld ? receiver : sender,
  }
}

function segmentOf(via: Via | undefined): string[] {
  if (!via || via.to === 'field names') return []
  if (via.to === 'field') return [via.name]
  return [via.to === 'item' && !via.andLater ? String(via.index) : '*']
}

/** The keyword in the innermost schemas that the contract has, or else the last of those that is no mere reference. */
function spotIn(levels: (readonly Schema[])[], keyword: keyof Schema): Spot | undefined {
  for (const level of levels) {
    const written = level.filter(declaredSchema)
    const part = written.findLast((each) => each[keyword] !== undefined) ?? written.findLast(({ $ref }) => !$ref)
    if (part) return [part, keyword]
  }
  return undefined
}

function describe(cases: Cases, { gap, trail }: FoundGap, senderIsOld: boolean): [Code, string] {
  const { keyword, holder, field, values, hint } = gap
  const { sent, step } = trail
  const either = <Each>(narrowed: Each, widened: Each): Each => (senderIsOld ? narrowed : widened)
  const change = (what: string, ofSender: string | undefined, ofReceiver: string | undefined): string =>
    changeOf(what, either(ofSender, ofReceiver), either(ofReceiver, ofSender))
  const [now, lacking] = [either('now', 'no longer'), either('no longer', 'now')]

  if (holder === NEVER && keyword === 'not') {
    const what =
      step.via?.to === 'field' ? 'The field is' : step.via?.to === 'item' ? 'More items are' : 'Other fields are'
    return [either('field-forbidden', 'field-allowed'), `${what} ${lacking} allowed.`]
  }
  if (isUndeclaredField(trail)) {
    return either(
      ['field-added', 'The field was added where any value was allowed.'],
      ['field-removed', 'The field was removed, so it may be missing or have any value.'],
    )
  }
  if (keyword === 'type') {
    const outermost = sameValue(trail).at(-1)?.step ?? step
    const [given, taken] = [typesOf(outermost.sent), typesOf(cases.of(outermost.accepted))]
    return [
      'type-changed',
      given === taken
        ? change('The type', typesOf([sent]), typesOf(cases.of(step.accepted)))
        : change('The type', given, taken),
    ]
  }
  if (values) {
    const subject = values.length === 1 ? `The value ${listed(values)} is` : `The values ${listed(values)} are`
    return [either('value-removed', 'value-added'), `${subject} ${lacking} allowed.`]
  }
  if (keyword === 'required' && field !== undefined) {
    const isKnown = sent.mentioned.has(field)
    if (!isKnown)
      return either(
        ['field-required', 'A required field was added.'],
        ['field-removed', 'A required field was removed.'],
      )
    return [either('field-required', 'field-optional'), `The field is ${now} required.`]
  }
  if (keyword === 'dependentRequired') {
    return [
      either('field-required', 'field-optional'),
      `The field is ${now} required with ${listed(hint?.required ?? [])}.`,
    ]
  }
  if (keyword === 'oneOf' && hint) {
    return [
      'alternatives-overlap',
      `A value ${either('may now', 'could previously')} match more than one alternative of oneOf.`,
    ]
  }
  if (keyword === 'anyOf' || keyword === 'oneOf') {
    const name = sent.parts.map((part) => declaredSchema(part)?.$ref).findLast(Boolean)
    const subject = name ? `The alternative ${refName(name)}` : `An alternative of type ${typesOf([sent])}`
    return [either('alternative-removed', 'alternative-added'), `${subject} was ${either('removed', 'added')}.`]
  }
  if (keyword === 'allOf') return ['constraint-changed', 'The schema changed.']
  if (keyword === 'not' || keyword === 'contains') {
    const verb = sent.each(keyword).length > 0 ? 'changed' : either('was added', 'was removed')
    return ['constraint-changed', `The rule "${keyword}" ${verb}.`]
  }
  return [
    'constraint-changed',
    change(`The rule "${keyword}"`, spelled(sent.each(keyword)), spelled([holder[keyword]])),
  ]
}

/** The trails that are about the same value as this one, innermost first. */
function sameValue(trail: Trail): Trail[] {
  return trail.step.via || !trail.outer ? [trail] : [trail, ...sameValue(trail.outer)]
}

function typesOf(cases: Case[]): string {
  const names = KINDS.flatMap((kind) => {
    const own = cases.filter((each) => each.kind === kind)
    return own.length === 0 ? [] : kind === 'number' && own.every(({ whole }) => whole) ? 'integer' : kind
  })
  const isAny =
    names.length === KINDS.length &&
    cases.every(({ parts }) => parts.every((part) => !keywordsOf(part).includes('type')))
  return isAny ? 'any' : names.join(' or ') || 'none'
}

function spelled(values: unknown[]): string | undefined {
  const written = values.filter((value) => !isOwnLimit(value))
  return written.length > 0 ? listed(written.flat()) : undefined
}
