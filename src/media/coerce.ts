import { alternativesFor, fits } from '../contract/schema/branches.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { losesDigits, readJson } from './json.ts'
import { Malformed } from './malformed.ts'

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/

/**
 * Gives text from a URL, form or XML the type that its schema asks for. Where several types are allowed, it is the first
 * reading that is valid. Text that does not fit stays text, so that the validator reports it with the rest.
 */
export function coerce(text: string, shape: Shape, depth: number): unknown {
  const { types } = shape
  const mayBeText = types.size === 0 || types.has('string')
  if (mayBeText && types.size <= 1) return text
  const bare = text.trim()
  const typed = scalarIn(bare, shape)
  const isJson = (types.has('object') && bare[0] === '{') || (types.has('array') && bare[0] === '[')
  if (!mayBeText) return typed !== undefined ? typed : isJson ? readJson(bare, depth) : text

  // Where text is allowed too, "007" is not the number 7, and "null" is a word, unless only the other reading is valid.
  const [first, second] =
    typed !== null && String(typed) === text && typed !== undefined ? [typed, text] : [text, typed]
  if ((second === undefined && !isJson) || fits(shape, first, 'request')) return first
  const other = isJson ? unlessMalformed(() => readJson(bare, depth)) : second
  return other !== undefined && fits(shape, other, 'request') ? other : first
}

function scalarIn(text: string, { types }: Shape): number | boolean | null | undefined {
  if ((types.has('integer') || types.has('number')) && NUMBER.test(text)) {
    return /^-?\d+$/.test(text) && losesDigits(text) ? undefined : Number(text)
  }
  if (types.has('boolean') && (text === 'true' || text === 'false')) return text === 'true'
  return types.has('null') && (text === '' || text === 'null') ? null : undefined
}

/** Without it, unions within unions would be read once for each choice around them. */
const readings = new WeakMap<object, Map<Shape, unknown>>()

/** Reads a structure of texts, such as a form or an XML element, by the branch of a union that the result fits. */
export function readByBranch(source: object, shape: Shape, read: (branch: Shape) => unknown): unknown {
  if (shape.branches.length === 0) return read(shape)
  const known = readings.get(source) ?? new Map<Shape, unknown>()
  if (!known.has(shape)) readings.set(source, known.set(shape, bestReading(shape, read)))
  return known.get(shape)
}

function bestReading(shape: Shape, read: (branch: Shape) => unknown): unknown {
  const wide = unlessMalformed(() => read(shape))
  if (wide !== undefined && fits(shape, wide, 'request')) return wide
  const values = alternativesFor(shape, wide).map((alternative) =>
    unlessMalformed(() => {
      const value = read(alternative.shape)
      return alternative.conditional ? read(alternative.settle(value, 'request')) : value
    }),
  )
  const valid = values.find((value) => value !== undefined && fits(shape, value, 'request'))
  // Where only one branch can be meant, the errors are reported for its reading.
  const best = [valid, values.length === 1 ? values[0] : undefined, wide].find((each) => each !== undefined)
  return best === undefined ? read(shape) : best
}

export function unlessMalformed(read: () => unknown): unknown {
  try {
    return read()
  } catch (error) {
    if (error instanceof Malformed) return undefined
    throw error
  }
}
