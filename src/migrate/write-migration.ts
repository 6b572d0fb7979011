import { existsSync } from 'node:fs'
import { mkdir, rename, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { SetupError } from '../contract/findings.ts'

/** In bytes. A folder's name, and the column that records it, hold 255. */
const LONGEST_NAME = 150

/** The folder's name: the time as Prisma writes it, moved on if `last` would otherwise be applied after it. */
export function nextName(given: string, last = '', now = new Date()): string {
  const words = given.match(/[\p{L}\p{M}\p{N}]+/gu)?.join('_')
  if (!words || Buffer.byteLength(words) > LONGEST_NAME) {
    throw new SetupError(`Name the migration in at most ${LONGEST_NAME} letters and digits, such as add_author.`)
  }
  const time = now.toISOString().replace(/\D/g, '').slice(0, 14)
  const [, before = '', lastTime = '0'] = last.match(/^(.*?)(\d{14})/) ?? []
  const starts = [time, before + time, before + (Number(lastTime) + 1), `${last}_${time}`]
  return `${starts.find((start) => start > last)}_${words}`
}

/** Gives the file's path. The folder is hidden until it is whole, since a server may be reading the migrations. */
export async function writeMigration(folder: string, name: string, sql: string): Promise<string> {
  const [draft, lock] = [join(folder, `.${name}`), join(folder, 'migration_lock.toml')]
  try {
    await mkdir(draft, { recursive: true })
    await writeFile(join(draft, 'migration.sql'), sql)
    await rename(draft, join(folder, name))
    if (!existsSync(lock)) await writeFile(lock, 'provider = "postgresql"\n')
  } catch (error) {
    throw new SetupError(`Cannot write the migration: ${(error as Error).message}.`)
  }
  return join(folder, name, 'migration.sql')
}
