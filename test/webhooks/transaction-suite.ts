import { expect, test } from 'vitest'
import { Problem } from '../../src/index.ts'
import { receiver, sending } from '../support/webhooks.ts'

const job = (id) => ({ body: { id } })

export const emptyStoreOf = (database) => async () => {
  const store = await database().webhookStore()
  await database().query('TRUNCATE specbound.webhook_deliveries, specbound.webhook_endpoints')
  return store
}

/** That events commit with their transaction, on the database that `database` gives. */
export function transactionSuite(database) {
  async function start(server = () => ({})) {
    const { close, ...options } = database().serverOptions
    const store = await emptyStoreOf(database)()
    const started = await sending({ store, server: (webhooks) => ({ ...options, ...server(webhooks) }) })
    const { url, requests } = await receiver()
    await started.webhooks.endpoints.create({ url })
    /** The ids that arrived, once every stored event has. */
    const arrived = async () => {
      await started.ended('delivered', (await started.webhooks.deliveries.list()).items.length)
      return requests.map(({ text }) => JSON.parse(text).id).sort()
    }
    return { ...started, arrived, prisma: database().prisma, store, url }
  }

  test('an event commits and rolls back with its transaction, or with its savepoint', async () => {
    const { webhooks, prisma, arrived } = await start()
    const failing = (id) =>
      prisma.$transaction(async () => {
        await webhooks.send('jobFailed', job(id))
        throw new Error('undo')
      })
    await expect(failing(1)).rejects.toThrow('undo')
    await prisma.$transaction(async () => {
      await webhooks.send('jobFailed', job(2))
      await failing(3).catch(() => {})
      await prisma.$transaction(() => webhooks.send('jobFailed', job(4)))
      await prisma.$transaction([webhooks.send('jobFailed', job(5))])
    })
    expect(await arrived()).toEqual([2, 4, 5])
  })

  test('a send that is not awaited fails its transaction, so that no write commits without its event', async () => {
    const { webhooks, prisma, arrived } = await start()
    const forgetful = prisma.$transaction(async () => {
      await webhooks.send('jobFailed', job(1))
      webhooks.send('jobFailed', job(2))
    })
    await expect(forgetful).rejects.toThrow("`webhooks.send('jobFailed')` was not awaited")
    await prisma.$transaction(async () => {
      const later = webhooks.send('jobFailed', job(3))
      await prisma.$queryRaw`SELECT 1`
      await prisma.$transaction([later])
    })
    expect(await arrived()).toEqual([3])
  })

  test('an event in a batch commits with the batch, and one that is not valid fails it', async () => {
    const { webhooks, prisma, arrived } = await start()
    const send = (id) => webhooks.send('jobFailed', job(id))
    await expect(prisma.$transaction([send(1), prisma.$executeRaw`SELECT 1 / 0`])).rejects.toThrow('zero')
    await expect(prisma.$transaction([send(2), send('x')])).rejects.toThrow('body/id must be integer')
    const nowhere = webhooks.send('jobFailed', { ...job(4), to: undefined })
    expect(await prisma.$transaction([send(3), prisma.$queryRaw`SELECT 1 AS n`, nowhere])).toEqual([1, [{ n: 1 }], 0])
    expect(await arrived()).toEqual([3])
  })

  test('with an Idempotency-Key, a replay sends nothing, and neither does a handler that fails after sending', async () => {
    let count = 0
    const { post, arrived } = await start((webhooks) => ({
      handlers: {
        async createJob({ body }) {
          await webhooks.send('jobFailed', job(++count))
          if (body.note) throw body.note === 'refuse' ? new Problem(409) : new Error('crash')
          return { status: 202 }
        },
      },
    }))
    const statuses = []
    for (const note of [undefined, undefined, 'refuse', 'crash']) {
      statuses.push((await post({ note }, { 'idempotency-key': `webhook ${note}` })).status)
    }
    expect([statuses, count, await arrived()]).toEqual([[202, 202, 409, 500], 3, [1]])
  })

  test('a callback commits with the transaction of aroundHandler', async () => {
    const { post, arrived, url } = await start((webhooks) => ({
      aroundHandler: (_, next) => database().prisma.$transaction(next),
      handlers: {
        async createJob(request) {
          await webhooks.send('createJob.done', { request, ...job(request.body.note ? 1 : 2) })
          if (request.body.note) throw new Problem(409)
          return { status: 202 }
        },
      },
    }))
    for (const body of [{ url, note: 'refuse' }, { url }, {}]) await post(body)
    expect(await arrived()).toEqual([2])
  })

  test('the worker does not see an event before its commit', async () => {
    const { webhooks, prisma, store } = await start()
    let due
    const undone = prisma.$transaction(async () => {
      await webhooks.send('jobFailed', job(1))
      due = store.due([], 4, 10)
      await prisma.$executeRaw`SELECT pg_sleep(0.05)`
      throw new Error('undo')
    })
    await expect(undone).rejects.toThrow('undo')
    expect(await due).toEqual([])
  })
}
