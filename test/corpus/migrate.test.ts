import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { loadContract } from '../../src/contract/load.ts'
import { prismaFiles } from '../../src/generate/project/prisma-files.ts'
import { tablesFor } from '../../src/generate/project/tables.ts'
import { sharedShadow } from '../migrate/support.ts'
import { projectRoot } from '../support/files.ts'

const corpus = join(projectRoot, '../shared/corpus')
const rows = readFileSync(join(corpus, 'MANIFEST.tsv'), 'utf8').trim().split('\n').slice(1)
const db = sharedShadow()

test.for(rows.map((row) => row.split('\t')[0]))('a new project for %s starts with no drift', async (entry) => {
  const files = prismaFiles(tablesFor(await loadContract(join(corpus, entry))))
  await db.startWith('')
  await db.apply(files['prisma/migrations/0001_start/migration.sql'] ?? '')
  expect(await db.drift(files['prisma/schema.prisma'])).toBe('')
})
