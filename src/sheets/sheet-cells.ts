import type { SheetNumbers } from './sheet-numbers.ts'
import { quoted } from './sheet-problem.ts'
import type { Cell } from './sheet-source.ts'

export type SheetColumn = {
  /** The file must have the column, and each row a value in it. */
  required?: boolean
} & (
  | { type: 'text'; maxLength?: number }
  | { type: 'integer'; minimum?: number; maximum?: number }
  /** Its values are exact, as text such as `12.5`. */
  | { type: 'decimal'; minimum?: number; maximum?: number; decimals?: number }
)

type NumberColumn = Exclude<SheetColumn, { type: 'text' }>
type Outcome = string | number | undefined | { fault: string }

const FORMULA_ERROR = /^#(N\/A|REF!|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!|SPILL!|CALC!)$/
const ROUNDED_CODE = /^\d([.,]\d+E\+?|E\+)0?\d\d$/i
/** A CSV writer puts an apostrophe before text that a spreadsheet would run as a formula. */
const FORMULA_GUARD = /^'(?='*(?:[\t\r\n]|\s*[=+\-@\uFF1D\uFF0B\uFF0D\uFF20]))/
/** A spreadsheet keeps 15 digits of a number. */
const TOO_LONG_NUMBER = /^-?[1-9]\d{15}/

export function withoutGuard(text: string): string {
  return text.startsWith("'") ? text.replace(FORMULA_GUARD, '') : text
}

/** A cell's value, nothing for an empty one, or why it cannot be read. */
export function readCell(cell: Cell, column: SheetColumn, numbers: SheetNumbers, isCsv: boolean): Outcome {
  if (typeof cell === 'object') return readTyped(cell, column)
  const text = (isCsv ? withoutGuard(cell ?? '') : (cell ?? '')).trim()
  // Database dumps spell an empty value `NULL`. Where text may not be empty, it can only be the word.
  if (text === '' || (text === 'NULL' && !(column.required && column.type === 'text'))) return undefined
  if (isCsv && FORMULA_ERROR.test(text)) return formulaError(text)
  if (column.type === 'text') return ROUNDED_CODE.test(text) ? roundedCode(text) : readText(text, column.maxLength)
  const digits = numbers.read(text)
  return typeof digits === 'string' ? readNumber(digits, text, column) : digits
}

function readTyped({ kind, text }: Extract<Cell, object>, column: SheetColumn): Outcome {
  if (kind === 'error') return formulaError(text)
  if (kind === 'formula')
    return { fault: 'is a formula with no saved result; open the file in a spreadsheet and save it' }
  if (column.type === 'text') return TOO_LONG_NUMBER.test(text) ? roundedCode(text) : readText(text, column.maxLength)
  if (kind === 'date') return { fault: `${text} is a date, not a number; format the column as numbers` }
  // A formula such as 100.1-100 is off in more digits than the last.
  const rounded = Number(Number(text).toFixed(column.type === 'integer' ? 0 : Math.min(column.decimals ?? 15, 15)))
  const isNoise = text.length > 14 && Math.abs(rounded - Number(text)) < 1e-9 && !String(rounded).includes('e')
  return readNumber(isNoise ? String(rounded) : text.replace(/^0+(?=\d)/, ''), text, column)
}

function readNumber(digits: string, text: string, column: NumberColumn): Outcome {
  const decimals = digits.split('.')[1]?.length ?? 0
  const limit = column.type === 'integer' ? Number.MAX_SAFE_INTEGER : Infinity
  const { minimum = -limit, maximum = limit } = column
  if (Number(digits) < minimum) return { fault: `${quoted(text)} is less than ${minimum}` }
  if (Number(digits) > maximum) return { fault: `${quoted(text)} is more than ${maximum}` }
  if (column.type === 'integer')
    return decimals > 0 ? { fault: `${quoted(text)} is not a whole number` } : Number(digits)
  const tooFine = decimals > (column.decimals ?? Infinity)
  return tooFine ? { fault: `${quoted(text)} has more than ${column.decimals} decimals` } : digits
}

function readText(given: string, maxLength = Infinity): Outcome {
  const text = given.replace(/\r\n?/g, '\n').normalize()
  return text.length > maxLength && [...text].length > maxLength
    ? { fault: `has more than ${maxLength} characters` }
    : text
}

function formulaError(text: string): Outcome {
  return { fault: `${text} is a formula's error, not a value` }
}

function roundedCode(text: string): Outcome {
  return { fault: `${text} is a long code that a spreadsheet rounded; format the column as text` }
}
