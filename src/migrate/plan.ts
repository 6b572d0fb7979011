import { SetupError } from '../contract/findings.ts'
import { readCatalog } from './catalog.ts'
import { driftOf, indented } from './drift.ts'
import { type Risk, risksBetween } from './risks.ts'
import { reasonOf, type Shadow } from './shadow.ts'
import type { Sources } from './sources.ts'

export interface Plan {
  /** Empty if the migrations already match the schema. */
  sql: string
  risks: Risk[]
}

/** Works out the next migration, and tries it on the shadow database, which it leaves changed. */
export async function planMigration(shadow: Shadow, sources: Sources, name: string): Promise<Plan> {
  const sql = await driftOf(shadow, sources)
  if (!sql) return { sql, risks: [] }
  const before = await readCatalog(shadow.query)
  // Rows that earlier migrations inserted would stop it at the first risk, and hide the others.
  const tables = before.tables.map((table) => table.name).join(', ')
  if (tables) await shadow.query(`SET session_replication_role = replica; TRUNCATE ${tables} CASCADE; RESET ALL`)
  try {
    await shadow.apply(name, sql)
  } catch (error) {
    throw new SetupError(
      `Nothing was written, because this SQL fails even on empty tables:\n\n${indented(sql)}\n${reasonOf(error)}\n` +
        'Make the change in smaller steps. If it needs CREATE EXTENSION first, or a view is in the way, put that SQL in ' +
        'the file that `npx specbound migrate <name> --empty` writes.',
    )
  }
  return { sql, risks: risksBetween(before, await readCatalog(shadow.query)) }
}
