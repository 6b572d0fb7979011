import { Readable } from 'node:stream'
import { describe, expect, test, vi } from 'vitest'
import { download } from '../../../src/index.ts'
import { ok, serve } from '../../support/api.ts'

const TEXT = '0123456789'.repeat(300)
const MODIFIED = 'Fri, 02 Jan 2026 03:04:05 GMT'
const CONTRACT = {
  openapi: '3.1.0',
  paths: {
    '/file': { get: { operationId: 'file', responses: { 200: { description: 'OK', content: { 'text/plain': {} } } } } },
    '/data': { get: { operationId: 'data', responses: ok() } },
  },
}
const stream = () => Readable.from(TEXT.match(/.{1,7}/g).map((piece) => Buffer.from(piece)))

async function serving(reply) {
  const data = () => ({ status: 200, body: { a: 1 } })
  const { request } = await serve(CONTRACT, { handlers: { file: () => ({ status: 200, ...reply() }), data } })
  return (headers, { path = '/file', ...init } = {}) =>
    request(path, { ...init, headers: { 'accept-encoding': 'identity', ...headers } })
}

describe.for([
  ['bytes', () => Buffer.from(TEXT)],
  ['a File', () => new File([TEXT], 'a.txt')],
  ['text to download', () => download(TEXT)],
  ['a stream with a size', () => download(stream(), { size: 3000 })],
  [
    'a stream that can seek',
    () => download(stream(), { size: 3000, slice: (...at) => Buffer.from(TEXT.slice(...at)) }),
  ],
])('%s', ([, body]) => {
  const start = () => serving(() => ({ body: body(), headers: { etag: 'v1', 'last-modified': MODIFIED } }))

  test('is served in the part that Range names', async () => {
    const get = await start()
    for (const [range, span, text] of [
      ['bytes=0-0', '0-0', '0'],
      ['bytes=5-16', '5-16', '567890123456'],
      ['Bytes=2997-', '2997-2999', '789'],
      ['bytes=-2', '2998-2999', '89'],
      ['bytes=2998-99999999999999999999', '2998-2999', '89'],
      ['bytes=-5000', '0-2999', TEXT],
      ['bytes=4000-, 1-2', '1-2', '12'],
    ]) {
      const headers = { 'content-range': `bytes ${span}/3000`, 'content-length': `${text.length}`, etag: '"v1"' }
      const response = await get({ range, 'accept-encoding': 'gzip' })
      expect(response, range).toMatchObject({ status: 206, text, headers })
      expect(response.headers['content-encoding']).toBeUndefined()
    }
  })

  test('is served whole where Range is not valid, names several parts or comes with HEAD', async () => {
    const get = await start()
    const whole = { status: 200, headers: { 'accept-ranges': 'bytes', 'content-length': '3000' } }
    for (const range of ['bytes=5-1', 'bytes=', 'bytes=-', 'bytes=a-b', 'items=0-1', 'bytes=0-1,5-6'])
      expect(await get({ range }), range).toMatchObject({ ...whole, text: TEXT })
    expect(await get({ range: 'bytes=0-1' }, { method: 'HEAD' })).toMatchObject(whole)
  })

  test('gives 416 for a range beyond its end', async () => {
    const get = await start()
    for (const range of ['bytes=3000-', 'bytes=-0']) {
      const { body, headers } = await get({ range })
      expect([body.status, headers['content-range'], headers['content-disposition']]).toEqual([
        416,
        'bytes */3000',
        undefined,
      ])
    }
  })

  test('meets the preconditions first, and then If-Range', async () => {
    const get = await start()
    const compressed = (await get({ 'accept-encoding': 'gzip' })).headers.etag
    for (const [headers, status] of [
      [{ 'if-range': '"v1"' }, 206],
      [{ 'if-range': MODIFIED }, 206],
      [{ 'if-range': '"v0"' }, 200],
      [{ 'if-range': 'W/"v1"' }, 200],
      [{ 'if-range': 'Sat, 03 Jan 2026 03:04:05 GMT' }, 200],
      [{ 'if-range': compressed, 'accept-encoding': 'gzip' }, 200],
      [{ 'if-range': '"v0"', range: 'bytes=9000-' }, 200],
      [{ 'if-none-match': '"v1"' }, 304],
      [{ 'if-match': '"v0"', range: 'bytes=9000-' }, 412],
    ])
      expect((await get({ range: 'bytes=0-1', ...headers })).status, JSON.stringify(headers)).toBe(status)
  })
})

test('a part of bytes has the ETag that the server gave to the whole', async () => {
  const get = await serving(() => ({ body: Buffer.from(TEXT) }))
  const { etag } = (await get()).headers
  expect(await get({ range: 'bytes=1-2', 'if-range': etag })).toMatchObject({ status: 206, headers: { etag } })
})

test.for([
  ['data', '/data', {}],
  ['a stream of unknown size', '/file', { body: download(stream()) }],
  ['a file whose handler says so', '/file', { body: Buffer.from(TEXT), headers: { 'accept-ranges': 'none' } }],
])('Range is ignored for %s', async ([, path, reply]) => {
  const { status, headers } = await (await serving(() => reply))({ range: 'bytes=0-1' }, { path })
  expect([status, headers['accept-ranges'] === 'bytes']).toEqual([200, false])
})

test.for([
  ['a part', { range: 'bytes=0-1' }, {}],
  ['a part from `slice`', { range: 'bytes=0-1' }, { slice: () => Buffer.from('01') }],
  ['a 416', { range: 'bytes=9000-' }, {}],
  ['a 304', { range: 'bytes=0-1', 'if-none-match': '*' }, {}],
])('the stream is closed after %s', async ([, headers, options]) => {
  const source = stream()
  await (await serving(() => ({ body: download(source, { size: 3000, ...options }) })))(headers)
  await vi.waitFor(() => expect(source.destroyed).toBe(true))
})

test.for([
  ['text', () => TEXT],
  ['a stream', stream],
])("a handler's own 206 is not compressed: %s", async ([, body]) => {
  const get = await serving(() => ({ status: 206, body: body(), headers: { 'content-range': 'bytes 0-2999/9000' } }))
  const { status, text, headers } = await get({ range: 'bytes=0-2999', 'accept-encoding': 'gzip' })
  expect([status, text, headers['content-encoding']]).toEqual([206, TEXT, undefined])
})
