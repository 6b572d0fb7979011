import { expect, test } from 'vitest'
import { receiver, SECRET, sending, until, verified } from '../support/webhooks.ts'

const job = (id = 1) => ({ body: { id } })

/** What every store must do. `emptyStore` gives one with nothing in it. */
export function storeSuite(emptyStore) {
  const start = async (options) => sending({ store: await emptyStore(), ...options })

  test('a webhook goes to each endpoint of its owner that wants it, signed with the secret of that endpoint', async () => {
    const [{ webhooks, ended }, { url, requests }] = [await start(), await receiver()]
    const all = await webhooks.endpoints.create({ url: `${url}/all` })
    const some = await webhooks.endpoints.create({ url: `${url}/some`, events: ['job.started'] })
    await webhooks.endpoints.create({ url: `${url}/other`, events: ['jobFailed'] })
    const ann = await webhooks.endpoints.create({ url: `${url}/ann`, owner: 'ann' })
    expect(await webhooks.send('job.started', { body: { id: 1, note: 'é\0😀' } })).toBe(2)
    expect(await webhooks.send('job.started', { ...job(2), owner: 'ann' })).toBe(1)
    expect(await webhooks.send('job.started', { ...job(3), owner: 'bob' })).toBe(0)
    await ended('delivered', 3)
    const at = Object.fromEntries(requests.map((request) => [request.url, request]))
    expect(requests).toHaveLength(3)
    expect(verified(at['/all'], all.secret)).toEqual({ id: 1, note: 'é\0😀' })
    expect(verified(at['/some'], some.secret).id).toBe(1)
    expect(verified(at['/ann'], ann.secret).id).toBe(2)
    expect(() => verified(at['/all'], some.secret)).toThrow()
    const { secret, ...listed } = ann
    expect(await webhooks.endpoints.list({ owner: 'ann' })).toEqual([listed])
    expect((await webhooks.deliveries.list({ owner: 'ann' })).items).toHaveLength(1)
  })

  test('a delivery keeps its id through retries, fails when they run out, and can be resent', async () => {
    const [{ webhooks, ended }, { url, requests }] = [await start(), await receiver((_, n) => (n <= 4 ? 500 : 200))]
    await webhooks.send('jobFailed', { ...job(), to: url })
    const [failed] = await ended('failed')
    expect(failed).toMatchObject({ event: 'jobFailed', attempts: 3, responseStatus: 500, nextAttemptAt: null })
    expect(requests).toHaveLength(3)
    expect(await webhooks.deliveries.resend(failed.id)).toMatchObject({ id: failed.id, status: 'pending' })
    expect(await ended('delivered')).toMatchObject([{ id: failed.id, attempts: 2, error: null }])
    expect(requests.map(({ headers }) => headers['webhook-id'])).toEqual(Array(5).fill(failed.eventId))
    expect(verified(requests[4], SECRET)).toEqual({ id: 1 })
  })

  test('an event for one endpoint goes to no other, and to none if the id is missing or has another owner', async () => {
    const [{ webhooks, ended }, { url }] = [await start(), await receiver()]
    const { id } = await webhooks.endpoints.create({ url, events: ['job.started'] })
    await webhooks.endpoints.create({ url })
    const counts = []
    for (const target of [{ endpointId: id }, { endpointId: undefined }, { endpointId: id, owner: 'ann' }]) {
      counts.push(await webhooks.send('jobFailed', { ...job(), ...target }))
    }
    expect([counts, await ended('delivered')]).toMatchObject([[1, 0, 0], [{ endpointId: id }]])
    expect((await webhooks.deliveries.list({ event: 'job.started' })).items).toEqual([])
  })

  test('Retry-After puts off the next attempt', async () => {
    const [{ webhooks }, { url, requests }] = [await start(), await receiver(() => [429, { 'retry-after': '600' }])]
    await webhooks.send('jobFailed', { ...job(), to: url })
    const waiting = await until(async () => (await webhooks.deliveries.list()).items.find((each) => each.error))
    expect((waiting.nextAttemptAt - Date.now()) / 1000).toBeCloseTo(600, -2)
    expect([waiting.status, requests.length]).toEqual(['pending', 1])
  })

  test('410 disables an endpoint until it is enabled again, at a new URL', async () => {
    const [{ webhooks, ended }, { url, requests }] = [
      await start(),
      await receiver((r) => (r.url === '/old' ? 410 : 200)),
    ]
    const { id } = await webhooks.endpoints.create({ url: `${url}/old` })
    await webhooks.send('jobFailed', job())
    const [failed] = await ended('failed')
    expect(await webhooks.send('jobFailed', job())).toBe(0)
    await webhooks.deliveries.resend(failed.id)
    expect(await ended('failed')).toMatchObject([{ error: 'The endpoint is disabled.' }])
    expect(await webhooks.endpoints.update(id, { enabled: true, url: `${url}/new` })).toMatchObject({ enabled: true })
    await webhooks.deliveries.resend(failed.id)
    await ended('delivered')
    expect(requests.map((request) => request.url)).toEqual(['/old', '/new'])
  })

  test('an event that was queued before a rotation is signed with the old and the new secrets', async () => {
    const [{ webhooks, ended }, { url, got }] = [await start(), await receiver()]
    const first = await webhooks.endpoints.create({ url })
    await webhooks.send('jobFailed', job())
    const [{ id }] = await ended('delivered')
    const second = await webhooks.endpoints.rotateSecret(first.id)
    const third = await webhooks.endpoints.rotateSecret(first.id)
    await webhooks.deliveries.resend(id)
    const [, during] = await got(2)
    for (const { secret } of [first, second, third]) expect(verified(during, secret)).toEqual({ id: 1 })

    const last = await webhooks.endpoints.rotateSecret(first.id, { overlap: 0 })
    await webhooks.send('jobFailed', job())
    const [, , after] = await got(3)
    expect(after.headers['webhook-signature'].split(' ')).toHaveLength(1)
    expect(verified(after, last.secret)).toEqual({ id: 1 })
  })

  test('a receiver that hangs, with a backlog, holds four attempts and delays no other', async () => {
    const { promise, resolve } = deferred()
    const [{ webhooks, ended }, { url, requests }] = [
      await start({ timeout: 60 }),
      await receiver((request) => (request.url.startsWith('/slow') ? promise : 200)),
    ]
    await webhooks.endpoints.create({ url: `${url}/slow`, events: ['jobFailed'] })
    await webhooks.endpoints.create({ url: `${url}/fast`, events: ['job.started'] })
    for (let id = 0; id < 12; id++) {
      await webhooks.send('jobFailed', job(id))
      await webhooks.send('jobFailed', { ...job(id), to: `${url}/slow-direct` })
    }
    await webhooks.send('job.started', job())
    await webhooks.send('job.started', { ...job(), to: `${url}/fast-direct` })
    await ended('delivered', 2)
    await until(() => requests.length >= 10)
    expect(requests).toHaveLength(10)
    resolve(200)
    await ended('delivered', 26)
    expect(requests).toHaveLength(26)
  })

  test('a claim that runs out is taken again, and the late result of the first does not count', async () => {
    const store = await emptyStore()
    const message = { eventId: 'e', event: 'e', owner: null, url: 'https://a.example/', method: 'POST', query: '' }
    await store.add({ ...message, headers: {}, body: Uint8Array.of(0, 255) })
    const ids = (await store.due([], 4, 10)).map(({ id }) => id)
    const [first] = await store.claim(ids, 0)
    const second = await until(async () => (await store.claim(ids, 60))[0])
    expect([...second.request.body]).toEqual([0, 255])
    expect([await store.claim(ids, 60), await store.due([], 4, 10)]).toEqual([[], []])
    await store.settle(first.delivery, { status: 'failed', attempts: 1, responseStatus: 500, error: 'x', delay: 0 })
    expect(await store.deliveries({ limit: 1 })).toMatchObject([{ status: 'pending', attempts: 2 }])
  })

  test('deliveries are paginated, go with their endpoint, and are swept only after they have ended', async () => {
    const store = await emptyStore()
    const { webhooks, ended } = await sending({ store, retryDelays: [600] })
    const { url } = await receiver((request) => (request.url === '/up' ? 200 : 503))
    const [up, down] = [await webhooks.endpoints.create({ url: `${url}/up` }), await webhooks.endpoints.create({ url })]
    for (const id of [1, 2, 3]) await webhooks.send('jobFailed', job(id))
    const delivered = await ended('delivered', 3)
    const first = await webhooks.deliveries.list({ endpointId: up.id, limit: 2 })
    const second = await webhooks.deliveries.list({ endpointId: up.id, limit: 2, cursor: first.nextCursor })
    expect([[...first.items, ...second.items], second.nextCursor]).toEqual([delivered, undefined])
    await store.sweep(600)
    expect((await webhooks.deliveries.list()).items).toHaveLength(6)
    await store.sweep(-1)
    expect([(await webhooks.deliveries.list()).items.length, await store.countPending()]).toEqual([3, 3])
    expect([await webhooks.endpoints.delete(down.id), await webhooks.endpoints.delete(down.id)]).toEqual([true, false])
    expect((await webhooks.deliveries.list()).items).toEqual([])
    for (const id of ['', '\0', '9'.repeat(30), '77777']) {
      expect([await webhooks.deliveries.resend(id), await webhooks.endpoints.rotateSecret(id)]).toEqual([
        undefined,
        undefined,
      ])
    }
  })
}

export function deferred() {
  let resolve
  const promise = new Promise((given) => {
    resolve = given
  })
  return { promise, resolve }
}
