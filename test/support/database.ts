import { createHash, randomUUID } from 'node:crypto'
import { cpSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { openDatabase } from 'specbound/prisma'
import { onTestFinished } from 'vitest'
import { PrismaClient } from '../../generated/prisma/client.ts'
import { readMigrations } from '../../src/prisma/migration-files.ts'
import { projectRoot } from './files.ts'

export const migrations = join(projectRoot, 'prisma/migrations')

/** PostgreSQL's `template0` and `template1`, which hold two thirds of the files and are never opened. */
const UNUSED = /[\\/]pglite[\\/]base[\\/][14][\\/]\d/

/** Opens a database with this project's client and migrations. */
export const openProjectDatabase = (options) =>
  openDatabase({ client: (given) => new PrismaClient(given), migrations, ...options })

/**
 * A DATA_DIR that is already migrated, since making one takes seconds and copying one does not.
 * `cleanUp` is given the function that removes it.
 */
export async function preparedDataDir(cleanUp = onTestFinished) {
  const { version } = JSON.parse(readFileSync(join(projectRoot, 'node_modules/@electric-sql/pglite/package.json')))
  const sources = JSON.stringify([version, await readMigrations(migrations)])
  const template = join(projectRoot, 'node_modules/.cache', createHash('sha1').update(sources).digest('hex'))
  if (!existsSync(template)) {
    const draft = `${template}-${randomUUID()}`
    await (await openProjectDatabase({ dataDir: draft })).close()
    if (!existsSync(template)) renameSync(draft, template)
    rmSync(draft, { recursive: true, force: true })
  }
  const folder = mkdtempSync(join(tmpdir(), 'specbound-'))
  cleanUp(() => rmSync(folder, { recursive: true, force: true }))
  cpSync(template, folder, { recursive: true, filter: (path) => !UNUSED.test(path) })
  return folder
}

const serverUrl = process.env.TEST_DATABASE_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres'

export async function sql(url, text, values) {
  const client = new pg.Client(url)
  await client.connect()
  return (await client.query(text, values).finally(() => client.end())).rows
}

/** The URL of a new, empty database on the test server. `cleanUp` is given the function that drops it. */
export async function emptyPostgres(cleanUp = onTestFinished) {
  const name = `specbound_test_${randomUUID().replaceAll('-', '')}`
  await sql(serverUrl, `CREATE DATABASE ${name}`)
  cleanUp(() => sql(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`))
  return Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href
}
