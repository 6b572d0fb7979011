import type { PageRange } from 'specbound/prisma'
import { Prisma, type PrismaClient } from '../../../../generated/prisma/client.ts'
import type { Requests } from '../../../../generated/shop/index.ts'
import { containing, wordsOf } from '../search.ts'
import { keyQuery } from './search-keys.ts'

const { sql, raw, join, empty } = Prisma

type Filters = Omit<Requests['exportProducts']['query'], 'sort'>

/** The arguments of `findPage` that filter the products. */
interface Filter {
  where?: Prisma.ProductWhereInput
  findIds?(range: PageRange): Promise<number[]>
}

/** The conditions of one page of a search. */
interface Search {
  /** Those that an index in the sort order applies without reading rows. */
  range: Prisma.Sql
  price: Prisma.Sql
  text: Prisma.Sql
  sku: Prisma.Sql
  order: Prisma.Sql
  take: number
}

/** Runs `readPage` with the arguments that apply the filters. */
export function filterProducts<Page>(
  prisma: PrismaClient,
  filters: Filters,
  readPage: (filter: Filter) => Promise<Page>,
): Promise<Page> {
  const { q, categoryId, minPrice, maxPrice } = filters
  if (q?.trim()) {
    const findIds = (range: PageRange): Promise<number[]> => searchIds(prisma, q, filters, range)
    return prisma.$transaction(() => readPage({ findIds }), { isolationLevel: 'RepeatableRead' })
  }
  if ((categoryId ?? minPrice ?? maxPrice) === undefined) return readPage({})
  return readPage({ where: { categoryId, price: { gte: minPrice, lte: maxPrice } } })
}

/**
 * Common words are found fastest by reading products in the sort order, and rare ones through the search index.
 * PostgreSQL cannot know how often words occur together, and its wrong guess reads the whole table in random order.
 * So the first way is tried for a limited number of rows, and then the second.
 */
async function searchIds(prisma: PrismaClient, q: string, filters: Filters, range: PageRange): Promise<number[]> {
  const words = await wordsOf(prisma, q)
  const search = searchOf(q, words, filters, range)
  return (await inSortOrder(prisma, search)) ?? (await throughIndex(prisma, search, words))
}

function searchOf(q: string, words: string[], filters: Filters, { field, ascending, from, take }: PageRange): Search {
  const { categoryId, minPrice, maxPrice } = filters
  // `findPage` has checked that the field is one of the model's.
  const column = raw(`"${field}"`)
  const type = raw(field === 'price' ? 'numeric' : field === 'id' ? 'bigint' : 'text')
  const direction = raw(ascending ? 'ASC' : 'DESC')
  const price = all([
    minPrice !== undefined && sql`price >= ${minPrice}::numeric`,
    maxPrice !== undefined && sql`price <= ${maxPrice}::numeric`,
  ])
  const range = all([
    categoryId !== undefined && sql`"categoryId" = ${categoryId}`,
    from && sql`(${column}, id) ${raw(from.operator)} (${from.value}::${type}, ${from.id}::bigint)`,
    field === 'price' && price,
  ])
  const like = (text: string): Prisma.Sql => sql`LIKE ${`%${containing(text).contains}%`}`
  // A query of punctuation alone has no words, and is looked for as it is.
  const text =
    words.length > 0
      ? all(words.map((word) => sql`"searchText" ${like(word)}`))
      : sql`(name ${like(q.trim())} OR description ${like(q.trim())})`
  const order = sql`${column} ${direction}${field === 'id' ? empty : sql`, id ${direction}`}`
  return { range, price, text, sku: sql`sku IN (${q}, ${q.trim()})`, order, take }
}

/** Undefined if it has read as many rows as it may, and the page is not full. */
async function inSortOrder(prisma: PrismaClient, search: Search): Promise<number[] | undefined> {
  const { range, price, text, sku, order, take } = search
  // Among a million products, a word that is just too rare for this has about as many matches as this reads rows.
  const most = Math.ceil(1000 * Math.sqrt(take))
  const rows = await prisma.$queryRaw<{ id: number; unfinished: boolean }[]>`
    SELECT id, n > ${most} AS unfinished FROM (
      SELECT id, name, price, ${price} AND (${text} OR ${sku}) AS found,
        row_number() OVER (ORDER BY ${order} ROWS UNBOUNDED PRECEDING) AS n
      FROM "Product" WHERE ${range} ORDER BY ${order} LIMIT ${most + 1}
    ) AS nearest
    WHERE found OR n > ${most} ORDER BY ${order} LIMIT ${take}`
  return rows.at(-1)?.unfinished ? undefined : rows.map(({ id }) => id)
}

/** Reads each product that the index suggests once, in the order in which they are stored. */
async function throughIndex(prisma: PrismaClient, search: Search, words: string[]): Promise<number[]> {
  const { range, price, text, sku, order, take } = search
  const keys = keyQuery(words)
  // Either a scan of the table or a bitmap that outgrows its memory would compute the keys of every row again.
  if (keys) {
    await prisma.$executeRaw`
      SELECT set_config('enable_seqscan', 'off', true), set_config('work_mem', '64MB', true), set_config('jit', 'off', true)`
  }
  const suggested = all([keys !== '' && sql`search_keys("searchText") @@ ${keys}::tsquery`, text])
  // OFFSET keeps the other conditions, and so the other indexes, out of the planner's choice.
  const rows = await prisma.$queryRaw<{ id: number }[]>`
    SELECT id FROM (
      (SELECT id, name, price, "categoryId" FROM "Product" WHERE ${suggested} OFFSET 0)
      UNION ALL
      SELECT id, name, price, "categoryId" FROM "Product" WHERE ${sku} AND NOT (${text})
    ) AS found
    WHERE ${range} AND ${price} ORDER BY ${order} LIMIT ${take}`
  return rows.map(({ id }) => id)
}

function all(conditions: (Prisma.Sql | false | undefined)[]): Prisma.Sql {
  const given = conditions.filter((condition) => typeof condition === 'object')
  return given.length > 0 ? join(given, ' AND ') : sql`TRUE`
}
