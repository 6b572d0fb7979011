import { createHash, randomUUID } from 'node:crypto'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { openEmbedded } from '../../src/prisma/embedded.ts'
import { applyMigrations } from '../../src/prisma/migrate.ts'
import { readMigrations } from '../../src/prisma/migration-files.ts'
import { preparedDataDir } from '../support/database.ts'
import { folderWith } from '../support/files.ts'

let driver = null
let remove = null
let schema = null
beforeAll(async () => {
  const keep = (cleanUp) => {
    remove = cleanUp
  }
  driver = await openEmbedded(await preparedDataDir(keep), [])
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

test('one that fails after its own COMMIT stops every start until it is resolved', async () => {
  await expect(migrate({ first: `BEGIN; ${table('a')} COMMIT; SELECT 1/0` })).rejects.toThrow('Part of it')
  expect(await records()).toMatchObject([{ finished_at: null, logs: 'division by zero' }])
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
