import { afterEach, expect, test, vi } from 'vitest'
import { collect, scriptedClient, serveWithClient } from '../../support/client.ts'

const responses = { 200: { description: 'News.', content: { 'text/event-stream': { schema: { type: 'string' } } } } }
const header = (name) => ({ name, in: 'header', schema: { type: 'string' } })
const FEED = {
  paths: {
    '/feed': {
      get: { operationId: 'watch', parameters: [header('Last-Event-ID')], responses },
      post: { operationId: 'ask', parameters: [header('Idempotency-Key')], responses },
    },
  },
  security: [{}, { token: [] }],
  components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
}

const stream = (body) => new Response(body, { headers: { 'content-type': 'text/event-stream' } })
const ended = (text) => stream(text)
const status = (code, headers) => new Response(null, { status: code, headers })

function broken(text, after = 0) {
  async function* chunks() {
    yield new TextEncoder().encode(text)
    if (after) await new Promise((resolve) => setTimeout(resolve, after))
    throw new TypeError('terminated')
  }
  return stream(ReadableStream.from(chunks()))
}

afterEach(() => void vi.useRealTimers())

/** Reads a stream to its end on a fake clock. */
async function read(answers, request = {}, { operation = 'watch', ...options } = {}) {
  const { client, sent } = await scriptedClient(FEED, [], {
    ...options,
    async fetch(_, init) {
      const answer = answers[sent.length] ?? status(400)
      sent.push({ headers: Object.fromEntries(init.headers), at: Date.now() })
      if (answer instanceof Error) throw answer
      return typeof answer === 'function' ? answer() : answer
    },
  })
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] })
  const data = []
  const reading = (async () => {
    for await (const event of (await client[operation](request)).data) data.push(event.data)
  })().catch((error) => error)
  let isDone = false
  reading.then(() => {
    isDone = true
  })
  while (!isDone) await vi.advanceTimersToNextTimerAsync()
  vi.useRealTimers()
  const waits = sent.slice(1).map(({ at }, index) => at - sent[index].at)
  return { data, error: await reading, sent, waits, ids: sent.map(({ headers }) => headers['last-event-id']) }
}

test('a handler whose stream failed resumes from Last-Event-ID, which CORS allows', async () => {
  let fail = () => {}
  async function* after(id) {
    yield { data: `event ${id + 1}`, id: id + 1, retry: 1 }
    if (id < 2) await new Promise((_, reject) => (fail = () => reject(new Error('The source is gone.'))))
  }
  const watch = ({ headers }) => ({ status: 200, body: after(Number(headers['last-event-id'] ?? 0)) })
  const origin = 'http://127.0.0.1:1'
  const options = { handlers: { watch, ask: watch }, security: { token: () => ({}) }, corsOrigins: [origin] }
  const { client, request } = await serveWithClient(FEED, options)
  const seen = []
  for await (const { data } of (await client.watch()).data) {
    seen.push(data)
    fail()
  }
  expect(seen).toEqual(['event 1', 'event 2', 'event 3'])

  const headers = { origin, 'access-control-request-method': 'GET', 'access-control-request-headers': 'last-event-id' }
  const preflight = await request('/feed', { method: 'OPTIONS', headers })
  expect(preflight.headers['access-control-allow-headers']).toBe('last-event-id')
})

test('a stream that the server ends is over, whatever ids and retry time it gave', async () => {
  expect(await read([ended('retry: 5\nid: 1\ndata: a\n\n')])).toMatchObject({
    data: ['a'],
    error: undefined,
    waits: [],
  })
})

test('with `reconnect: true` it goes on until a 204, at the pace that the server set', async () => {
  const answers = [
    ended('data: a\n\n'),
    ended('retry: 7000\ndata: b\n\n'),
    ended('retry: 1s\ndata: c\n\n'),
    status(204),
  ]
  expect(await read(answers, { reconnect: true })).toMatchObject({
    data: ['a', 'b', 'c'],
    error: undefined,
    waits: [1000, 7000, 7000],
  })
})

test('the id is that of the last complete event, in UTF-8, and an empty one takes it back', async () => {
  const answers = [
    broken('data: a\n\n'),
    broken('id: 1\ndata: b\n\nid: 2\ndata: cut off\n'),
    broken('id: x\0\ndata: c\n\n'),
    broken('id: é\n\n'),
    broken('id\n\n'),
    status(204),
  ]
  expect(await read(answers, { reconnect: true, headers: { 'last-event-id': '0' } })).toMatchObject({
    data: ['a', 'b', 'c'],
    ids: ['0', '0', '1', '1', '\xc3\xa9', undefined],
  })
})

test('each reconnection asks for credentials again', async () => {
  let count = 0
  const { sent } = await read([broken('id: 1\n\n'), status(204)], {}, { auth: { token: () => `t${count++}` } })
  expect(sent.map(({ headers }) => headers.authorization)).toEqual(['Bearer t0', 'Bearer t1'])
})

test.each([
  ['a POST, even with an idempotency key', 'id: 1\n', { reconnect: true }, 'ask'],
  ['a stream with `reconnect: false`', 'id: 1\n', { reconnect: false }, 'watch'],
  ['a stream with no id to resume from', '', {}, 'watch'],
])('%s is not repeated, and throws when it breaks', async (_, id, request, operation) => {
  const { data, error, sent } = await read([broken(`${id}data: a\n\n`)], request, { operation })
  expect([data, error.message, sent.length]).toEqual([['a'], 'terminated', 1])
})

test('a POST that ends is over, even with `reconnect: true`', async () => {
  const result = await read([ended('id: 1\ndata: a\n\n')], { reconnect: true }, { operation: 'ask' })
  expect(result).toMatchObject({ data: ['a'], error: undefined, waits: [] })
})

test('waits double up to maxRetryWait, respect Retry-After, and start again after an event', async () => {
  const down = Array(7).fill(new TypeError('fetch failed'))
  const busy = status(503, { 'retry-after': '60' })
  const answers = [broken('id: 1\n\n'), ...down, busy, broken('id: 2\n\n'), status(204)]
  const { waits, error } = await read(answers, { reconnect: true }, { maxRetryWait: 8 })
  expect([error, waits.length]).toEqual([undefined, 10])
  for (const [index, most] of [1000, 2000, 4000, 8000, 8000, 8000, 8000, 8000].entries()) {
    expect(waits[index]).toBeGreaterThanOrEqual(most * 0.75)
    expect(waits[index]).toBeLessThanOrEqual(most)
  }
  expect(waits.slice(8)).toEqual([60_000, 1000])
})

test.each([
  ['is down', () => status(503), '503'],
  ['always fails at the same event', () => broken('id: 1\ndata: a\n\n'), 'terminated'],
])('by default it gives up on a server that %s', async (_, answer, message) => {
  const { error, sent } = await read([broken('id: 1\ndata: a\n\n'), ...Array(9).fill(answer)])
  expect([error.message, sent.length]).toEqual([expect.stringContaining(message), 6])
})

test('it does not give up on a quiet stream that a proxy cuts every minute', async () => {
  const answers = [...Array(8).fill(() => broken(':\n\n', 60_000)), ended('data: a\n\n')]
  expect(await read(answers)).toMatchObject({ data: ['a'], error: undefined })
})

test.each([
  [status(401), { name: 'ProblemError', problem: { status: 401 } }],
  [Response.json({}), { message: expect.stringContaining('not an event stream') }],
])('a reconnection that is refused, or is no stream, throws at once', async (answer, expected) => {
  const { error, sent } = await read([broken('id: 1\n\n'), answer], { reconnect: true })
  expect(error).toMatchObject(expected)
  expect(sent).toHaveLength(2)
})

test('an abort ends the wait, and nothing more is sent', async () => {
  const stop = new AbortController()
  const { client, sent } = await scriptedClient(FEED, [broken('retry: 3600000\nid: 1\ndata: a\n\n')])
  const reading = collect((await client.watch({ signal: stop.signal })).data)
  setTimeout(() => stop.abort(new Error('Enough.')), 20)
  await expect(reading).rejects.toThrow('Enough.')
  expect(sent).toHaveLength(1)
})
