import { existsSync } from 'node:fs'
import { mkdir, rename, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { type Extensions, PGlite, types } from '@electric-sql/pglite'
import { SetupError } from '../contract/findings.ts'
import { type Driver, lastRows, type Query } from './driver.ts'
import { embeddedAdapter } from './embedded-adapter.ts'
import { createEmptyDatabase } from './empty-database.ts'
import { lockFolder } from './folder-lock.ts'
import { recoverFromStackOverflows } from './stack-overflow.ts'

const VACUUM_INTERVAL = 15 * 60_000

/**
 * PGlite's default of 128 MB of buffers is resident from the start, however small the database is. Pages that do not fit
 * come from the operating system's file cache.
 */
const START_PARAMS = [...PGlite.defaultStartParams, '-c', 'shared_buffers=16MB']

/** By folder. `closed` is set when the last user lets go. */
const opened = new Map<string, { driver: Promise<Driver>; users: number; closed?: Promise<void> }>()

/**
 * PostgreSQL within this process (PGlite), with its files in the folder's `pglite`. Those who open one folder share
 * one database, as the old and the new handlers do during a reload.
 */
export async function openEmbedded(folder: string, extensions: string[]): Promise<Driver> {
  while (opened.get(folder)?.closed) await opened.get(folder)?.closed?.catch(() => {})
  const shared = opened.get(folder) ?? { driver: open(folder, extensions), users: 0 }
  opened.set(folder, shared)
  shared.users++
  const close = async (): Promise<void> => {
    if (--shared.users > 0) return
    shared.closed = shared.driver.then((driver) => driver.close()).finally(() => opened.delete(folder))
    await shared.closed
  }
  try {
    return { ...(await shared.driver), close }
  } catch (error) {
    opened.delete(folder)
    throw error
  }
}

async function open(folder: string, extensions: string[]): Promise<Driver> {
  let unlock: (() => Promise<void>) | undefined
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 })
    unlock = await lockFolder(folder)
    const files = join(folder, 'pglite')
    const bundled = await loadExtensions(extensions)
    if (!existsSync(files)) await initialise(files)
    const pglite = await PGlite.create(files, {
      extensions: bundled,
      startParams: START_PARAMS,
      serializers: { [types.BYTEA]: hexOf },
    })
    return driverFor(recoverFromStackOverflows(pglite), unlock)
  } catch (error) {
    await unlock?.()
    if (error instanceof SetupError) throw error
    const remedy = 'DATA_DIR must be a writable folder on a local disk, made by this version of PGlite or empty.'
    throw new SetupError(`Cannot open the database in ${folder}: ${(error as Error).message}. ${remedy}`)
  }
}

/** PGlite's own serializer makes a string for each byte, which blocks every request for seconds on a large value. */
function hexOf(bytes: unknown): string {
  if (!(bytes instanceof Uint8Array)) throw new TypeError('A value for a bytea parameter must be a Uint8Array.')
  return `\\x${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('hex')}`
}

/** Under another name until it is whole, so that a crash meanwhile leaves no half of a database. */
async function initialise(files: string): Promise<void> {
  const draft = `${files}.new`
  await rm(draft, { recursive: true, force: true })
  await (await createEmptyDatabase({ dataDir: draft })).close()
  await rename(draft, files)
}

/** One that PGlite does not bundle is left for its migration to report. */
export async function loadExtensions(names: string[]): Promise<Extensions> {
  const load = (name: string): Promise<Extensions> =>
    import(`@electric-sql/pglite/contrib/${name.toLowerCase().replaceAll('-', '_')}`).catch(() => ({}))
  return Object.assign({}, ...(await Promise.all(names.map(load))))
}

function driverFor(pglite: PGlite, unlock: () => Promise<void>): Driver {
  const queryOn =
    (connection: Pick<PGlite, 'query' | 'exec'>): Query =>
    async (sql, values) =>
      lastRows(values?.length ? await connection.query(sql, values) : await connection.exec(sql))
  // PGlite has no autovacuum. One that fails leaves its work to the next.
  const vacuum = setInterval(() => pglite.exec('VACUUM (ANALYZE)').catch(() => {}), VACUUM_INTERVAL).unref()
  return {
    adapter: embeddedAdapter(pglite),
    schema: 'public',
    // A script that fails after its own BEGIN must not leave the one connection in an aborted transaction.
    query: (sql, values) =>
      /\b(BEGIN|START\s+TRANSACTION)\b/i.test(sql)
        ? pglite.transaction((tx) => queryOn(tx)(sql, values))
        : queryOn(pglite)(sql, values),
    async session(work) {
      // The transaction is only to keep other queries out, and the session begins its own.
      await pglite.transaction((tx) => tx.exec('COMMIT').then(() => work(queryOn(tx))))
      // PGlite reads the list types when it opens, and a migration may have added one, such as that of an enum.
      await pglite.refreshArrayTypes()
    },
    async close() {
      clearInterval(vacuum)
      // An empty transaction waits for the queries that are already in line.
      await pglite.transaction(async () => {}).catch(() => {})
      await pglite.close().finally(unlock)
    },
  }
}
