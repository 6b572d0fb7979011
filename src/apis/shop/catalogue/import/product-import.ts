import type { OpenSheet } from 'specbound'
import type { PrismaClient } from '../../../../../generated/prisma/client.ts'
import type { ImportResult } from '../../../../../generated/shop/index.ts'
import { type Stamp, shopMark } from '../export-stamp.ts'
import { withSku } from '../products.ts'
import { categoryFinder } from './category-finder.ts'
import { garbageLimit } from './garbage.ts'
import { Conflicts, columnOf, describeConflict, type Edit, FIELDS, type Field, merge, shown } from './merge.ts'
import {
  type COLUMNS,
  editedValues,
  newValues,
  type ProductRow,
  type RowContext,
  skusOf,
  stampOf,
} from './product-row.ts'
import {
  insertProducts,
  lockInOrder,
  lookalikeFinder,
  productsBySku,
  type Stored,
  updateProducts,
  type Values,
} from './product-store.ts'
import { ImportReport, quoted } from './report.ts'
import { once, oneLine } from './row-rules.ts'
import { Spool } from './spool.ts'

export interface ImportOptions {
  dryRun: boolean
  onConflict: 'fail' | 'keep' | 'overwrite'
}

type Sheet = OpenSheet<typeof COLUMNS>
type NewProduct = Partial<Values> & { sku: string }

const NO_STAMPS =
  'The file has the columns of an export but no `exportStamp`, so it is not known which cells were edited. ' +
  'Its `stock` replaces the stored stock, and puts back any units that were sold since the export.'
const OTHER_SHOP = 'The file was exported by another shop, so every cell is taken as it is, edited or not.'

/**
 * Checks all rows first, outside a transaction, so that a long file keeps no order waiting while it is read.
 * It then locks the products that change, compares them again, and writes.
 */
export class ProductImport {
  readonly #prisma: PrismaClient
  readonly #sheet: Sheet
  readonly #options: ImportOptions
  readonly #shop: string
  readonly #context: RowContext
  readonly #report: ImportReport
  readonly #conflicts = new Conflicts()
  readonly #skuOnce = once()
  readonly #fresh = new Spool<NewProduct>()
  readonly #edits = new Spool<Edit>()
  readonly #editedIds: number[] = []

  static async run(prisma: PrismaClient, sheet: Sheet, options: ImportOptions): Promise<ImportResult.Reply> {
    const work = new ProductImport(prisma, sheet, options, await shopMark(prisma), await categoryFinder(prisma))
    const lookalikesOf = lookalikeFinder(prisma)
    // With an idempotency key, this part is in a transaction too.
    const limitGarbage = garbageLimit()
    let rows = 0
    for await (const batch of sheet.batches()) {
      rows += batch.length
      await work.#check(batch, lookalikesOf)
      await limitGarbage()
    }
    work.#conflicts.throwIfAny()
    const updated = options.dryRun ? work.#edits.count : await prisma.$transaction(() => work.#write())
    return work.#report.result({ rows, created: work.#fresh.count, updated })
  }

  private constructor(
    prisma: PrismaClient,
    sheet: Sheet,
    options: ImportOptions,
    shop: string,
    find: RowContext['find'],
  ) {
    this.#prisma = prisma
    this.#sheet = sheet
    this.#options = options
    this.#shop = shop
    this.#report = new ImportReport(sheet, options.dryRun)
    this.#context = {
      find,
      has: (column) => column in sheet.headings,
      warn: (row, column, detail) => this.#report.warnOfRow(row.number, sheet.headings[column], detail),
    }
  }

  async #check(batch: ProductRow[], lookalikesOf: ReturnType<typeof lookalikeFinder>): Promise<void> {
    const rows = batch.map((row) => {
      const stamp = stampOf(row)
      return { row, stamp, skus: skusOf(row, stamp, this.#context) }
    })
    const known = await productsBySku(
      this.#prisma,
      rows.flatMap(({ skus }) => skus),
    )
    const lookalikes = await lookalikesOf(rows.flatMap(({ skus }) => skus.filter((sku) => !known.has(sku))))
    const fresh: NewProduct[] = []
    const edits: Edit[] = []
    for (const { row, stamp, skus } of rows) {
      const stored = skus.map((sku) => known.get(sku)).find(Boolean)
      const own = stamp && skus[0] === stamp.sku ? stamp : undefined
      const sku = stored?.sku ?? own?.sku ?? row.read('sku')
      const error = oneLine(sku) ?? this.#skuOnce(sku, row.number)
      if (error) row.reject('sku', error)
      if (own && own.shop !== this.#shop) this.#report.warnOfFile(OTHER_SHOP)
      if (stored) edits.push(...this.#checkKnown(row, stamp, stored))
      else if (own?.shop === this.#shop) fresh.push(...this.#checkDeleted(row, own))
      else {
        const lookalike = !own && sku && lookalikes.get(sku)
        if (lookalike) {
          const remedy = 'correct it and format the column as text, or create a new product with POST /products'
          row.reject(
            'sku',
            `${quoted(sku)} may be the SKU ${quoted(lookalike)} after a spreadsheet made a number of it; ${remedy}`,
          )
        }
        if (stamp && !own)
          this.#context.warn(row, 'sku', `the row of ${quoted(stamp.sku)} has another SKU, so it is a new product`)
        fresh.push(this.#checkNew(row, sku, stamp))
      }
    }
    this.#fresh.add(fresh)
    this.#edits.add(edits)
  }

  #checkNew(row: ProductRow, sku: string | undefined, stamp: Stamp | undefined): NewProduct {
    const { has } = this.#context
    const values = newValues(row, stamp, this.#context)
    for (const column of ['name', 'price'] as const) {
      if (values[column] !== undefined) continue
      if (has(column)) row.reject(column, 'is empty')
      else
        row.reject(
          'sku',
          `${sku ? `no product has the SKU ${quoted(sku)}` : 'is empty'}, and a new product needs a name and a price`,
        )
    }
    this.#report.change({ row: row.number, action: 'create', key: sku ?? values.name ?? '' })
    return withSku({ ...values, sku })
  }

  #checkDeleted(row: ProductRow, stamp: Stamp): NewProduct[] {
    const edit = { row: row.number, sku: stamp.sku, values: editedValues(row, stamp, undefined, this.#context), stamp }
    const isEdited = Object.keys(edit.values).length > 0
    if (isEdited && this.#options.onConflict === 'overwrite') return [this.#checkNew(row, stamp.sku, stamp)]
    if (isEdited) this.#settle(edit, undefined)
    else
      this.#context.warn(
        row,
        'sku',
        `${quoted(stamp.sku)} no longer exists; to create it again, empty the row's exportStamp`,
      )
    return []
  }

  #checkKnown(row: ProductRow, found: Stamp | undefined, stored: Stored): Edit[] {
    const { headings } = this.#sheet
    const stamp = found?.sku === stored.sku && found.shop === this.#shop ? found : undefined
    const edit: Edit = {
      row: row.number,
      sku: stored.sku,
      values: editedValues(row, stamp, stored, this.#context),
      stamp,
    }
    // A row that was added to an export may have made its product in an earlier import, before some sales.
    if (headings.exportStamp && !found) edit.guarded = ['stock']
    // So may a copied row. Or the columns were sorted apart, and then no cell can be trusted.
    if (found && found.sku !== stored.sku) edit.guarded = [...FIELDS]
    const fields = this.#settle(edit, stored)
    if (fields.length === 0) return []
    if (fields.includes('stock') && !headings.exportStamp && Object.keys(headings).length === FIELDS.length + 1) {
      this.#report.warnOfFile(NO_STAMPS)
    }
    for (const field of fields) {
      const [from, to] = [stored[field], edit.values[field]].map((value) => shown(field, value, this.#context.find))
      this.#report.change({ row: row.number, action: 'update', key: stored.sku, column: columnOf(field), from, to })
    }
    this.#editedIds.push(stored.id)
    return [{ ...edit, values: pick(edit.values, fields) }]
  }

  /** Gives the fields to set, and deals with those that conflict. */
  #settle(edit: Edit, stored: Stored | undefined): Field[] {
    const { changed, conflicting } = merge(edit, stored)
    const { onConflict } = this.#options
    if (onConflict === 'overwrite' && stored) return [...changed, ...conflicting]
    for (const field of conflicting) {
      const column = this.#sheet.headings[columnOf(field)] as string
      const conflict = { ...describeConflict(edit, field, stored, this.#context.find), column }
      if (onConflict === 'keep') this.#report.warnOfRow(edit.row, column, `${conflict.detail}; the cell was skipped`)
      else this.#conflicts.add(conflict)
    }
    return changed
  }

  /** Gives the number of products that it updated. */
  async #write(): Promise<number> {
    const prisma = this.#prisma
    for await (const json of this.#fresh.json()) await insertProducts(prisma, json)
    // Last, since orders of these products wait from here until the commit.
    await lockInOrder(prisma, this.#editedIds)
    let updated = 0
    for await (const edits of this.#edits.batches()) {
      const known = await productsBySku(
        prisma,
        edits.map(({ sku }) => sku),
      )
      const products = edits.flatMap((edit) => {
        const stored = known.get(edit.sku)
        const fields = this.#settle(edit, stored)
        return stored && fields.length > 0 ? { id: stored.id, ...pick(edit.values, fields) } : []
      })
      await updateProducts(prisma, products)
      updated += products.length
    }
    this.#conflicts.throwIfAny()
    return updated
  }
}

function pick(values: Partial<Values>, fields: Field[]): Partial<Values> {
  return Object.fromEntries(fields.map((field) => [field, values[field]]))
}
