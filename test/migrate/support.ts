import { join } from 'node:path'
import { afterAll, beforeAll } from 'vitest'
import { driftOf } from '../../src/migrate/drift.ts'
import { planMigration } from '../../src/migrate/plan.ts'
import { openShadow, type Shadow } from '../../src/migrate/shadow.ts'
import { findSources } from '../../src/migrate/sources.ts'
import { folderWith } from '../support/files.ts'

export const DATASOURCE = 'datasource db {\n  provider = "postgresql"\n}\n'

/** A model `Note` with an id and these fields, which are separated by semicolons. */
export const note = (fields = '', name = 'Note') => `model ${name} {\nid Int @id\n${fields.replaceAll(';', '\n')}\n}\n`
export const enumOf = (values: string, name = 'Mood') => `enum ${name} {\n${values.replaceAll(';', '\n')}\n}\n`

/** One database for a file's tests, since making one takes seconds. */
export function sharedShadow() {
  let shadow: Shadow
  let count = 0
  beforeAll(async () => {
    shadow = await openShadow([])
  }, 180_000)
  afterAll(() => shadow.pglite.close())
  const sourcesOf = (models: string) => {
    const schema = /^datasource/m.test(models) ? models : DATASOURCE + models
    return findSources({ schema: join(folderWith({ 'schema.prisma': schema }), 'schema.prisma') })
  }
  const drift = async (models: string) => driftOf(shadow, await sourcesOf(models))
  return {
    drift,
    query: (sql: string) => shadow.query(sql),
    apply: (sql: string) => shadow.apply(`step_${count++}`, sql),
    plan: async (models: string) => planMigration(shadow, await sourcesOf(models), `step_${count++}`),
    /** Empties the database, and then makes these models' tables. */
    async startWith(models: string) {
      await shadow.query('DROP SCHEMA IF EXISTS public, other CASCADE; CREATE SCHEMA public')
      await shadow.apply('start', await drift(models))
    },
  }
}
