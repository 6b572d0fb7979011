import { pipeline } from 'node:stream'
import { type CsvError, type Options, parse } from 'csv-parse'
import { parse as parseNow } from 'csv-parse/sync'
import { SheetErrors } from './sheet-problem.ts'
import { bestHeader, HEADER_ROWS, type Header, type SheetRecord, type SheetSource } from './sheet-source.ts'
import { type SheetText, sheetText } from './sheet-text.ts'

interface CsvHeader extends Header {
  delimiter: string
  /** The offset of the byte after it. */
  end: number
}

const DELIMITERS = [',', ';', '\t', '|']
/** The header is looked for in this many bytes. */
const HEADER_BYTES = 256 * 1024
/** The parser makes all rows of a piece at once. */
const PIECE_SIZE = 16 * 1024
const DIALECT: Options = { record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true, relax_quotes: true }

/** The delimiter is the one that gives the most of the wanted headings. */
export async function openCsv(
  file: Blob,
  head: Buffer,
  wanted: string[],
  named: string | undefined,
): Promise<SheetSource> {
  const text = await sheetText(file, head, named)
  let start = Buffer.alloc(0)
  for await (const chunk of text.chunks()) {
    start = Buffer.concat([start, chunk])
    if (start.length >= HEADER_BYTES) break
  }
  const header = bestHeader(
    DELIMITERS.flatMap((delimiter) => firstRows(start, delimiter)),
    wanted,
  )
  const { encoding, warnings } = text
  return { header, delimiter: header.delimiter, encoding, warnings, records: () => recordsOf(text, header) }
}

function firstRows(bytes: Buffer, delimiter: string): CsvHeader[] {
  const rows: CsvHeader[] = []
  parseNow(bytes, {
    ...DIALECT,
    delimiter,
    to: HEADER_ROWS,
    // With the wrong delimiter, or at the end of the sample, a quote may stay open.
    skip_records_with_error: true,
    on_record(cells: string[], { bytes: end }) {
      rows.push({ row: rows.length + 1, headings: cells.map((cell) => cell.trim()), delimiter, end })
      return cells
    },
  })
  return rows
}

async function* recordsOf(text: SheetText, header: CsvHeader): AsyncGenerator<SheetRecord[]> {
  async function* underHeader(): AsyncGenerator<Buffer> {
    let skip = header.end
    for await (const chunk of text.chunks()) {
      for (let at = Math.max(0, skip); at < chunk.length; at += PIECE_SIZE) yield chunk.subarray(at, at + PIECE_SIZE)
      skip -= chunk.length
    }
  }
  let { row } = header
  // An error of either stream ends the loop below.
  const parser = pipeline(underHeader, parse({ ...DIALECT, delimiter: header.delimiter }), () => {})
  try {
    for await (const first of parser) {
      const records: SheetRecord[] = []
      for (let cells = first; cells; cells = parser.read()) records.push({ row: ++row, cells })
      yield records
    }
  } catch (error) {
    const { code, records, index } = error as CsvError
    if (code !== 'CSV_QUOTE_NOT_CLOSED') throw error
    const detail = 'a quotation mark opens here and never closes'
    const column = header.headings[Number(index)]
    throw new SheetErrors().add({ row: header.row + Number(records) + 1, column, detail }).toProblem()
  }
}
