import { quoted, unreadableSheet } from '../sheet-problem.ts'
import {
  bestHeader,
  HEADER_ROWS,
  type Header,
  knownHeadings,
  type SheetRecord,
  type SheetSource,
  textOf,
} from '../sheet-source.ts'
import { Archive } from './archive.ts'
import { SharedStrings } from './strings.ts'
import { readWorkbook } from './workbook.ts'
import { type OpenWorkbook, recordsOf } from './worksheet.ts'

/** Without a sheet's name, the header is looked for in this many. */
const MOST_SHEETS = 100

/** Reads the sheet that is named, or else the one that has the most of the wanted headings. */
export async function openXlsx(
  file: Blob,
  wanted: string[],
  options: { sheet?: string; maxUnpackedSize?: number },
): Promise<SheetSource> {
  const archive = await Archive.open(file, options.maxUnpackedSize)
  const workbook = await readWorkbook(archive)
  const named = options.sheet?.toLowerCase()
  const sheets = workbook.sheets.filter(({ name, isHidden }) => (named ? name.toLowerCase() === named : !isHidden))
  if ((named && sheets.length === 0) || sheets.length > MOST_SHEETS) {
    throw unreadableSheet(`Set \`sheet\` to one of the workbook's sheets: ${namesOf(workbook.sheets)}.`)
  }
  const book = { ...workbook, archive, strings: await SharedStrings.read(archive, workbook.sharedStrings) }
  const headers: (Header & { name: string; path: string })[] = []
  for (const { name, path } of sheets) {
    const rows = await firstRows(book, path)
    if (rows.length > 0) headers.push({ ...bestHeader(rows, wanted), name, path })
  }
  const header = bestHeader(headers, wanted)
  const known = knownHeadings(header, wanted)
  const rivals = headers.filter((other) => known > 0 && knownHeadings(other, wanted) === known)
  if (rivals.length > 1)
    throw unreadableSheet(`Several sheets have such headings. Set \`sheet\` to one of ${namesOf(rivals)}.`)
  const others = headers.filter((other) => other !== header)
  async function* records(): AsyncGenerator<SheetRecord[]> {
    for await (const some of recordsOf(book, header.path, header.headings.length)) {
      yield some.filter(({ row }) => row > header.row)
    }
  }
  const warnings =
    others.length > 0 ? [`Only the sheet ${quoted(header.name)} was read, and not ${namesOf(others)}.`] : []
  return { header, encoding: 'utf-8', warnings, records }
}

async function firstRows(book: OpenWorkbook, path: string): Promise<Header[]> {
  const rows: Header[] = []
  for await (const records of recordsOf(book, path)) {
    for (const { row, cells } of records) {
      const headings = Array.from(cells, (cell) => textOf(cell).trim().slice(0, 1000))
      if (headings.some(Boolean) && rows.push({ row, headings }) === HEADER_ROWS) return rows
    }
  }
  return rows
}

function namesOf(sheets: { name: string }[]): string {
  return sheets
    .slice(0, 30)
    .map(({ name }) => quoted(name))
    .join(', ')
}
