/** Reads one row of a product import: which product it means, and which of its cells say something new. */
import type { SheetRow } from 'specbound'
import { MOST_STOCK } from '../../orders/stock.ts'
import { abridged, exportedText, readStamp, type Stamp, type TextField, tidied } from '../export-stamp.ts'
import type { CategoryFinder } from './category-finder.ts'
import type { Column } from './merge.ts'
import type { Stored, Values } from './product-store.ts'
import { isReformatted } from './reformatted.ts'
import { quoted } from './report.ts'
import { oneLine } from './row-rules.ts'

export const COLUMNS = {
  sku: { type: 'text', maxLength: 64 },
  name: { type: 'text', maxLength: 200 },
  description: { type: 'text', maxLength: 5000 },
  price: { type: 'decimal', minimum: 0, maximum: 99_999_999.99, decimals: 2 },
  stock: { type: 'integer', minimum: 0, maximum: MOST_STOCK },
  category: { type: 'text' },
  exportStamp: { type: 'text' },
} as const

export type ProductRow = SheetRow<typeof COLUMNS>

export interface RowContext {
  find: CategoryFinder
  has(column: Column | 'sku'): boolean
  warn(row: ProductRow, column: Column | 'sku', detail: string): void
}

export function stampOf(row: ProductRow): Stamp | undefined {
  const text = row.spellings('exportStamp')[0].trim()
  const stamp = text ? readStamp(text) : undefined
  if (text && !stamp) row.reject('exportStamp', 'has been changed; export again, or empty this cell')
  return stamp
}

/** The SKUs that a row may mean, the likeliest first. */
export function skusOf(row: ProductRow, stamp: Stamp | undefined, { has }: RowContext): string[] {
  const written = row
    .spellings('sku')
    .flatMap((text) => [text.trim(), tidied(text)])
    .filter(Boolean)
  const isExported = (text: string): boolean =>
    !!stamp && (text === tidied(stamp.sku) || isReformatted(stamp.sku, text))
  return stamp && (!has('sku') || written.some(isExported)) ? [stamp.sku] : [...new Set(written)]
}

/** The cells of an existing product's row that differ from its stamp, or without one from what is stored. */
export function editedValues(
  row: ProductRow,
  stamp: Stamp | undefined,
  stored: Stored | undefined,
  context: RowContext,
): Partial<Values> {
  const storedTexts = { ...stored, category: context.find.byId(stored?.categoryId ?? null)?.name }
  const isEdited = (field: TextField): boolean =>
    context.has(field) && !isUntouched(row, field, stamp, storedTexts[field], context)
  const values = {
    name: isEdited('name') ? readName(row) : undefined,
    description: isEdited('description') ? row.read('description') : undefined,
    price: row.read('price'),
    stock: row.read('stock'),
    categoryId: isEdited('category') ? readCategory(row, context.find) : undefined,
  }
  return Object.fromEntries(
    Object.entries(values).filter(([field, value]) => value !== undefined && value !== stamp?.[field as keyof Values]),
  )
}

function isUntouched(
  row: ProductRow,
  field: TextField,
  stamp: Stamp | undefined,
  stored: string | undefined,
  { warn }: RowContext,
): boolean {
  const spellings = row.spellings(field)
  if (!stamp) return stored !== undefined && spellings.some((text) => tidied(text) === tidied(stored))
  if (spellings.some((text) => abridged(field, text) === stamp[field])) return true
  const cell = tidied(spellings[0])
  if (cell === '') {
    warn(row, field, 'was emptied, but an empty cell changes nothing')
    return true
  }
  const { text, isWhole } = exportedText(stamp, field)
  const original = isWhole ? text : stored !== undefined && abridged(field, stored) === stamp[field] && tidied(stored)
  if (!original || !isReformatted(original, cell)) return false
  warn(row, field, `${quoted(cell)} is how a spreadsheet rewrites ${quoted(original)}, so it changes nothing`)
  return true
}

/** All values of a new product. Text that is as it was exported is taken to the letter. */
export function newValues(row: ProductRow, stamp: Stamp | undefined, context: RowContext): Partial<Values> {
  const asExported = (field: TextField, maxLength: number): string | undefined => {
    const text = stamp && row.spellings(field).find((text) => abridged(field, text) === stamp[field])
    return text && [...text].length <= maxLength && (field === 'description' || !oneLine(text)) ? text : undefined
  }
  const isErrorWord = row.spellings('name')[0] === '#N/A'
  const name = asExported('name', COLUMNS.name.maxLength)
  if (isErrorWord && !name) context.warn(row, 'name', "#N/A is taken as the name, but may be a formula's error")
  return {
    name: name?.trim() ? name : isErrorWord ? '#N/A' : readName(row),
    description: asExported('description', COLUMNS.description.maxLength) ?? row.read('description'),
    price: row.read('price'),
    stock: row.read('stock'),
    categoryId: context.find.byName(asExported('category', 200) ?? '')?.id ?? readCategory(row, context.find),
  }
}

/** Elsewhere `NULL` is an empty cell, but no product is without a name. */
function readName(row: ProductRow): string | undefined {
  const name = row.spellings('name')[0].trim() === 'NULL' ? 'NULL' : row.read('name')
  const error = oneLine(name)
  if (error) row.reject('name', error)
  return name
}

function readCategory(row: ProductRow, find: CategoryFinder): number | undefined {
  const [written] = row.spellings('category')
  const text = find.byName(written)?.name === written ? written : row.read('category')
  if (text === undefined) return undefined
  const [coded, named] = [find.byCode(text), find.byName(text)]
  const category = coded ?? named ?? find.byNumber(text)
  if (!category) row.reject('category', 'no category has this name or code')
  if (coded && named && coded !== named) {
    row.reject('category', `is both the code of "${coded.name}" and the name of another category`)
  }
  return category?.id
}
