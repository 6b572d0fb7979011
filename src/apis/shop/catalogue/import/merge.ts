/** The three-way comparison of a cell: what was exported, what the file says, and what is stored now. */
import { Problem, type Violation } from 'specbound'
import { abridged, exportedText, type Stamp } from '../export-stamp.ts'
import type { CategoryFinder } from './category-finder.ts'
import type { Stored, Values } from './product-store.ts'
import { quoted } from './report.ts'

export type Field = keyof Values
export type Column = Exclude<Field, 'categoryId'> | 'category'

/** The cells of a row that were edited, for a product that exists or once did. */
export interface Edit {
  row: number
  sku: string
  values: Partial<Values>
  /** What this shop exported for this SKU. */
  stamp?: Stamp | undefined
  /** For a row that lacks its stamp in an exported file: the fields that it may not change unasked. */
  guarded?: Field[] | undefined
}

export const FIELDS = ['name', 'description', 'price', 'stock', 'categoryId'] as const
export const columnOf = (field: Field): Column => (field === 'categoryId' ? 'category' : field)

/** Sorts the edited fields that differ from what is stored into those that can be set, and those that conflict. */
export function merge(edit: Edit, stored: Stored | undefined): { changed: Field[]; conflicting: Field[] } {
  const differing = FIELDS.filter((field) => field in edit.values && edit.values[field] !== stored?.[field])
  const conflicting = differing.filter((field) => !stored || hasMoved(field, edit, stored))
  return { changed: differing.filter((field) => !conflicting.includes(field)), conflicting }
}

function hasMoved(field: Field, { stamp, guarded }: Edit, stored: Stored): boolean {
  if (!stamp) return guarded?.includes(field) ?? false
  if (field === 'name' || field === 'description') return abridged(field, stored[field]) !== stamp[field]
  // After an import of this file, sales may have brought the stock back to what was exported.
  return stored[field] !== stamp[field] || (field === 'stock' && (stored.stockImportVersion ?? 0) > stamp.version)
}

/** A value as the API spells it. */
export function shown(field: Field, value: Values[Field] | undefined, find: CategoryFinder): string | number | null {
  if (value === undefined) return null
  if (field === 'categoryId') return find.byId(value as number | null)?.name ?? null
  return field === 'price' ? Number(value).toFixed(2) : value
}

export interface Conflict {
  row: number
  column: string
  sku: string
  exported: string | number | null
  file: string | number | null
  stored: string | number | null
  detail: string
}

export function describeConflict(
  { row, sku, values, stamp }: Edit,
  field: Field,
  now: Stored | undefined,
  find: CategoryFinder,
): Omit<Conflict, 'column'> {
  const column = columnOf(field)
  const isNumber = column === 'price' || column === 'stock'
  const exported = !stamp ? null : isNumber ? shown(field, stamp[column], find) : exportedText(stamp, column).text
  const [file, stored] = [shown(field, values[field], find), shown(field, now?.[field], find)]
  const before = stamp ? `was exported as ${quoted(exported)}` : 'has no export stamp of its own'
  const state = !now
    ? `the product ${quoted(sku)} has since been deleted or given another SKU`
    : exported === stored && stamp
      ? `it is ${quoted(stored)} again after another import`
      : `it is now ${quoted(stored)}`
  return { row, sku, exported, file, stored, detail: `${before}, the file says ${quoted(file)}, and ${state}` }
}

const MOST_CONFLICTS = 1000

export class Conflicts {
  #count = 0
  readonly #first: Conflict[] = []

  add(conflict: Conflict): void {
    if (++this.#count <= MOST_CONFLICTS) this.#first.push(conflict)
  }

  throwIfAny(): void {
    if (this.#count === 0) return
    const named = this.#first.slice(0, 3).map(({ row, column, detail }) => `Row ${row}, ${column}: ${detail}.`)
    if (this.#count > named.length) named.push(`There are ${this.#count - named.length} more.`)
    const remedy = 'Nothing was imported. Export again, or set `onConflict` to `keep` or `overwrite`.'
    throw new Problem(409, `${named.join(' ')} ${remedy}`, {
      type: 'urn:shop:problem:import-conflict',
      title: 'Import Conflict',
      errors: this.#first.map((conflict): Violation => ({ in: 'body', pointer: '', ...conflict })),
    })
  }
}
