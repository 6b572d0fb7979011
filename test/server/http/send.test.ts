import { AsyncLocalStorage } from 'node:async_hooks'
import { once } from 'node:events'
import { IncomingMessage, ServerResponse } from 'node:http'
import { Writable } from 'node:stream'
import { setTimeout } from 'node:timers/promises'
import express from 'express'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createApi } from '../../../src/index.ts'
import { call, json, memoryLogger, ok, serve } from '../../support/api.ts'
import { contractFile } from '../../support/files.ts'
import { raw, requestHead } from '../../support/raw-http.ts'

const sending = (operationId, type) => ({
  get: { operationId, responses: { 200: { description: 'OK', content: { [type]: {} } } } },
})
const CONTRACT = {
  openapi: '3.1.0',
  paths: {
    '/data': {
      get: { operationId: 'data', responses: ok() },
      post: { operationId: 'add', requestBody: json({}), responses: ok() },
    },
    '/file': sending('file', 'application/octet-stream'),
    '/events': sending('events', 'text/event-stream'),
  },
}
const data = () => ({ status: 200, body: { a: 1 } })
const file = () => ({ status: 200, body: new Blob(['bytes']) })
const numbers = (count) => Array.from({ length: count }, (_, index) => index)

async function mounted(before, options) {
  const api = await createApi({ contract: contractFile(CONTRACT), handlers: { data, file }, ...options })
  const server = express().use(before, api.middleware).listen(0, '127.0.0.1')
  onTestFinished(() => void server.close().closeAllConnections())
  await once(server, 'listening')
  return (path, id) => call(`http://127.0.0.1:${server.address().port}${path}`, { headers: { id: String(id) } })
}

test.for([
  ['data', '/data', {}],
  ['a stream', '/file', {}],
  ['a timeout', '/data', { handlers: { data: () => new Promise(() => {}) }, limits: { requestTime: 0.1 } }],
])('each response ends in the asynchronous context of its own request: %s', async ([, path, options]) => {
  const storage = new AsyncLocalStorage()
  const seen = []
  const get = await mounted((req, res, next) => {
    const { end } = res
    res.end = (...given) => {
      seen[req.headers.id] = storage.getStore()
      return end.apply(res, given)
    }
    storage.run(Number(req.headers.id), next)
  }, options)
  await Promise.all(numbers(40).map((id) => get(path, id)))
  await vi.waitFor(() => expect(seen).toEqual(numbers(40)))
})

test.for([
  ['end', '/data'],
  ['writeHead', '/data'],
  ['write', '/file'],
  ['writeHead', '/file'],
])('a wrapper of res.%s that throws at %s breaks its own response and no other', async ([method, path]) => {
  const logger = memoryLogger()
  const fail = () => {
    throw new Error('wrapper')
  }
  const wrap = (req, res, next) => {
    if (req.headers.id === '1') res[method] = fail
    next()
  }
  const get = await mounted(wrap, { logger })
  const outcomes = numbers(10).map((id) =>
    get(path, id).then(
      ({ status }) => status,
      () => 'broken',
    ),
  )
  expect(await Promise.all(outcomes)).toEqual([200, 'broken', ...Array(8).fill(200)])
  expect(logger.lines.filter(({ level }) => level === 'error').map(({ err }) => err.message)).toEqual(['wrapper'])
})

test.for([
  ['data', `${requestHead('POST /data', 'Content-Type: application/json', 'Content-Length: 7')}{"a":2}`, '{"a":2}'],
  ['a stream', requestHead('GET /file'), 'bytes'],
])('a client that closes its sending side still gets %s', async ([, text, expected]) => {
  const add = ({ body }) => setTimeout(30, { status: 200, body })
  const { origin } = await serve(CONTRACT, { handlers: { add, file: () => setTimeout(30, file()) } })
  const { socket, until } = await raw(origin, text)
  await once(socket.end(), 'close')
  expect((await until(/^HTTP\/1.1 200/)).split('\r\n\r\n')[1]).toBe(expected)
})

test('the signal aborts when the client closes its connection in the ordinary way', async () => {
  let left
  const waiting = ({ signal }) => {
    left = once(signal, 'abort')
    return left.then(data)
  }
  const { socket } = await raw(
    (await serve(CONTRACT, { handlers: { data: waiting } })).origin,
    requestHead('GET /data'),
  )
  await vi.waitFor(() => expect(left).toBeDefined(), 10_000)
  socket.destroy()
  expect(await left).toMatchObject([{ type: 'abort' }])
})

const LARGE = 32 * 1024 * 1024

async function* pieces() {
  for (let sent = 0; sent < LARGE; sent += 65_536) yield Buffer.alloc(65_536)
}

test.for([
  ['bytes', () => Buffer.alloc(LARGE)],
  ['a stream', pieces],
])('a client that stops reading %s is dropped', async ([, body]) => {
  const handlers = { file: () => ({ status: 200, body: body() }) }
  const { origin } = await serve(CONTRACT, { handlers, limits: { stallTime: 0.05 } })
  const { socket } = await raw(origin, requestHead('GET /file'))
  socket.pause()
  // A paused socket learns of the reset only when it writes, and what it writes counts as activity.
  await vi.waitUntil(() => socket.destroyed || !socket.write('\r\n'), { timeout: 20_000, interval: 400 })
  expect(socket.bytesRead).toBeLessThan(LARGE)
})

test('an event stream that has nothing to send is not a stall', async () => {
  async function* slowly() {
    yield await setTimeout(200, { data: 'late' })
  }
  const handlers = { events: () => ({ status: 200, body: slowly() }) }
  const { request } = await serve(CONTRACT, { handlers, limits: { stallTime: 0.02 } })
  expect((await request('/events')).text).toBe('data: late\n\n')
})

test('a slow handler is not dropped for a stream that came before it on its connection', async () => {
  const handlers = { file, data: () => setTimeout(200, data()) }
  const { origin } = await serve(CONTRACT, { handlers, limits: { stallTime: 0.05 } })
  const { until } = await raw(origin, requestHead('GET /file') + requestHead('GET /data'))
  expect(await until(/}$/)).toMatch(/bytes.*{"a":1}$/s)
})

test('times that no timer can hold do not end a request at once', async () => {
  const limits = { requestTime: Infinity, stallTime: 1e9 }
  const { origin } = await serve(CONTRACT, { handlers: { add: data }, limits })
  const { socket, until } = await raw(
    origin,
    requestHead('POST /data', 'Content-Type: application/json', 'Content-Length: 2'),
  )
  await setTimeout(30)
  socket.write('{}')
  expect(await until(/}$/)).toMatch(/^HTTP\/1.1 200/)
})

test('a request that came through no socket, as on a serverless platform, is read and answered', async () => {
  const add = ({ body, signal }) => ({
    status: 200,
    body: new Blob([`${body.length} ${signal.aborted}`], { type: 'application/json' }),
  })
  const api = await createApi({ contract: contractFile(CONTRACT), handlers: { add } })
  const text = JSON.stringify('x'.repeat(100_000))
  const headers = { 'content-type': 'application/json', 'content-length': String(text.length) }
  const req = Object.assign(new IncomingMessage({ readable: false }), {
    method: 'POST',
    url: '/data',
    headers,
    complete: true,
  })
  req.push(text)
  req.push(null)
  const res = new ServerResponse(req)
  let written = ''
  const write = (chunk, _, done) => {
    written += chunk
    done()
  }
  res.assignSocket(new Writable({ write }))
  api.middleware(req, res)
  await once(res, 'finish')
  expect(written).toMatch(/^HTTP\/1.1 200.*100000 false$/s)
})
