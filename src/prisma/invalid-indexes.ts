import type { Query } from './driver.ts'
import type { Statement } from './statements.ts'

/** `name` is quoted and qualified for use in SQL. */
type Index = { name: string; relname: string }

export const CREATES_INDEX =
  /^CREATE\s+(?:UNIQUE\s+)?INDEX\s+(?:CONCURRENTLY\s+)?(?:IF\s+NOT\s+EXISTS\s+)?("[^"]+"|\w+)\s+ON\b/i

/** The invalid indexes that the statement may have made, without those that another connection is still building. */
export async function invalidIndexes(query: Query, { sql }: Statement): Promise<Index[]> {
  return query<Index>(
    `SELECT indexrelid::regclass::text AS name, i.relname::text
    FROM pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_class t ON t.oid = indrelid
    WHERE NOT indisvalid AND i.relkind = 'i' AND (strpos(lower($1), lower(t.relname)) > 0 OR $1 ~* '^REINDEX')
      AND NOT EXISTS (SELECT FROM pg_locks WHERE relation = indrelid AND mode = 'ShareUpdateExclusiveLock'
        AND pid IN (SELECT pid FROM pg_stat_progress_create_index))`,
    [sql],
  )
}

/** Drops what an earlier attempt left of the indexes that these statements create. */
export async function dropUnfinishedIndexes(query: Query, statements: Statement[]): Promise<void> {
  for (const statement of statements) {
    const name = statement.sql.match(CREATES_INDEX)?.[1]
    if (!name) continue
    for (const index of await invalidIndexes(query, statement)) {
      if (index.relname === (name.startsWith('"') ? name.slice(1, -1) : name.toLowerCase()))
        await dropIndex(query, index)
    }
  }
}

export function dropIndex(query: Query, { name }: Index): Promise<unknown> {
  return query(`DROP INDEX CONCURRENTLY ${name}`)
}
