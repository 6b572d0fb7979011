import { once } from 'node:events'
import { gzipSync } from 'node:zlib'
import { describe, expect, test, vi } from 'vitest'
import { raw, requestHead } from '../support/raw-http.ts'
import { contract, sendJson, startGateway } from './setup.ts'

const reportOnly = true

test('every request reaches the upstream as it was sent, and what would have been refused is counted', async () => {
  const document = contract()
  document.paths['/report'].get.security = [{ key: [] }]
  document.paths['/ping'].post['x-rate-limit'] = { limit: 1, window: 60 }
  document.paths['/things/{id}'].delete.parameters = [{ name: 'If-Match', in: 'header', required: true, schema: {} }]
  const security = { key: (key) => (key === 'throw' ? Promise.reject(new Error('down')) : null) }
  const { send, seen, metrics, warnings } = await startGateway((_, res) => res.end('ok'), {
    document,
    reportOnly,
    security,
  })
  const post = (body, headers) => ({
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json', ...headers },
  })
  const cases = [
    ['', 404, '/v1/nothing?a=%7e'],
    ['', 405, '/v1/things', { method: 'PURGE' }],
    ['getFile', 400, '/v1/files/%2e%2e%2Fa'],
    ['listThings', 400, '/v1/things?limit=999&limit=1'],
    ['listThings', 406, '/v1/things?format=none', { headers: { accept: 'image/png' } }],
    ['createThing', 400, '/v1/things', post('{"name":')],
    ['createThing', 413, '/v1/things', post(`{"name":"${'x'.repeat(2 ** 20)}"}`)],
    ['createThing', 415, '/v1/things', post('{}', { 'content-encoding': 'zstd' })],
    [undefined, 0, '/v1/things', post(gzipSync('{"name":"a"}'), { 'content-encoding': 'gzip' })],
    ['putThing', 415, '/v1/things/1', { ...post('a', { 'content-type': 'text/plain' }), method: 'PUT' }],
    ['getReport', 401, '/v1/report', { headers: { 'x-key': 'bad' } }],
    ['getReport', 500, '/v1/report', { headers: { 'x-key': 'throw' } }],
    ['deleteThing', 428, '/v1/things/1', { method: 'DELETE' }],
    [undefined, 0, '/v1/ping', { method: 'POST' }],
    ['ping', 429, '/v1/ping', { method: 'POST' }],
    [undefined, 0, '/v1/things?', post('<Thing><name>a</name></Thing>', { 'content-type': 'application/xml' })],
    [undefined, 0, '/v1/things', { method: 'OPTIONS' }],
  ]
  for (const [, , path, { method = 'GET', body = '', headers = {} } = {}] of cases) {
    expect(await send(path, { method, body: body || undefined, headers })).toMatchObject({ status: 200, text: 'ok' })
    expect(seen.at(-1)).toMatchObject({ method, url: path.replace('/v1', '/inner'), headers })
    expect(seen.at(-1).body.equals(Buffer.from(body))).toBe(true)
  }
  const expected = cases.flatMap(([operation, status]) =>
    status ? `gateway_request_violations_total{operation="${operation}",status="${status}"} 1` : [],
  )
  await vi.waitFor(async () =>
    expect((await metrics()).match(/^gateway_request_v.*/gm).sort()).toEqual(expected.sort()),
  )
  expect(warnings()).toContainEqual(
    expect.objectContaining({ operation: 'listThings', errors: [expect.objectContaining({ pointer: '/limit' })] }),
  )
})

test('a response gains nothing and is never replayed or cached, but its drift is counted', async () => {
  const document = contract({ security: [{ key: [] }] })
  document.paths['/things/{id}'].get['x-cache'] = 'max-age=60'
  const own = { 'cache-control': 'public, max-age=60', 'access-control-allow-origin': '*', 'content-length': '8' }
  const { send, seen, metrics } = await startGateway((_, res) => sendJson(res, '{"id":1}', 200, own), {
    document,
    reportOnly,
    cacheSize: undefined,
    corsOrigins: ['https://app.example'],
  })
  const headers = { accept: 'application/xml', origin: 'https://app.example' }
  await send('/v1/things/1', { headers })
  const {
    text,
    headers: { date, connection, ...rest },
  } = await send('/v1/things/1', { headers })
  expect([text, rest]).toEqual(['{"id":1}', { ...own, 'content-type': 'application/json' }])
  for (const _ of 'ab') await send('/v1/things', { json: { name: 'a' }, headers: { 'idempotency-key': 'k' } })
  expect(seen).toHaveLength(4)
  expect(await metrics()).toContain('gateway_response_drift_total{operation="getThing",kind="body"} 2')
})

test("the gateway's own endpoints are served only where the upstream has none, except for its metrics", async () => {
  const { send } = await startGateway((req, res) => res.writeHead(req.url === '/readyz' ? 404 : 200).end(req.url), {
    reportOnly,
  })
  for (const path of ['/healthz', '/docs/', '/openapi.json', '/']) expect((await send(path)).text).toBe(path)
  expect((await send('/v1')).text).toBe('/inner')
  expect((await send('/metrics')).text).toContain('gateway_request_violations_total')
  expect((await send('/readyz')).text).toBe('{"status":"ok"}')
  expect((await send('/__gateway/healthz')).text).toBe('{"status":"ok"}')
})

test('a verifier that hangs holds no request up', async () => {
  const security = { key: () => new Promise(() => {}) }
  const { send } = await startGateway(undefined, {
    document: contract({ security: [{ key: [] }] }),
    reportOnly,
    security,
  })
  expect((await send('/v1/things', { headers: { 'x-key': 'a' } })).status).toBe(200)
})

describe('a WebSocket', () => {
  const handshake = (path) =>
    requestHead(`GET ${path}`, 'Connection: keep-alive, Upgrade', 'Upgrade: websocket', 'Sec-WebSocket-Key: k')

  async function startEcho() {
    const started = await startGateway((_, res, { body }) => res.end(`plain ${body}`), { reportOnly })
    const sockets = []
    started.upstream.server.on('upgrade', (req, socket) => {
      sockets.push(socket.on('error', () => {}))
      if (req.url === '/inner/refused') return socket.end('HTTP/1.1 403 Forbidden\r\nContent-Length: 2\r\n\r\nno')
      const accept = `Sec-WebSocket-Accept: ${req.headers['sec-websocket-key']}`
      socket.write(`HTTP/1.1 101 OK\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n${accept}\r\n\r\nhello`)
      socket.pipe(socket)
    })
    return { ...started, sockets }
  }

  test.each(['the client', 'the upstream', 'the gateway'])(
    'is joined to the upstream until %s ends it',
    async (who) => {
      const { origin, sockets, gateway } = await startEcho()
      const { socket, until } = await raw(origin, handshake('/v1/live'))
      expect(await until(/hello/)).toMatch(/^HTTP\/1.1 101 .*sec-websocket-accept: k\r\n.*\r\n\r\nhello$/s)
      socket.write('GET / again')
      await until(/helloGET \/ again$/)
      if (who === 'the gateway') await gateway.close()
      else (who === 'the client' ? socket : sockets[0]).resetAndDestroy()
      await vi.waitFor(() => expect([socket.destroyed, sockets[0].destroyed]).toEqual([true, true]))
    },
  )

  test("that the upstream refuses gets the upstream's response", async () => {
    const { origin } = await startEcho()
    const { socket, until } = await raw(origin, handshake('/v1/refused'))
    await once(socket, 'close')
    expect(await until(/no$/)).toMatch(/^HTTP\/1.1 403/)
  })

  test('is the only upgrade, so a request that offers h2c keeps its body', async () => {
    const { send } = await startEcho()
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': 'AA' }
    expect((await send('/v1/things', { json: { name: 'a' }, headers })).text).toBe('plain {"name":"a"}')
  })
})
