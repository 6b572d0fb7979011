import { setTimeout } from 'node:timers/promises'
import { SetupError } from '../contract/findings.ts'
import { applyMigration, canResume, howToResolve, type MigrationRecord } from './apply-migration.ts'
import { type Driver, type Query, quoteName } from './driver.ts'
import type { Migration } from './migration-files.ts'

/** The advisory lock that `prisma migrate` takes, so that it and a starting server exclude each other too. */
export const PRISMA_LOCK = 72707369
export const LOCK_RETRY = 100

const COLUMNS = `
  id VARCHAR(36) PRIMARY KEY NOT NULL,
  checksum VARCHAR(64) NOT NULL,
  finished_at TIMESTAMPTZ,
  migration_name VARCHAR(255) NOT NULL,
  logs TEXT,
  rolled_back_at TIMESTAMPTZ,
  started_at TIMESTAMPTZ NOT NULL DEFAULT now(),
  applied_steps_count INTEGER NOT NULL DEFAULT 0`

export async function withMigrationLock(driver: Driver, work: (query: Query) => Promise<void>): Promise<void> {
  try {
    if (driver.pooler) await driver.pooler.lockedSession(work)
    else await driver.session((query) => withSessionLock(query, work))
  } catch (error) {
    if (error instanceof SetupError) throw error
    throw new SetupError(`Cannot prepare the database: ${(error as Error).message}.`, { cause: error })
  }
}

async function withSessionLock(query: Query, work: (query: Query) => Promise<void>): Promise<void> {
  // By polling: a statement that waited for the lock would deadlock with its holder's CREATE INDEX CONCURRENTLY.
  while (!(await query(`SELECT pg_try_advisory_lock(${PRISMA_LOCK}) AS held`))[0]?.held) await setTimeout(LOCK_RETRY)
  // If the connection is lost, so is the lock.
  await work(query).finally(() => query(`SELECT pg_advisory_unlock(${PRISMA_LOCK})`).catch(() => {}))
}

/** Migrations that the database has and the folder lacks are let be: a newer instance may be running beside this. */
export async function applyMigrations(
  query: Query,
  schema: string,
  migrations: Migration[],
  pooled = false,
): Promise<void> {
  const table = `${quoteName(schema)}._prisma_migrations`
  const sql = 'SELECT to_regnamespace($1) AS schema, to_regclass($2) AS table'
  const [found] = await query(sql, [quoteName(schema), table])
  if (!found?.schema) await query(`CREATE SCHEMA ${quoteName(schema)}`)
  if (!found?.table) await query(`CREATE TABLE ${table} (${COLUMNS})`)
  const records = await query<MigrationRecord>(`SELECT id, migration_name AS name, checksum, logs,
    finished_at IS NOT NULL AS finished, applied_steps_count AS steps FROM ${table} WHERE rolled_back_at IS NULL`)
  for (const record of records) checkRecord(record, migrations)
  for (const migration of migrations) {
    const record = records.find(({ name }) => name === migration.name)
    if (!record?.finished) await applyMigration(query, table, migration, record, pooled)
  }
}

function checkRecord(record: MigrationRecord, migrations: Migration[]): void {
  const { name, checksum, finished } = record
  const migration = migrations.find((each) => each.name === name)
  if (!finished && !canResume(record, migration)) {
    throw new SetupError(`The migration ${name} was started and did not finish. ${howToResolve(name)}`)
  }
  if (finished && migration?.checksums.includes(checksum) === false) {
    throw new SetupError(
      `The migration ${name} was edited after it was applied. Restore it, and put the change in a new migration.`,
    )
  }
}
