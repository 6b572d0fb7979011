import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { Prisma, type PrismaClient } from '../../generated/prisma/client.ts'
import type { Shop } from '../../src/apis/shop/shop.ts'
import { openShop } from '../../src/apis/shop/start/open-shop.ts'
import { inProject, type ServerProcess, startServer } from './server-process.ts'

export const CONTRACT = inProject('spec/shop/openapi.yaml')
const HANDLERS = inProject('src/apis/shop/index.ts')
/** Node's arguments for `npm start`. */
export const SERVE = ['--import', 'tsx', inProject('src/cli/main.ts'), 'serve', CONTRACT, '--handlers', HANDLERS]
export const CATEGORIES = 10

/** Gives `work` the settings of a shop on a new database, and removes that afterwards. */
export type Place = (work: (env: NodeJS.ProcessEnv) => Promise<void>) => Promise<void>

const random = (): string => randomBytes(16).toString('hex')
const SETTINGS = {
  JWT_SECRET: random(),
  ADMIN_PASSWORD: random(),
  DEMO_CATALOGUE: 'false',
  REDIS_URL: '',
  // The load's buyers never pay.
  MAX_OPEN_ORDERS: 'unlimited',
}

export const onPostgres: Place = async (work) => {
  const url = process.env.TEST_DATABASE_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres'
  const name = `specbound_bench_${random()}`
  const server = new pg.Pool({ connectionString: url })
  await server.query(`CREATE DATABASE ${name}`)
  try {
    await work({ ...SETTINGS, DATABASE_URL: Object.assign(new URL(url), { pathname: `/${name}` }).href })
  } finally {
    await server.query(`DROP DATABASE ${name} WITH (FORCE)`).finally(() => server.end())
  }
}

export const onPglite: Place = (work) => {
  const folder = mkdtempSync(join(tmpdir(), 'specbound-bench-'))
  return work({ ...SETTINGS, DATABASE_URL: '', DATA_DIR: folder }).finally(() => rmSync(folder, { recursive: true }))
}

/** Opens the shop in this process, with no reports or expiries being worked on. */
export async function withShop<Result>(env: NodeJS.ProcessEnv, work: (shop: Shop) => Promise<Result>): Promise<Result> {
  const shop = await openShop(env)
  await Promise.all([shop.reportQueue.stop(), shop.expiry.stop()])
  return work(shop).finally(shop.serverOptions.close)
}

/** Runs the shop as `npm start` does, in production mode. */
export async function withServer(
  env: NodeJS.ProcessEnv,
  work: (url: string, server: ServerProcess) => Promise<void>,
): Promise<void> {
  const server = await startServer(SERVE, '/readyz', env)
  await work(`${server.origin}/api/v1`, server).finally(server.stop)
}

export async function asAdmin({ prisma, tokens }: Shop): Promise<Record<string, string>> {
  return {
    authorization: `Bearer ${await tokens.issue(await prisma.user.findFirstOrThrow({ where: { role: 'admin' } }))}`,
  }
}

export async function answerTo(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, init)
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`)
  return response
}

/**
 * Names and prices are in no order, and prices tie. `description` is SQL, in which `n` is the product's number.
 * The indexes are built afterwards, which is several times faster. That of the search takes longest, and can be left out.
 */
export async function addProducts(
  prisma: PrismaClient,
  count: number,
  { description = Prisma.sql`'Boxed.'`, searchIndex = true } = {},
): Promise<void> {
  const indexes = await prisma.$queryRaw<{ name: string; definition: string }[]>`
    SELECT indexname::text AS name, indexdef AS definition FROM pg_indexes
    WHERE tablename = 'Product' AND indexname <> 'Product_pkey'`
  for (const { name } of indexes) await prisma.$executeRawUnsafe(`DROP INDEX "${name}"`)
  await prisma.$executeRaw`
    INSERT INTO "Category" (name, "nameKey") SELECT 'Shelf ' || n, 'shelf ' || n FROM generate_series(1, ${CATEGORIES}::int) AS n`
  // A foreign key is checked faster for all rows at once.
  const [{ key }] = await prisma.$queryRaw<[{ key: string }]>`
    SELECT pg_get_constraintdef(oid) AS key FROM pg_constraint WHERE conname = 'Product_categoryId_fkey'`
  await prisma.$executeRaw`ALTER TABLE "Product" DROP CONSTRAINT "Product_categoryId_fkey"`
  const insert = (first: number, last: number): Promise<number> => prisma.$executeRaw`
    INSERT INTO "Product" (id, sku, name, description, price, stock, "categoryId")
    SELECT n, 'S' || n, 'Item ' || left(md5(n::text), 8), ${description}, n::bigint * 7919 % 49999 / 100.0, 1000000, 1 + n % ${CATEGORIES}::int
    FROM generate_series(${first}::int, ${last}::int) AS n`
  const half = Math.floor(count / 2)
  await Promise.all([insert(1, half), insert(half + 1, count)])
  await prisma.$executeRaw`SELECT setval('"Product_id_seq"', ${count})`
  await prisma.$executeRawUnsafe(`ALTER TABLE "Product" ADD CONSTRAINT "Product_categoryId_fkey" ${key}`)
  const wanted = indexes.filter(({ name }) => searchIndex || name !== 'Product_search_idx')
  await Promise.all(wanted.map(({ definition }) => prisma.$executeRawUnsafe(definition)))
  await prisma.$executeRaw`VACUUM ANALYZE "Product"`
}

export function addCustomers(prisma: PrismaClient, count: number): Promise<{ id: string; tokenVersion: number }[]> {
  const data = Array.from({ length: count }, (_, n) => {
    const [username, email] = [`buyer${n}`, `buyer${n}@example.com`]
    return { username, usernameKey: username, email, emailKey: email, passwordHash: '' }
  })
  return prisma.user.createManyAndReturn({ data, select: { id: true, tokenVersion: true } })
}
