import { join } from 'node:path'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createGateway } from '../../src/gateway/index.ts'
import { contractFile, folderWith } from '../support/files.ts'
import { raw, requestHead } from '../support/raw-http.ts'
import { startTracing } from '../support/tracing.ts'
import { contract, sendJson, startGateway, startUpstream } from './setup.ts'

describe('a valid request', () => {
  test('keeps the order and the encoding of its query, and gains no default', async () => {
    const { send, seen } = await startGateway()
    const query = "?tag=b&q=a+b%20c%2b%7e'&tag=a&unknown&tag[]=c"
    expect((await send(`/v1/things${query}`)).status).toBe(200)
    expect(seen[0].url).toBe(`/inner/things${query}`)
  })

  test('keeps every byte of its body, and every digit of its numbers', async () => {
    const { send, seen } = await startGateway((_, res) => sendJson(res, { name: 'a' }))
    const text = '{ "name" : "\\u00e9:\\"",\n "id": 9223372036854775807, "price": 0.10000000000000000001e0 }'
    expect((await send('/v1/things/9007199254740993', { method: 'PUT', json: text })).status).toBe(200)
    expect(seen[0].url).toBe('/inner/things/9007199254740993')
    expect(seen[0].body.toString()).toBe(text)
    expect(seen[0].headers['content-length']).toBe(String(Buffer.byteLength(text)))
  })

  test('passes a merge patch unmerged, without reading the resource', async () => {
    const { send, seen } = await startGateway((_, res) => sendJson(res, { name: 'a' }))
    const headers = { 'content-type': 'application/merge-patch+json' }
    await send('/v1/things/1', { method: 'PATCH', body: '{"price":null}', headers })
    expect(seen.map(({ method, body }) => `${method} ${body}`)).toEqual(['PATCH {"price":null}'])
  })

  test.each([
    ['application/xml', '<Thing><name>a</name><id>9007199254740993</id><price>1.00000000000000000001</price></Thing>'],
    ['application/yaml', 'name: a\nid: 9007199254740993\nprice: 1.00000000000000000001\n'],
  ])('in %s reaches a JSON upstream as JSON, with its digits and no default', async (type, body) => {
    const { send, seen } = await startGateway((_, res) => sendJson(res, { name: 'a' }, 201))
    expect((await send('/v1/things', { body, headers: { 'content-type': type } })).status).toBe(201)
    expect(seen[0].headers['content-type']).toBe('application/json')
    expect(seen[0].body.toString()).toBe('{"name":"a","id":9007199254740993,"price":1.00000000000000000001}')
  })

  test('keeps its compression, unless it is converted', async () => {
    const { send, seen } = await startGateway((_, res) => sendJson(res, { name: 'a' }, 201))
    const as = (type, coding) => ({ 'content-type': type, 'content-encoding': coding })
    const body = gzipSync(`{"name":"${'a'.repeat(100_000)}"}`)
    await send('/v1/things', { body, headers: as('application/json', 'gzip') })
    await send('/v1/files/a', { method: 'PUT', body, headers: as('application/octet-stream', 'gzip') })
    await send('/v1/things', { body: brotliCompressSync('name: a'), headers: as('application/yaml', 'br') })
    expect(seen.map((each) => [each.body, each.headers['content-encoding']])).toEqual([
      [body, 'gzip'],
      [body, 'gzip'],
      [Buffer.from('{"name":"a"}'), undefined],
    ])
  })

  test('may have a semicolon in a path parameter, which is sent in the spelling that all servers read alike', async () => {
    const { send, seen } = await startGateway((_, res) => res.end('text'))
    await send('/v1/files/a;b=c')
    await send('/v1/files/a;b', { method: 'PUT', body: 'new', headers: { 'if-match': '*' } })
    expect(seen.map(({ url }) => url)).toEqual(['/inner/files/a%3Bb=c', '/inner/files/a%3Bb', '/inner/files/a%3Bb'])
  })

  test('may have free-form fields, even with names that mean something elsewhere', async () => {
    const { send, seen } = await startGateway((_, res) => sendJson(res, { name: 'a' }))
    const texts = [
      '{"name":"a","_method":"card"}',
      '{"name":"a","x":{"NAME":1,"name":2,"_method":"PUT","":{"a:b":null}}}',
    ]
    for (const json of texts) await send('/v1/things', { json })
    expect(seen.map(({ body }) => String(body))).toEqual(texts)
  })

  test('with a whole URL as its target goes to the upstream, whatever host it names', async () => {
    const { origin, seen } = await startGateway()
    await (await raw(origin, requestHead('GET http://other.invalid/v1/things?q=1'))).until(/200 OK/)
    expect(seen[0].url).toBe('/inner/things?q=1')
  })

  test('reaches an upstream on a Unix socket', async () => {
    const path = join(folderWith({}), 'app.sock')
    const { seen } = await startUpstream((_, res) => sendJson(res, []), { path })
    const gateway = await createGateway({ contract: contractFile(contract()), upstream: `http://unix:${path}:/in` })
    onTestFinished(() => gateway.close())
    expect((await gateway.fetch('/v1/things')).status).toBe(200)
    expect(seen[0].url).toBe('/in/things')
  })
})

test('what breaks the contract, or could be read in two ways, never reaches the upstream', async () => {
  const { send, seen } = await startGateway()
  const typed = (type) => ({ headers: { 'content-type': type } })
  const gzipped = (text) => ({
    body: gzipSync(text),
    headers: { 'content-type': 'application/json', 'content-encoding': 'gzip' },
  })
  const cases = [
    [404, '/v1/nothing'],
    [404, '/inner/things'],
    [405, '/v1/things', { method: 'DELETE' }],
    [406, '/v1/things', { headers: { accept: 'image/png' } }],
    [400, '/v1/things?limit=51'],
    [400, '/v1/things', { headers: { 'X-TENANT': '1' } }],
    [400, '/v1/things', { json: {} }],
    [413, '/v1/things', { json: { name: 'x'.repeat(2 ** 20) } }],
    [415, '/v1/things', { body: 'a', ...typed('text/plain') }],
    [400, '/v1/things', { json: { name: 'a' }, headers: { 'content-encoding': 'gzip' } }],
    [415, '/v1/things', { json: { name: 'a' }, headers: { 'content-encoding': 'zstd' } }],
    [400, '/v1/things', gzipped('{"name":5}')],
    [400, '/v1/things', gzipped('{"name":5,"name":"a"}')],
    [413, '/v1/things', gzipped(`{"name":"${'x'.repeat(2 ** 20)}"}`)],
    [
      415,
      '/v1/things',
      { body: Buffer.from('{"name":"a"}', 'utf16le'), ...typed('application/json; charset=utf-16le') },
    ],
    [415, '/v1/things', { body: '{"name":"a"}', ...typed('application/json; charset=utf-8; charset=utf-7') }],
    [400, '/v1/files/a', { method: 'PUT', body: 'a', headers: { 'transfer-encoding': 'gzip, chunked' } }],
    [400, '/v1/things', { body: '{"name":"a"}', ...typed('application/json; boundary=a; Boundary=b') }],
    [400, '/v1/things', { json: '{"name":"a","id":19223372036854775807}' }],
    [415, '/v1/ping', { json: { admin: true } }],
    [400, '/v1/things', { json: '{"name":5,"name":"a"}' }],
    [400, '/v1/things', { json: '{"name":"a","x":[{"b":1,"\\u0062":2}]}' }],
    [400, '/v1/things', { json: { name: 'a', _method: 'DELETE' } }],
    [400, '/v1/things', { json: { name: 'a', PRICE: 'free' } }],
    [400, '/v1/things?limit=1&limit=999'],
    [400, '/v1/things?LIMIT=999'],
    [400, '/v1/things?limit[]=999'],
    [400, '/v1/things?x=1;limit=999'],
    [400, '/v1/things?q=a#&limit=1'],
    [400, '/v1/things?_method=DELETE'],
    [400, '/v1/things', { headers: { 'x-http-method-override': 'DELETE' } }],
    [400, '/v1/things', { headers: { x_original_url: '/admin' } }],
    [400, '/v1/things', { headers: { x_tenant: '1' } }],
    [404, '/v1/files/../things'],
    [404, '/v1//files/a'],
    ...'.. . %2e%2E .%2e ..;x ..%3Bx a%2Fb a%2fb a\\b a%5Cb a%00 a%0d%0a %252e%252e a%252Fb a%zz %ff secret;x SECRET %53ecret a#b'
      .split(' ')
      .map((segment) => [400, `/v1/files/${segment}`]),
  ]
  const results = []
  for (const [, path, init] of cases) results.push([(await send(path, init)).status, path])
  expect(results).toEqual(cases.map(([status, path]) => [status, path]))
  expect(seen).toEqual([])
})

test('harmless spellings pass as they are, except that a literal segment is decoded', async () => {
  const { send, seen } = await startGateway()
  const segments = ['a.b', '...', '.a', 'A%20b', '100%25', '%C3%A9', 'a%3Bb', '%7Ea', 'a+b:c@d']
  for (const segment of [...segments, '%73ecret']) await send(`/v1/files/${segment}`)
  await send('/v1/ping', { json: {} })
  await send('/v1/things', {
    body: '{"name":"a"}',
    headers: { 'content-type': 'application/json; charset=ISO-8859-1' },
  })
  const files = [...segments, 'secret'].map((segment) => `/inner/files/${segment}`)
  expect(seen.map(({ url }) => url)).toEqual([...files, '/inner/ping', '/inner/things'])
})

test('encoded slashes pass where they are allowed, unless they spell a dot segment or another operation', async () => {
  const document = contract()
  document.paths['/files/{name}/owner'] = { ...document.paths['/files/{name}'], put: undefined }
  document.paths['/files/{name}/owner'].get = { ...document.paths['/files/{name}'].get, operationId: 'getOwner' }
  const { send, seen } = await startGateway(undefined, { document, allowEncodedSlashes: true })
  for (const name of ['a%2Fb', 'a%2F..%2Fb', '..%2Fb', 'a%2Fowner', 'a%5Cb', '..%5Cb', 'a%5Cowner'])
    await send(`/v1/files/${name}`)
  expect(seen.map(({ url }) => url)).toEqual(['/inner/files/a%2Fb', '/inner/files/a%5Cb'])
})

describe('headers', () => {
  const forged = { 'x-forwarded-for': '203.0.113.9', 'x-forwarded-host': 'shop.example', 'x-forwarded-proto': 'https' }

  test('for one hop are dropped, and all others pass', async () => {
    const { origin, seen, upstream } = await startGateway()
    const trace = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01'
    const hop = [
      'Connection: X-Hop, Upgrade',
      'X-Hop: 1',
      'Upgrade: h2c',
      'TE: trailers',
      'Keep-Alive: 1',
      'Proxy-Authorization: x',
    ]
    const others = [
      'X-Own: a',
      'X-Own: b',
      'Authorization: one',
      'Authorization: two',
      'Via: 1.0 edge',
      `Traceparent: ${trace}`,
    ]
    await (await raw(origin, requestHead('GET /v1/things', ...hop, ...others, 'X-Request-Id: r1'))).until(/200 OK/)
    expect(seen[0].headers).toEqual({
      host: new URL(upstream.origin).host,
      connection: 'keep-alive',
      'x-own': 'a, b',
      authorization: 'one',
      traceparent: trace,
      'x-request-id': 'r1',
      via: '1.0 edge, 1.1 specbound',
      forwarded: 'for=127.0.0.1;proto=http;host=x',
      'x-forwarded-for': '127.0.0.1',
      'x-forwarded-proto': 'http',
      'x-forwarded-host': 'x',
    })
  })

  test('that Connection names are gone before validation', async () => {
    const { send, seen } = await startGateway()
    expect((await send('/v1/things', { json: { name: 'a' }, headers: { connection: 'content-type' } })).status).toBe(
      415,
    )
    expect(seen).toEqual([])
  })

  test('about the client are replaced, unless a trusted proxy sent them', async () => {
    const headers = { ...forged, forwarded: 'for=203.0.113.9', 'x-real-ip': '203.0.113.9', x_forwarded_for: '1.1.1.1' }
    const direct = await startGateway()
    await direct.send('/v1/things', { headers })
    expect(JSON.stringify(direct.seen[0].headers)).not.toMatch(/203\.0|1\.1\.1\.1|shop\.example|https/)

    const behind = await startGateway(undefined, { trustProxy: ['loopback'] })
    await behind.send('/v1/things', { headers })
    expect(behind.seen[0].headers).toMatchObject({ ...forged, 'x-forwarded-for': '203.0.113.9, 127.0.0.1' })
    expect(behind.seen[0].headers.forwarded).toMatch(/^for=203\.0\.113\.9, for=127\.0\.0\.1;/)
  })

  test('say the same in Forwarded as a trusted proxy said in the older ones', async () => {
    const { send, seen } = await startGateway(undefined, { trustProxy: ['loopback'] })
    await send('/v1/things', { headers: { ...forged, 'x-forwarded-for': '2001:db8::1, 10.0.0.1' } })
    expect(seen[0].headers.forwarded).toBe(
      'for="[2001:db8::1]";proto=https;host=shop.example, for=10.0.0.1, for=127.0.0.1',
    )
  })

  test("name the gateway's span as the parent while it is tracing", async () => {
    startTracing()
    const { send, seen } = await startGateway()
    const [trace, parent] = ['0af7651916cd43dd8448eb211c80319c', 'b7ad6b7169203331']
    await send('/v1/things', { headers: { traceparent: `00-${trace}-${parent}-01` } })
    expect(seen[0].headers.traceparent).toMatch(new RegExp(`^00-${trace}-(?!${parent})[0-9a-f]{16}-01$`))
  })

  test('Expect is met by the gateway, and a chunked body arrives without its trailers', async () => {
    const { origin, seen } = await startGateway()
    const head = [
      'Content-Type: application/json',
      'Transfer-Encoding: chunked',
      'Expect: 100-continue',
      'Trailer: X-Tenant',
    ]
    const { socket, until } = await raw(origin, requestHead('POST /v1/things', ...head))
    await until(/100 Continue/)
    socket.end('c\r\n{"name":"a"}\r\n0\r\nX-Tenant: 1\r\n\r\n')
    await until(/200 OK/)
    expect(seen[0].body.toString()).toBe('{"name":"a"}')
    expect(Object.keys(seen[0].headers).join()).not.toMatch(/expect|trailer|tenant|transfer/)
  })
})

test.each(['', 'localhost:8080', 'ftp://host/', 'http://user:secret@host/', 'http://host/?a=1'])(
  'the upstream "%s" is refused at start',
  async (upstream) => {
    await expect(createGateway({ contract: contractFile(contract()), upstream })).rejects.toThrow(/^The upstream/)
  },
)
