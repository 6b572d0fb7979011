import { openSheet, type SheetRow } from 'specbound'
import { updateIfUnchanged } from 'specbound/prisma'
import type { Category } from '../../../../generated/prisma/client.ts'
import type { Handlers } from '../../../../generated/shop/index.ts'
import type { Shop } from '../shop.ts'
import { keyOf } from '../text.ts'
import { type CategoryFinder, categoryFinder } from './import/category-finder.ts'
import { ImportReport } from './import/report.ts'
import { once, oneLine } from './import/row-rules.ts'
import { Spool } from './import/spool.ts'

const COLUMNS = {
  code: { type: 'text', maxLength: 64 },
  name: { type: 'text', maxLength: 200, required: true },
  description: { type: 'text', maxLength: 5000 },
} as const
const FIELDS = ['code', 'name', 'description'] as const

/** What is undefined stays as it is, or in a new category gets its default. */
type Values = { code: string | undefined; name: string; nameKey: string; description: string | undefined }

export const categoryImportHandlers = ({ prisma }: Shop) =>
  ({
    async importCategories({ query: { columns: headings, dryRun, ...options }, body }) {
      const sheet = await openSheet('file' in body ? body.file : body, { columns: COLUMNS, headings, ...options })
      const report = new ImportReport(sheet, dryRun)
      const read = rowReader(await categoryFinder(prisma))
      const [fresh, changed] = [new Spool<Values>(), new Spool<{ id: number; data: Values }>()]
      let rows = 0
      for await (const batch of sheet.batches()) {
        rows += batch.length
        const matched = batch.flatMap((row) => read(row) ?? [])
        const edits = matched.flatMap(({ row, data, old }) => {
          if (!old) report.change({ row, action: 'create', key: data.name })
          const columns = old ? FIELDS.filter((field) => (data[field] ?? old[field]) !== old[field]) : []
          for (const column of columns) {
            report.change({ row, action: 'update', key: data.name, column, from: old?.[column], to: data[column] })
          }
          return old && columns.length > 0 ? { id: old.id, data } : []
        })
        fresh.add(matched.flatMap(({ data, old }) => (old ? [] : data)))
        changed.add(edits)
      }
      if (!dryRun) {
        await prisma.$transaction(async () => {
          for await (const batch of changed.batches()) {
            for (const { id, data } of batch)
              await updateIfUnchanged(prisma.category, undefined, { where: { id }, data })
          }
          for await (const data of fresh.batches()) await prisma.category.createMany({ data })
        })
      }
      return { status: 200, body: report.result({ rows, created: fresh.count, updated: changed.count }) }
    },
  }) satisfies Partial<Handlers>

/** Makes a function that gives a row's values and the category that it updates, or nothing if the row is invalid. */
function rowReader(
  find: CategoryFinder,
): (row: SheetRow<typeof COLUMNS>) => { row: number; data: Values; old: Category | undefined } | undefined {
  const [codeOnce, nameOnce, categoryOnce] = [once(), once(), once()]
  return (row) => {
    const [written] = row.spellings('name')
    // A category may really be called `#N/A`.
    const name = find.byName(written)?.name === written ? written : row.read('name')
    const [given, description] = [row.read('code'), row.read('description')]
    if (!row.isValid || name === undefined) return undefined
    const named = find.byName(name)
    const similar = given === undefined || find.byCode(given) ? undefined : find.byNumber(given)
    // `1.0` is what a program makes of `1`. But `01` and `1` may be two codes, so there the name must agree.
    const code = similar && (similar === named || /[.,]/.test(given ?? '')) ? (similar.code as string) : given
    const old = (code === undefined ? undefined : find.byCode(code)) ?? named
    const repeated = nameOnce(keyOf(name), row.number) ?? categoryOnce(old && String(old.id), row.number)
    const errors = {
      code: oneLine(code) ?? codeOnce(code, row.number),
      name: oneLine(name) ?? (named && named !== old ? `is taken, and the code is that of "${old?.name}"` : repeated),
    }
    for (const column of ['code', 'name'] as const) if (errors[column]) row.reject(column, errors[column])
    return { row: row.number, data: { code, name, nameKey: keyOf(name), description }, old }
  }
}
