import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { loadContract } from '../../src/contract/load.ts'
import { projectRoot } from '../support/files.ts'
import { startMock } from '../support/mock.ts'
import { casesIn, readBack } from './read-back.ts'

const corpus = join(projectRoot, '../shared/corpus')
const lines = readFileSync(join(corpus, 'MANIFEST.tsv'), 'utf8').trim().split('\n')
const entries = lines.slice(1).map((line) => line.split('\t')[0])

test('at least 90 in 100 created records read back unchanged', {
  timeout: 900_000,
}, async () => {
  const results = []
  for (const entry of entries) {
    const contract = await loadContract(join(corpus, entry))
    if (casesIn(contract).length === 0) continue
    const { request } = await startMock(contract, { stateful: true })
    const found = await readBack(contract, request, () => request('/__mock/reset', { method: 'POST' }))
    results.push(...found.map((result) => ({ entry, ...result })))
  }
  for (const { entry, name, fault } of results) if (fault) process.stdout.write(`  ${entry}: ${name}: ${fault}\n`)
  // Kubernetes has more cases than all the others together, and they are much alike.
  const others = results.filter(({ entry }) => !entry.includes('kubernetes'))
  for (const [cases, least] of [
    [results, 0.9],
    [others, 0.85],
  ]) {
    const unchanged = cases.filter(({ fault }) => !fault).length
    process.stdout.write(`${unchanged} of ${cases.length} created records read back unchanged\n`)
    expect(unchanged / cases.length).toBeGreaterThanOrEqual(least)
  }
})
