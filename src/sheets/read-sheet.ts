import { type OpenSheetOptions, openSheet } from './open-sheet.ts'
import type { Columns, ValueOf } from './sheet-row.ts'

type Values<Wanted extends Columns> = {
  -readonly [Name in keyof Wanted]: ValueOf<Wanted[Name]> | (Wanted[Name]['required'] extends true ? never : undefined)
}

/** The options of `readSheet`. */
export interface SheetOptions<Wanted extends Columns> extends OpenSheetOptions<Wanted> {
  /** Your own rules. It is called in order for each row whose cells could be read, and gives errors by column. */
  check?: (values: Values<Wanted>, row: number) => { [Name in keyof Wanted]?: string } | undefined
}

/** What `readSheet` returns. */
export interface Sheet<Row> {
  /** The values of each row that is not blank, by column name. */
  rows: Row[]
  /** What the file was read as. */
  encoding: string
  /** The file's headings that no column asked for. */
  ignoredColumns: string[]
  /** What was assumed about the file, in sentences for its user. Absent if nothing was. */
  warnings?: string[]
}

/**
 * Reads all rows of CSV or XLSX as spreadsheets save it, finding its encoding, delimiter, header row and decimal mark.
 * If anything is wrong or ambiguous it throws a 422 problem that lists the errors by row and column.
 */
export async function readSheet<const Wanted extends Columns>(
  file: Blob,
  options: SheetOptions<Wanted>,
): Promise<Sheet<Values<Wanted>>> {
  const { encoding, ignoredColumns, warnings, batches } = await openSheet(file, options)
  const names = Object.keys(options.columns)
  const rows: Values<Wanted>[] = []
  for await (const batch of batches()) {
    for (const row of batch) {
      const values = Object.fromEntries(names.map((name) => [name, row.read(name)])) as Values<Wanted>
      const broken = row.isValid ? options.check?.(values, row.number) : undefined
      for (const name of names) if (broken?.[name]) row.reject(name, broken[name])
      rows.push(values)
    }
  }
  return { rows, encoding, ignoredColumns, ...(warnings.length > 0 && { warnings }) }
}
