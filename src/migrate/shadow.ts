import type { PGlite } from '@electric-sql/pglite'
import { SetupError } from '../contract/findings.ts'
import { lastRows, type Query, quoteName } from '../prisma/driver.ts'
import { loadExtensions } from '../prisma/embedded.ts'
import { createEmptyDatabase } from '../prisma/empty-database.ts'
import { applyMigrations } from '../prisma/migrate.ts'
import { extensionsOf, type Migration } from '../prisma/migration-files.ts'
import { splitStatements } from '../prisma/statements.ts'

/** A database in memory that the migrations were applied to. Prisma calls this a shadow database. */
export interface Shadow {
  pglite: PGlite
  query: Query
  /** The extensions that the migrations create and PGlite does not have. */
  lacked: string[]
  /** Applies SQL as the server would apply a migration of this name. */
  apply(name: string, sql: string): Promise<void>
}

/** `wanted` are the extensions that a later migration may create. */
export async function openShadow(migrations: Migration[], setup = '', wanted: string[] = []): Promise<Shadow> {
  const created = extensionsOf([...migrations, { sql: setup }])
  const pglite = await createEmptyDatabase({ extensions: await loadExtensions([...created, ...wanted]) })
  const query: Query = async (sql, values) =>
    lastRows(values?.length ? await pglite.query(sql, values) : await pglite.exec(sql))
  const available = (await query('SELECT name FROM pg_available_extensions')).map(({ name }) => name)
  const lacked = created.filter((name) => !available.includes(name.toLowerCase()))

  async function apply(name: string, sql: string): Promise<void> {
    try {
      await applyMigrations(query, 'public', [{ name, sql: withoutExtensions(sql, available), checksums: [''] }])
    } catch (error) {
      // A server has the roles that its migrations grant rights to.
      const role = (error as Error).message.match(/: role "(.+)" does not exist\./)?.[1]
      if (!role || (await query('SELECT FROM pg_roles WHERE rolname = $1', [role])).length > 0) throw error
      await query(`CREATE ROLE ${quoteName(role)}`)
      await apply(name, sql)
    }
  }

  try {
    if (setup) await apply('initShadowDb', setup)
    for (const { name, sql } of migrations) await apply(name, sql)
    return { pglite, query, lacked, apply }
  } catch (error) {
    await pglite.close()
    const note = lacked.length > 0 ? `, which does not have the extension ${lacked.join(' or ')}` : ''
    throw new SetupError(`The migrations do not apply to an empty embedded database${note}. ${reasonOf(error)}`)
  }
}

/** Without the server's advice on how to recover, since nothing was applied to a real database. */
export function reasonOf(error: unknown): string {
  return (error as Error).message.replace(/ (None of it was|The statements before line|Part of it may be) .*$/, '')
}

/** Many extensions have no part in the tables. Their statements become blanks, so that errors keep their lines. */
function withoutExtensions(script: string, available: unknown[]): string {
  return splitStatements(script)
    .filter(({ sql }) => extensionsOf([{ sql }]).some((name) => !available.includes(name.toLowerCase())))
    .reduce(
      (text, { sql, offset }) => text.slice(0, offset) + sql.replace(/./g, ' ') + text.slice(offset + sql.length),
      script,
    )
}
