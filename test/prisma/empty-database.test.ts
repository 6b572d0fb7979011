import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { citext } from '@electric-sql/pglite/contrib/citext'
import { expect, test } from 'vitest'
import { cacheFile, createEmptyDatabase, emptyDatabaseFiles } from '../../src/prisma/empty-database.ts'
import { folderWith, projectRoot } from '../support/files.ts'

/** Stands for `initdb`, and gives other files each time. */
function counting() {
  let count = 0
  return async () => new Blob([`files ${++count} `.repeat(50)])
}

const numberIn = async (files) => Number((await (await files).text()).split(' ')[1])

test('a new database has nothing of the one before it', async () => {
  const first = await createEmptyDatabase({ extensions: { citext } })
  await first.exec('CREATE EXTENSION citext; CREATE TABLE notes (title citext)').finally(() => first.close())
  const second = await createEmptyDatabase()
  const found = second.query(`SELECT to_regclass('notes') AS notes,
    (SELECT count(*)::int FROM pg_available_extensions WHERE name = 'citext') AS citext`)
  expect((await found.finally(() => second.close())).rows).toEqual([{ notes: null, citext: 0 }])

  const { version } = JSON.parse(readFileSync(join(projectRoot, 'node_modules/@electric-sql/pglite/package.json')))
  expect(await cacheFile()).toContain(join('node_modules/.cache/specbound', `pglite-${version}.tar.gz`))
  expect(statSync(await cacheFile()).size).toBeGreaterThan(0)
})

test('the files are made once', async () => {
  const [file, make] = [join(folderWith(), 'cache/empty.tar.gz'), counting()]
  expect([await numberIn(emptyDatabaseFiles(file, make)), await numberIn(emptyDatabaseFiles(file, make))]).toEqual([
    1, 1,
  ])
  expect(readdirSync(dirname(file))).toEqual(['empty.tar.gz'])
})

test.for([
  ['empty', () => ''],
  ['cut short', (bytes) => bytes.subarray(0, -4)],
  ['changed', (bytes) => bytes.map((byte, index) => (index === 14 ? byte ^ 1 : byte))],
])('a cache that is %s is replaced', async ([, damage]) => {
  const [file, make] = [join(folderWith(), 'empty.tar.gz'), counting()]
  await emptyDatabaseFiles(file, make)
  writeFileSync(file, damage(readFileSync(file)))
  expect([await numberIn(emptyDatabaseFiles(file, make)), await numberIn(emptyDatabaseFiles(file, make))]).toEqual([
    2, 2,
  ])
})

test('without a place for the cache, the files are made each time', async () => {
  const [unwritable, make] = [join(folderWith({ file: '' }), 'file/empty.tar.gz'), counting()]
  expect(await numberIn(emptyDatabaseFiles(unwritable, make))).toBe(1)
  expect(await numberIn(emptyDatabaseFiles(undefined, make))).toBe(2)
})
