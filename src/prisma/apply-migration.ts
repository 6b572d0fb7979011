import { createHash, randomUUID } from 'node:crypto'
import { SetupError } from '../contract/findings.ts'
import type { Query } from './driver.ts'
import { CREATES_INDEX, dropIndex, dropUnfinishedIndexes, invalidIndexes } from './invalid-indexes.ts'
import type { Migration } from './migration-files.ts'
import { leavesTransactionOpen, type Statement, splitStatements, transactionControl } from './statements.ts'

/** A row of `_prisma_migrations`. One that is not finished is how Prisma marks a failed migration. */
export interface MigrationRecord {
  id: string
  name: string
  checksum: string
  finished: boolean
  /** While it is not finished: how many of its statements are committed. */
  steps: number
  logs: string | null
}

type DatabaseError = Error & { code?: string; position?: string }

/** SQLSTATEs: a statement such as CREATE INDEX CONCURRENTLY, and a procedure that commits, within a transaction. */
const NEEDS_NO_TRANSACTION = '25001'
const COMMITS_BY_ITSELF = '2D000'
/** The SQLSTATE for the use of an enum value in the transaction that added it. */
const UNCOMMITTED_VALUE = '55P04'

/** The log of version 0.1.0 for a script that PostgreSQL refused and rolled back. */
const REFUSED_WHOLE = /^[A-Z ]+ cannot run inside a transaction block$/
const ADDS_VALUE = /^ALTER\s+TYPE\b.*\bADD\s+VALUE\b/is
const CHANGES_SETTING = /^(RESET\s|SET\s+(?!LOCAL\b|TRANSACTION\b|CONSTRAINTS\b)|SELECT\s+(pg_catalog\.)?set_config\b)/i
const SETTINGS_LOST =
  'this statement runs outside a transaction, where a connection pooler does not keep the SET before it. Remove the ' +
  'SET, or start once with a DATABASE_URL that names PostgreSQL itself'
/** A script's own BEGIN and ROLLBACK must not undo the statements before them. Its COMMIT ends the step. */
const WITHIN_STEP = { begin: 'SAVEPOINT script', rollback: 'ROLLBACK TO script', commit: '' }

/**
 * Prisma 7 commits each statement of a migration separately. This accepts the same scripts in as few transactions as
 * PostgreSQL allows, which is usually one. Each commits together with the record of how far the migration has got, so
 * that the next start can continue after a failure. Behind a pooler, each transaction repeats the script's settings,
 * and leaves none on the connection.
 */
export async function applyMigration(
  query: Query,
  table: string,
  { name, sql, checksums }: Migration,
  record: MigrationRecord | undefined,
  pooled: boolean,
): Promise<void> {
  const statements = splitStatements(sql)
  const id = record?.id ?? randomUUID()
  let done = record?.steps ?? 0
  let running: Statement | undefined
  let resumable = true

  async function run(statement: Statement): Promise<void> {
    running = statement
    const control = transactionControl(statement)
    if (!control) await query(pooled ? withLocalSetting(statement.sql) : statement.sql)
    else if (control !== 'commit') await query(WITHIN_STEP[control])
    running = undefined
  }

  const committedSettings = (): Statement[] => statements.slice(0, done).filter(({ sql }) => CHANGES_SETTING.test(sql))

  async function save(steps: number, logs: string | null, finished = false): Promise<void> {
    await query(
      `INSERT INTO ${table} (id, migration_name, checksum, applied_steps_count, logs, finished_at)
      VALUES ($1, $2, $3, $4, $5, CASE WHEN $6 THEN clock_timestamp() END)
      ON CONFLICT (id) DO UPDATE
      SET checksum = $3, applied_steps_count = $4, logs = $5, finished_at = excluded.finished_at`,
      [id, name, checksums[0], steps, logs, finished],
    )
  }

  const saveProgress = (end: number): Promise<void> =>
    end === statements.length ? save(1, null, true) : save(end, progressNote(statements, end))

  /** Commits the statements up to `end`, or as many as must be committed before the others can run. */
  async function step(end: number): Promise<void> {
    try {
      await query('BEGIN')
      if (pooled) for (const statement of committedSettings()) await run(statement)
      for (const statement of statements.slice(done, end)) await run(statement)
      await saveProgress(end)
      await query(pooled ? 'COMMIT; DISCARD TEMP' : 'COMMIT')
      done = end
    } catch (error) {
      await query('ROLLBACK')
      const { code } = error as DatabaseError
      const cut = running && cutBefore(statements, done, statements.indexOf(running), code)
      if (cut === undefined) throw error
      await (cut > done ? step(cut) : runAlone(statements[done] as Statement, code))
    }
  }

  async function runAlone(statement: Statement, code: string | undefined): Promise<void> {
    if (pooled && committedSettings().length > 0) {
      running = statement
      throw new Error(SETTINGS_LOST)
    }
    // If the process dies meanwhile, nothing tells how much of the statement took effect.
    await save(done, null)
    resumable = false
    const before = await invalidIndexes(query, statement)
    try {
      await run(statement)
    } catch (error) {
      // A failed CONCURRENTLY leaves an invalid index, which IF NOT EXISTS would then take for a finished one.
      for (const index of await invalidIndexes(query, statement)) {
        if (!before.some(({ name }) => name === index.name)) await dropIndex(query, index)
      }
      resumable = code === NEEDS_NO_TRANSACTION
      throw error
    }
    await saveProgress(++done)
    resumable = true
  }

  async function failure({ message, position }: DatabaseError): Promise<SetupError> {
    const line = running ? ` at line ${lineAt(sql, running.offset + Number(position ?? 0))}` : ''
    const failed = `The migration ${name} failed${line}: ${message}.`
    if (!resumable) {
      await save(done, message)
      return new SetupError(`${failed} ${howToResolve(name)}`)
    }
    if (statements.slice(0, done).every((statement) => CHANGES_SETTING.test(statement.sql))) {
      await query(`DELETE FROM ${table} WHERE id = $1`, [id])
      return new SetupError(`${failed} None of it was applied. Repair it and start again.`)
    }
    await save(done, `${message}\n${progressNote(statements, done)}`)
    const next = lineAt(sql, statements[done]?.offset ?? sql.length)
    return new SetupError(
      `${failed} The statements before line ${next} are committed. Leave those as they are, repair the rest, and ` +
        'start again to continue from there.',
    )
  }

  try {
    if (!pooled) for (const statement of committedSettings()) await run(statement)
    if (record) await dropUnfinishedIndexes(query, statements.slice(done))
    do {
      const commit = statements.findIndex((each, index) => index >= done && transactionControl(each) === 'commit')
      await step(commit < 0 ? statements.length : commit + 1)
    } while (done < statements.length)
  } catch (error) {
    throw await failure(error as DatabaseError)
  } finally {
    // A script made by pg_dump empties the session's search path.
    if (!pooled) await query('RESET ALL')
  }
}

function withLocalSetting(sql: string): string {
  if (!CHANGES_SETTING.test(sql)) return sql
  if (/^SELECT/i.test(sql)) return sql.replace(/,\s*false\s*\)/gi, ', true)')
  return sql.replace(/^SET\s+(SESSION\s+(?!AUTHORIZATION\b|CHARACTERISTICS\b))?/i, 'SET LOCAL ')
}

/** Where to commit so that the statement at `failed` can run. At `done`, it must run outside a transaction. */
function cutBefore(statements: Statement[], done: number, failed: number, code = ''): number | undefined {
  if (![UNCOMMITTED_VALUE, NEEDS_NO_TRANSACTION, COMMITS_BY_ITSELF].includes(code)) return undefined
  const afterValue = statements.slice(0, failed).findLastIndex(({ sql }) => ADDS_VALUE.test(sql)) + 1
  const cut = code === UNCOMMITTED_VALUE && afterValue > done ? afterValue : failed
  if (code === UNCOMMITTED_VALUE && cut === done) return undefined
  // A transaction that the script itself asks for is never split.
  return leavesTransactionOpen(statements.slice(0, cut)) ? undefined : cut
}

/** Whether an unfinished migration can go on from its recorded step with nothing skipped or done twice. */
export function canResume({ steps, logs }: MigrationRecord, migration: Migration | undefined): boolean {
  if (!migration) return false
  const statements = splitStatements(migration.sql)
  if (logs?.endsWith(progressNote(statements, steps))) return true
  // A crash leaves no note, and neither did version 0.1.0. An index cannot be made twice, so it is safe to try again.
  if (steps > 0 || statements.length === 0) return false
  if (statements.every(({ sql }) => CREATES_INDEX.test(sql))) return true
  return REFUSED_WHOLE.test(logs ?? '') && !statements.some((each) => transactionControl(each) === 'commit')
}

function progressNote(statements: Statement[], count: number): string {
  const committed = statements.slice(0, count).map(({ sql }) => sql.replaceAll('\r\n', '\n'))
  return `Committed statements: ${count}, SHA-256 ${createHash('sha256').update(committed.join(';')).digest('hex')}`
}

export function howToResolve(name: string): string {
  return (
    `Part of it may be applied. Undo that part, then run \`prisma migrate resolve --rolled-back ${name}\`, ` +
    'or delete its row from _prisma_migrations.'
  )
}

function lineAt(script: string, offset: number): number {
  return script.slice(0, offset).split('\n').length
}
