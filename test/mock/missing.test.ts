import { expect, onTestFinished, test } from 'vitest'
import { loadContract } from '../../src/contract/load.ts'
import { withMissingMocked } from '../../src/mock/missing.ts'
import { assembleApi } from '../../src/server/api.ts'
import { call, ok } from '../support/api.ts'
import { contractFile } from '../support/files.ts'
import { object, text } from '../support/mock.ts'

const Profile = object({ name: { ...text, examples: ['Example'] }, city: { ...text, examples: ['Example'] } })
const patch = { content: { 'application/merge-patch+json': { schema: Profile } } }
const profile = {
  paths: {
    '/profile': {
      get: { operationId: 'read', responses: ok(Profile) },
      patch: { operationId: 'change', requestBody: patch, responses: ok(Profile) },
    },
    '/secret': { get: { operationId: 'secret', security: [{ key: [] }], responses: ok(text) } },
  },
  components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } },
}

async function serveWith(implementation) {
  const { part, notes } = await withMissingMocked({
    contract: await loadContract(contractFile(profile)),
    ...implementation,
  })
  const api = await assembleApi([part], {})
  onTestFinished(() => api.close())
  const { url } = await api.listen({ port: 0 })
  return { notes, request: (path, init) => call(url + path, init) }
}

test('an operation with a handler is real, and one without is mocked and marked', async () => {
  const { request, notes } = await serveWith({ handlers: { read: () => ({ status: 200, body: { name: 'Real' } }) } })
  const real = await request('/profile', { headers: { prefer: 'code=500' } })
  expect([real.body, real.headers['specbound-mock']]).toEqual([{ name: 'Real' }, undefined])
  const mocked = await request('/secret', { headers: { 'x-key': 'any' } })
  expect([mocked.status, mocked.headers['specbound-mock']]).toEqual([200, 'static'])
  expect(notes).toEqual([
    'No handler yet, so the mock responds: change, secret',
    'No verifier yet, so any credential passes: key',
  ])
})

test('a chosen error is marked too', async () => {
  const { request } = await serveWith({})
  const { status, headers } = await request('/profile', { headers: { prefer: 'code=503' } })
  expect([status, headers['specbound-mock']]).toEqual([503, 'static'])
})

test('a real verifier guards a mocked operation', async () => {
  const { request } = await serveWith({ security: { key: (key) => (key === 'right' ? { id: 'u' } : null) } })
  expect((await request('/secret', { headers: { 'x-key': 'wrong' } })).status).toBe(401)
  expect((await request('/secret', { headers: { 'x-key': 'right' } })).status).toBe(200)
})

test('a real handler never runs behind a made-up verifier', async () => {
  await expect(serveWith({ handlers: { secret: () => ({ status: 200, body: 'x' }) } })).rejects.toThrow(
    'has no verifier',
  )
})

test('a misspelt handler stops the start, instead of being mocked', async () => {
  await expect(serveWith({ handlers: { raed: () => {} } })).rejects.toThrow('Did you mean "read"?')
})

test('a real handler is never given a patch that was merged with an example', async () => {
  const written = []
  const { request } = await serveWith({
    handlers: { change: ({ body }) => ({ status: 200, body: written.push(body) }) },
  })
  const headers = { 'content-type': 'application/merge-patch+json' }
  expect((await request('/profile', { method: 'PATCH', json: { name: 'Ada' }, headers })).status).toBe(501)
  expect(written).toEqual([])
})
