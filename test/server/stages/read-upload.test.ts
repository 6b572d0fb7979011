import { randomBytes } from 'node:crypto'
import { readdirSync, readlinkSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { expect, onTestFinished, test, vi } from 'vitest'
import { json, memoryLogger, ok, serve } from '../../support/api.ts'
import { folderWith } from '../../support/files.ts'
import { raw, requestHead } from '../../support/raw-http.ts'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

const BINARY = { type: 'string', format: 'binary' }
const FIELDS = {
  files: { type: 'array', items: BINARY },
  note: { type: 'string' },
  meta: { type: 'object' },
  tags: { type: 'array', items: { type: 'string' } },
  labels: { type: 'array', items: { type: 'string' } },
}
const taking = (operationId, requestBody) => ({
  post: {
    operationId,
    parameters: [{ name: 'Idempotency-Key', in: 'header', schema: { type: 'string' } }],
    requestBody,
    responses: { 200: { description: 'OK', content: { ...ok()[200].content, 'application/octet-stream': {} } } },
  },
})
const FORM = {
  schema: { type: 'object', properties: FIELDS, additionalProperties: false },
  encoding: { tags: { contentType: 'application/json' } },
}
const CONTRACT = {
  openapi: '3.1.0',
  paths: {
    '/raw': taking('raw', { content: { 'application/octet-stream': { schema: BINARY } } }),
    '/form': taking('form', { content: { 'multipart/form-data': FORM } }),
    '/data': taking('data', json({})),
  },
}
const BYTES = randomBytes(1_500_000)
const DONE = { status: 200, body: {} }
const post = (body, headers) => ({ method: 'POST', body, headers, duplex: 'half' })
const same = async (source, bytes) => Buffer.from(await new Response(source).arrayBuffer()).equals(bytes)

function formWith(...entries) {
  const form = new FormData()
  for (const [name, value] of entries) form.append(name, Buffer.isBuffer(value) ? new File([value], 'a.bin') : value)
  return post(form)
}

/** Serves with a temporary folder of its own. `onDisk` counts the files in it, with or without a name. */
async function start(options = {}, below = '') {
  const folder = folderWith({})
  const bodies = []
  const keep = ({ body }) => bodies.push(body) && DONE
  const server = await serve(CONTRACT, {
    ...options,
    handlers: { raw: keep, form: keep, data: keep, ...options.handlers },
  })
  vi.stubEnv('TMPDIR', join(folder, below))
  onTestFinished(() => vi.unstubAllEnvs())
  const isOurs = (descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`).startsWith(`${folder}/`)
    } catch {
      return false
    }
  }
  const onDisk = () =>
    (process.platform === 'linux' ? readdirSync('/proc/self/fd').filter(isOurs) : readdirSync(folder)).length
  const untilOnDisk = (count) => vi.waitFor(() => expect(onDisk()).toBe(count), 10_000)
  return { ...server, bodies, onDisk, untilOnDisk }
}

/** A handler that holds each request until `open` is called. */
function gate() {
  let open
  const opened = new Promise((resolve) => {
    open = resolve
  })
  const handler = vi.fn(() => opened.then(() => DONE))
  return { handler, open, entered: (count) => vi.waitFor(() => expect(handler).toHaveBeenCalledTimes(count), 10_000) }
}

test('a large upload is on disk, and reads as any File does', async () => {
  const { request, bodies, onDisk } = await start()
  const meta = new File(['{"a":1}'], 'meta.json', { type: 'application/json' })
  await request(
    '/form',
    formWith(['files', Buffer.from('é')], ['note', 'n'], ['files', BYTES], ['meta', meta], ['files', Buffer.alloc(0)]),
  )
  const [
    {
      files: [small, large, empty],
      ...data
    },
  ] = bodies
  expect([onDisk(), data, large instanceof File, large.name, large.size]).toEqual([
    1,
    { note: 'n', meta: { a: 1 } },
    true,
    'a.bin',
    BYTES.length,
  ])
  expect([await small.text(), await empty.text(), await same(empty.stream(), Buffer.alloc(0))]).toEqual(['é', '', true])
  for (const source of [large, large.stream(), await large.arrayBuffer(), new File([large], 'renamed')])
    expect(await same(source, BYTES)).toBe(true)
  expect(await same(large.slice(10, -10).slice(-70_000, -5), BYTES.subarray(-70_010, -15))).toBe(true)
  expect(await same(new Blob([large]).slice(10, 90), BYTES.subarray(10, 90))).toBe(true)
})

test('a small upload stays in memory', async () => {
  const { request, bodies, onDisk } = await start()
  await request('/raw', post(BYTES.subarray(0, 500_000)))
  expect([onDisk(), await same(bodies[0], BYTES.subarray(0, 500_000))]).toEqual([0, true])
})

test('a handler may return the upload, of announced length or not', async () => {
  const { origin } = await start({ handlers: { raw: ({ body }) => ({ status: 200, body }) } })
  for (const body of [BYTES, new Blob([BYTES]).stream()])
    expect(await same((await fetch(`${origin}/raw`, post(body))).body, BYTES)).toBe(true)
})

test.for([
  ['the File', (file) => file],
  ['a slice', (file) => file.slice(0)],
  ['a stream', (file) => file.stream()],
])('the bytes stay for as long as a handler keeps %s, and then go', async ([, part]) => {
  const kept = []
  const { request, onDisk } = await start({ handlers: { raw: ({ body }) => kept.push(part(body)) && DONE } })
  await request('/raw', post(BYTES))
  for (let round = 0; round < 3; round++) await setTimeout(10, collectGarbage())
  expect(await same(kept.pop(), BYTES)).toBe(true)
  await vi.waitFor(() => expect(collectGarbage() ?? onDisk()).toBe(0), 10_000)
})

test.for([
  ['is not valid', '/form', () => formWith(['files', BYTES], ['other', 'x']), 400],
  ['is too large', '/raw', () => post(new Blob([BYTES, BYTES]).stream()), 413],
  [
    'ends too early',
    '/form',
    () =>
      post(new Blob(['--b\r\nContent-Disposition: form-data; name="files"; filename="a"\r\n\r\n', BYTES]), {
        'content-type': 'multipart/form-data; boundary=b',
      }),
    400,
  ],
  ['has no boundary', '/form', () => post(BYTES, { 'content-type': 'multipart/form-data' }), 400],
])('an upload that %s leaves no file', async ([, path, init, status]) => {
  const { request, untilOnDisk } = await start({ limits: { uploadSize: 2_000_000 } })
  expect((await request(path, init())).status).toBe(status)
  await untilOnDisk(0)
})

test.for([
  ['leaves', {}, ({ socket }) => socket.resetAndDestroy()],
  ['closes its side', {}, ({ socket }) => socket.end()],
  ['stalls', { stallTime: 0.5 }, ({ until }) => until(/^HTTP\/1.1 408.*No more of the body/s)],
  ['runs out of time', { requestTime: 0.8 }, ({ until }) => until(/^HTTP\/1.1 408.*did not arrive within/s)],
])('a sender that %s leaves no file', async ([, limits, end]) => {
  const { origin, untilOnDisk, bodies } = await start({ limits })
  const connection = await raw(origin, requestHead('POST /raw', 'Content-Length: 9000000') + 'x'.repeat(200_000))
  await untilOnDisk(1)
  await end(connection)
  await untilOnDisk(0)
  expect(bodies).toEqual([])
})

test('without a folder to write in, an upload is kept in memory, with a warning', async () => {
  const logger = memoryLogger()
  const { request, bodies } = await start({ logger }, 'missing')
  await request('/raw', post(BYTES))
  expect(await same(bodies[0], BYTES)).toBe(true)
  expect(logger.lines.filter(({ level }) => level === 'warn')).toMatchObject([
    { message: expect.stringContaining('TMPDIR') },
  ])
})

test('an Idempotency-Key tells large uploads apart by their last byte', async () => {
  const { request, bodies } = await start()
  const send = async (last) => (await request('/raw', post(new Blob([BYTES, last]), { 'idempotency-key': 'k' }))).status
  expect([await send('a'), await send('a'), await send('b'), bodies.length]).toEqual([200, 200, 422, 1])
})

test('uploads beyond concurrentUploads wait on disk for their turn', async () => {
  const { handler, open, entered } = gate()
  const { request, untilOnDisk } = await start({ handlers: { raw: handler }, limits: { concurrentUploads: 1 } })
  const sent = [1, 2, 3].map(() => request('/raw', post(BYTES)))
  await Promise.all([untilOnDisk(3), entered(1)])
  expect((await request('/form', formWith(['files', Buffer.from('small')]))).status).toBe(200)
  expect(handler).toHaveBeenCalledOnce()
  open()
  expect((await Promise.all(sent)).map(({ status }) => status)).toEqual([200, 200, 200])
})

test('when the memory for bodies is taken, large ones get 503, and small ones and files on disk pass', async () => {
  const { handler, open, entered } = gate()
  const { request } = await start({ handlers: { data: handler }, limits: { bufferSize: 500_000 } })
  const large = () => request('/data', { json: 'x'.repeat(400_000) })
  const first = large()
  await entered(1)
  const text = 'x'.repeat(1_200_000)
  const refused = Promise.all([
    large(),
    request('/form', formWith(['note', text])),
    request('/form', formWith(['note', Buffer.from(text)])),
  ])
  expect((await request('/form', formWith(['note', 'small']))).status).toBe(200)
  expect((await request('/form', formWith(['files', BYTES]))).status).toBe(200)
  const busy = { status: 503, headers: { 'retry-after': '2' }, body: { type: 'urn:specbound:problem:server-busy' } }
  expect(await refused).toMatchObject([busy, busy, busy])
  open()
  expect([(await first).status, (await large()).status]).toEqual([200, 200])
})

test('bodies that together exceed the memory take turns, and one that is cut short gives its share back', async () => {
  const { request, origin } = await start({ limits: { bufferSize: 300_000 } })
  const head = requestHead('POST /data', 'Content-Type: application/json', 'Content-Length: 900000')
  const { socket, until } = await raw(origin, head + ' '.repeat(200_000))
  socket.end()
  await until(/^HTTP\/1.1 400/)
  const text = JSON.stringify('x'.repeat(250_000))
  const bodies = [text, text, text, new Blob([text]).stream(), new Blob([text]).stream(), text]
  const responses = await Promise.all(
    bodies.map((body) => request('/data', post(body, { 'content-type': 'application/json' }))),
  )
  expect(responses.map(({ status }) => status)).toEqual(Array(6).fill(200))
})

test.for([
  ['tags', '', ['["a","b"]'], ['a', 'b']],
  ['labels', 'Content-Type: application/json\r\n', ['["a","b"]'], ['a', 'b']],
  ['tags', '', ['[draft]', 'b'], ['[draft]', 'b']],
  ['labels', '', ['["a"]'], ['["a"]']],
])('a part holds a whole list where it or its encoding says JSON: %s %j %j', async ([name, header, texts, list]) => {
  const { request, bodies } = await start()
  const parts = texts.map((text) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n${header}\r\n${text}\r\n`)
  await request('/form', post(`${parts.join('')}--b--\r\n`, { 'content-type': 'multipart/form-data; boundary=b' }))
  expect(bodies).toEqual([{ [name]: list }])
})

test('a sender that pauses with memory that another waits for gives way to it', async () => {
  const { request, origin } = await start({ limits: { bufferSize: 900_000 } })
  const head = requestHead('POST /data', 'Content-Type: application/json', 'Content-Length: 900000')
  const { until } = await raw(origin, head + ' '.repeat(200_000))
  await request('/healthz')
  expect((await request('/data', { json: 'x'.repeat(400_000) })).status).toBe(200)
  expect(await until(/}$/)).toMatch(/^HTTP\/1.1 503.*server-busy/s)
})

test('uploads in memory leave room for ordinary bodies', async () => {
  const { handler, open, entered } = gate()
  const { request } = await start({ handlers: { form: handler }, limits: { bufferSize: 2_500_000 } })
  const sent = [1, 2, 3].map(() => request('/form', formWith(['note', 'x'.repeat(1_200_000)])))
  await entered(1)
  expect((await request('/data', { json: 'x'.repeat(400_000) })).status).toBe(200)
  expect(handler).toHaveBeenCalledOnce()
  open()
  await Promise.all(sent)
})
