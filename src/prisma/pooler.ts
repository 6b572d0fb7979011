import { setTimeout } from 'node:timers/promises'
import pg from 'pg'
import { SetupError } from '../contract/findings.ts'
import { type Driver, lastRows, type Query, quoteName } from './driver.ts'
import { LOCK_RETRY, PRISMA_LOCK } from './migrate.ts'

/** A pooler such as PgBouncer makes up the process id that it gives a client, since no one backend serves it. */
export async function isPooled(pool: pg.Pool): Promise<boolean> {
  const client = await pool.connect()
  const { rows } = await client.query('SELECT pg_backend_pid() AS id').finally(() => client.release())
  return rows[0].id !== (client as unknown as { processID: number }).processID
}

/** PgBouncer refuses or drops the start-up option that sets the search path, so the server must have it already. */
export async function checkSearchPath(query: Query, schema: string): Promise<void> {
  const [{ path = '', user = '', database = '' } = {}] = await query<Record<string, string>>(
    "SELECT current_setting('search_path') AS path, current_user::text AS user, current_database()::text AS database",
  )
  const [, quoted, plain] = path.match(/^\s*(?:"((?:[^"]|"")*)"|([^,\s]*))/) ?? []
  const first = quoted?.replaceAll('""', '"') ?? plain?.toLowerCase()
  if ((first === '$user' ? user : first) === schema) return
  const role = `${quoteName(user)} IN DATABASE ${quoteName(database)}`
  throw new SetupError(
    'The `schema` in DATABASE_URL does not pass through the connection pooler. Run this, and then have the pooler ' +
      `reconnect: ALTER ROLE ${role} SET search_path = ${quoteName(schema)}, public`,
  )
}

/**
 * In transaction mode, a session's lock would stay on a server connection that other clients then get. So the lock
 * belongs to a transaction that stays open on a connection of its own. An idle transaction at this isolation level has
 * no snapshot, so CREATE INDEX CONCURRENTLY does not wait for it.
 */
export function withTransactionLock(config: pg.PoolConfig, session: Driver['session']): Driver['session'] {
  const attempt = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = 0;
    SELECT pg_try_advisory_xact_lock(${PRISMA_LOCK}) AS held`
  return async (work) => {
    let lost: Error | undefined
    const holder = new pg.Client(config).on('error', (error) => {
      lost ??= new Error(`the connection that held the migration lock was closed (${error.message})`)
    })
    try {
      await holder.connect()
      while (!lastRows<{ held: boolean }>(await holder.query(attempt))[0]?.held) {
        await holder.query('ROLLBACK')
        await setTimeout(LOCK_RETRY)
      }
      await session(async (query) => {
        await needSecondConnection(query, config.connectionTimeoutMillis)
        await work((sql, values) => (lost && sql !== 'ROLLBACK' ? Promise.reject(lost) : query(sql, values)))
      })
    } finally {
      await holder.query('ROLLBACK').catch(() => {})
      await holder.end()
    }
  }
}

async function needSecondConnection(query: Query, wait: number | undefined): Promise<void> {
  if (await Promise.race([query('SELECT 1'), setTimeout(wait, undefined, { ref: false })])) return
  throw new SetupError(
    'The connection pooler gave no second connection, which start-up needs. Give its pool a size of at least 2.',
  )
}
