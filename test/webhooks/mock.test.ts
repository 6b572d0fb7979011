import { expect, onTestFinished, test, vi } from 'vitest'
import { assembleVersion } from '../../src/cli/assemble.ts'
import { createMock } from '../../src/mock/index.ts'
import { withMissingMocked } from '../../src/mock/missing.ts'
import { load } from '../support/contracts.ts'
import { contractFile } from '../support/files.ts'
import { EVENTS, receiver, SECRET, verified } from '../support/webhooks.ts'

async function mockWith(options) {
  const mock = await createMock({ contract: contractFile(EVENTS), webhookSecret: SECRET, ...options })
  onTestFinished(() => mock.close())
  return mock
}

async function mockMissingWith(options) {
  const mocking = (parts) =>
    Promise.all(parts.map((part) => withMissingMocked(part, { webhookSecret: SECRET, ...options })))
  const { api } = await assembleVersion([await load(EVENTS)], [async () => ({ handlers: {}, logger: false })], mocking)
  onTestFinished(() => api.close())
  return api
}

const post = (mock, path, body?, headers = {}) =>
  mock.fetch(path, {
    method: 'POST',
    body: JSON.stringify(body),
    headers: { 'content-type': 'application/json', ...headers },
  })

test.each([
  ['the mock', mockWith],
  ['--mock-missing', mockMissingWith],
])('%s fires a signed callback after a success, and only to an address that was allowed', async (_, start) => {
  const [allowed, other] = [await receiver(), await receiver()]
  vi.stubEnv('WEBHOOK_ALLOW', 'loopback')
  onTestFinished(() => vi.unstubAllEnvs())
  const [closed, mock] = [await start({}), await start({ webhookAllow: [allowed.url] })]
  const fired = async (...request) => (await post(...request)).headers.get('specbound-mock-callbacks')
  expect(await fired(closed, '/jobs', { url: other.url })).toBe('done=refused')
  expect(await fired(mock, '/jobs', { url: other.url })).toBe('done=refused')
  expect(await fired(mock, '/jobs', {})).toBe('done=no-url')
  expect(await fired(mock, '/jobs', { url: allowed.url }, { prefer: 'code=409' })).toBeNull()
  expect(await fired(mock, '/jobs', { url: `${allowed.url}/done` })).toBe('done=sent')
  const [request, ...more] = await allowed.got(1)
  expect([request.url, verified(request, SECRET).id, more, other.requests]).toEqual([
    '/done',
    expect.any(Number),
    [],
    [],
  ])
})

test("the mock sends a webhook on request, with an example or a given body, and gives the receiver's status", async () => {
  const [{ url, requests }, other] = [await receiver(() => 418), await receiver()]
  const mock = await mockWith({ webhookAllow: [url] })
  const path = (name, to = url) => `/__mock/webhooks/${name}?to=${encodeURIComponent(to)}`
  expect(await (await post(mock, path('job.started'))).json()).toEqual({
    id: requests[0].headers['webhook-id'],
    status: 418,
  })
  await post(mock, path('jobFailed'), { id: 5 })
  await mock.sendWebhook('createJob.done', { to: url, body: { id: 6 } })
  expect(requests.map((request) => verified(request, SECRET).id)).toEqual([expect.any(Number), 5, 6])

  const refused = [
    [path('jobFailed'), { id: 'x' }],
    [path('jobFailed', other.url)],
    [path('nothing')],
    [path('jobFailed', '')],
  ]
  const statuses = await Promise.all(refused.map(async (request) => (await post(mock, ...request)).status))
  expect([statuses, requests.length, other.requests]).toEqual([[422, 422, 404, 400], 3, []])
})
