/** The parts of a workbook that say where its sheets are and what their numbers mean (ECMA-376, part 1, 18.2 and 18.8). */
import { posix } from 'node:path'
import { unreadableSheet } from '../sheet-problem.ts'
import { type Archive, localName } from './archive.ts'

/** A date, a number that is shown with zeros before it up to so many digits, or any other number. */
export type NumberFormat = 'date' | number | undefined

export interface Workbook {
  sheets: { name: string; path: string; isHidden: boolean }[]
  sharedStrings: string | undefined
  /** By a cell's style number. */
  formats: NumberFormat[]
  /** Its days count from 1904, and not from 1900. */
  is1904: boolean
}

/** Far more sheets, styles or relationships than a spreadsheet allows. */
const MOST_ITEMS = 100_000
/** The built-in formats of dates and times, with those of East Asia. */
const DATE_FORMATS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
] as const

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const path = (await relationsOf(archive, '')).find(({ type }) => type === 'officeDocument')?.path
  if (!path || !/workbook[^/]*\.xml$/i.test(path)) {
    const isOpenDocument = archive.has('mimetype') && archive.has('content.xml')
    const kind = isOpenDocument ? 'an OpenDocument file (.ods)' : 'a workbook or an archive of another kind than XLSX'
    throw unreadableSheet(`The file is ${kind}. Save the sheet as XLSX or "CSV UTF-8".`)
  }
  const relations = await relationsOf(archive, path)
  const byId = new Map(relations.map((relation) => [relation.id, relation]))
  const partOf = (wanted: string): string | undefined => relations.find(({ type }) => type === wanted)?.path
  const workbook: Workbook = { sheets: [], sharedStrings: partOf('sharedStrings'), formats: [], is1904: false }
  await archive.read(path, {
    open(name, attributes) {
      if (name === 'workbookPr' && attributes.date1904) workbook.is1904 = /^(1|true)$/.test(attributes.date1904)
      if (name !== 'sheet') return
      const target = byId.get(Object.entries(attributes).find(([key]) => localName(key) === 'id')?.[1])
      const isHidden = /hidden/i.test(attributes.state ?? '')
      if (target?.type === 'worksheet')
        add(workbook.sheets, { name: attributes.name ?? '', path: target.path, isHidden })
    },
  })
  const styles = partOf('styles')
  return styles && archive.has(styles) ? { ...workbook, formats: await readFormats(archive, styles) } : workbook
}

async function relationsOf(archive: Archive, part: string): Promise<{ id?: string; type: string; path: string }[]> {
  const folder = posix.dirname(part)
  const path = posix.join(folder, '_rels', `${posix.basename(part)}.rels`)
  const relations: { id?: string; type: string; path: string }[] = []
  if (!archive.has(path)) return relations
  await archive.read(path, {
    open(name, { Id: id, Type = '', Target = '' }) {
      if (name !== 'Relationship') return
      add(relations, { id, type: posix.basename(Type), path: posix.resolve('/', folder, Target).slice(1) })
    },
  })
  return relations
}

async function readFormats(archive: Archive, path: string): Promise<NumberFormat[]> {
  const codes: [string | undefined, NumberFormat][] = []
  const ids: (string | undefined)[] = []
  let list = ''
  await archive.read(path, {
    open(name, { numFmtId, formatCode = '' }) {
      if (name === 'numFmts' || name === 'cellXfs') list = name
      else if (list === 'numFmts' && name === 'numFmt') add(codes, [numFmtId, formatOf(formatCode.slice(0, 255))])
      else if (list === 'cellXfs' && name === 'xf') add(ids, numFmtId)
    },
    close(name) {
      if (name === list) list = ''
    },
  })
  const own = new Map(codes)
  const isDate = (id: number): boolean => DATE_FORMATS.some(([first, last]) => id >= first && id <= last)
  return ids.map((id) => (own.has(id) ? own.get(id) : isDate(Number(id)) ? 'date' : undefined))
}

function formatOf(code: string): NumberFormat {
  if (/^0{2,}$/.test(code)) return code.length
  const bare = code.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]|General|Standard/gi, '')
  return /[dmyhs]/i.test(bare) && !/[#?]|^0/.test(bare) ? 'date' : undefined
}

function add<Item>(list: Item[], item: Item): void {
  if (list.push(item) > MOST_ITEMS) throw new Error(`it has more than ${MOST_ITEMS} sheets or styles`)
}
