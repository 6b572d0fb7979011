import { setImmediate } from 'node:timers/promises'
import { withoutGuard } from './sheet-cells.ts'
import { type DecimalMark, SheetNumbers } from './sheet-numbers.ts'
import { quoted, SheetErrors, unreadableSheet } from './sheet-problem.ts'
import { type Columns, type PlacedColumn, Row, type RowContext, type SheetRow } from './sheet-row.ts'
import { type Header, headingKey, type SheetRecord, type SheetSource, textOf } from './sheet-source.ts'

/** What to read from a sheet, and how. */
export interface OpenSheetOptions<Wanted extends Columns> {
  /** The columns to read, by name, with their types and constraints. */
  columns: Wanted
  /** The file's own heading for a column, where that is not the column's name. */
  headings?: { [Name in keyof Wanted]?: string }
  /** Needed only for CSV whose encoding is not detected correctly. */
  encoding?: string
  /** Needed only where the file does not show what `1.234` means. */
  decimalMark?: DecimalMark
  /** The name of the workbook's sheet. Needed only if several have the wanted headings. */
  sheet?: string
  /** The most bytes that a workbook may unpack to. The default is 512 MiB. */
  maxUnpackedSize?: number
}

/** A sheet whose header has been read. */
export interface OpenSheet<Wanted extends Columns> {
  /** What the file was read as. */
  encoding: string
  /** What was assumed about the file, in sentences for its user. */
  warnings: string[]
  /** The file's heading for each wanted column that it has. */
  headings: { [Name in keyof Wanted]?: string }
  /** The file's headings that no column asked for. */
  ignoredColumns: string[]
  /** Throws the 422 problem for a missing column, unless the file has all of these. */
  requireColumns(...names: (keyof Wanted)[]): void
  /** The rows that are not blank, up to 250 at a time. After the last, it throws a 422 problem if any was rejected. */
  batches(): AsyncGenerator<SheetRow<Wanted>[]>
}

const MOST_ROWS = 1_048_576
/** A batch ends at either size. Larger ones outlive the garbage collector's quick passes, and the heap grows. */
const BATCH = { rows: 250, characters: 64 * 1024 }

/**
 * Opens CSV or XLSX as spreadsheets save it, to read its rows without holding them all in memory.
 * If anything is wrong or ambiguous it throws a 422 problem that lists the errors by row and column.
 */
export async function openSheet<const Wanted extends Columns>(
  file: Blob,
  options: OpenSheetOptions<Wanted>,
): Promise<OpenSheet<Wanted>> {
  const source = await openSource(file, options)
  const { header, encoding, warnings } = source
  const placed = placeColumns(header, options)
  const found = [...placed].filter(([, { index }]) => index >= 0)
  return {
    encoding,
    warnings,
    headings: Object.fromEntries(found.map(([name, { heading }]) => [name, heading])) as OpenSheet<Wanted>['headings'],
    ignoredColumns: header.headings.filter((heading, at) => heading && !found.some(([, { index }]) => index === at)),
    requireColumns(...names) {
      const errors = new SheetErrors()
      for (const [name, { index, heading }] of placed) {
        if (index < 0 && names.includes(name as string))
          errors.add({ row: header.row, column: heading, detail: missing(header) })
      }
      if (errors.count > 0) throw errors.toProblem()
    },
    batches() {
      const numbers = new SheetNumbers(options.decimalMark)
      return batchesOf(source, { placed, numbers, errors: new SheetErrors(), isCsv: !!source.delimiter })
    },
  }
}

async function openSource(file: Blob, options: OpenSheetOptions<Columns>): Promise<SheetSource> {
  const wanted = Object.keys(options.columns).map((name) => options.headings?.[name] || name)
  const head = Buffer.from(await file.slice(0, 4096).arrayBuffer())
  const signature = head.toString('hex', 0, 4)
  if (signature === '504b0304') return (await import('./xlsx/xlsx-source.ts')).openXlsx(file, wanted, options)
  if (signature === 'd0cf11e0') {
    // Both are in the same container.
    throw unreadableSheet(
      'The file is an old .xls workbook, or has a password. Save it as XLSX or CSV, with no password.',
    )
  }
  return (await import('./csv-source.ts')).openCsv(file, head, wanted, options.encoding)
}

function placeColumns(header: Header, options: OpenSheetOptions<Columns>): RowContext['placed'] {
  const { headings, row } = header
  const keys = headings.map(headingKey)
  const errors = new SheetErrors()
  const placed = Object.entries(options.columns).map(([name, column], order): [string, PlacedColumn] => {
    const given = options.headings?.[name]
    const heading = given || name
    const index = keys.indexOf(headingKey(heading))
    if (index !== keys.lastIndexOf(headingKey(heading)))
      errors.add({ row, column: heading, detail: 'two columns have this heading' })
    if (index < 0 && (column.required || given)) errors.add({ row, column: heading, detail: missing(header) })
    return [name, { column, index, order, heading: headings[index] ?? heading }]
  })
  if (errors.count > 0) throw errors.toProblem()
  return new Map(placed)
}

function missing({ headings }: Header): string {
  return `no column has this heading; rename or map one of ${headings.filter(Boolean).slice(0, 30).map(quoted).join(', ')}`
}

async function* batchesOf<Wanted extends Columns>(
  source: SheetSource,
  context: RowContext,
): AsyncGenerator<SheetRow<Wanted>[]> {
  const { errors, numbers } = context
  const width = source.header.headings.length
  const numeric = [...context.placed.values()].filter(({ column }) => column.type !== 'text')
  const numbersIn = ({ cells }: SheetRecord): string[] =>
    numeric.map(({ index }) => (typeof cells[index] === 'string' ? withoutGuard(cells[index]).trim() : ''))
  let isSurveyed = false
  let [batch, characters]: [SheetRow<Wanted>[], number] = [[], 0]
  for await (const records of source.records()) {
    for (const record of records) {
      const { row, cells } = record
      if (row > MOST_ROWS) throw unreadableSheet(`The file has more than ${MOST_ROWS} rows. Split it.`)
      const filled = cells.findLastIndex((cell) => typeof cell === 'object' || cell?.trim()) + 1
      if (filled === 0) continue
      if (filled > width && source.delimiter) {
        const remedy = `put quotes around a value with ${quoted(source.delimiter)} in it`
        errors.add({ row, detail: `has ${filled} cells under ${width} headings; ${remedy}` })
        continue
      }
      // Most files have no number such as 1,250, and are read only once.
      if (!isSurveyed && numbersIn(record).some((text) => numbers.isAmbiguous(text))) {
        for await (const all of source.records()) for (const text of all.flatMap(numbersIn)) numbers.survey(text)
        isSurveyed = true
      }
      for (const cell of cells) characters += textOf(cell).length + 1
      if (batch.push(new Row(record, context)) < BATCH.rows && characters < BATCH.characters) continue
      yield batch
      ;[batch, characters] = [[], 0]
    }
    await setImmediate()
  }
  if (batch.length > 0) yield batch
  if (errors.count > 0) throw errors.toProblem()
}
