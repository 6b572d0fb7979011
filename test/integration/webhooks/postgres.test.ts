import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { emptyPostgres, openProjectDatabase } from '../../support/database.ts'
import { pgbouncerBefore } from '../../support/pgbouncer.ts'
import { receiver, sending } from '../../support/webhooks.ts'
import { storeSuite } from '../../webhooks/store-suite.ts'
import { emptyStoreOf, transactionSuite } from '../../webhooks/transaction-suite.ts'

describe.each([
  ['on PostgreSQL', emptyPostgres],
  ['through PgBouncer', async (cleanUp) => pgbouncerBefore(await emptyPostgres(cleanUp), { size: 10, cleanUp })],
])('%s', (_, urlOf) => {
  const cleanUps = []
  let database
  beforeAll(async () => {
    database = await openProjectDatabase({ url: await urlOf((end) => cleanUps.unshift(end)) })
  })
  afterAll(async () => {
    await database.close()
    for (const end of cleanUps) await end()
  })
  storeSuite(emptyStoreOf(() => database))
  transactionSuite(() => database)

  test('three instances that make the tables at once, and share a queue, deliver each event once', async () => {
    const url = await urlOf(onTestFinished)
    const instances = await Promise.all(
      [1, 2, 3].map(async () => {
        const own = await openProjectDatabase({ url })
        return sending({ store: await own.webhookStore(), server: () => own.serverOptions })
      }),
    )
    const { url: target, requests } = await receiver()
    await instances[0].webhooks.endpoints.create({ url: target })
    const ids = [...Array(150).keys()]
    await Promise.all(ids.map((id) => instances[id % 3].webhooks.send('jobFailed', { body: { id } })))
    await instances[0].ended('delivered', ids.length)
    expect(requests.map(({ text }) => JSON.parse(text).id).sort((a, b) => a - b)).toEqual(ids)
  })
})
