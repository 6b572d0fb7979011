import type { Schema } from '../../contract/model.ts'
import { declaredSchema } from '../../contract/origins.ts'
import { asSchemas, type Case, fieldOf } from './case.ts'
import { type Gap, gapAt, type Judge, type Mode, type Obligation, STRICT, type Step, sizeGaps } from './obligations.ts'
import { NEVER } from './space.ts'

const TEXT: Schema = { type: ['string'] }

export function* objectObligations(judge: Judge, sent: Case, holders: Schema[], mode: Mode): Generator<Obligation> {
  const isUnused = (name: string): boolean => mode.declaredOnly && isNewField(sent, holders, name)
  const isAbsent = (name: string): boolean =>
    isUnused(name) || judge.cases.of(sent.field(name)).every((each) => judge.isEmpty(each))

  for (const holder of holders) {
    yield* requiredGaps(sent, holder, isAbsent)
    yield* sizeGaps(sent, holder, 'Properties')
  }
  if (sent.most('Properties') === 0) return

  const names = new Set([...sent.declared, ...holders.flatMap(({ properties = {} }) => Object.keys(properties))])
  for (const name of names) {
    const accepted = holders.flatMap((holder) => fieldOf(holder, name))
    if (accepted.length === 0 || isUnused(name)) continue
    const given = sent.field(name).map((field) => (mode.declaredOnly ? sent.space.sentBack(field) : field))
    yield { via: { to: 'field', name }, sent: judge.cases.of(given), accepted, mode }
  }
  if (!sent.onlyFields) for (const holder of holders) yield* otherFields(judge, sent, holder, mode)
  for (const { propertyNames } of holders) {
    if (!propertyNames) continue
    const only = sent.onlyFields
    if (only?.length === 0) continue
    const given = judge.cases.of([only ? { enum: only } : TEXT, ...sent.each('propertyNames')])
    yield { via: { to: 'field names' }, sent: given, accepted: [propertyNames], mode: STRICT }
  }
}

/**
 * Whether the receiver adds a field to an object that the sender knows. An object that declares no fields is there to
 * hold any, and one more part in an `allOf` is a new rule for the object, so both of those are judged exactly.
 */
function isNewField(sent: Case, holders: Schema[], name: string): boolean {
  const { mentioned } = sent
  if (mentioned.size === 0 || mentioned.has(name) || sent.field(name).length > 0) return false
  const isNewPart = ({ properties = {} }: Schema): boolean =>
    Object.hasOwn(properties, name) && !Object.keys(properties).some((each) => mentioned.has(each))
  return !(holders.some(isNewPart) && sent.parts.some((part) => declaredSchema(part)?.allOf))
}

function* requiredGaps(sent: Case, holder: Schema, isAbsent: (name: string) => boolean): Generator<Gap> {
  const required = sent.required()
  for (const field of holder.required ?? []) {
    if (required.has(field)) continue
    yield gapAt(holder, 'required', { field, rule: { required: [field] }, hint: { properties: { [field]: NEVER } } })
  }
  for (const [trigger, fields] of Object.entries(holder.dependentRequired ?? {})) {
    const present = sent.required(trigger)
    for (const field of fields.filter((each) => !present.has(each) && !isAbsent(trigger))) {
      const rule = { dependentRequired: { [trigger]: [field] } }
      yield gapAt(holder, 'dependentRequired', { field, rule, hint: { required: [trigger] } })
    }
  }
}

/** The claims about fields that neither side declares by name. */
function* otherFields(judge: Judge, sent: Case, holder: Schema, mode: Mode): Generator<Step> {
  const patterns = holder.patternProperties ?? {}
  /** What such a field may be, by one of the sender's schemas, if its name matches none of `unmatched`. */
  const anyOther = ({ patternProperties = {}, additionalProperties }: Schema, unmatched: string[]): Schema[] => {
    const matched = Object.entries(patternProperties).filter(([pattern]) => !unmatched.includes(pattern))
    const rest = asSchemas(additionalProperties)
    return matched.length === 0 || rest.length === 0 ? rest : [unionOf(patternProperties, matched, rest)]
  }
  for (const [pattern, schema] of Object.entries(patterns)) {
    const given = sent.parts.flatMap((part) =>
      Object.hasOwn(part.patternProperties ?? {}, pattern)
        ? asSchemas(part.patternProperties?.[pattern])
        : anyOther(part, []),
    )
    yield { via: { to: 'other fields', pattern }, sent: judge.cases.of(given), accepted: [schema], mode }
  }
  if (holder.additionalProperties === undefined) return
  const given = judge.cases.of(sent.parts.flatMap((part) => anyOther(part, Object.keys(patterns))))
  yield { via: { to: 'other fields' }, sent: given, accepted: asSchemas(holder.additionalProperties), mode }
}

const unions = new WeakMap<object, Map<string, Schema>>()

/** The same object each time, or the proof for a recursive schema would never meet a claim again. */
function unionOf(owner: object, matched: [string, Schema][], rest: Schema[]): Schema {
  const key = JSON.stringify(matched.map(([pattern]) => pattern))
  const known = unions.get(owner) ?? new Map<string, Schema>()
  if (!known.has(key)) unions.set(owner, known.set(key, { anyOf: [...matched.map(([, schema]) => schema), ...rest] }))
  return known.get(key) as Schema
}
