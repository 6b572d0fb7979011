import { AsyncLocalStorage } from 'node:async_hooks'
import { Server, Socket } from 'node:net'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createApi } from '../../../src/index.ts'
import { json, ok } from '../../support/api.ts'
import { importClient } from '../../support/client.ts'
import { contractFile } from '../../support/files.ts'

const note = { type: 'object', required: ['text'], properties: { text: { type: 'string' } } }
const bytes = { content: { 'application/octet-stream': {} } }
const CONTRACT = {
  servers: [{ url: '/v1' }],
  paths: {
    '/note': {
      get: { operationId: 'read', responses: ok(note) },
      post: { operationId: 'write', requestBody: json(note), responses: { ...ok(note), '3XX': { description: '' } } },
    },
    '/file': { put: { operationId: 'upload', requestBody: bytes, responses: ok() } },
    '/events': {
      get: { operationId: 'watch', responses: { 200: { description: '', content: { 'text/event-stream': {} } } } },
    },
  },
}
const post = (body) => ({ method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) })

async function apiWith(handlers, options = {}) {
  const file = contractFile(CONTRACT)
  const api = await createApi({
    contract: file,
    handlers: {
      read: () => ({ status: 200, body: { text: 'read' } }),
      write: ({ body }) => ({ status: 200, body }),
      upload: ({ body }) => ({ status: 200, body: { size: body.size } }),
      ...handlers,
    },
    ...options,
  })
  onTestFinished(() => api.close())
  return { ...api, file }
}

test('a path, a URL and a Request all reach the handler, and no socket is opened', async () => {
  const spies = [vi.spyOn(Server.prototype, 'listen'), vi.spyOn(Socket.prototype, 'connect')]
  onTestFinished(() => vi.restoreAllMocks())
  const { fetch } = await apiWith()
  const address = 'https://notes.test/v1/note'
  for (const response of [
    await fetch('/v1/note', post({ text: 'a' })),
    await fetch(new URL(address), post({ text: 'a' })),
    await fetch(new Request(address, post({ text: 'a' }))),
  ]) {
    expect(response).toBeInstanceOf(Response)
    expect(await response.json()).toEqual({ text: 'a' })
  }
  for (const spy of spies) expect(spy).not.toHaveBeenCalled()
})

test('responses are the same as through a port', async () => {
  const api = await apiWith({ read: () => ({ status: 200, body: { text: 'long '.repeat(5000) } }) })
  const { origin } = await api.listen({ port: 0 })
  const etag = (await api.fetch('/v1/note')).headers.get('etag')
  const seen = async (response) => ({
    status: response.status,
    headers: [...response.headers].filter(([name]) => !/^(date|connection|keep-alive)$/.test(name)),
    text: await response.text(),
  })
  const cases = [
    [200, '/v1/note', {}],
    [200, '/v1/note', { headers: { 'accept-encoding': 'gzip' } }],
    [200, '/v1/note', { headers: { 'accept-encoding': 'br' } }],
    [200, '/v1/note', { method: 'HEAD' }],
    [304, '/v1/note', { headers: { 'if-none-match': etag } }],
    [400, '/v1/note', post({})],
    [413, '/v1/note', post({ text: 'x'.repeat(2 ** 21) })],
    [405, '/v1/note', { method: 'DELETE' }],
    [404, '/nothing', {}],
    [200, '/docs', {}],
    [200, '/openapi.json', {}],
  ]
  for (const [status, path, given] of cases) {
    const init = { ...given, headers: { 'x-request-id': 'same', 'accept-encoding': 'identity', ...given.headers } }
    const direct = await seen(await api.fetch(path, init))
    expect(direct.status).toBe(status)
    expect(direct).toEqual(await seen(await fetch(origin + path, init)))
  }
})

test("it works as the SDK's fetch", async () => {
  const { fetch, file } = await apiWith()
  const client = (await importClient(file)).createClient({ baseUrl: 'http://localhost/v1', fetch })
  expect(await client.write({ body: { text: 'by SDK' } })).toMatchObject({ status: 200, data: { text: 'by SDK' } })
})

test('a body may be a stream, and one that fails rejects the call', async () => {
  const { fetch } = await apiWith()
  async function* pieces(failure) {
    for (let count = 0; count < 48; count++) yield new Uint8Array(65536)
    if (failure) throw failure
  }
  const upload = (body) => fetch('/v1/file', { method: 'PUT', body, duplex: 'half' })
  expect(await (await upload(pieces())).json()).toEqual({ size: 48 * 65536 })
  await expect(upload(pieces(new Error('disk')))).rejects.toThrow(TypeError)
})

test.each(['abort', 'cancel'])('events arrive one by one, and %s ends their source', async (way) => {
  let isOver = false
  async function* events(signal) {
    yield { data: 'first' }
    await new Promise((resolve) => signal.addEventListener('abort', resolve))
    isOver = true
  }
  const { fetch } = await apiWith({ watch: ({ signal }) => ({ status: 200, body: events(signal) }) })
  const controller = new AbortController()
  const reader = (await fetch('/v1/events', { signal: controller.signal })).body.getReader()
  for (let text = ''; !text.includes('data: first'); ) text += Buffer.from((await reader.read()).value)
  if (way === 'cancel') await reader.cancel()
  else {
    controller.abort()
    await expect(reader.read()).rejects.toMatchObject({ name: 'AbortError' })
  }
  await expect.poll(() => isOver).toBe(true)
})

test("an abort before the response rejects with its reason, and aborts the handler's signal", async () => {
  const controller = new AbortController()
  let seen
  const read = ({ signal }) => {
    seen = signal
    controller.abort(new Error('enough'))
    return new Promise((resolve) => signal.addEventListener('abort', () => resolve({ status: 404 })))
  }
  const { fetch } = await apiWith({ read })
  await expect(fetch('/v1/note', { signal: controller.signal })).rejects.toThrow('enough')
  await expect.poll(() => seen.aborted).toBe(true)
  await expect(fetch('/v1/note', { signal: controller.signal })).rejects.toThrow('enough')
})

test('a redirect within the API is followed, and one to another origin is returned', async () => {
  const { fetch } = await apiWith({ write: ({ body }) => ({ status: 303, headers: { location: body.text } }) })
  const followed = await fetch('/v1/note', post({ text: '/note' }))
  expect([followed.redirected, followed.url]).toEqual([true, 'http://localhost/v1/note'])
  expect(await followed.json()).toEqual({ text: 'read' })
  expect((await fetch('/v1/note', { ...post({ text: '/note' }), redirect: 'manual' })).status).toBe(303)
  await expect(fetch('/v1/note', { ...post({ text: '/note' }), redirect: 'error' })).rejects.toThrow(TypeError)
  expect((await fetch('/v1/note', post({ text: 'http://127.0.0.1:1/' }))).status).toBe(303)
})

test('a link that begins with publicUrl can be fetched', async () => {
  const { fetch } = await apiWith({}, { publicUrl: 'https://notes.test/api' })
  expect((await fetch('https://notes.test/api/v1/note')).status).toBe(200)
})

test("a handler does not run in its caller's asynchronous context", async () => {
  const tenants = new AsyncLocalStorage()
  const { fetch } = await apiWith({ read: () => ({ status: 200, body: { text: tenants.getStore() ?? 'none' } }) })
  expect(await (await tenants.run('acme', () => fetch('/v1/note'))).json()).toEqual({ text: 'none' })
})

test('close lets a request finish, and refuses the next', async () => {
  let closed
  const api = await apiWith({
    async read() {
      closed = api.close()
      await new Promise((resolve) => setTimeout(resolve, 20))
      return { status: 200, body: { text: 'late'.repeat(100_000) } }
    },
  })
  const response = await api.fetch('/v1/note')
  await closed
  expect((await response.json()).text).toHaveLength(400_000)
  await expect(api.fetch('/v1/note')).rejects.toThrow('The API is closed.')
})
