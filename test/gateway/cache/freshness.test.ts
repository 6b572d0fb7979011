import { expect, test } from 'vitest'
import { Problem } from '../../../src/server/problem.ts'
import { Metrics } from '../../../src/server/stores/metrics.ts'
import { cached, fakeClock, saying, settle } from './setup.ts'

const MODIFIED = 'Mon, 01 Jan 2029 00:00:00 GMT'
const down = () => Promise.reject(new Problem(502))

test('x-cache decides when the upstream says nothing, and a hit tells its age', async () => {
  const pass = fakeClock()
  const metrics = new Metrics()
  const { request } = await cached(undefined, { metrics })
  expect(await request('/version')).toMatchObject({ cache: 'fwd=uri-miss; stored', ...saying('public, max-age=60') })
  pass(59)
  expect(await request('/version')).toMatchObject({ text: '1', cache: 'hit; ttl=1', headers: { age: '59' } })
  pass(1)
  expect(await request('/version')).toMatchObject({ text: '2', cache: 'fwd=stale; fwd-status=200; stored' })
  expect(metrics.render()).toMatch(/gateway_cache_requests_total\{.*result="hit"\} 1\n.*result="miss"\} 2\n/)
})

test.for([
  [saying('max-age=5'), 5],
  [saying('max-age=100, s-maxage=5'), 5],
  [saying(['extension="a, max-age=99"', 'MAX-AGE="5"']), 5],
  [saying('max-age=100', { age: '95' }), 5],
  [saying('max-age=5', { date: MODIFIED }), 5],
  [{ headers: { date: MODIFIED, expires: 'Mon, 01 Jan 2029 00:02:00 GMT' } }, 120],
  [{ status: 404, ...saying('max-age=5') }, 5],
])('the upstream wins over x-cache: %j is fresh for %d seconds', async ([response, seconds]) => {
  const pass = fakeClock()
  const { text } = await cached(() => response)
  await text('/version')
  pass(seconds - 0.5)
  expect(await text('/version')).toBe('1')
  pass(0.5)
  expect(await text('/version')).toBe('2')
})

test.for([
  saying('no-store, max-age=60'),
  saying('private, max-age=60'),
  saying('private="x-name", max-age=60'),
  saying('no-cache, max-age=60'),
  saying('max-age=-1'),
  saying('max-age=60', { age: 'old' }),
  { headers: { pragma: 'no-cache' } },
  { headers: { expires: '0' } },
  { headers: { vary: 'Accept, *' } },
  { headers: { 'set-cookie': ['a=b'] } },
  { headers: { 'content-type': 'text/event-stream' } },
  { status: 202 },
  { status: 404 },
  { status: 500 },
  { status: 429, ...saying('max-age=60') },
])('%j is not reused, whatever x-cache says', async (response) => {
  const { text } = await cached(() => response)
  const client = { client: 'ann' }
  expect([await text('/version', {}, client), await text('/version', {}, client)]).toEqual(['1', '2'])
})

test('no lifetime is guessed from Last-Modified', async () => {
  const { text } = await cached(() => ({ headers: { 'last-modified': MODIFIED } }))
  expect([await text('/plain/a'), await text('/plain/a')]).toEqual(['1', '2'])
})

test.for([
  [30, { 'cache-control': 'no-cache' }, '2'],
  [30, { pragma: 'no-cache' }, '2'],
  [30, { 'cache-control': 'no-store' }, '2'],
  [30, { 'cache-control': 'max-age=20' }, '2'],
  [30, { 'cache-control': 'max-age=40' }, '1'],
  [30, { 'cache-control': 'min-fresh=40' }, '2'],
  [30, { 'cache-control': 'min-fresh=20' }, '1'],
  [30, { 'cache-control': 'only-if-cached' }, '1'],
  [30, { 'if-match': '"a"' }, '2'],
  [70, { 'cache-control': 'max-stale=20' }, '1'],
  [70, { 'cache-control': 'max-stale=5' }, '2'],
  [70, { 'cache-control': 'max-stale' }, '1'],
])('after %d of 60 seconds, a request with %j gets response %s', async ([seconds, headers, expected]) => {
  const pass = fakeClock()
  const { text } = await cached()
  await text('/version')
  pass(seconds)
  expect(await text('/version', headers)).toBe(expected)
})

test('only-if-cached gets 504 on a miss, and the upstream sees nothing', async () => {
  const { request, upstream } = await cached()
  await expect(request('/version', { 'cache-control': 'only-if-cached' })).rejects.toMatchObject({ status: 504 })
  expect(upstream.calls).toEqual([])
})

test('a 304 renews the entry and updates its headers, except those that describe the body', async () => {
  const pass = fakeClock()
  const first = { etag: '"a"', 'last-modified': MODIFIED, note: 'old', kept: 'yes', 'content-length': '1' }
  const { request, upstream } = await cached(() => ({ headers: first }))
  await request('/version')
  pass(60)
  upstream.respond = () => ({ status: 304, ...saying('max-age=5', { note: 'new', 'content-length': '0' }) })
  const headers = { note: 'new', kept: 'yes', 'content-length': '1', 'cache-control': 'max-age=5' }
  const renewed = await request('/version', { 'if-none-match': '"other"' })
  expect(renewed).toMatchObject({ status: 200, text: '1', headers, cache: 'fwd=stale; fwd-status=304; stored' })
  expect(upstream.calls[1].headers).toMatchObject({ 'if-none-match': '"a"', 'if-modified-since': MODIFIED })
  expect(await request('/version')).toMatchObject({ text: '1', headers, cache: 'hit; ttl=5' })
})

test('a 304 with another ETag is followed by a request with no condition', async () => {
  const { text, upstream } = await cached(({ headers }, number) => ({
    status: headers['if-none-match'] ? 304 : 200,
    ...saying('no-cache', { etag: `"${number}"` }),
  }))
  expect([await text('/version'), await text('/version')]).toEqual(['1', '3'])
  expect(upstream.calls[2].headers['if-none-match']).toBeUndefined()
})

test.for([{ 'set-cookie': 'a=b' }, { 'cache-control': 'private, max-age=60' }])(
  'a 304 with %j reaches its own client, and ends the entry',
  async (headers) => {
    const { request, upstream } = await cached(() => ({ headers: { etag: '"a"' } }))
    await request('/version')
    upstream.respond = () => ({ status: 304, headers })
    expect(await request('/version', { 'cache-control': 'no-cache' })).toMatchObject({ text: '1', headers })
    upstream.respond = () => ({})
    expect((await request('/version')).text).toBe('3')
  },
)

test.for([
  ['/version', { 'if-none-match': '"x", W/"a"' }, 304, ''],
  ['/version', { 'if-none-match': '"x"', 'if-modified-since': MODIFIED }, 200, 'abcdef'],
  ['/version', { 'if-modified-since': MODIFIED }, 304, ''],
  ['/version', { range: 'bytes=1-2' }, 206, 'bc', { 'content-range': 'bytes 1-2/6', 'content-length': '2' }],
  ['/version', { range: 'bytes=-2', 'if-range': '"a"' }, 206, 'ef'],
  ['/version', { range: 'bytes=-2', 'if-range': '"x"' }, 200, 'abcdef'],
  ['/version', { range: 'bytes=0-0,2-3' }, 200, 'abcdef'],
  ['HEAD /version', {}, 200, '', { 'content-length': '6' }],
])('%s with %j gets %d from the cache', async ([line, asked, status, text, headers = {}]) => {
  const { request, upstream } = await cached(() => ({
    headers: { etag: '"a"', 'last-modified': MODIFIED },
    body: 'abcdef',
  }))
  await request('/version')
  expect(await request(line, asked)).toMatchObject({ status, text, headers: { etag: '"a"', ...headers } })
  await expect(request('/version', { range: 'bytes=6-' })).rejects.toMatchObject({ status: 416 })
  expect(upstream.calls).toHaveLength(1)
})

test('the response to a HEAD or to a range is never taken for the whole', async () => {
  const { text } = await cached(({ method, headers }) =>
    method === 'HEAD' ? { body: '' } : headers.range ? { status: 206, body: 'a' } : { body: 'abc' },
  )
  await text('HEAD /version')
  await text('/version', { range: 'bytes=0-0' })
  expect(await text('/version')).toBe('abc')
})

test('a conditional request fills the cache of an operation with x-cache, and still gets its 304', async () => {
  const { request } = await cached(({ headers }) => ({
    status: headers['if-none-match'] ? 304 : 200,
    headers: { etag: '"a"' },
  }))
  expect((await request('/version', { 'if-none-match': '"a"' })).status).toBe(304)
  expect((await request('/version')).text).toBe('1')
})

test('stale-while-revalidate responds at once, and refreshes once in the background', async () => {
  const pass = fakeClock()
  const { text, upstream } = await cached(() => saying('max-age=10, stale-while-revalidate=20'))
  await text('/version')
  pass(15)
  expect(await Promise.all([text('HEAD /version'), text('/version'), text('/version')])).toEqual(['', '1', '1'])
  await settle()
  expect(upstream.calls.map(({ method }) => method)).toEqual(['GET', 'GET'])
  expect(await text('/version')).toBe('2')
  pass(30)
  expect(await text('/version')).toBe('3')
})

test('a failed refresh in the background leaves the stale response', async () => {
  const pass = fakeClock()
  const { text, upstream } = await cached(() => saying('max-age=10, stale-while-revalidate=20'))
  await text('/version')
  pass(15)
  for (upstream.respond of [down, () => ({ status: 503 }), down]) {
    expect(await text('/version')).toBe('1')
    await settle()
  }
  expect(upstream.calls).toHaveLength(4)
})

test('stale-if-error covers a dead upstream and a server error, for as long as it says', async () => {
  const pass = fakeClock()
  const { request, upstream } = await cached(() => saying('max-age=10, stale-if-error=20'))
  await request('/version')
  pass(29)
  for (upstream.respond of [() => ({ status: 503 }), down]) {
    expect(await request('/version')).toMatchObject({
      text: '1',
      cache: expect.stringMatching(/stale-if-error; ttl=-19/),
    })
  }
  pass(1)
  await expect(request('/version')).rejects.toMatchObject({ status: 502 })
})

test.for(['must-revalidate', 'proxy-revalidate', 's-maxage=10'])(
  '%s forbids every stale response',
  async (directive) => {
    const pass = fakeClock()
    const { request, upstream } = await cached(() =>
      saying(`max-age=10, stale-if-error=99, stale-while-revalidate=99, ${directive}`),
    )
    await request('/version')
    pass(11)
    upstream.respond = down
    await expect(request('/version', { 'cache-control': 'max-stale' })).rejects.toMatchObject({ status: 502 })
  },
)

test("Cache-Status keeps the upstream's own member, and a change to a response does not reach the entry", async () => {
  fakeClock()
  const { request } = await cached(() => ({ headers: { 'cache-status': 'inner; hit' } }))
  for (let n = 0; n < 2; n++) (await request('/version')).headers.added = 'later'
  const { headers } = await request('/version')
  expect(headers['cache-status']).toBe('inner; hit, specbound; hit; ttl=60')
  expect(headers.added).toBeUndefined()
})
