import { randomUUID } from 'node:crypto'
import { isObject, type JsonObject, joinPointer } from '../contract/json.ts'
import { Malformed, refuseProto, tooDeep } from './malformed.ts'

/** Marks an exact number inside a string. Nobody outside the process can know it. */
export const NUMBER_MARK = `${randomUUID()}:`
const MARKED = new RegExp(`"${NUMBER_MARK}([^"]+)"`, 'g')
let marked = false

/** A number with more digits than a double holds, kept as text until it is written. */
export class ExactNumber {
  readonly digits: string

  constructor(digits: string) {
    this.digits = digits
  }

  toString(): string {
    return this.digits
  }

  toJSON(): string {
    marked = true
    return NUMBER_MARK + this.digits
  }
}

/** An object of data, which an `ExactNumber` is not. */
export function isRecord(value: unknown): value is JsonObject {
  return isObject(value) && !(value instanceof ExactNumber)
}

export function writeJson(value: unknown): string {
  marked = false
  const text = JSON.stringify(value)
  return marked ? text.replace(MARKED, '$1') : text
}

export function readJson(text: string, depth: number): unknown {
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch (error) {
    const position = (error as Error).message.match(/at position \d+/)?.[0]
    throw new Malformed(position ? `is not valid JSON ${position}` : 'is not valid JSON')
  }
  new Inspection(text, depth).visit(value)
  return value
}

let mayRound = false

/** Runs a reader that then rounds integers of any size instead of refusing them. It is for text that is passed on as it came. */
export function roundingIntegers<Value>(read: () => Value): Value {
  mayRound = true
  try {
    return read()
  } finally {
    mayRound = false
  }
}

/** For a reader that must wait for something first: it runs its later steps in the mode that it was called in. */
export function currentRounding(): typeof roundingIntegers {
  return mayRound ? roundingIntegers : (read) => read()
}

/** Whether an integer as it was written is changed by reading it as a JavaScript number. */
export function losesDigits(integer: string): boolean {
  const value = Number(integer)
  return !mayRound && !Number.isSafeInteger(value) && String(value) !== integer
}

class Inspection {
  readonly #text: string
  readonly #depth: number
  readonly #path: (string | number)[] = []
  #rounded: Set<number> | undefined

  constructor(text: string, depth: number) {
    this.#text = text
    this.#depth = depth
  }

  visit(value: unknown): void {
    if (typeof value === 'number') {
      if (Math.abs(value) > Number.MAX_SAFE_INTEGER) this.#checkLarge(value)
    } else if (typeof value === 'object' && value !== null) {
      if (this.#path.length >= this.#depth) throw tooDeep(this.#depth)
      if (Array.isArray(value)) for (let index = 0; index < value.length; index++) this.#enter(index, value[index])
      else {
        for (const key in value) {
          refuseProto(key)
          this.#enter(key, (value as JsonObject)[key])
        }
      }
    }
  }

  #enter(key: string | number, value: unknown): void {
    if (typeof value === 'string') return
    this.#path.push(key)
    this.visit(value)
    this.#path.pop()
  }

  #checkLarge(value: number): void {
    this.#rounded ??= new Set(
      (this.#text.replace(/\\./g, '').match(/"[^"]*"|-?\d[\d.eE+-]*/g) ?? [])
        .filter((token) => /^-?\d+$/.test(token) && losesDigits(token))
        .map(Number),
    )
    if (Number.isFinite(value) && !this.#rounded.has(value)) return
    throw new Malformed('is too large a number to be read exactly', joinPointer(this.#path))
  }
}
