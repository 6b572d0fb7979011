import { createHash } from 'node:crypto'
import { readdir, readFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { SetupError } from '../contract/findings.ts'

export interface Migration {
  name: string
  sql: string
  /** The file's SHA-256, then those that it has with other line endings, which git may have changed. */
  checksums: string[]
}

/** The diagnostics channel on which `openDatabase` names its folder of migrations, for `serve --watch`. */
export const MIGRATIONS_CHANNEL = 'specbound:migrations'

export function folderOf(location: string | URL): string {
  return typeof location === 'string' ? resolve(location) : resolve(fileURLToPath(location))
}

/** Reads a folder as Prisma lays it out: `<name>/migration.sql`, in the order of the names. */
export async function readMigrations(location: string | URL): Promise<Migration[]> {
  const folder = folderOf(location)
  const entries = await readdir(folder, { withFileTypes: true }).catch((error) => {
    throw new SetupError(`Cannot read the migrations in ${folder} (${error.code}). Name the folder that holds them.`)
  })
  const names = entries.filter((entry) => !entry.isFile() && !entry.name.startsWith('.')).map(({ name }) => name)
  return Promise.all(names.sort().map((name) => readMigration(name, join(folder, name, 'migration.sql'))))
}

async function readMigration(name: string, file: string): Promise<Migration> {
  const bytes = await readFile(file).catch((error) => {
    throw new SetupError(`Cannot read ${file} (${error.code}). Restore it, or remove its folder.`)
  })
  const text = bytes.toString()
  // Windows PowerShell's `>` writes UTF-16, and any other encoding would put the wrong characters in the database.
  if (text.includes('\0') || !Buffer.from(text).equals(bytes)) {
    throw new SetupError(`${file} is not in UTF-8. Save it again as UTF-8.`)
  }
  const spellings = [text, text.replaceAll('\r\n', '\n'), text.replace(/\r?\n/g, '\r\n')]
  const checksums = spellings.map((spelling) => createHash('sha256').update(spelling).digest('hex'))
  return { name, sql: text.replace(/^\uFEFF/, ''), checksums }
}

/** The PostgreSQL extensions that the migrations create. */
export function extensionsOf(migrations: { sql: string }[]): string[] {
  const creation = /^\s*CREATE\s+EXTENSION\s+(?:IF\s+NOT\s+EXISTS\s+)?"?([\w-]+)/gim
  return [...new Set(migrations.flatMap(({ sql }) => [...sql.matchAll(creation)].map(([, name]) => String(name))))]
}
