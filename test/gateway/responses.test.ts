import { gunzipSync, gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { contract, sendJson, startGateway } from './setup.ts'

const THING = '{ "id": 9007199254740993,\n "name": "a", "price": 1.10, "extra": 0.12345678901234567890123 }'

test('a response keeps its bytes, and gains the links, the ETag and the headers that the contract gives it', async () => {
  const { send } = await startGateway((_, res) => sendJson(res, THING, 200, { 'x-own': 'a', vary: 'X-Tenant' }))
  const { text, headers } = await send('/v1/things/1')
  expect(text).toBe(THING)
  expect(headers).toMatchObject({
    link: '</v1/things/9007199254740993>; rel="self"',
    'x-own': 'a',
    vary: 'Accept, X-Tenant',
    'cache-control': 'no-cache',
    'content-length': String(THING.length),
  })
  const again = await send('/v1/things/1', { headers: { 'if-none-match': headers.etag } })
  expect([again.status, again.text, again.headers.etag]).toEqual([304, '', headers.etag])
  expect((await send('/v1/things/1', { method: 'DELETE' })).headers.deprecation).toBe('@0')
})

test.each([
  ['application/xml', /<id>9007199254740993<\/id>.*<price>1\.10<\/price><extra>0\.12345678901234567890123</],
  ['application/yaml', /^id: 9007199254740993\nname: a\nprice: 1\.10\nextra: 0\.12345678901234567890123\n$/],
  [
    'application/hal+json',
    /"href":"\/v1\/things\/9007199254740993".*"price":1\.10,"extra":0\.12345678901234567890123|"price":1\.10.*"href":"\/v1\/things\/9007199254740993"/,
  ],
])('JSON becomes %s with all its digits, and has an ETag of its own', async (accept, pattern) => {
  const { send, seen } = await startGateway((_, res) => sendJson(res, THING, 200, { etag: '"v1"' }))
  const { text, headers } = await send('/v1/things/1', {
    headers: { accept, 'if-none-match': '"v1"', range: 'bytes=0-1' },
  })
  expect(text).toMatch(pattern)
  expect(headers['content-type']).toContain(accept)
  expect(headers.etag).toMatch(/^"v1~.+"$/)
  expect(seen[0].headers).toMatchObject({ accept: 'application/json' })
  expect(Object.keys(seen[0].headers).join()).not.toMatch(/if-none-match|range/)
  expect((await send('/v1/things/1', { headers: { accept, 'if-none-match': headers.etag } })).status).toBe(304)
  const head = await send('/v1/things/1', { method: 'HEAD', headers: { accept } })
  expect(head.headers).toMatchObject({ etag: headers.etag, 'content-length': headers['content-length'] })
})

test('?format= chooses a format, and is not passed on', async () => {
  const { send, seen } = await startGateway((_, res) => sendJson(res, [{ name: 'a' }]))
  expect((await send('/v1/things?q=%41&format=yaml')).text).toBe('- name: a\n')
  expect(seen[0].url).toBe('/inner/things?q=%41')
})

test('what cannot be converted is a 502, and an undeclared error passes as it is', async () => {
  const { send } = await startGateway(
    (req, res) =>
      req.url.endsWith('/1')
        ? sendJson(res, '{"name":')
        : sendJson(
            res,
            req.url.endsWith('/2') ? { name: 'x'.repeat(200_000) } : '{"e":1}',
            req.url.endsWith('/2') ? 200 : 418,
          ),
    { responseSize: 100_000 },
  )
  const headers = { accept: 'application/xml' }
  expect((await send('/v1/things/1', { headers })).body).toMatchObject({ status: 502, detail: /not valid JSON/ })
  expect((await send('/v1/things/2', { headers })).body.detail).toMatch(/more than 100000 bytes/)
  expect((await send('/v1/things/2')).body.name).toHaveLength(200_000)
  expect(await send('/v1/things/3', { headers })).toMatchObject({ status: 418, text: '{"e":1}' })
})

test('a compressed response passes compressed, and is still linked, converted and checked', async () => {
  const packed = gzipSync('{"id":7,"name":5}')
  const { send, seen, warnings } = await startGateway((_, res) =>
    res.writeHead(200, { 'content-type': 'application/json', 'content-encoding': 'gzip' }).end(packed),
  )
  const { bytes, headers } = await send('/v1/things/7', { headers: { 'accept-encoding': 'zstd, gzip' } })
  expect(bytes).toEqual(packed)
  expect(headers).toMatchObject({ 'content-encoding': 'gzip', link: '</v1/things/7>; rel="self"' })
  expect(seen[0].headers['accept-encoding']).toBe('gzip')
  expect(warnings()).toMatchObject([{ errors: [{ pointer: '/name' }] }])
  const converted = await send('/v1/things/7', { headers: { accept: 'application/yaml', 'accept-encoding': 'gzip' } })
  expect([converted.text, converted.headers['content-encoding']]).toEqual(['id: 7\nname: 5\n', undefined])
  expect(gunzipSync(bytes).toString()).toBe('{"id":7,"name":5}')
})

test('HEAD, 204, 304 and 206 keep their meaning, and are no drift', async () => {
  const { send, seen, warnings } = await startGateway((req, res) => {
    const type = { 'content-type': 'application/json' }
    if (req.method === 'DELETE') res.writeHead(204).end()
    else if (req.method === 'HEAD') res.writeHead(200, { ...type, 'content-length': 1234, etag: '"v1"' }).end()
    else if (req.headers.range) res.writeHead(206, { ...type, 'content-range': 'bytes 0-1/9' }).end('{"')
    else res.writeHead(304, { etag: '"v1"', 'content-length': 9 }).end()
  })
  const head = await send('/v1/things/1', { method: 'HEAD' })
  expect([seen[0].method, head.headers['content-length'], head.headers.etag]).toEqual(['HEAD', '1234', '"v1"'])
  const gone = await send('/v1/things/1', { method: 'DELETE' })
  expect([gone.status, gone.headers['content-length']]).toEqual([204, undefined])
  const part = await send('/v1/things/1', { headers: { range: 'bytes=0-1' } })
  expect(part).toMatchObject({ status: 206, text: '{"', headers: { 'content-range': 'bytes 0-1/9' } })
  const same = await send('/v1/things/1', { headers: { 'if-none-match': '"v1"' } })
  expect([same.status, same.headers.etag, same.headers['content-length']]).toEqual([304, '"v1"', '9'])
  expect(warnings()).toEqual([])
})

test('HEAD has the headers of GET, even from an upstream that has no HEAD or no ETags', async () => {
  const { send } = await startGateway((req, res) => {
    if (!req.url.endsWith('events')) sendJson(res, THING)
    else if (req.method === 'HEAD') res.writeHead(405).end()
    else res.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n')
  })
  const { etag, link } = (await send('/v1/things/1')).headers
  const { headers } = await send('/v1/things/1', { method: 'HEAD' })
  expect(headers).toMatchObject({ etag, link, 'content-length': String(THING.length) })
  expect((await send('/v1/events', { method: 'HEAD' })).status).toBe(200)
})

test('headers for one hop do not reach the client, and the CORS headers are those of the gateway', async () => {
  const { send } = await startGateway(
    (_, res) => {
      const hop = { connection: 'x-hop', 'x-hop': '1', 'proxy-authenticate': 'x', upgrade: 'h2c', trailer: 'x-sum' }
      res.writeHead(200, { ...hop, 'access-control-allow-origin': '*', 'x-request-id': 'other', 'x-own': '1' })
      res.addTrailers({ 'x-sum': '1' })
      res.end('a')
    },
    { corsOrigins: ['https://app.example'] },
  )
  const { headers } = await send('/v1/files/a', { headers: { origin: 'https://app.example', 'x-request-id': 'r1' } })
  expect(Object.keys(headers).join()).not.toMatch(/x-hop|proxy-|upgrade|trailer/)
  expect(headers).toMatchObject({ 'access-control-allow-origin': 'https://app.example', 'x-request-id': 'r1' })
  expect(headers['access-control-expose-headers']).toContain('x-own')
  const foreign = await send('/v1/files/a', { headers: { origin: 'https://other.example' } })
  expect(foreign.headers['access-control-allow-origin']).toBeUndefined()
})

describe("the upstream's addresses", () => {
  const echo = (req, res) => {
    const url = req.headers['x-url']
      .replace('UPSTREAM', req.headers.host)
      .replace('GATEWAY', req.headers['x-forwarded-host'])
    const link = `<${url}>; rel="next"; title="<${url.length}>"`
    sendJson(res, { name: 'a' }, 201, { location: url, 'content-location': url, link })
  }

  test.each([
    [{}, 'http://UPSTREAM/inner/things/1?a=%2F#b', '/v1/things/1?a=%2F#b'],
    [{}, '//UPSTREAM/inner', '/v1'],
    [{}, '/inner/things/1', '/v1/things/1'],
    [{}, '/innermost', '/innermost'],
    [{}, 'things/1', 'things/1'],
    [{}, 'http://UPSTREAM//other.example/', '/.//other.example/'],
    [{}, 'https://other.example/inner/things/1', 'https://other.example/inner/things/1'],
    [{}, 'http://GATEWAY/inner/things/1', 'http://shop.example/v1/things/1'],
    [
      { publicUrl: 'https://api.example/shop' },
      'http://UPSTREAM/inner/things/1',
      'https://api.example/shop/v1/things/1',
    ],
    [
      { publicUrl: 'https://api.example/shop' },
      'https://GATEWAY/inner/things/1',
      'https://api.example/shop/v1/things/1',
    ],
    [
      { publicUrl: 'https://api.example/shop' },
      'https://GATEWAY/shop/inner/things/1',
      'https://api.example/shop/v1/things/1',
    ],
  ])('lead to the gateway: with %j, %s becomes %s', async (options, url, expected) => {
    const { send } = await startGateway(echo, options)
    const { headers } = await send('/v1/things', {
      json: { name: 'a' },
      headers: { 'x-url': url, host: 'shop.example' },
    })
    expect([headers.location, headers['content-location']]).toEqual([expected, expected])
    expect(headers.link).toMatch(`<${expected}>; rel="next"; title="<`)
  })

  test('are moved in each cookie, and a response that sets one is private', async () => {
    const expires = 'Expires=Wed, 21 Oct 2099 07:28:00 GMT'
    const cookies = [
      `a=1; Path=/inner/things; Domain=127.0.0.1; ${expires}`,
      'b=path=/inner; path=/inner',
      'c=3; Path=/; Domain=example.com',
    ]
    const { send } = await startGateway((_, res) =>
      sendJson(res, [], 200, { 'set-cookie': cookies, 'cache-control': 'public, max-age=9' }),
    )
    expect((await send('/v1/things')).headers).toMatchObject({
      'set-cookie': [`a=1; Path=/v1/things; ${expires}`, 'b=path=/inner; path=/v1', 'c=3; Path=/; Domain=example.com'],
      'cache-control': 'private, max-age=9',
    })
  })
})

test('drift is logged and counted by operation, without values, and the response is unchanged', async () => {
  const document = contract()
  document.paths['/report'].get.responses[200].headers = { 'X-Rows': { required: true, schema: { type: 'integer' } } }
  const replies = [
    ['/things/1', 200, 'application/json', '{"name":["secret"]}'],
    ['/things/1', 200, 'application/json', '{"name":'],
    ['/things/1', 200, 'text/html', '<p>'],
    ['/things/1', 500, 'text/plain', 'oops'],
    ['/things/1', 404, 'text/plain', 'none'],
    ['/things/1', 200, 'application/json', '{"name":"a","id":9223372036854775807}'],
    ['/report', 200, 'application/json', '{"rows":1}'],
    ['/things', 200, 'application/json', JSON.stringify([{ name: 'x'.repeat(200_000) }, {}])],
  ]
  let next = 0
  const { send, metrics, warnings } = await startGateway(
    (_, res) => {
      const [, status, type, text] = replies[next++]
      res.writeHead(status, { 'content-type': type }).end(text)
    },
    { document },
  )
  for (const [path, status, , text] of replies) expect(await send(`/v1${path}`)).toMatchObject({ status, text })
  expect((await metrics()).match(/^gateway_response_drift_total.*/gm)).toEqual([
    'gateway_response_drift_total{operation="getThing",kind="body"} 2',
    'gateway_response_drift_total{operation="getThing",kind="header"} 1',
    'gateway_response_drift_total{operation="getThing",kind="status"} 1',
    'gateway_response_drift_total{operation="getReport",kind="header"} 1',
    'gateway_response_drift_total{operation="listThings",kind="body"} 1',
  ])
  expect(warnings()[0]).toMatchObject({
    operation: 'getThing',
    status: 200,
    errors: [{ in: 'body', pointer: '/name' }],
  })
  expect(JSON.stringify(warnings())).not.toContain('secret')
})

test('the docs, the bookmark and the metrics are served without the upstream', async () => {
  const { send, seen } = await startGateway()
  const published = (await send('/openapi.json')).body
  expect(published.paths['/things'].get.responses[501]).toBeUndefined()
  expect((await send('/v1')).body._links.listThings).toBeDefined()
  expect((await send('/metrics')).text).toContain('http_requests_total{operation="getRoot"')
  expect(seen).toEqual([])
})

test("the gateway's HTML pages show the upstream's data, and send a form as JSON", async () => {
  const document = contract({ 'x-formats': ['html'] })
  const { send, seen } = await startGateway(
    (req, res) => sendJson(res, { id: 7, name: '<b>' }, req.method === 'POST' ? 201 : 200),
    { document },
  )
  const headers = { accept: 'text/html' }
  expect((await send('/v1/things/7', { headers })).text).toContain('&lt;b&gt;')
  const form = { ...headers, 'content-type': 'application/x-www-form-urlencoded' }
  const page = (await send('/v1/things?_form=createThing', { headers })).text
  const field = /name="([^"]*name)"/.exec(page.slice(page.indexOf('<form')))[1]
  const sent = await send('/v1/things?_form=createThing', { body: `${field}=pen`, headers: form })
  expect([sent.status, sent.headers.location?.split('?')[0]]).toEqual([303, '/v1/things/7'])
  expect(seen.at(-1)).toMatchObject({ url: '/inner/things', headers: { 'content-type': 'application/json' } })
  expect(JSON.parse(seen.at(-1).body)).toMatchObject({ name: 'pen' })
})

test('a body that comes again is judged for its own operation, and its drift is counted each time', async () => {
  const body = { name: 'a'.repeat(2000), id: 7 }
  const { send, metrics } = await startGateway((_, res) => sendJson(res, body))
  const seen = []
  for (const path of ['things/7', 'things/7', 'things/7', 'report', 'report', 'things/7'])
    seen.push(await send(`/v1/${path}`))
  expect(seen.at(-1).headers).toMatchObject({ etag: seen[0].headers.etag, link: expect.stringContaining('/things/7') })
  body.id = 'x'
  await send('/v1/things/7')
  expect((await metrics()).match(/^gateway_response_drift.*/gm)).toEqual([
    'gateway_response_drift_total{operation="getReport",kind="body"} 2',
    'gateway_response_drift_total{operation="getThing",kind="body"} 1',
  ])
})

test('the published contract has 502 and 504 for the operations that are forwarded', async () => {
  const { send } = await startGateway(undefined, { handlers: { ping: () => ({ status: 204 }) } })
  const { paths } = (await send('/openapi.json')).body
  const ofGateway = ({ responses }) => Object.keys(responses).filter((status) => /50[24]/.test(status))
  expect([ofGateway(paths['/things'].get), ofGateway(paths['/ping'].post)]).toEqual([['502', '504'], []])
})
