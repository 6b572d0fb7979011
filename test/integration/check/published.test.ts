import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import openContacts from '../../../src/apis/contacts/index.ts'
import { check } from '../../../src/check/index.ts'
import { call, startApi } from '../../support/api.ts'
import { preparedDataDir } from '../../support/database.ts'
import { folderWith, projectRoot } from '../../support/files.ts'
import { startShop } from '../../support/shop.ts'
import { startWords } from '../../support/words.ts'

async function startContacts() {
  onTestFinished(() => vi.unstubAllEnvs())
  vi.stubEnv('DATABASE_URL', '')
  vi.stubEnv('DATA_DIR', await preparedDataDir(onTestFinished))
  return startApi({ contract: join(projectRoot, 'spec/contacts.raml'), ...(await openContacts()) })
}

const EXAMPLES = { shop: startShop, contacts: startContacts, words: startWords }

test.for(Object.keys(EXAMPLES))('%s keeps the contract that it publishes', { timeout: 600_000 }, async (name) => {
  const { url, admin } = await EXAMPLES[name]()
  const published = await call(new URL('/openapi.json', url))
  const contract = join(folderWith({ 'openapi.json': published.text }), 'openapi.json')

  const options = { write: true, requireAll: true, maxWait: 0, timeout: 120 }
  const report = await check({ contract, url, headers: admin?.headers, ...options })

  expect(report.faults).toEqual([])
  expect(report.warnings.filter(({ code }) => code.startsWith('undeclared'))).toEqual([])
  expect(report.operations.filter(({ result }) => result !== 'passed')).toEqual([])
  expect(report.operations).toContainEqual(expect.objectContaining({ method: 'GET', path: '/' }))
})
