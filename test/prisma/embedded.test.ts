import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { lockFolder } from '../../src/prisma/folder-lock.ts'
import { memoryIdempotencyStore } from '../../src/server/stores/idempotency-store.ts'
import { openProjectDatabase, preparedDataDir } from '../support/database.ts'
import { folderWith } from '../support/files.ts'
import { databaseSuite } from './database-suite.ts'
import { storeSuite } from './store-suite.ts'

describe('in memory', () => {
  const store = memoryIdempotencyStore()
  storeSuite(() => store)
})

describe('on the embedded database', () => {
  databaseSuite(async (cleanUp) => ({ dataDir: await preparedDataDir(cleanUp) }))
})

test('one process may open a folder twice, and it stays open until both have closed', async () => {
  const dataDir = await preparedDataDir()
  const [old, reloaded] = await Promise.all([openProjectDatabase({ dataDir }), openProjectDatabase({ dataDir })])
  await old.prisma.contact.create({ data: { name: 'Ada' } })
  await Promise.all([old.close(), old.close()])
  expect(await reloaded.prisma.contact.count()).toBe(1)
  await expect(lockFolder(dataDir)).rejects.toThrow('Another process')
  await reloaded.close()
  await (await lockFolder(dataDir))()
})

test('a list of a new enum can be searched as soon as its migration is applied', async () => {
  const script = `CREATE TYPE tag AS ENUM ('a', 'b'); CREATE TABLE tagged (tags tag[]); INSERT INTO tagged VALUES ('{a,b}')`
  const migrations = folderWith({ 'tags/migration.sql': script })
  const { prisma, close } = await openProjectDatabase({ dataDir: await preparedDataDir(), migrations })
  const found = prisma.$queryRaw`SELECT count(*)::int FROM tagged WHERE tags @> ${['b']}`
  expect(await found.finally(close)).toEqual([{ count: 1 }])
})

test.each([
  [() => ({ dataDir: join(folderWith({ file: '' }), 'file') }), 'DATA_DIR must be a writable folder'],
  [() => ({ url: 'mysql://user:secret@127.0.0.1/shop' }), 'DATABASE_URL must look like'],
  [() => ({ url: 'postgres://127.0.0.1/shop?connection_limit=many' }), 'whole number'],
  [() => ({ migrations: join(folderWith(), 'missing') }), 'Cannot read the migrations'],
])('a setting that cannot work is explained: %#', async (options, words) => {
  const error = { name: 'SetupError', message: expect.stringContaining(words) }
  await expect(openProjectDatabase(options())).rejects.toMatchObject(error)
})
