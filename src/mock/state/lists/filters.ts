import { isObject, type JsonObject, valueAt } from '../../../contract/json.ts'
import { plainName } from '../../../contract/resources/collections.ts'
import { isScalar, plural, singular } from '../../../contract/resources/names.ts'
import type { Shape } from '../../../contract/schema/shape.ts'
import { CREATED, isDate, UPDATED } from '../fields.ts'

/** Whether an item's data passes, given the value of a query parameter. */
export type Filter = (data: JsonObject, wanted: unknown) => boolean

type Test = (actual: unknown, wanted: unknown) => boolean

const TEXT_SEARCH = /^(q|query|search|searchterm|term|text|keywords?)$/
/** A word before or after a field's name, as in `minPrice` or `created_after`, and the test that it stands for. */
const COMPARISONS: [words: string, Test][] = [
  ['min|minimum|from|since|start|gte|ge', (actual, wanted) => compare(actual, wanted) >= 0],
  ['max|maximum|to|until|end|lte|le', (actual, wanted) => compare(actual, wanted) <= 0],
  ['after|gt', (actual, wanted) => compare(actual, wanted) > 0],
  ['before|lt', (actual, wanted) => compare(actual, wanted) < 0],
  ['contains|like', includes],
  ['filter|on|is|eq|in', equals],
]

/** The filter that a query parameter's name means for items of a shape, if any. */
export function filterFor(parameter: string, shape: Shape): Filter | undefined {
  const name = plainName(parameter)
  const exact = fieldPath(shape, name)
  if (exact) return testing(exact, equals)
  if (TEXT_SEARCH.test(name)) {
    const texts = [...shape.properties].filter(([key, field]) => isText(key, field)).map(([key]) => key)
    return (data, wanted) => texts.some((key) => [data[key] ?? []].flat().some((actual) => includes(actual, wanted)))
  }
  for (const [words, test] of COMPARISONS) {
    const rests = [new RegExp(`^(?:${words})(.*)`), new RegExp(`(.*)(?:${words})$`)].map(
      (form) => name.match(form)?.[1],
    )
    const field = rests.map((rest) => (rest === undefined ? undefined : fieldPath(shape, rest || 'date'))).find(Boolean)
    if (field) return testing(field, test)
  }
  return undefined
}

/** `tag` finds `tags`, `category` finds `categoryId`, `categoryId` finds `category.id`, and `date` finds any date. */
export function fieldPath(shape: Shape, name: string): string[] | undefined {
  const paths = [...shape.properties].flatMap(([outer, field]) => [
    [outer],
    ...[...field.properties.keys()].map((inner) => [outer, inner]),
  ])
  const one = singular(name)
  for (const wanted of [name, one, plural(one), `${one}id`, `${one}ids`, `${name}at`, `${name}on`, `${name}date`]) {
    const path = paths.find((each) => plainName(each.join('')) === wanted)
    if (path) return path
  }
  if (!/^(date|day|time)$/.test(name)) return undefined
  const dates = [...shape.properties].filter(([, field]) => isDate(field) || isDate(field.items)).map(([key]) => key)
  const date = dates.find((key) => !CREATED.test(plainName(key)) && !UPDATED.test(plainName(key))) ?? dates[0]
  return date === undefined ? undefined : [date]
}

/** Where either side is a list, any one of its values may match. */
function testing(field: string[], test: Test): Filter {
  return (data, wanted) =>
    [valueAt(data, field) ?? []].flat().some((actual) => [wanted].flat().some((each) => test(actual, each)))
}

function isText(name: string, field: Shape): boolean {
  const value = isScalar(field) ? field : field.items
  return value.types.has('string') && !/^(uuid|date|date-time)$/.test(value.get('format') ?? '') && name !== 'id'
}

function equals(actual: unknown, wanted: unknown): boolean {
  if (isObject(actual))
    return ['id', 'name', 'slug', 'code'].some((key) => key in actual && equals(actual[key], wanted))
  return DATE.test(String(actual)) ? compare(actual, wanted) === 0 : String(actual) === String(wanted)
}

function includes(actual: unknown, wanted: unknown): boolean {
  return String(actual).toLowerCase().includes(String(wanted).toLowerCase())
}

const DATE = /^\d{4}-\d\d-\d\d($|T)/
const NUMERAL = /^-?\d+(\.\d+)?$/
const collator = new Intl.Collator('en')

/** Numerals compare as numbers, since money is often text. A day is equal to every moment in it. */
export function compare(left: unknown, right: unknown): number {
  if (typeof left === 'number' && typeof right === 'number') return left - right
  const [a, b] = [String(left), String(right)]
  if (NUMERAL.test(a) && NUMERAL.test(b)) return Number(a) - Number(b)
  if (!DATE.test(a) || !DATE.test(b)) return collator.compare(a, b)
  const length = a.length === 10 || b.length === 10 ? 10 : undefined
  return Date.parse(a.slice(0, length)) - Date.parse(b.slice(0, length))
}
