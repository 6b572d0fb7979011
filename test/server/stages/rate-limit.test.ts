import { setTimeout } from 'node:timers/promises'
import { expect, onTestFinished, test, vi } from 'vitest'
import { as, notesContract, serveNotes } from '../../support/notes.ts'

function limited(options = {}) {
  const contract = { ...notesContract(), 'x-rate-limit': { limit: 2, window: 600 } }
  contract.paths['/notes/{id}'].delete['x-rate-limit'] = { limit: 1, window: 600 }
  return serveNotes({ contract, ...options })
}

async function statuses(request, ...attempts) {
  const found = []
  for (const init of attempts) found.push((await request('/api/notes/1', init)).status)
  return found
}

test('the limit is announced, shared by the operations, and then enforced', async () => {
  const { request } = await limited()
  const { headers } = await request('/api/notes')
  expect(headers['ratelimit-policy']).toBe('"default";q=2;w=600')
  expect(headers.ratelimit).toMatch(/^"default";r=1;t=\d+$/)
  await request('/api/notes/1')
  const refused = await request('/api/notes/2')
  expect(refused.body).toMatchObject({ status: 429, type: 'urn:specbound:problem:too-many-requests' })
  expect(Number(refused.headers['retry-after'])).toBeGreaterThan(0)
  expect((await request('/healthz')).status).toBe(200)
})

test("an operation's own limit is a budget apart", async () => {
  const { request } = await limited()
  expect(await statuses(request, {}, {}, { method: 'DELETE' }, { method: 'DELETE' })).toEqual([200, 200, 204, 429])
})

test('a public operation with its own limit counts by address, whoever calls', async () => {
  const { request } = await limited()
  const removing = (token) => ({ method: 'DELETE', ...as(token) })
  expect(await statuses(request, removing('ada'), removing('bo'))).toEqual([204, 429])
})

test('each known caller has a budget, and bad credentials buy none', async () => {
  const { request } = await limited()
  expect(await statuses(request, as('ada'), as('ada'), as('ada'), as('bo'))).toEqual([200, 200, 429, 200])
  expect(await statuses(request, {}, {}, as('bad'))).toEqual([200, 200, 429])
})

test('once an address has guessed too often, a right guess looks like a wrong one', async () => {
  const { request } = await limited()
  const publish = async (token) =>
    (await request('/api/notes/1/publication', { ...as(token), json: { channel: 'web' } })).status
  expect([await publish('bad'), await publish('bad'), await publish('bad'), await publish('guessed')]).toEqual([
    401, 401, 429, 429,
  ])
})

test('X-Forwarded-For names the caller only behind a trusted proxy', async () => {
  const attempts = ['192.0.2.1', '192.0.2.2', '192.0.2.3'].map((from) => ({ headers: { 'x-forwarded-for': from } }))
  expect(await statuses((await limited()).request, ...attempts)).toEqual([200, 200, 429])
  expect(await statuses((await limited({ trustProxy: ['loopback'] })).request, ...attempts)).toEqual([200, 200, 200])
})

test('the addresses of one IPv6 subscriber are one caller', async () => {
  const attempts = ['2001:db8::1', '2001:db8::2', '2001:db8:0:0:9::3', '2001:db8:0:1::1'].map((from) => ({
    headers: { 'x-forwarded-for': from },
  }))
  expect(await statuses((await limited({ trustProxy: ['loopback'] })).request, ...attempts)).toEqual([
    200, 200, 429, 200,
  ])
})

test('a window of 30 days, which is longer than a timer can wait, lasts for 30 days', async () => {
  const { request } = await limited({
    contract: { ...notesContract(), 'x-rate-limit': { limit: 2, window: 2_592_000 } },
  })
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => vi.useRealTimers())
  const after = async (days) => {
    await setTimeout(5)
    vi.setSystemTime(Date.now() + days * 86_400_000)
    const { status, headers } = await request('/api/notes')
    return [status, headers['retry-after']]
  }
  expect([await after(0), await after(0), await after(0), await after(29), await after(1)]).toEqual([
    [200, undefined],
    [200, undefined],
    [429, '2592000'],
    [429, '86400'],
    [200, undefined],
  ])
})
