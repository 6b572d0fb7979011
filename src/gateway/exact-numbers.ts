// JavaScript rounds numbers that other languages hold exactly, such as 64-bit ids. Data that the gateway writes again,
// in another format or in a link, keeps the digits that it came with.
import { isObject, mapValues } from '../contract/json.ts'
import { ExactNumber, NUMBER_MARK } from '../media/json.ts'

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g
/** Finds the end of every number that would be written differently after parsing, and little else. */
const MAY_CHANGE = /(?:[\d.]{16}|\.\d*0|\.0{6}\d*|[eE][+-]?\d+|-0)(?:[\s,\]}]|$)/
const LONG = /[\d.]{16}/
const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g

/** Whether parsing could change the value of a number, and not just its spelling. It is much cheaper than `exactJson`. */
export function hasLongNumber(text: string): boolean {
  // Any 16 characters in a row include one of every 16th, and a regular expression would try each.
  const isDigit = (index: number): boolean => {
    const code = text.charCodeAt(index)
    return (code >= 48 && code <= 57) || code === 46
  }
  for (let index = 15; index < text.length; index += 16) {
    if (!isDigit(index)) continue
    let [start, end] = [index, index + 1]
    while (start > 0 && isDigit(start - 1)) start--
    while (end < text.length && isDigit(end)) end++
    if (end - start >= 16) return true
  }
  return false
}

/** `parsed` is what `JSON.parse` made of `text`. */
export function exactJson(text: string, parsed: unknown): unknown {
  if (!MAY_CHANGE.test(text)) return parsed
  let changes = false
  const marked = text.replace(JSON_TOKEN, (token) => {
    if (token[0] === '"' || String(Number(token)) === token) return token
    changes = true
    return `"${NUMBER_MARK}${token}"`
  })
  if (!changes) return parsed
  return JSON.parse(marked, (_, value) =>
    typeof value === 'string' && value.startsWith(NUMBER_MARK)
      ? new ExactNumber(value.slice(NUMBER_MARK.length))
      : value,
  )
}

/**
 * The same for a value that was read from any other text, such as a URL or XML. Where several spellings in the text
 * round to one number, it is not known which stood where, and `onDoubt` is called.
 */
export function withDigitsOf<Value>(text: string, value: Value, onDoubt?: () => void): Value {
  if (!hasLongNumber(text)) return value
  const spellings = new Map<number, Set<string>>()
  for (const token of text.match(NUMBER) ?? []) {
    const digits = token.replace(/^(-?)0+(?=\d)/, '$1')
    spellings.set(Number(digits), (spellings.get(Number(digits)) ?? new Set<string>()).add(digits))
  }
  const restore = (each: unknown): unknown => {
    if (Array.isArray(each)) return each.map(restore)
    if (isObject(each)) return Object.getPrototypeOf(each) === Object.prototype ? mapValues(each, restore) : each
    const found = typeof each === 'number' ? [...(spellings.get(each) ?? [])] : []
    const long = found.find((digits) => LONG.test(digits) && digits !== String(each))
    if (long === undefined) return each
    if (found.length > 1) onDoubt?.()
    return new ExactNumber(long)
  }
  return restore(value) as Value
}
