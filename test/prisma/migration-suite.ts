import { createHash, randomUUID } from 'node:crypto'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { applyMigrations } from '../../src/prisma/migrate.ts'
import { readMigrations } from '../../src/prisma/migration-files.ts'
import { folderWith } from '../support/files.ts'

/** `open` gives a driver, and is given a function to register its clean-up. */
export function migrationSuite(open) {
  let driver = null
  let remove = null
  let schema = null
  beforeAll(async () => {
    const keep = (cleanUp) => {
      remove = cleanUp
    }
    driver = await open(keep)
  })
  afterAll(() => driver.close().then(remove))
  beforeEach(() => {
    schema = `s${randomUUID().slice(0, 8)}`
  })

  async function migrate(scripts) {
    const files = Object.entries(scripts).map(([name, sql]) => [`${name}/migration.sql`, sql])
    const migrations = await readMigrations(folderWith({ ...Object.fromEntries(files), 'migration_lock.toml': '' }))
    await driver.session((query) => applyMigrations(query, schema, migrations))
  }
  const records = () => driver.query(`SELECT * FROM ${schema}._prisma_migrations ORDER BY started_at`)
  const exists = async (name) =>
    (await driver.query('SELECT to_regclass($1) AS it', [`${schema}.${name}`]))[0].it !== null
  const table = (name) => `CREATE TABLE ${schema}.${name} (n int);\n`

  test('migrations apply once, in order, and are recorded as Prisma records them', async () => {
    const second = `INSERT INTO ${schema}.a VALUES (1); -- a ; in a comment`
    await migrate({ '1_first': table('a') })
    await migrate({ '2_second': second, '1_first': table('a') })
    await migrate({ '2_second': second, '1_first': table('a') })
    expect(await driver.query(`SELECT * FROM ${schema}.a`)).toEqual([{ n: 1 }])
    expect((await records())[1]).toEqual({
      id: expect.stringMatching(/^[\da-f-]{36}$/),
      checksum: createHash('sha256').update(second).digest('hex'),
      migration_name: '2_second',
      started_at: expect.any(Date),
      finished_at: expect.any(Date),
      applied_steps_count: 1,
      logs: null,
      rolled_back_at: null,
    })
  })

  test('one that fails names its line, leaves nothing, and can be repaired', async () => {
    await expect(migrate({ first: `${table('a')}CREATE TABEL b` })).rejects.toThrow(
      /first failed at line 2: .*None of it/,
    )
    expect([await exists('a'), await records()]).toEqual([false, []])
    await migrate({ first: table('a') })
    expect(await exists('a')).toBe(true)
  })

  test('one that fails after its own COMMIT and is then rewritten stops every start until it is resolved', async () => {
    await expect(migrate({ first: `BEGIN; ${table('a')} COMMIT; SELECT 1/0` })).rejects.toThrow('are committed')
    expect(await records()).toMatchObject([{ finished_at: null, logs: expect.stringContaining('division by zero') }])
    await expect(migrate({ first: table('b') })).rejects.toThrow('prisma migrate resolve --rolled-back first')
    await driver.query(`UPDATE ${schema}._prisma_migrations SET rolled_back_at = now()`)
    await migrate({ first: table('b') })
    expect(await exists('b')).toBe(true)
  })

  test('one that cannot run in a transaction runs outside', async () => {
    await migrate({ a: table('a'), b: `CREATE INDEX CONCURRENTLY i ON ${schema}.a (n)` })
    expect(await exists('i')).toBe(true)
  })

  test('an edit to an applied one is refused, but other line endings and a newer database are not', async () => {
    await migrate({ a: table('a'), b: table('b') })
    await migrate({ a: table('a').replace('\n', '\r\n') })
    await expect(migrate({ a: table('c') })).rejects.toThrow('a was edited after it was applied')
  })

  test('a byte-order mark is passed over, and another encoding is refused', async () => {
    await migrate({ a: `\uFEFF${table('a')}` })
    for (const encoding of ['utf16le', 'latin1']) {
      await expect(migrate({ b: Buffer.from("SELECT 'é'", encoding) })).rejects.toThrow('not in UTF-8')
    }
  })

  const enumTable = () => `CREATE TYPE ${schema}.e AS ENUM ('a'); CREATE TABLE ${schema}.t (v ${schema}.e);`
  const newDefault = (value) =>
    `ALTER TYPE ${schema}.e ADD VALUE '${value}';\n${table(value)}ALTER TABLE ${schema}.t ALTER v SET DEFAULT '${value}';\n`
  const defaultValue = async () => (await driver.query(`INSERT INTO ${schema}.t DEFAULT VALUES RETURNING v`))[0].v

  test('enum values can be used in the migration that adds them', async () => {
    await migrate({ a: enumTable(), b: newDefault('b') + newDefault('c') })
    expect(await defaultValue()).toBe('c')
    expect((await records())[1]).toMatchObject({ finished_at: expect.any(Date), logs: null, applied_steps_count: 1 })
  })

  test('one that adds an enum value without using it is atomic', async () => {
    await expect(migrate({ a: enumTable(), b: `ALTER TYPE ${schema}.e ADD VALUE 'b'; SELECT 1/0` })).rejects.toThrow(
      'None of it',
    )
    expect(await driver.query(`SELECT enum_range(null::${schema}.e)::text AS all`)).toEqual([{ all: '{a}' }])
  })

  test('a failure after a new enum value keeps only that value, and the repaired file continues from there', async () => {
    const start = `SET search_path = ${schema};\n${newDefault('b')}`
    await expect(migrate({ a: enumTable(), b: `${start}SELECT 1/0` })).rejects.toThrow(
      /at line 5: .*before line 3 are committed/,
    )
    expect([await exists('b'), await defaultValue()]).toEqual([false, null])
    await expect(migrate({ a: enumTable(), b: newDefault('c') })).rejects.toThrow('did not finish')
    const repaired = { a: enumTable(), b: `${start}CREATE TABLE last (n int)` }
    await migrate(repaired)
    await migrate(repaired)
    expect([await exists('b'), await exists('last'), await defaultValue()]).toEqual([true, true, 'b'])
    expect(await records()).toHaveLength(2)
  })

  test("a script's own transaction is not split, and its ROLLBACK undoes only that", async () => {
    await expect(migrate({ a: enumTable(), b: `BEGIN; ${newDefault('b')} COMMIT` })).rejects.toThrow(
      /unsafe use.*None of it/,
    )
    await migrate({ a: enumTable(), b: `${table('kept')} BEGIN; ${table('undone')} ROLLBACK` })
    expect([await exists('kept'), await exists('undone')]).toEqual([true, false])
  })

  test('CONCURRENTLY may share a file with other statements', async () => {
    const index = (name) => `CREATE INDEX CONCURRENTLY ${name} ON ${schema}.a (n);`
    await migrate({
      a: `BEGIN; ${table('a')} COMMIT; ${index('i')} ${index('j')} DROP INDEX CONCURRENTLY ${schema}.i; ${table('b')}`,
    })
    expect([await exists('i'), await exists('j'), await exists('b')]).toEqual([false, true, true])
  })

  test.each([
    ['alone', () => '', 'None of it'],
    ['after other statements', () => table('b'), 'are committed'],
  ])('a failed CONCURRENTLY %s leaves no invalid index, and runs again once repaired', async (_, before, words) => {
    const a = `${table('a')} INSERT INTO ${schema}.a VALUES (1), (1)`
    const index = (kind, column) => `${before()}CREATE ${kind} CONCURRENTLY IF NOT EXISTS i ON ${schema}.a (${column})`
    await expect(migrate({ a, b: index('INDEX', 'missing') })).rejects.toThrow(words)
    await expect(migrate({ a, b: index('UNIQUE INDEX', 'n') })).rejects.toThrow(words)
    expect(await exists('i')).toBe(false)
    await migrate({ a, b: index('INDEX', 'n') })
    const state = `SELECT indisvalid, indisunique FROM pg_index WHERE indexrelid = '${schema}.i'::regclass`
    expect(await driver.query(state)).toEqual([{ indisvalid: true, indisunique: false }])
  })

  test.each([
    ['could not create unique index "i"', () => ''],
    ['CREATE INDEX CONCURRENTLY cannot run inside a transaction block', () => table('b')],
  ])('one that version 0.1.0 left unfinished runs again: %s', async (logs, before) => {
    const a = `${table('a')} INSERT INTO ${schema}.a VALUES (1), (1)`
    await migrate({ a })
    await expect(driver.query(`CREATE UNIQUE INDEX CONCURRENTLY i ON ${schema}.a (n)`)).rejects.toThrow('unique index')
    const record = `INSERT INTO ${schema}._prisma_migrations (id, checksum, migration_name, logs) VALUES ('1', '', 'b', $1)`
    await driver.query(record, [logs])
    await migrate({ a, b: `${before()}CREATE INDEX CONCURRENTLY IF NOT EXISTS i ON ${schema}.a (n)` })
    const state = `SELECT indisvalid FROM pg_index WHERE indexrelid = '${schema}.i'::regclass`
    expect(await driver.query(state)).toEqual([{ indisvalid: true }])
  })

  test('a block that commits by itself runs, and is not repeated after it fails', async () => {
    const block = (last) => `DO $$ BEGIN INSERT INTO ${schema}.a VALUES (1); COMMIT; PERFORM ${last}; END $$`
    const scripts = { a: table('a') + block('1'), b: block('1/0') }
    await expect(migrate(scripts)).rejects.toThrow('Part of it')
    await expect(migrate(scripts)).rejects.toThrow('did not finish')
    expect(await driver.query(`SELECT * FROM ${schema}.a`)).toHaveLength(2)
  })

  test('one with only comments is recorded', async () => {
    await migrate({ a: '-- This is an empty migration.' })
    expect(await records()).toMatchObject([{ finished_at: expect.any(Date) }])
  })
}
