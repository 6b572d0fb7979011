import { isObject } from '../../contract/json.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import type { Schemas } from '../../contract/schema/tree.ts'
import { sampleValue } from '../../samples/value.ts'

/** Another value for one place. The validator has the last word on which of `values` is what it claims to be. */
export interface Variation {
  /** All but `invalid` are allowed: an optional value as `usual`, one at an `edge`, or an `odd` one that crashes servers. */
  kind: 'usual' | 'edge' | 'odd' | 'invalid'
  /** Continues "a request with /name in the body …". */
  what: string
  values: unknown[]
}

const MOST_CHOICES = 8
/** Each item of a valid list may become a record. */
const MOST_VALID_ITEMS = 50
const MOST_ITEMS = 1001

/** Values at and just beyond each constraint on one value. `longest` is the most characters that its place can carry. */
export function variationsOf(schemas: Schemas, value: unknown, shape: Shape, longest: number): Variation[] {
  const choices = shape.get('enum') ?? (shape.get('const') === undefined ? undefined : [shape.get('const')])
  const typed = ofType(value)
  if (choices) return [...ofChoices(value, choices), ...typed]
  if (typeof value === 'number') return [...ofNumber(value, shape), ...typed]
  if (typeof value === 'string') return [...ofText(schemas, value, shape, longest), ...typed]
  if (typeof value === 'boolean') return [{ kind: 'edge', what: `set to ${!value}`, values: [!value] }, ...typed]
  if (Array.isArray(value)) return [...ofList(value, shape), ...typed]
  return isObject(value) ? [...ofObject(value, shape), ...typed] : []
}

const invalid = (what: string, ...values: unknown[]): Variation => ({ kind: 'invalid', what, values })
const edge = (what: string, ...values: unknown[]): Variation => ({ kind: 'edge', what, values })
const odd = (what: string, ...values: unknown[]): Variation => ({ kind: 'odd', what, values })

function ofType(value: unknown): Variation[] {
  return [invalid('of the wrong type', ...(typeof value === 'string' ? [12345, true, []] : ['text', 12345]))]
}

function ofChoices(value: unknown, choices: unknown[]): Variation[] {
  const others = choices.filter((choice) => choice !== value && choice !== null).slice(0, MOST_CHOICES)
  const unlisted = typeof value === 'number' ? Math.max(...choices.map(Number).filter(Number.isFinite)) + 1 : 'unlisted'
  return [
    ...others.map((choice) => edge(`set to ${JSON.stringify(choice)}`, choice)),
    invalid('outside its allowed values', typeof value === 'boolean' ? !value : unlisted),
  ]
}

function ofNumber(value: number, shape: Shape): Variation[] {
  const whole = !shape.types.has('number')
  const multiple = shape.get('multipleOf')
  const step = multiple ?? (whole ? 1 : 0.01)
  const plus = (number: number, more: number): number =>
    whole ? number + more : Number((number + more).toPrecision(15))
  const variations: Variation[] = []
  for (const [keyword, exclusive, side, sign] of [
    ['minimum', 'exclusiveMinimum', 'below', -1],
    ['maximum', 'exclusiveMaximum', 'above', 1],
  ] as const) {
    const [bound, beyond] = [shape.get(keyword), shape.get(exclusive)]
    if (bound !== undefined && Math.abs(bound) < Number.MAX_SAFE_INTEGER) {
      variations.push(edge(`at its ${keyword}, ${bound}`, bound))
      variations.push(invalid(`${side} its ${keyword}, ${bound}`, plus(bound, sign * step), plus(bound, sign)))
    } else if (beyond !== undefined && Math.abs(beyond) < Number.MAX_SAFE_INTEGER) {
      variations.push(edge(`just within its ${exclusive}, ${beyond}`, plus(beyond, -sign * step)))
      variations.push(invalid(`at its ${exclusive}, ${beyond}`, beyond))
    } else if (sign < 0) variations.push(odd('set to 0', 0), odd('negative', -step))
    else variations.push(odd('very large', 2 ** 31, 2 ** 31 - 1))
  }
  if (whole) variations.push(invalid('not a whole number', value + 0.5, value - 0.5))
  if (multiple)
    variations.push(
      invalid(
        `not a multiple of ${multiple}`,
        ...[1, -1].map((sign) => plus(value, sign * (whole ? 1 : multiple / 2))),
      ),
    )
  return variations
}

function ofText(schemas: Schemas, value: string, shape: Shape, longest: number): Variation[] {
  const [least, most, pattern, format] = [
    shape.get('minLength'),
    shape.get('maxLength'),
    shape.get('pattern'),
    shape.get('format'),
  ]
  const sized = (length: number): unknown[] => {
    const characters = [...value]
    const padding = Math.max(0, length - characters.length)
    const cut = characters.slice(0, length).join('')
    const schema = { type: ['string' as const], pattern, format, minLength: length, maxLength: length }
    const matching = pattern && padding < 1000 ? [sampleValue(schemas, schema, { form: 'request' })] : []
    return [cut + 'a'.repeat(padding), 'a'.repeat(padding) + cut, cut + '0'.repeat(padding), ...matching]
  }
  const variations = [
    odd('containing quotes and accents', `${value} é'"<&%\\😀`),
    odd('containing a NUL', `${value}\0`),
  ]
  if (least)
    variations.push(
      edge(`at its minLength, ${least}`, ...sized(least)),
      invalid(`under its minLength, ${least}`, ...sized(least - 1)),
    )
  else variations.push(odd('empty', ''))
  if (most !== undefined && most < longest) {
    variations.push(
      edge(`at its maxLength, ${most}`, ...sized(most)),
      invalid(`over its maxLength, ${most}`, ...sized(most + 1)),
    )
  }
  if (pattern)
    variations.push(invalid('not matching its pattern', `${value}!`, `!${value.slice(1)}`, '!', 'a', '0', ' '))
  if (format) variations.push(invalid(`not in its format, ${format}`, 'not ( valid'))
  return variations
}

function ofList(value: unknown[], shape: Shape): Variation[] {
  const [least, most, unique] = [shape.get('minItems'), shape.get('maxItems'), shape.get('uniqueItems')]
  const [first] = value
  const distinct = (index: number): unknown =>
    typeof first === 'number' ? first + index : typeof first === 'string' ? first + index : first
  const sized = (length: number): unknown[][] => [
    Array.from({ length }, (_, index) => value[index] ?? first),
    Array.from({ length }, (_, index) => value[index] ?? shape.items.get('enum')?.[index] ?? distinct(index)),
  ]
  const variations = [least ? invalid(`under its minItems, ${least}`, ...sized(least - 1)) : odd('empty', [])]
  if (first === undefined) return variations
  if (most !== undefined && most <= MOST_VALID_ITEMS) variations.push(odd(`at its maxItems, ${most}`, ...sized(most)))
  if (most !== undefined && most < MOST_ITEMS)
    variations.push(invalid(`over its maxItems, ${most}`, ...sized(most + 1)))
  if (unique) variations.push(invalid('containing an item twice', [...value, first], [first, ...value.slice(0, -1)]))
  return variations
}

function ofObject(value: Record<string, unknown>, shape: Shape): Variation[] {
  const [least, most] = [shape.get('minProperties'), shape.get('maxProperties')]
  const entries = Object.entries(value)
  const variations = shape.closed ? [invalid('containing an unknown field', { ...value, unknownMember: 'text' })] : []
  if (least)
    variations.push(invalid(`under its minProperties, ${least}`, Object.fromEntries(entries.slice(0, least - 1))))
  if (most !== undefined && most < MOST_ITEMS) {
    const more = Array.from(
      { length: most + 1 },
      (_, index) => entries[index] ?? [`member${index}`, entries[0]?.[1] ?? 'text'],
    )
    variations.push(invalid(`over its maxProperties, ${most}`, Object.fromEntries(more)))
  }
  return variations
}
