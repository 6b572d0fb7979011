/** What the CSV reader and the workbook reader both give. */
import { unreadableSheet } from './sheet-problem.ts'

/** All of CSV is text. A workbook also knows which cells are numbers, dates and errors. */
export type Cell = string | { kind: 'number' | 'date' | 'error' | 'formula'; text: string } | undefined

export interface SheetRecord {
  /** As a spreadsheet numbers it, from 1. */
  row: number
  cells: Cell[]
}

export interface Header {
  row: number
  headings: string[]
}

export interface SheetSource {
  header: Header
  /** Absent in a workbook. */
  delimiter?: string
  encoding: string
  warnings: string[]
  /** The rows under the header, some at a time. Each call starts again from the first. */
  records(): AsyncIterable<SheetRecord[]>
}

/** The header is looked for in this many rows. */
export const HEADER_ROWS = 50
const CHUNK_SIZE = 64 * 1024

export function textOf(cell: Cell): string {
  return typeof cell === 'object' ? cell.text : (cell ?? '')
}

/** Headings match whatever their case, spacing and punctuation: `Unit Price` is `unit_price`. */
export function headingKey(heading: string): string {
  const lower = heading.normalize('NFKC').toLowerCase()
  return lower.replace(/[^\p{L}\p{N}]/gu, '') || lower.trim()
}

export function knownHeadings({ headings }: Header, wanted: string[]): number {
  const keys = new Set(headings.map(headingKey))
  return wanted.filter((heading) => keys.has(headingKey(heading))).length
}

/** The row with the most of the wanted headings. Whatever is above it is a title. */
export function bestHeader<Row extends Header>(rows: Row[], wanted: string[]): Row {
  const [best] = rows
    .map((row) => ({ row, known: knownHeadings(row, wanted), width: row.headings.filter(Boolean).length }))
    .filter(({ width }) => width > 0)
    .sort((a, b) => b.known - a.known || b.width - a.width || a.row.row - b.row.row)
  if (!best) throw unreadableSheet('The file has no rows.')
  return best.row
}

/** A `Blob` in memory would give all of its bytes as one chunk of its own stream. */
export async function* chunksOf(file: Blob, start = 0, end = file.size): AsyncGenerator<Buffer> {
  for (let at = start; at < Math.min(end, file.size); at += CHUNK_SIZE) {
    yield Buffer.from(await file.slice(at, Math.min(at + CHUNK_SIZE, end)).arrayBuffer())
  }
}
