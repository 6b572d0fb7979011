import assert from 'node:assert/strict'
import pg from 'pg'
import { createApi } from 'specbound'
import type { PrismaClient } from '../../generated/prisma/client.ts'
import { shopModule } from '../../src/apis/shop/index.ts'
import { placeOrder } from '../../src/apis/shop/orders/place-order.ts'
import { writeCursor } from '../../src/prisma/cursor.ts'
import { median, rotated, table, whole } from './figures.ts'
import type { ServerProcess } from './server-process.ts'
import {
  addCustomers,
  addProducts,
  answerTo,
  asAdmin,
  CATEGORIES,
  CONTRACT,
  onPostgres,
  withServer,
  withShop,
} from './shop-setup.ts'

const PAGE = 20
const REPEATS = 150
const LISTS: { field: 'id' | 'name' | 'price'; categoryId?: number }[] = [
  { field: 'id' },
  { field: 'name' },
  { field: 'price' },
  { field: 'price', categoryId: 1 },
]

const pageAt = async (url: string): Promise<{ items: unknown[]; nextCursor?: string }> =>
  (await answerTo(url)).json() as never

export function catalogueAtScale(products: number): Promise<void> {
  return onPostgres(async (env) => {
    const { lists, headers } = await withShop(env, async (shop) => {
      await addProducts(shop.prisma, products, { searchIndex: false })
      return { lists: await Promise.all(LISTS.map((list) => pagesOf(shop.prisma, list))), headers: await asAdmin(shop) }
    })
    await withServer(env, async (url, server) => {
      console.log(`\n### Pages of ${PAGE} among ${whole(products)} products (median of ${REPEATS}, one at a time)\n`)
      const rows: string[][] = []
      for (const queries of lists) rows.push(await timePages(url, queries))
      console.log(table(['list', 'first page', 'middle page', 'last page', 'last / first'], rows))

      console.log("\n### Export (the server's largest resident set meanwhile)\n")
      const exports: string[][] = []
      for (const format of ['csv', 'xlsx']) {
        for (const [filter, count] of [
          ['&categoryId=1', Math.floor(products / CATEGORIES)],
          ['', products],
        ] as const) {
          const address = `${url}/products/export?format=${format}${filter}`
          const { bytes, lines, seconds, memory } = await download(address, headers, server)
          if (format === 'csv') assert.equal(lines, count + 1)
          exports.push([
            format,
            whole(count),
            `${(bytes / 1e6).toFixed(1)} MB`,
            `${seconds.toFixed(1)} s`,
            `${whole(memory)} MB`,
          ])
        }
      }
      console.log(table(['format', 'rows', 'size', 'time', 'memory'], exports))
    })
  })
}

/** The queries for a list's first, middle and last page. */
async function pagesOf(prisma: PrismaClient, { field, categoryId }: (typeof LISTS)[number]): Promise<string[]> {
  const first = `sort=${field}${categoryId ? `&categoryId=${categoryId}` : ''}`
  const where = { categoryId }
  async function withLeft(skip: number): Promise<string> {
    const row = await prisma.product.findFirstOrThrow({ where, orderBy: [{ [field]: 'desc' }, { id: 'desc' }], skip })
    return `${first}&cursor=${writeCursor(field, { side: '>', value: row[field], id: row.id })}`
  }
  return [first, await withLeft(Math.floor((await prisma.product.count({ where })) / 2)), await withLeft(PAGE)]
}

async function timePages(url: string, queries: string[]): Promise<string[]> {
  const pages = queries.map((query) => ({ address: `${url}/products?${query}`, times: [] as number[] }))
  // As many again go first, to warm the server up.
  for (let round = 0; round < 2 * REPEATS; round++) {
    for (const page of rotated(pages, round)) {
      const started = performance.now()
      const { items, nextCursor } = await pageAt(page.address)
      if (round >= REPEATS) page.times.push(performance.now() - started)
      assert.deepEqual([items.length, nextCursor === undefined], [PAGE, page === pages.at(-1)])
    }
  }
  const medians = pages.map(({ times }) => median(times))
  const ratio = Number(medians.at(-1)) / Number(medians[0])
  return [`\`${queries[0]}\``, ...medians.map((time) => `${time.toFixed(2)} ms`), ratio.toFixed(2)]
}

async function download(
  url: string,
  headers: Record<string, string>,
  server: ServerProcess,
): Promise<Record<'bytes' | 'lines' | 'seconds' | 'memory', number>> {
  const started = performance.now()
  let [bytes, lines, memory] = [0, 0, 0]
  for await (const chunk of (await answerTo(url, { headers })).body as AsyncIterable<Uint8Array>) {
    bytes += chunk.length
    for (const byte of chunk) if (byte === 0x0a) lines++
    memory = Math.max(memory, server.memory())
  }
  return { bytes, lines, memory, seconds: (performance.now() - started) / 1000 }
}

/** Counts what pg is asked to send, with the shop in this process. */
export function queriesPerRequest(): Promise<void> {
  const limits = [1, 20, 200]
  return onPostgres((env) =>
    withShop(env, async (shop) => {
      await addProducts(shop.prisma, 200)
      for (const [n, { id }] of (await addCustomers(shop.prisma, 200)).entries()) {
        await placeOrder(shop, { id }, { items: [{ productId: n + 1, quantity: 1 }], address: 'Here' }, String)
      }
      const headers = { ...(await asAdmin(shop)), accept: 'application/hal+json' }
      const silent = { debug() {}, info() {}, warn() {}, error() {}, child: () => silent }
      const api = await createApi({ contract: CONTRACT, ...shopModule(shop), logger: silent })
      const { url } = await api.listen({ port: 0 })
      const { query } = pg.Client.prototype
      let count = 0
      pg.Client.prototype.query = new Proxy(query, { apply: (...call) => ++count && Reflect.apply(...call) })
      const rows: string[][] = []
      try {
        for (const path of ['/products', '/orders', '/users']) {
          const row = [`\`${path}\``]
          for (const limit of limits) {
            count = 0
            const answer = await answerTo(`${url}${path}?limit=${limit}`, { headers })
            assert.equal(((await answer.json()) as { _embedded: { items: unknown[] } })._embedded.items.length, limit)
            row.push(String(count))
          }
          rows.push(row)
        }
      } finally {
        pg.Client.prototype.query = query
        await api.close()
      }
      console.log("\n### Queries per request (as HAL, with the one that checks the caller's token)\n")
      console.log(table(['list', ...limits.map((limit) => `limit=${limit}`)], rows))
    }),
  )
}

export function importTimes(most: number): Promise<void> {
  return onPostgres(async (env) => {
    const headers = { ...(await withShop(env, asAdmin)), 'content-type': 'text/csv' }
    await withServer(env, async (url) => {
      async function timeImport(count: number, price: string, outcome: 'created' | 'updated'): Promise<string[]> {
        const lines = Array.from(
          { length: count },
          (_, n) => `S${n},Item ${(n * 2654435761) % 2 ** 32},Boxed.,${n % 500}.${price},${n % 90}`,
        )
        const body = ['sku,name,description,price,stock', ...lines].join('\n')
        const started = performance.now()
        const result = await (await answerTo(`${url}/products/import`, { method: 'POST', headers, body })).json()
        const time = performance.now() - started
        assert.equal((result as Record<string, number>)[outcome], count)
        return [`${(time / 1000).toFixed(1)} s`, `${whole((1000 * time) / count)} µs`]
      }
      const rows: string[][] = []
      // The first only warms the server up.
      for (const count of [most / 20, most / 4, most / 2, most].map(Math.ceil)) {
        await withShop(env, ({ prisma }) => prisma.$executeRaw`TRUNCATE "Product" CASCADE`)
        rows.push([
          whole(count),
          ...(await timeImport(count, '50', 'created')),
          ...(await timeImport(count, '75', 'updated')),
        ])
      }
      console.log('\n### Import\n')
      console.log(table(['rows', 'all new', 'a row', 'all changed', 'a row'], rows.slice(1)))
    })
  })
}
