import assert from 'node:assert/strict'
import { findPage } from 'specbound/prisma'
import { Prisma, type PrismaClient } from '../../generated/prisma/client.ts'
import { filterProducts } from '../../src/apis/shop/catalogue/product-search.ts'
import { median, table, whole } from './figures.ts'
import { addProducts, onPostgres, withShop } from './shop-setup.ts'

const PAGE = 20
const REPEATS = 3
const SORTS = ['id', 'name', '-price'] as const

/** Each has the products' filters, what is special about them, and whether anything is found. */
const SEARCHES: [{ q: string; categoryId?: number }, string, boolean][] = [
  [{ q: 'cream' }, 'in every second product', true],
  [{ q: 'brulee' }, 'in 1 of 211', true],
  [{ q: 'gumbo anton' }, 'in 1 of 20,011', true],
  [{ q: 'boxed gumbo' }, 'one common, one rare', true],
  [{ q: '抹茶' }, 'two characters, in 1 of 20,011', true],
  [{ q: 'saffron' }, 'absent', false],
  [{ q: 'zq' }, 'two letters, absent', false],
  [{ q: 'cream tea' }, 'both common, never together', false],
  [{ q: 'late' }, 'in the last 30% by id', true],
  [{ q: 'cream', categoryId: 2 }, 'common, but not in the category', false],
  [{ q: '?!' }, 'absent, and not served by the index', false],
]

export function searchAtScale(products: number): Promise<void> {
  const description = Prisma.sql`concat_ws(' ', 'Boxed.', CASE WHEN n % 2 = 0 THEN 'Cream' ELSE 'Tea' END,
    CASE WHEN n % 211 = 0 THEN 'brûlée' END, CASE WHEN n % 20011 = 1 THEN 'Anton’s gumbo 抹茶ラテ' END,
    CASE WHEN n > ${Math.floor(0.7 * products)}::int THEN 'late' END)`
  return onPostgres((env) =>
    withShop(env, async ({ prisma }) => {
      await addProducts(prisma, products, { description })
      const rows: string[][] = []
      for (const search of SEARCHES) {
        const row = [`\`${search[0].q}\``, search[1]]
        for (const sort of SORTS) row.push(await timeSearch(prisma, search, sort))
        rows.push(row)
      }
      const method = `ms for the first / second page, median of ${REPEATS}, without HTTP`
      console.log(`\n### Search among ${whole(products)} products (${method})\n`)
      console.log(table(['q', 'words', ...SORTS.map((sort) => `\`sort=${sort}\``)], rows))
    }),
  )
}

async function timeSearch(
  prisma: PrismaClient,
  [filters, , isFound]: (typeof SEARCHES)[number],
  sort: (typeof SORTS)[number],
): Promise<string> {
  const search = (cursor?: string): Promise<{ items: unknown[]; nextCursor?: string }> =>
    filterProducts(prisma, filters, (filter) => findPage(prisma.product, { ...filter, sort, limit: PAGE, cursor }))
  const { items, nextCursor } = await search()
  assert.equal(items.length > 0, isFound, filters.q)
  const medians: string[] = []
  for (const cursor of nextCursor ? [undefined, nextCursor] : [undefined]) {
    const times: number[] = []
    for (let round = 0; round < REPEATS; round++) {
      const started = performance.now()
      await search(cursor)
      times.push(performance.now() - started)
    }
    medians.push(whole(median(times)))
  }
  return medians.join(' / ')
}
