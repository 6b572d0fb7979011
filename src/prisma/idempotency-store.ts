import type { IdempotencyRecord, IdempotencyStore, IdempotentWork } from '../server/stores/idempotency-store.ts'
import { type Driver, ownSchemaOf, type Query } from './driver.ts'
import type { AnyClient } from './transactions.ts'

const SWEEP_INTERVAL = 60_000
const SWEEP_SIZE = 5000
/** An instance that loses its network must not hold the key, and its handler's rows, until TCP gives up. */
const CLAIM = `SELECT pg_try_advisory_xact_lock(hashtextextended($1, 0)) AS claimed,
  set_config('idle_in_transaction_session_timeout', $2, true)`
/** PostgreSQL's limit comes a little after Prisma's, so that it ends only a transaction whose instance is gone. */
const IDLE_MARGIN = 5000
const LONGEST_IDLE = 2 ** 31 - 1

function placeOf(modelSchema: string): { schema: string; table: string } {
  const schema = ownSchemaOf(modelSchema)
  return { schema, table: `${schema}.idempotency` }
}

export async function createIdempotencyTable(query: Query, modelSchema: string): Promise<void> {
  const { schema, table } = placeOf(modelSchema)
  // Even with IF NOT EXISTS, creating takes a privilege that the role may have had only at first.
  const [found] = await query('SELECT to_regnamespace($1) AS schema, to_regclass($2) AS table', [schema, table])
  if (found?.table) return
  if (!found?.schema) await query(`CREATE SCHEMA ${schema}`)
  await query(`CREATE TABLE ${table} (
      key text PRIMARY KEY, fingerprint text NOT NULL, answer text NOT NULL, expires_at timestamptz NOT NULL);
    CREATE INDEX ON ${table} (expires_at)`)
}

/**
 * The record commits with the handler's writes, so after a crash there are both or neither. Nothing is stored while
 * the handler runs: the claim on a key is a lock that ends with its transaction, after at most `timeout` milliseconds.
 */
export function prismaIdempotencyStore(
  prisma: AnyClient,
  driver: Driver,
  timeout: number,
): IdempotencyStore & { stop(): void } {
  const { table } = placeOf(driver.schema)
  const idleLimit = String(Math.min(Math.ceil(timeout) + IDLE_MARGIN, LONGEST_IDLE))
  const find = `SELECT fingerprint, answer FROM ${table}
    WHERE key = $1 AND expires_at > clock_timestamp()`
  const save = `INSERT INTO ${table}
    VALUES ($1, $2, $3, clock_timestamp() + make_interval(secs => $4))
    ON CONFLICT (key) DO UPDATE
    SET fingerprint = excluded.fingerprint, answer = excluded.answer, expires_at = excluded.expires_at`
  // A sweep that fails leaves its rows to the next.
  const sweeper = setInterval(() => sweep(driver.query, table).catch(() => {}), SWEEP_INTERVAL).unref()
  return {
    run: ({ key, fingerprint, ttl }, work) =>
      prisma.$transaction(async () => {
        const [claim] = await prisma.$queryRawUnsafe<{ claimed: boolean }[]>(CLAIM, `${table} ${key}`, idleLimit)
        // In a statement of its own, which sees what the claim's last holder committed.
        const [known] = await prisma.$queryRawUnsafe<IdempotencyRecord[]>(find, key)
        if (known || !claim?.claimed) return known ?? 'running'
        const answer = await answerOf(prisma, work)
        await prisma.$executeRawUnsafe(save, key, fingerprint, answer, ttl)
        return { fingerprint, answer }
      }),
    stop: () => clearInterval(sweeper),
  }
}

/** Runs the handler in a savepoint, which a refusal undoes. */
async function answerOf(prisma: AnyClient, work: IdempotentWork): Promise<string> {
  let refusal: string | undefined
  try {
    return await prisma.$transaction(async () => {
      const { answer, refused } = await work()
      if (!refused) return answer
      refusal = answer
      throw new Error('The handler refused the request.')
    })
  } catch (error) {
    if (refusal === undefined) throw error
    return refusal
  }
}

async function sweep(query: Query, table: string): Promise<void> {
  const expired = `SELECT key FROM ${table} WHERE expires_at < now() LIMIT ${SWEEP_SIZE} FOR UPDATE SKIP LOCKED`
  const sql = `DELETE FROM ${table} WHERE key IN (${expired}) RETURNING 1`
  while ((await query(sql)).length === SWEEP_SIZE);
}
