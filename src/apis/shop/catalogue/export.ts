import { download, writeXlsx } from 'specbound'
import { findPage } from 'specbound/prisma'
import type { Prisma, PrismaClient } from '../../../../generated/prisma/client.ts'
import type { Handlers, ProductRow, Requests } from '../../../../generated/shop/index.ts'
import type { Shop } from '../shop.ts'
import { shopMark, writeStamp } from './export-stamp.ts'
import { filterProducts } from './product-search.ts'

const COLUMNS = ['sku', 'name', 'description', 'price', 'stock', 'category', 'exportStamp'] as const
const ROWS_AT_A_TIME = 1000

export const exportHandlers = ({ prisma }: Shop) =>
  ({
    exportProducts({ query, responseType }) {
      if (responseType === 'text/csv') {
        const rows = eachProduct(prisma, query, (price) => price.toFixed(2))
        return { status: 200, body: download(rows, { name: 'products.csv' }) }
      }
      const rows = eachProduct(prisma, query, (price) => price)
      return { status: 200, body: download(writeXlsx(rows, COLUMNS), { name: 'products.xlsx' }) }
    },
  }) satisfies Partial<Handlers>

/** A page at a time, so that a slow reader holds neither memory nor a connection. */
async function* eachProduct(
  prisma: PrismaClient,
  { sort, ...filters }: Requests['exportProducts']['query'],
  spell: (price: Prisma.Decimal) => ProductRow.Reply['price'],
): AsyncGenerator<ProductRow.Reply> {
  const query = { include: { category: { select: { name: true } } }, sort, limit: ROWS_AT_A_TIME } as const
  const shop = await shopMark(prisma)
  let cursor: string | undefined
  do {
    const page = await filterProducts(prisma, filters, (filter) =>
      findPage(prisma.product, { ...filter, ...query, cursor }),
    )
    for (const { sku, name, description, price, stock, category, categoryId, version } of page.items) {
      const row = { sku, name, description, stock, category: category?.name ?? '' }
      const exportStamp = writeStamp({ ...row, shop, version, categoryId, price: price.toFixed() })
      yield { ...row, price: spell(price), exportStamp }
    }
    cursor = page.nextCursor
  } while (cursor)
}
