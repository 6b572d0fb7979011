import { extensionsOf } from '../prisma/migration-files.ts'
import { splitStatements } from '../prisma/statements.ts'
import { type Catalog, type Column, readCatalog } from './catalog.ts'
import { diffScript } from './schema-engine.ts'
import type { Shadow } from './shadow.ts'
import { readSchema, type Sources } from './sources.ts'

const NAME = '"(?:[^"]|"")+"'
const ALTER_TABLE = new RegExp(`^(ALTER TABLE ((?:${NAME}\\.)?${NAME}) )(.*)$`, 's')
const COLUMN_CHANGE = new RegExp(`^(?:DROP COLUMN (${NAME})$|ALTER COLUMN (${NAME}) (DROP|SET) DEFAULT)`)
const CREATE_INDEX = new RegExp(`^CREATE (UNIQUE )?INDEX (${NAME}) ON ((?:${NAME}\\.)?${NAME})(.*)$`, 's')
/** Prisma puts each clause of an ALTER TABLE on a line of its own. */
const BETWEEN_CLAUSES = /,\n(?=(?:ADD|DROP|ALTER|RENAME) (?:COLUMN|CONSTRAINT) )/

/**
 * The SQL that the schema needs beyond the migrations, or nothing. Prisma would undo some hand-written SQL that its
 * schema cannot express, and those statements are left out. The shadow database is not changed.
 */
export async function driftOf(shadow: Shadow, { schema, external }: Sources): Promise<string> {
  const script = await diffScript(shadow.pglite, await readSchema(schema), external)
  const statements = splitStatements(script)
  const catalog = await readCatalog(shadow.query)
  const unwanted = undoingIndexes(
    catalog,
    statements.map(({ sql }) => sql),
  )
  let [kept, end] = ['', 0]
  for (const { sql, offset } of statements) {
    const isSkipped = extensionsOf([{ sql }]).some((name) => shadow.lacked.includes(name))
    const wanted = isSkipped || unwanted.has(sql) ? '' : await wantedClauses(sql, catalog, shadow)
    // With the comment that Prisma puts before it.
    if (wanted) kept += `${script.slice(end, offset)}${wanted};`
    end = offset + sql.length + 1
  }
  return kept && `${kept.trim()}\n`
}

/** The statements that drop a hand-written index, or replace it with a plain one on the same columns. */
function undoingIndexes({ indexes }: Catalog, statements: string[]): Set<string> {
  const creations = statements.map((sql) => sql.match(CREATE_INDEX)).filter((match) => match !== null)
  const undoing = indexes
    .filter(({ handWritten }) => handWritten)
    .flatMap(({ name, ownName, table, columns, unique }) => {
      const spellings = [`DROP INDEX ${name}`, `ALTER TABLE ${table} DROP CONSTRAINT ${ownName}`]
      const drop = statements.find((sql) => spellings.includes(withoutPublic(sql)))
      if (!drop || ownName.endsWith('_pkey"')) return []
      const creation = creations.find(([, , index, on = '']) => index === ownName && withoutPublic(on) === table)
      if (!creation) return [drop]
      const [sql, isUnique, , , rest = ''] = creation
      const isSame = Boolean(isUnique) === unique && String(rest.match(new RegExp(NAME, 'g'))) === String(columns)
      return isSame ? [drop, sql] : []
    })
  return new Set(undoing)
}

/** The statement without those clauses that would change nothing, or would undo a generated column. */
async function wantedClauses(sql: string, { columns }: Catalog, shadow: Shadow): Promise<string> {
  const [, head, table = '', clauses = ''] = sql.match(ALTER_TABLE) ?? []
  if (!head) return sql
  const wanted = []
  for (const clause of clauses.split(BETWEEN_CLAUSES)) {
    const [, dropped, altered, verb] = clause.match(COLUMN_CHANGE) ?? []
    const column = columns.find((each) => each.table === withoutPublic(table) && each.name === (dropped ?? altered))
    const isReplaced = dropped && clauses.includes(`ADD COLUMN     ${dropped} `)
    if (column?.generated && !isReplaced) continue
    const isRetyped = clauses.includes(`ALTER COLUMN ${altered} SET DATA TYPE `)
    if (column?.default && verb === 'SET' && !isRetyped && (await keepsDefault(head + clause, column, shadow))) continue
    wanted.push(clause)
  }
  return wanted.length > 0 ? head + wanted.join(',\n') : ''
}

/** Prisma compares a `dbgenerated` default as text, and PostgreSQL stores it in a spelling of its own. */
async function keepsDefault(sql: string, column: Column, { query }: Shadow): Promise<boolean> {
  await query('BEGIN')
  try {
    await query(sql)
    return (await readCatalog(query)).columns.find(({ id }) => id === column.id)?.default === column.default
  } catch {
    // It needs an earlier statement, so it is a real change.
    return false
  } finally {
    await query('ROLLBACK')
  }
}

function withoutPublic(sql: string): string {
  return sql.replace('"public".', '')
}

export function describeDrift(sql: string): string {
  return (
    `The Prisma schema has changes that no migration makes:\n\n${indented(sql)}\n` +
    'Run `npx specbound migrate <name>` to write the migration.'
  )
}

export function indented(text: string): string {
  return text.replace(/^(?=.)/gm, '  ')
}
