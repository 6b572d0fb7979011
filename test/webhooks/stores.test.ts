import { afterAll, beforeAll, describe } from 'vitest'
import { memoryWebhookStore } from '../../src/webhooks/memory-store.ts'
import { openProjectDatabase, preparedDataDir } from '../support/database.ts'
import { storeSuite } from './store-suite.ts'
import { emptyStoreOf, transactionSuite } from './transaction-suite.ts'

describe('in memory', () => storeSuite(memoryWebhookStore))

describe('in the embedded database', () => {
  const cleanUps = []
  let database
  beforeAll(async () => {
    database = await openProjectDatabase({ dataDir: await preparedDataDir((remove) => cleanUps.push(remove)) })
  }, 120_000)
  afterAll(async () => {
    await database.close()
    for (const remove of cleanUps) remove()
  })
  storeSuite(emptyStoreOf(() => database))
  transactionSuite(() => database)
})
