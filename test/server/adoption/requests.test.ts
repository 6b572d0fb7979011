import { AsyncLocalStorage } from 'node:async_hooks'
import { join } from 'node:path'
import express from 'express'
import { expect, test } from 'vitest'
import { call, memoryLogger, ok, serve, startApi } from '../../support/api.ts'
import { plainServer } from '../../support/client.ts'
import { contractFile, folderWith } from '../../support/files.ts'
import { LIST_OF_TEXTS, withErrors } from '../../support/own-errors.ts'

const CONTRACT = withErrors(LIST_OF_TEXTS)
const security = { token: (token) => ({ id: token, scopes: ['write'] }) }
const put = (headers) => ({ method: 'PUT', json: { text: 'a' }, headers: { authorization: 'Bearer ann', ...headers } })
const echo = ({ body }) => ({ status: 200, body })

test('a handler and a verifier are told the method, address, client, operation and Express request', async () => {
  const seen = []
  const note = ({ method, url, ip, operationId, raw }) => seen.push([method, url, ip, operationId, raw.get('x-app')])
  const { api } = await serve(CONTRACT, {
    handlers: { putNote: (request) => note(request) && echo(request) },
    security: { token: (token, request) => note(request) && security.token(token) },
    trustProxy: ['loopback'],
  })
  const origin = await plainServer(express().use('/api', api.middleware))
  await call(`${origin}/api/notes/1?a=b`, put({ 'x-app': 'web', 'x-forwarded-for': '2001:db8::7' }))
  expect(seen).toEqual(Array(2).fill(['PUT', '/api/notes/1?a=b', '2001:db8::7', 'putNote', 'web']))
})

test('aroundHandler also wraps the read before a conditional write, as a GET, and each request keeps its tenant', async () => {
  const tenants = new AsyncLocalStorage()
  const wrapped = []
  const { request } = await serve(CONTRACT, {
    security,
    handlers: {
      getNote: () => ({ status: 200, body: { text: 'a' }, headers: { etag: tenants.getStore() } }),
      putNote: () => ({ status: 200, body: { text: tenants.getStore() } }),
    },
    aroundHandler({ method, operationId, headers }, next) {
      wrapped.push(`${headers['x-tenant']} ${method} ${operationId}`)
      return tenants.run(headers['x-tenant'], next)
    },
  })
  const names = ['a', 'b', 'c']
  const responses = await Promise.all(
    names.map((name) => request('/notes/1', put({ 'x-tenant': name, 'if-match': `"${name}"` }))),
  )
  expect(responses.map(({ body }) => body.text)).toEqual(names)
  expect(wrapped.filter((line) => line.startsWith('b'))).toEqual(['b GET getNote', 'b PUT putNote'])
})

test('aroundHandler runs neither for a refused request nor for a replay, which repeats the reply that it gave', async () => {
  let calls = 0
  const aroundHandler = async (_, next) => ({ ...(await next()), headers: { 'x-call': ++calls } })
  const { request } = await serve(CONTRACT, { security, handlers: { addNote: echo }, aroundHandler })
  await request('/notes', { json: {} })
  const send = () => request('/notes', { json: { text: 'a' }, headers: { 'idempotency-key': 'k' } })
  expect([(await send()).headers['x-call'], (await send()).headers['x-call'], calls]).toEqual(['1', '1', 1])
})

test('the reply of aroundHandler is checked, and a missing one is explained', async () => {
  const logger = memoryLogger()
  const aroundHandler = async ({ body }, next) =>
    body.text === 'wrong' ? { status: 200, body: {} } : void (await next())
  const { request } = await serve(CONTRACT, { security, handlers: { addNote: echo }, aroundHandler, logger })
  expect((await request('/notes', { json: { text: 'wrong' } })).body.title).toBe('Invalid Response')
  expect((await request('/notes', { json: { text: 'none' } })).status).toBe(500)
  expect(logger.lines.find(({ err }) => err).err.message).toContain('aroundHandler must return')
})

async function cachingOf(look, headers) {
  const contract = {
    paths: { '/feed': { get: { operationId: 'feed', 'x-cache': 'public, max-age=60', responses: ok() } } },
    components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } },
  }
  const feed = (request) => ({ status: 200, body: { seen: look(request) ?? null } })
  const response = await (await serve(contract, { handlers: { feed } })).request('/feed', { headers })
  return [response.headers['cache-control'], response.headers.vary ?? '']
}

test.each([
  ['Authorization', ({ headers }) => headers.authorization],
  ['Authorization', ({ headers }) => 'authorization' in headers],
  ['Authorization', ({ headers }) => ({ ...headers }).authorization],
  ['Authorization', ({ raw }) => raw.get('authorization')],
  ['Cookie', ({ headers }) => headers.cookie],
  ['X-Key', ({ headers }) => headers['x-key']],
])(
  'a public response varies on %s if its handler reads that, and is private where it was sent (%#)',
  async (name, look) => {
    expect(await cachingOf(look, { [name]: 'ann' })).toEqual(['private, max-age=60', expect.stringContaining(name)])
    expect(await cachingOf(look, {})).toEqual(['public, max-age=60', expect.stringContaining(name)])
  },
)

test('a handler that reads no credentials leaves its response public', async () => {
  const caching = await cachingOf(({ headers }) => headers['user-agent'], { authorization: 'ann', cookie: 'a=b' })
  expect(caching).toEqual(['public, max-age=60', expect.not.stringMatching(/Authorization|Cookie/)])
})

test('an unknown option gives a warning with the nearest name', async () => {
  const logger = memoryLogger()
  await serve(
    { paths: { '/a': { get: { operationId: 'a', responses: ok() } } } },
    {
      logger,
      handlers: { a: echo },
      corsOrigin: ['*'],
      cors: true,
      endpoints: { doc: false },
      colour: 1,
      publicUrl: undefined,
    },
  )
  expect(logger.lines.map(({ message }) => message.replace(' is not known, and is ignored.', ''))).toEqual([
    'The option "corsOrigin" Did you mean "corsOrigins"?',
    'The option "cors" Did you mean "corsOrigins"?',
    'The option "colour"',
    'The option "endpoints.doc" Did you mean "docs"?',
  ])
})

test('`logger: false` turns logs off, and what is no logger stops start-up', async () => {
  const { request } = await serve(CONTRACT, { security, handlers: { addNote: echo }, logger: false })
  expect((await request('/notes', { json: { text: 'a' } })).status).toBe(200)
  await expect(serve(CONTRACT, { security, logger: { level: 'info' } })).rejects.toThrow("must have pino's methods")
})

test("a version's overlays are applied after those for all versions", async () => {
  const overlay = (cache) => ({
    overlay: '1.0.0',
    info: { title: 'Caching', version: '1' },
    actions: [{ target: '$.paths.*.get', update: { 'x-cache': cache } }],
  })
  const folder = folderWith({ 'all.json': overlay('max-age=1'), 'own.json': overlay('max-age=2') })
  const version = (name) => ({
    contract: contractFile({
      servers: [{ url: `/${name}` }],
      paths: { '/a': { get: { operationId: 'a', responses: ok() } } },
    }),
    handlers: { a: () => ({ status: 200, body: {} }) },
  })
  const versions = [version('v1'), { ...version('v2'), overlays: [join(folder, 'own.json')] }]
  const { request } = await startApi({ versions, overlays: [join(folder, 'all.json')] })
  expect((await request('/v1/a')).headers['cache-control']).toBe('max-age=1')
  expect((await request('/v2/a')).headers['cache-control']).toBe('max-age=2')
})
