import type { Schema } from '../../contract/model.ts'
import { FORMATS } from '../../contract/schema/formats.ts'
import type { Case } from './case.ts'
import { type Gap, gapAt, sizeGaps } from './obligations.ts'
import { isWhole } from './space.ts'

/** The model has what these mean as bounds, or they only say how to store or show a value. */
const NO_RULE = /^(u?int(8|16|32|64)?|float|double|decimal|password)$/
/** Each value of a format is also one of these. */
const WIDER_FORMATS: Record<string, string[]> = { uri: ['uri-reference'] }
const INT32 = 2 ** 31

export function* stringGaps(sent: Case, holder: Schema): Generator<Gap> {
  yield* sizeGaps(sent, holder, 'Length')
  const { format } = holder
  const formats = sent
    .each('format')
    .flatMap((each) => [each, ...(Object.hasOwn(WIDER_FORMATS, each) ? (WIDER_FORMATS[each] ?? []) : [])])
  if (format !== undefined && !NO_RULE.test(format) && !formats.includes(format)) yield gapAt(holder, 'format')
  for (const keyword of ['pattern', 'contentMediaType', 'contentEncoding'] as const) {
    const wanted = holder[keyword]
    if (wanted === undefined || sent.each(keyword).includes(wanted)) continue
    // OpenAPI 3.1 spells with these what 3.0 spells with formats.
    if (keyword === 'contentMediaType' && wanted === 'application/octet-stream' && formats.includes('binary')) continue
    if (keyword === 'contentEncoding' && wanted === 'base64' && formats.includes('byte')) continue
    yield gapAt(holder, keyword)
  }
}

export function* numberGaps(sent: Case, holder: Schema): Generator<Gap> {
  const { exclusiveMinimum, exclusiveMaximum, multipleOf, format } = holder
  const [minimum, maximum] = [holder.minimum, holder.maximum].map((bound) => (isOwnLimit(bound) ? undefined : bound))
  const { lower, upper } = sent
  if (isWhole(holder) && !sent.whole) {
    yield gapAt(holder, holder.type?.includes('integer') ? 'type' : 'format')
    return
  }
  if (minimum !== undefined && lower.value < minimum)
    yield gapAt(holder, 'minimum', { hint: { exclusiveMaximum: minimum } })
  if (maximum !== undefined && upper.value > maximum)
    yield gapAt(holder, 'maximum', { hint: { exclusiveMinimum: maximum } })
  if (
    exclusiveMinimum !== undefined &&
    (lower.exclusive ? lower.value < exclusiveMinimum : lower.value <= exclusiveMinimum)
  )
    yield gapAt(holder, 'exclusiveMinimum', { hint: { maximum: exclusiveMinimum } })
  if (
    exclusiveMaximum !== undefined &&
    (upper.exclusive ? upper.value > exclusiveMaximum : upper.value >= exclusiveMaximum)
  )
    yield gapAt(holder, 'exclusiveMaximum', { hint: { minimum: exclusiveMaximum } })

  const steps = [...sent.each('multipleOf'), ...(sent.whole ? [1] : [])]
  if (multipleOf !== undefined && !steps.some((step) => isMultiple(step, multipleOf))) yield gapAt(holder, 'multipleOf')
  if (format === 'int32' && (lower.value < -INT32 || upper.value >= INT32))
    yield gapAt(holder, 'format', { hint: upper.value >= INT32 ? { minimum: INT32 } : { exclusiveMaximum: -INT32 } })
  // A format that the validator does not know, such as `unix-time`, may still mean something to a client.
  const isUnknown = format !== undefined && !NO_RULE.test(format) && !Object.hasOwn(FORMATS, format)
  if (isUnknown && !sent.each('format').includes(format)) yield gapAt(holder, 'format')
}

/** The validator bounds every integer of a request by what a number can hold, which is no rule of the contract. */
export function isOwnLimit(bound: unknown): boolean {
  return typeof bound === 'number' && Math.abs(bound) === Number.MAX_SAFE_INTEGER
}

function isMultiple(value: number, step: number): boolean {
  const times = value / step
  return Math.round(times) >= 1 && Math.abs(times - Math.round(times)) < 1e-9
}

/** What the text of a scalar can be read as, itself included. */
export function readingsOf(value: unknown): unknown[] {
  if (typeof value === 'number' || typeof value === 'boolean') return [value, String(value)]
  if (value === null) return [null, '']
  if (value === 'true' || value === 'false') return [value, value === 'true']
  return typeof value === 'string' && String(Number(value)) === value ? [value, Number(value)] : [value]
}
