import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { databaseSuite } from '../../prisma/database-suite.ts'
import { answering, keyed } from '../../prisma/store-suite.ts'
import { emptyPostgres, openProjectDatabase, sql } from '../../support/database.ts'
import { folderWith } from '../../support/files.ts'
import { pgbouncerBefore } from '../../support/pgbouncer.ts'

describe('through PgBouncer', () => {
  databaseSuite(async (cleanUp) => ({
    url: await pgbouncerBefore(await emptyPostgres(cleanUp), { size: 10, cleanUp }),
  }))
})

async function pooled(options = {}) {
  const direct = await emptyPostgres()
  return { direct, url: await pgbouncerBefore(direct, options) }
}

/** With the project's migrations, or else these. */
async function open(url, scripts?) {
  const files = Object.entries(scripts ?? {}).map(([name, text]) => [`${name}/migration.sql`, text])
  const database = await openProjectDatabase({
    url,
    ...(scripts && { migrations: folderWith(Object.fromEntries(files)) }),
  })
  onTestFinished(() => database.close())
  return database
}

const LOCKS = `SELECT pid FROM pg_locks
  WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`

test('instances that start together, pooled or not, apply each migration once and leave no lock', async () => {
  const { direct, url } = await pooled({ size: 2 })
  const scripts = {
    a: 'CREATE TABLE t (n int); SELECT pg_sleep(0.5)',
    b: 'INSERT INTO t VALUES (1); CREATE INDEX CONCURRENTLY ON t (n); INSERT INTO t VALUES (2)',
  }
  await Promise.all([url, url, url, url].map((each) => open(each, scripts)))
  const later = { ...scripts, c: 'SELECT pg_sleep(0.5); INSERT INTO t VALUES (3)' }
  await Promise.all([url, direct, url, direct].map((each) => open(each, later)))
  expect(await sql(direct, 'SELECT array_agg(n ORDER BY n) AS all FROM t')).toEqual([{ all: [1, 2, 3] }])
  expect(await sql(direct, LOCKS)).toEqual([])
})

test("a migration's settings last through its transactions, and reach no other client", async () => {
  const { direct, url } = await pooled()
  const { query } = await open(url, {
    a: "CREATE SCHEMA other; CREATE TYPE other.e AS ENUM ('a')",
    b: `SELECT pg_catalog.set_config('lock_timeout', '7s', false); SET SESSION search_path = other;
      CREATE TEMP TABLE scratch (); ALTER TYPE e ADD VALUE 'b';
      CREATE TABLE t AS SELECT 'b'::e, current_setting('lock_timeout') AS wait`,
  })
  expect(await sql(direct, 'SELECT * FROM other.t')).toEqual([{ e: 'b', wait: '7s' }])
  const state = `SELECT current_schema()::text AS schema, current_setting('lock_timeout') AS wait,
    to_regclass('scratch') AS scratch`
  for (let turn = 0; turn < 8; turn++)
    expect(await query(state)).toEqual([{ schema: 'public', wait: '0', scratch: null }])
})

test('a setting that cannot reach its statement stops the migration, which then applies directly', async () => {
  const { direct, url } = await pooled()
  const scripts = { a: 'CREATE TABLE t (n int)', b: "SET lock_timeout = '5s';\nCREATE INDEX CONCURRENTLY i ON t (n)" }
  await expect(open(url, scripts)).rejects.toThrow(/b failed at line 2: .*pooler.*None of it was applied/)
  await open(direct, scripts)
  await open(url, scripts)
  expect(await sql(direct, "SELECT to_regclass('i')::text AS index")).toEqual([{ index: 'i' }])
})

test('a migration is undone if the connection with the lock is lost', async () => {
  const { direct, url } = await pooled()
  const opening = open(url, { a: 'CREATE TABLE t (n int); SELECT pg_sleep(5)' }).catch((error) => error)
  const sleeping = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND query = 'SELECT pg_sleep(5)'"
  await vi.waitFor(async () => expect(await sql(direct, sleeping)).toHaveLength(1), 30_000)
  await sql(direct, `SELECT pg_terminate_backend(pid) FROM (${LOCKS}) holders`)
  expect((await opening).message).toContain('held the migration lock was closed')
  expect(await sql(direct, "SELECT to_regclass('t') AS table")).toEqual([{ table: null }])
})

test('a pool of one connection is an error, not a hang', async () => {
  await expect(open((await pooled({ size: 1 })).url)).rejects.toThrow('a size of at least 2')
})

test('a key that another instance is at work on is running, and then has its answer', async () => {
  const { url } = await pooled()
  const [one, other] = [await open(url), await open(url)].map(({ serverOptions }) => serverOptions.idempotency.store)
  const [request, second] = [keyed(), answering('second')]
  await one.run(request, async () => ({ answer: await other.run(request, second), refused: false }))
  expect(await other.run(request, second)).toEqual({ fingerprint: 'first', answer: 'running' })
  expect(second).not.toHaveBeenCalled()
})

test.each([
  ['refuses', ''],
  ['ignores', 'ignore_startup_parameters = options'],
])("where it %s start-up options, the URL's `schema` works after the SQL that the error gives", async (_, settings) => {
  const { direct, url } = await pooled({ settings })
  const { message } = await open(`${url}?schema=My%20shop`).catch((error) => error)
  await sql(direct, message.match(/ALTER ROLE .*/)[0])
  const { prisma } = await open(`${await pgbouncerBefore(direct, { settings })}?schema=My%20shop&pgbouncer=true`)
  await prisma.contact.create({ data: { name: 'Ada' } })
  expect(await prisma.$queryRaw`SELECT name FROM "Contact"`).toEqual([{ name: 'Ada' }])
  expect(await sql(direct, 'SELECT name FROM "My shop"."Contact"')).toEqual([{ name: 'Ada' }])
})

test.each(['options=-c%20jit%3Doff', 'statement_timeout=5000'])('the refusal of %s is reported', async (parameter) => {
  await expect(open(`${(await pooled()).url}?${parameter}`)).rejects.toThrow(/unsupported startup parameter/)
})

test('a query that PgBouncer gives up on is a 503', async () => {
  const { url } = await pooled({ size: 2, settings: 'query_wait_timeout = 2' })
  const { prisma, serverOptions } = await open(url)
  const outcomes = await Promise.allSettled([1, 2, 3].map(() => prisma.$executeRaw`SELECT pg_sleep(5)`))
  const failures = outcomes.filter(({ status }) => status === 'rejected')
  expect(failures.map(({ reason }) => serverOptions.translateError(reason)?.status)).toEqual([503])
})
