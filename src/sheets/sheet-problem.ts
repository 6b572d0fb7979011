import { Problem, problemType, type Violation } from '../server/problem.ts'

export interface CellError {
  /** As a spreadsheet numbers it, from 1. */
  row: number
  /** The heading in the file. Absent when the error is the whole row's. */
  column?: string | undefined
  detail: string
}

const MOST_ERRORS = 1000
const KIND = { type: problemType('invalid-sheet'), title: 'Invalid Sheet' }

export function unreadableSheet(detail: string): Problem {
  return new Problem(422, detail, KIND)
}

/** Counts the errors of a file, and keeps the first of them. */
export class SheetErrors {
  count = 0
  #kept: { error: CellError; place: number }[] = []

  /** `place` orders the errors within a row. */
  add(error: CellError, place = 0): this {
    this.count++
    if (this.#kept.push({ error, place }) >= 2 * MOST_ERRORS) this.#keepFirst()
    return this
  }

  toProblem(): Problem {
    this.#keepFirst()
    const errors = this.#kept.map(({ error }) => error)
    const named = errors
      .slice(0, 3)
      .map(({ row, column, detail }) => `Row ${row}${column ? `, ${column}` : ''}: ${detail}.`)
    if (this.count > named.length) named.push(`There are ${this.count - named.length} more.`)
    const violations = errors.map((error): Violation => ({ in: 'body', pointer: '', ...error }))
    return new Problem(422, named.join(' '), { ...KIND, errors: violations })
  }

  #keepFirst(): void {
    this.#kept = this.#kept.sort((a, b) => a.error.row - b.error.row || a.place - b.place).slice(0, MOST_ERRORS)
  }
}

/** A cell's text, short enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text)
}
