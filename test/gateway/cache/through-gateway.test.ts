import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createGateway } from '../../../src/gateway/index.ts'
import { contractFile } from '../../support/files.ts'
import { deferred, network } from './setup.ts'

const { '/me': me, '/device': _, ...paths } = network.paths
const flows = paths['/switches/{switchId}/flows']
const securitySchemes = {
  bearer: { type: 'http', scheme: 'bearer' },
  header: { type: 'apiKey', in: 'header', name: 'X-Pass' },
  query: { type: 'apiKey', in: 'query', name: 'pass' },
  cookie: { type: 'apiKey', in: 'cookie', name: 'pass' },
}
const contract = {
  'x-formats': ['yaml'],
  paths: {
    ...paths,
    '/me': { get: { ...me.get, security: Object.keys(securitySchemes).map((name) => ({ [name]: [] })) } },
    '/switches/{switchId}/flows': { ...flows, post: { ...flows.post, operationId: 'addFlow' } },
  },
  components: { ...network.components, securitySchemes },
}

/** A gateway in front of a server whose response is the number of the call, once `ready` has resolved. */
async function start(options = {}, ready = undefined) {
  const upstream = { calls: 0 }
  const server = createServer(async (_, res) => {
    const id = `${++upstream.calls}`
    await ready
    res.setHeader('content-type', 'application/json').end(JSON.stringify([{ id }]))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const address = `http://127.0.0.1:${server.address().port}`
  const gateway = await createGateway({
    contract: contractFile(contract),
    upstream: address,
    upstreamAuth: true,
    ...options,
  })
  onTestFinished(async () => {
    await gateway.close()
    server.close().closeAllConnections()
  })
  const callOf = async (...args) => (await (await gateway.fetch(...args)).json())[0].id
  return { gateway, upstream, callOf }
}

test('each kind of credential has entries of its own, which reach the client as private', async () => {
  const { gateway, callOf } = await start()
  const requests = ['ann', 'bob'].flatMap((name) => [
    ['/me', { headers: { authorization: `Bearer ${name}` } }],
    ['/me', { headers: { 'x-pass': name } }],
    ['/me', { headers: { cookie: `pass=${name}` } }],
    [`/me?pass=${name}`],
  ])
  let calls = ''
  for (const request of [...requests, ...requests, ['/me'], ['/me']]) calls += ` ${await callOf(...request)}`
  expect(calls).toBe(' 1 2 3 4 5 6 7 8 1 2 3 4 5 6 7 8 9 10')
  expect((await gateway.fetch(...requests[0])).headers.get('cache-control')).toBe('private, max-age=60')
})

test('a hit is authenticated like any request', async () => {
  let isValid = true
  const { gateway } = await start({ security: { bearer: () => (isValid ? { id: 'ann' } : null) } })
  const read = () => gateway.fetch('/me', { headers: { authorization: 'Bearer ann' } })
  await read()
  expect((await read()).headers.get('cache-status')).toMatch(/hit/)
  isValid = false
  expect((await read()).status).toBe(401)
})

test("one entry serves another format, and a 304 for the gateway's own ETag", async () => {
  const { gateway, upstream } = await start()
  const etag = (await gateway.fetch('/flows')).headers.get('etag')
  const yaml = await gateway.fetch('/flows', { headers: { accept: 'application/yaml' } })
  expect([await yaml.text(), yaml.headers.has('age')]).toEqual([expect.stringMatching(/^- id: ['"]1['"]/), true])
  const unchanged = await gateway.fetch('/flows', { headers: { 'if-none-match': etag } })
  expect([unchanged.status, upstream.calls]).toEqual([304, 1])
})

test('a write that a handler has taken over invalidates too', async () => {
  const { gateway, callOf } = await start({ handlers: { addFlow: () => ({ status: 201, body: { id: 'new' } }) } })
  expect([await callOf('/flows'), await callOf('/flows')]).toEqual(['1', '1'])
  const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' }
  expect((await gateway.fetch('/switches/a/flows', post)).status).toBe(201)
  expect(await callOf('/flows')).toBe('2')
})

test('the clients that wait get the response after the first has disconnected', async () => {
  const ready = deferred()
  const seen = { arrived: 0, closed: 0 }
  const watch = (_, res, next) => {
    res.on('close', () => seen.closed++)
    next()
    // Express leaves its router in an immediate, and only then does the request begin to wait.
    setImmediate(() => seen.arrived++)
  }
  const { upstream, callOf } = await start({ middleware: [watch] }, ready.promise)
  const leaving = new AbortController()
  const first = callOf('/flows', { signal: leaving.signal }).catch(({ name }) => name)
  await vi.waitUntil(() => upstream.calls === 1, 30_000)
  const others = Promise.all([1, 2, 3].map(() => callOf('/flows')))
  await vi.waitUntil(() => seen.arrived === 4, 30_000)
  leaving.abort()
  await vi.waitUntil(() => seen.closed === 1, 30_000)
  ready.resolve()
  expect([await first, await others, upstream.calls]).toEqual(['AbortError', ['1', '1', '1'], 1])
})
