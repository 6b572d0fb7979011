import { join } from 'node:path'
import { type Database, openDatabase } from 'specbound/prisma'
import { PrismaClient } from '../../generated/examples-prisma/client.ts'

/** Opens the database of a short example. The migrations make its tables and its first rows. */
export function openExampleDatabase(name: string): Promise<Database<PrismaClient>> {
  const { DATABASE_URL, DATA_DIR } = process.env
  // An embedded database is for one process, so by default each example has a folder of its own.
  const dataDir = DATA_DIR ? join(DATA_DIR, 'examples') : join('.data', name)
  return openDatabase({
    client: (options) => new PrismaClient(options),
    migrations: new URL('../../prisma/examples/migrations', import.meta.url),
    ...(DATABASE_URL ? { url: inOwnSchema(DATABASE_URL) } : { dataDir }),
  })
}

/** A PostgreSQL schema keeps the examples' tables and migration records apart from the shop's, in the same database. */
function inOwnSchema(url: string): string {
  const [address, ...search] = url.split('?')
  const query = new URLSearchParams(search.join('?'))
  const schema = query.get('schema') || 'public'
  query.set('schema', schema === 'public' ? 'examples' : `${schema}_examples`)
  return `${address}?${query}`
}
