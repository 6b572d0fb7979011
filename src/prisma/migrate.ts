import { randomUUID } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import { SetupError } from '../contract/findings.ts'
import { type Query, quoteName } from './driver.ts'
import type { Migration } from './migration-files.ts'

/** The advisory lock that `prisma migrate` takes, so that it and a starting server exclude each other too. */
const PRISMA_LOCK = 72707369
const LOCK_RETRY = 100
/** The SQLSTATE of a statement such as CREATE INDEX CONCURRENTLY within a transaction. */
const NEEDS_NO_TRANSACTION = '25001'

const COLUMNS = `
  id VARCHAR(36) PRIMARY KEY NOT NULL,
  checksum VARCHAR(64) NOT NULL,
  finished_at TIMESTAMPTZ,
  migration_name VARCHAR(255) NOT NULL,
  logs TEXT,
  rolled_back_at TIMESTAMPTZ,
  started_at TIMESTAMPTZ NOT NULL DEFAULT now(),
  applied_steps_count INTEGER NOT NULL DEFAULT 0`

interface Applied {
  name: string
  checksum: string
  finished: boolean
}

export async function withMigrationLock(query: Query, work: () => Promise<void>): Promise<void> {
  // By polling: a statement that waited for the lock would deadlock with its holder's CREATE INDEX CONCURRENTLY.
  while (!(await query(`SELECT pg_try_advisory_lock(${PRISMA_LOCK}) AS held`))[0]?.held) await setTimeout(LOCK_RETRY)
  try {
    await work()
  } catch (error) {
    if (error instanceof SetupError) throw error
    throw new SetupError(`Cannot prepare the database: ${(error as Error).message}.`, { cause: error })
  } finally {
    // If the connection is lost, so is the lock.
    await query(`SELECT pg_advisory_unlock(${PRISMA_LOCK})`).catch(() => {})
  }
}

/** Migrations that the database has and the folder lacks are let be: a newer instance may be running beside this. */
export async function applyMigrations(query: Query, schema: string, migrations: Migration[]): Promise<void> {
  const table = `${quoteName(schema)}._prisma_migrations`
  const sql = 'SELECT to_regnamespace($1) AS schema, to_regclass($2) AS table'
  const [found] = await query(sql, [quoteName(schema), table])
  if (!found?.schema) await query(`CREATE SCHEMA ${quoteName(schema)}`)
  if (!found?.table) await query(`CREATE TABLE ${table} (${COLUMNS})`)
  const applied = await query<Applied>(`SELECT migration_name AS name, checksum, finished_at IS NOT NULL AS finished
    FROM ${table} WHERE rolled_back_at IS NULL`)
  for (const record of applied) checkRecord(record, migrations)
  for (const migration of migrations) {
    if (!applied.some(({ name }) => name === migration.name)) await apply(query, table, migration)
  }
}

function checkRecord({ name, checksum, finished }: Applied, migrations: Migration[]): void {
  if (!finished) throw new SetupError(`The migration ${name} was started and did not finish. ${howToResolve(name)}`)
  if (migrations.find((migration) => migration.name === name)?.checksums.includes(checksum) === false) {
    throw new SetupError(
      `The migration ${name} was edited after it was applied. Restore it, and put the change in a new migration.`,
    )
  }
}

/**
 * The record is written first, in the script's transaction. So a failure leaves no trace, unless the script has
 * committed part of its work: then the unfinished record stays, which is how Prisma marks a failed migration.
 */
async function apply(query: Query, table: string, migration: Migration, atomic = true): Promise<void> {
  const { name, sql, checksums } = migration
  const id = randomUUID()
  try {
    if (atomic) await query('BEGIN')
    await query(`INSERT INTO ${table} (id, checksum, migration_name) VALUES ($1, $2, $3)`, [id, checksums[0], name])
    await query(sql)
    await query(`UPDATE ${table} SET finished_at = clock_timestamp(), applied_steps_count = 1 WHERE id = $1`, [id])
    await query('COMMIT')
    // A script made by pg_dump empties the session's search path.
    await query('RESET ALL')
  } catch (error) {
    const { message, code, position } = error as Error & { code?: string; position?: string }
    await query('ROLLBACK')
    const kept = await query(`UPDATE ${table} SET logs = $2 WHERE id = $1 RETURNING id`, [id, message])
    if (atomic && kept.length === 0 && code === NEEDS_NO_TRANSACTION) return apply(query, table, migration, false)
    const line = position ? ` at line ${sql.slice(0, Number(position)).split('\n').length}` : ''
    const remedy = kept.length > 0 ? howToResolve(name) : 'None of it was applied. Repair it and start again.'
    throw new SetupError(`The migration ${name} failed${line}: ${message}. ${remedy}`)
  }
}

function howToResolve(name: string): string {
  return `Part of it may be applied. Undo that part, then run \`prisma migrate resolve --rolled-back ${name}\`.`
}
