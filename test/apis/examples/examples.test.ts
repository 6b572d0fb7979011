import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { beforeAll, expect, test, vi } from 'vitest'
import { EXAMPLES } from '../../../scripts/examples.ts'
import { openExampleDatabase } from '../../../src/apis/example-database.ts'
import { lintContract } from '../../../src/contract/lint/lint.ts'
import { SHORT_EXAMPLES } from '../../support/examples.ts'
import { projectRoot } from '../../support/files.ts'
import { describeExamples } from './suites.ts'

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), 'specbound-'))
  vi.stubEnv('DATABASE_URL', '').stubEnv('DATA_DIR', folder)
  // It stays open for all the examples, because opening an embedded database is slow.
  const database = await openExampleDatabase('all')
  return async () => {
    await database.close()
    vi.unstubAllEnvs()
    rmSync(folder, { recursive: true })
  }
})

describeExamples()

test.for(SHORT_EXAMPLES.flatMap((name) => EXAMPLES[name].parts))('lint finds nothing in $contract', async (part) => {
  expect(await lintContract(join(projectRoot, part.contract))).toEqual([])
})
