import type { Shape } from '../contract/schema/shape.ts'
import { losesDigits, readJson } from './json.ts'

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/

/**
 * Gives text from a URL, form or XML the type that its schema asks for.
 * Text that does not fit stays text, so that the validator reports it with the rest.
 */
export function coerce(text: string, { types }: Shape, depth: number): unknown {
  const mayBeText = types.size === 0 || types.has('string')
  if (mayBeText && types.size <= 1) return text
  const bare = mayBeText ? text : text.trim()
  if ((types.has('integer') || types.has('number')) && NUMBER.test(bare)) {
    const number = Number(bare)
    // Where text is allowed too, "007" is not the number 7.
    const same = mayBeText ? String(number) === bare : !(losesDigits(bare) && /^-?\d+$/.test(bare))
    if (same) return number
  }
  if (types.has('boolean') && (bare === 'true' || bare === 'false')) return bare === 'true'
  if (mayBeText) return text
  if (types.has('null') && (bare === '' || bare === 'null')) return null
  if ((types.has('object') && bare[0] === '{') || (types.has('array') && bare[0] === '[')) return readJson(bare, depth)
  return text
}
