/** The rows and cells of one sheet (ECMA-376, part 1, 18.3.1). */
import type { Cell, SheetRecord } from '../sheet-source.ts'
import type { Archive } from './archive.ts'
import { type SharedStrings, TextGatherer } from './strings.ts'
import type { NumberFormat, Workbook } from './workbook.ts'

export interface OpenWorkbook extends Workbook {
  archive: Archive
  strings: SharedStrings
}

const MOST_COLUMNS = 16_384
const LONGEST_ROW = 8 * 1024 * 1024
/** 1 January 1970, in a spreadsheet's days. */
const UNIX_EPOCH = { from1900: 25_569, from1904: 24_107 }
const LAST_DAY = 2_958_465
const DIGITS = new Intl.NumberFormat('en-US', { useGrouping: false, maximumSignificantDigits: 15 })

/** Cells to the right of the first `width` are left out. */
export async function* recordsOf(
  book: OpenWorkbook,
  path: string,
  width = MOST_COLUMNS,
): AsyncGenerator<SheetRecord[]> {
  const gatherer = new TextGatherer()
  const records: SheetRecord[] = []
  let record: SheetRecord = { row: 0, cells: [] }
  let cell: Record<string, string> | undefined
  let [column, hasFormula, hasValue, rowLength, shared] = [-1, false, false, 0, 0]

  function closeCell({ t: type, s: style }: Record<string, string>): void {
    const text = gatherer.take()
    if (column >= width) return
    const isUnsaved = hasFormula && (!hasValue || (text === '' && type !== 'str'))
    const value: Cell = isUnsaved
      ? { kind: 'formula', text: '=' }
      : cellOf(book, type, text, book.formats[Number(style ?? 0)])
    if (value) record.cells[column] = value
    if (typeof value !== 'string') return
    if (type === 's') shared += value.length
    rowLength += value.length
    if (rowLength > LONGEST_ROW) throw new Error(`row ${record.row} has more than ${LONGEST_ROW} characters`)
  }

  const chunks = book.archive.parse(path, {
    open(name, attributes) {
      if (cell) {
        gatherer.open(name)
        if (name === 'f') hasFormula = true
        else if (name === 'v' || name === 'is') hasValue = true
      } else if (name === 'c') {
        column = attributes.r ? columnOf(attributes.r) : column + 1
        ;[cell, hasFormula, hasValue] = [attributes, false, false]
      } else if (name === 'row') {
        record = { row: Number(attributes.r) || record.row + 1, cells: [] }
        ;[column, rowLength] = [-1, 0]
      }
    },
    text(text) {
      if (cell) gatherer.text(text)
    },
    close(name) {
      if (cell && name === 'c') {
        closeCell(cell)
        cell = undefined
      } else if (cell) gatherer.close(name)
      else if (name === 'row' && record.cells.length > 0) records.push(record)
    },
  })
  for await (const _ of chunks) {
    // A shared string is unpacked again by each cell that refers to it.
    book.archive.count(`strings of ${path}`, shared)
    yield records.splice(0)
  }
}

function columnOf(reference: string): number {
  let column = 0
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = 26 * column + (reference.charCodeAt(at) & 31)
  if (column === 0) throw new Error('a cell has no column')
  return column - 1
}

function cellOf(book: OpenWorkbook, type: string | undefined, text: string, format: NumberFormat): Cell {
  if (text === '' || type === 'inlineStr' || type === 'str') return text
  if (type === 's') return book.strings.at(Number.parseInt(text, 10))
  if (type === 'b') return /^(1|true)$/.test(text) ? 'TRUE' : 'FALSE'
  if (type === 'e') return { kind: 'error', text: text.slice(0, 20) }
  if (type === 'd') return { kind: 'date', text: text.replace(/T00:00:00(\.0+)?Z?$/, '') }
  const number = Number(text)
  if (!Number.isFinite(number)) return text
  if (format === 'date' && number >= 0 && number <= LAST_DAY) return { kind: 'date', text: dateOf(number, book.is1904) }
  // A spreadsheet shows 15 digits, and saves 17: 18.4 may be 18.399999999999999.
  const digits = String(number).length <= 15 && !String(number).includes('e') ? String(number) : DIGITS.format(number)
  return {
    kind: 'number',
    text: typeof format === 'number' && /^\d+$/.test(digits) ? digits.padStart(format, '0') : digits,
  }
}

/** As ISO 8601. Before its day 61 the count from 1900 is off by one, since it has a 29 February 1900. */
function dateOf(days: number, is1904: boolean): string {
  const epoch = is1904 ? UNIX_EPOCH.from1904 : UNIX_EPOCH.from1900 - Number(days < 61)
  const text = new Date(Math.round((days - epoch) * 86_400) * 1000).toISOString().slice(0, 19)
  return days < 1 ? text.slice(11) : text.replace('T00:00:00', '')
}
