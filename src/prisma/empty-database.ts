import { randomUUID } from 'node:crypto'
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { dirname, join, sep } from 'node:path'
import { promisify } from 'node:util'
import { gunzip, gzip } from 'node:zlib'
import { PGlite, type PGliteOptions } from '@electric-sql/pglite'

/** A new database with nothing in it, in memory unless `dataDir` is given. */
export async function createEmptyDatabase(options: PGliteOptions = {}): Promise<PGlite> {
  return PGlite.create({ ...options, loadDataDir: await emptyDatabaseFiles(await cacheFile(), runInitdb) })
}

/**
 * PostgreSQL's `initdb` takes seconds in WebAssembly, so the files that it makes are kept in `cache`. A cache that is
 * damaged or cannot be written only costs that time.
 */
export async function emptyDatabaseFiles(cache: string | undefined, make: () => Promise<Blob>): Promise<Blob> {
  const kept = cache && (await readArchive(cache))
  if (kept) return kept
  const made = await make()
  if (cache) await writeArchive(cache, made)
  return made
}

async function runInitdb(): Promise<Blob> {
  const pglite = await PGlite.create()
  return pglite.dumpDataDir('none').finally(() => pglite.close())
}

/** In the node_modules that holds PGlite: whoever can change the file there can change the code too. */
export async function cacheFile(): Promise<string | undefined> {
  const entry = createRequire(import.meta.url).resolve('@electric-sql/pglite')
  const end = entry.indexOf(`${sep}node_modules${sep}`)
  const manifest = await readFile(join(entry, '../../package.json'), 'utf8').catch(() => undefined)
  if (end < 0 || !manifest) return undefined
  return join(entry.slice(0, end), `node_modules/.cache/specbound/pglite-${JSON.parse(manifest).version}.tar.gz`)
}

/** The checksum of gzip finds a file that was cut short or changed. */
async function readArchive(file: string): Promise<Blob | undefined> {
  try {
    const tar = await promisify(gunzip)(await readFile(file), { chunkSize: 2 ** 22 })
    return tar.length > 0 ? new Blob([tar]) : undefined
  } catch {
    return undefined
  }
}

/** Under another name until it is whole, since several processes may start at once. */
async function writeArchive(file: string, tar: Blob): Promise<void> {
  const draft = `${file}.${randomUUID()}`
  try {
    await mkdir(dirname(file), { recursive: true })
    await writeFile(draft, await promisify(gzip)(await tar.arrayBuffer(), { level: 1 }))
    await rename(draft, file)
  } catch {
    await rm(draft, { force: true }).catch(() => {})
  }
}
