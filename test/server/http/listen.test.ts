import { once } from 'node:events'
import { expect, test, vi } from 'vitest'
import { serveNotes } from '../../support/notes.ts'
import { raw, requestHead } from '../../support/raw-http.ts'

const posting = (path, ...headers) => requestHead(`POST ${path}`, 'Content-Type: application/json', ...headers)

test('a caller without credentials is refused before their body is read', async () => {
  const { until } = await raw(
    (await serveNotes()).origin,
    posting('/api/notes/1/publication', 'Content-Length: 9', 'Expect: 100-continue'),
  )
  expect(await until(/}$/)).toMatch(/^HTTP\/1.1 401/)
})

test('a caller who waits for 100 Continue gets it', async () => {
  const { socket, until } = await raw(
    (await serveNotes()).origin,
    posting('/api/notes', 'Content-Length: 12', 'Expect: 100-continue'),
  )
  await until(/100 Continue/)
  socket.write('{"text":"a"}')
  expect(await until(/}$/)).toContain('HTTP/1.1 201')
})

test.for([
  ['announced', posting('/api/notes', 'Content-Length: 2000000')],
  ['sent in chunks', `${posting('/api/notes', 'Transfer-Encoding: chunked')}100001\r\n${' '.repeat(0x100001)}\r\n`],
])('a body that is too large is refused before its end: %s', async ([, text]) => {
  const { until } = await raw((await serveNotes()).origin, text)
  expect(await until(/}$/)).toMatch(/^HTTP\/1.1 413.*at most 1048576 bytes/s)
})

test('a body that stalls is a 408, and its handler never runs', async () => {
  const { origin, notes } = await serveNotes({ limits: { requestTime: 0.05 } })
  const { socket, until } = await raw(origin, `${posting('/api/notes', 'Content-Length: 12')}{"text"`)
  expect(await until(/}$/)).toMatch(/^HTTP\/1.1 408/)
  socket.write(':"a"}GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n')
  await until(/"ok"/)
  expect(notes.size).toBe(3)
})

test('a handler that takes too long is a 503, and its signal aborts', async () => {
  let aborted
  const getNote = ({ signal }) => {
    aborted = once(signal, 'abort')
    return aborted.then(() => ({ status: 404 }))
  }
  const { request } = await serveNotes({ limits: { requestTime: 0.05 }, handlers: { getNote } })
  expect((await request('/api/notes/1')).body).toMatchObject({ status: 503, type: 'urn:specbound:problem:timeout' })
  await aborted
})

test('each request has its own deadline, and one that is answered in time is left alone', async () => {
  const { request } = await serveNotes({
    limits: { requestTime: 0.2 },
    handlers: { getNote: () => new Promise(() => {}) },
  })
  const first = request('/api/notes/1')
  const quick = await request('/api/notes')
  const answers = await Promise.all([first, quick, request('/api/notes/2')])
  expect([...answers, await request('/api/notes/3')].map(({ status }) => status)).toEqual([503, 200, 503, 503])
})

test.for([
  ['nonsense\r\n\r\n', 400],
  [`GET /${'a'.repeat(20_000)} HTTP/1.1\r\n\r\n`, 431],
])('what Node cannot read as a request is a problem too: $1', async ([text, status]) => {
  const { until } = await raw((await serveNotes()).origin, text)
  expect(await until(/}$/)).toMatch(new RegExp(`^HTTP/1.1 ${status}.*application/problem\\+json`, 's'))
})

test('a shutdown lets a request finish, and only then closes what the handlers use', async () => {
  let finish
  const close = vi.fn()
  const getNote = () =>
    new Promise((resolve) => {
      finish = () => resolve({ status: 200, body: { id: 1, text: 'late' } })
    })
  const { api, request } = await serveNotes({ handlers: { getNote }, close })
  const pending = request('/api/notes/1')
  await vi.waitUntil(() => finish, 10_000)
  const closed = api.close()
  await expect(request('/healthz')).rejects.toThrow()
  expect(close).not.toHaveBeenCalled()
  finish()
  expect(await pending).toMatchObject({ body: { text: 'late' }, headers: { connection: 'close' } })
  await closed
  expect(close).toHaveBeenCalledOnce()
})

// Prisma and DataLoader join the queries of one tick, so that one caller's bad value would fail another's request.
test('requests that arrive together each start in a tick of their own', async () => {
  const events = []
  const getNote = ({ params: { id } }) => {
    events.push(`start ${id}`)
    process.nextTick(() => events.push(`tick ${id}`))
    return { status: 200, body: { id, text: 'a' } }
  }
  const { origin } = await serveNotes({ handlers: { getNote } })
  const { until } = await raw(origin, [1, 2].map((id) => `GET /api/notes/${id} HTTP/1.1\r\nHost: x\r\n\r\n`).join(''))
  await until(/"id":1.*"id":2/s)
  expect(events).toEqual(['start 1', 'tick 1', 'start 2', 'tick 2'])
})

test('an answer to a caller who has left harms nobody', async () => {
  let left
  const getNote = ({ signal }) => {
    left = once(signal, 'abort')
    return left.then(() => ({ status: 200, body: { id: 1, text: 'late' } }))
  }
  const { origin, request } = await serveNotes({ handlers: { getNote } })
  const { socket } = await raw(origin, 'GET /api/notes/1 HTTP/1.1\r\nHost: x\r\n\r\n')
  await vi.waitFor(() => expect(left).toBeDefined(), 10_000)
  socket.resetAndDestroy()
  await left
  expect((await request('/api/notes')).status).toBe(200)
})

test('a large answer arrives whole, even on a connection that then closes', async () => {
  const text = 'é'.repeat(4_000_000)
  const { origin } = await serveNotes({ texts: [text] })
  const { socket, until } = await raw(origin, 'GET /api/notes/1 HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n')
  await once(socket.setEncoding('utf8'), 'close')
  expect((await until(/}$/)).endsWith(`"${text}"}`)).toBe(true)
})

test('a port that is taken gives a message that says what to do', async () => {
  const { api, origin } = await serveNotes()
  await expect(api.listen({ port: Number(new URL(origin).port) })).rejects.toThrow(/another program.*--port/)
})
