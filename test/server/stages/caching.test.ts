import { expect, test } from 'vitest'
import { ok, serve } from '../../support/api.ts'
import { as, serveNotes } from '../../support/notes.ts'

function reading(reply, operation = {}) {
  const contract = {
    paths: { '/a': { get: { operationId: 'a', responses: ok(), ...operation } } },
    components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } },
  }
  return serve(contract, {
    handlers: { a: () => ({ status: 200, body: 'a', ...reply }) },
    security: { key: (id) => ({ id }) },
  })
}

test('every response says whether it may be cached', async () => {
  const { request } = await serveNotes()
  const policy = async (path, init) => (await request(path, init)).headers['cache-control']
  expect(await policy('/api/notes/1')).toBe('public, max-age=60')
  expect(await policy('/api/notes')).toBe('no-cache')
  expect(await policy('/api/notes/9')).toBe('no-store')
  expect(await policy('/api/notes', { json: { text: 'a' } })).toBe('no-store')
  expect(await policy('/nothing')).toBe('no-store')
})

test('a response whose links depend on the caller is private, and varies on their credentials', async () => {
  const { request } = await serveNotes()
  expect((await request('/api/notes/1', as('editor'))).headers['cache-control']).toBe('private, max-age=60')
  expect((await request('/api/notes/1')).headers.vary).toContain('Authorization')
})

test.for([
  [
    'the contract calls a secured answer public',
    {},
    { security: [{ key: [] }], 'x-cache': 'public, s-maxage=9, max-age=5' },
  ],
  ['a handler does', { headers: { 'Cache-Control': 'public, max-age=5' } }, { security: [{ key: [] }] }],
  ['a public answer sets a cookie', { headers: { 'Set-Cookie': 'a=b' } }, { 'x-cache': 'public, max-age=5' }],
])('when %s, it is private all the same', async ([, reply, operation]) => {
  const { headers } = await (await reading(reply, operation)).request('/a', { headers: { 'x-key': 'k' } })
  expect(headers['cache-control']).toBe('private, max-age=5')
})

test.for([
  ['public, max-age=60', 12.9, 'public, max-age=12'],
  ['public, max-age=60', 600, 'public, max-age=60'],
  ['public, max-age=60', -3, 'public, max-age=0'],
  ['Max-Age=5, s-maxage=60, must-revalidate', 30, 'Max-Age=5, s-maxage=30, must-revalidate'],
  ['public', 30, 'public, max-age=30'],
  ['public', Infinity, 'public, max-age=2147483648'],
  ['no-store', 30, 'no-store'],
  ['no-cache', 30, 'no-cache'],
  [undefined, 30, 'max-age=30'],
])("with x-cache %s, a handler's maxAge of %d gives %s", async ([policy, maxAge, expected]) => {
  const { request } = await reading({ maxAge }, { 'x-cache': policy })
  const { headers } = await request('/a')
  expect(headers['cache-control']).toBe(expected)
  const again = await request('/a', { headers: { 'if-none-match': headers.etag } })
  expect(again).toMatchObject({ status: 304, headers: { 'cache-control': expected } })
})

test("a handler's maxAge leaves a secured response private", async () => {
  const { request } = await reading({ maxAge: 5 }, { security: [{ key: [] }], 'x-cache': 'public, max-age=60' })
  expect((await request('/a', { headers: { 'x-key': 'k' } })).headers['cache-control']).toBe('private, max-age=5')
})

test.for([Number.NaN, '5'])('a maxAge of %o is an error, and nothing is cached', async (maxAge) => {
  const { request } = await reading({ maxAge }, { 'x-cache': 'max-age=60' })
  expect(await request('/a')).toMatchObject({ status: 500, headers: { 'cache-control': 'no-store' } })
})

test('an answer varies on the header parameters that it reads', async () => {
  const { request } = await reading(
    {},
    { parameters: [{ name: 'X-Tenant', in: 'header', schema: { type: 'string' } }] },
  )
  expect((await request('/a')).headers.vary).toBe('x-tenant')
})

test('each representation has a strong ETag of its own, which gives a 304 until the data changes', async () => {
  const { request, notes } = await serveNotes()
  const read = (format, tag = '"none"') =>
    request(`/api/notes/1?format=${format}`, { headers: { 'if-none-match': tag } })
  const formats = ['json', 'hal', 'xml', 'csv']
  const tags = await Promise.all(formats.map(async (format) => (await read(format)).headers.etag))
  expect(new Set(tags).size).toBe(4)
  for (const [index, format] of formats.entries()) {
    expect(tags[index]).toMatch(/^"[\w~-]+"$/)
    const { status, text, headers } = await read(format, `"other", W/${tags[index]}`)
    expect([status, text, headers.etag, headers['cache-control']]).toEqual([304, '', tags[index], 'public, max-age=60'])
    expect((await read(format, tags.at(index - 1))).status).toBe(200)
  }
  notes.get(1).text = 'changed'
  for (const [index, format] of formats.entries()) expect((await read(format, tags[index])).status).toBe(200)
})

test('HAL with other links has another ETag', async () => {
  const { request } = await serveNotes()
  const tag = async (token) => (await request('/api/notes/1?format=hal', as(token))).headers.etag
  expect(await tag('editor')).not.toBe(await tag('reader'))
})

test("a handler's own ETag and Last-Modified are honoured, and the tag wins", async () => {
  const { request } = await reading({ headers: { ETag: 7, 'Last-Modified': new Date('2026-01-02T03:04:05.678Z') } })
  const status = async (headers) => (await request('/a', { headers })).status
  const modified = 'Fri, 02 Jan 2026 03:04:05 GMT'
  expect((await request('/a')).headers).toMatchObject({ etag: '"7"', 'last-modified': modified })
  expect(await status({ 'if-none-match': '"7"' })).toBe(304)
  expect(await status({ 'if-modified-since': modified })).toBe(304)
  expect(await status({ 'if-modified-since': 'Fri, 02 Jan 2026 03:04:04 GMT' })).toBe(200)
  expect(await status({ 'if-modified-since': '2999' })).toBe(200)
  expect(await status({ 'if-none-match': '"6"', 'if-modified-since': modified })).toBe(200)
  expect(await status({ 'if-match': '"6"' })).toBe(412)
})

test('a large body is compressed as the caller prefers, under a tag of its own', async () => {
  const body = 'a'.repeat(2000)
  const { request } = await reading({ body })
  const answers = await Promise.all(
    ['br', 'br;q=0.1, gzip', 'identity'].map((coding) => request('/a', { headers: { 'accept-encoding': coding } })),
  )
  expect(answers.map(({ headers }) => headers['content-encoding'])).toEqual(['br', 'gzip', undefined])
  expect(new Set(answers.map(({ headers }) => headers.etag)).size).toBe(3)
  for (const answer of answers) expect([answer.body, answer.headers.vary]).toEqual([body, 'Accept-Encoding'])
  expect((await (await reading({})).request('/a')).headers['content-encoding']).toBeUndefined()
})
