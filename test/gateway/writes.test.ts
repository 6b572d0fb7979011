import { describe, expect, test, vi } from 'vitest'
import { createGateway } from '../../src/gateway/index.ts'
import { contractFile } from '../support/files.ts'
import { contract, open, sendJson, startGateway } from './setup.ts'

/** An upstream with one thing, which ignores If-Match as most frameworks do. `tagOf` gives its ETags, if it has any. */
function store(tagOf = () => undefined) {
  let [name, version] = ['a', 1]
  return (req, res, { body }) => {
    if (!req.url.endsWith('/1')) return sendJson(res, {}, 404)
    if (req.method !== 'GET') [name, version] = [JSON.parse(body).name, version + 1]
    const etag = tagOf(version)
    sendJson(res, JSON.stringify({ id: 1, name }, null, 2), 200, etag && { etag })
  }
}

describe.each([
  ['no tags', () => undefined],
  ['strong tags', (version) => `"v${version}"`],
  ['weak tags', (version) => `W/"v${version}"`],
])('If-Match, where the upstream has %s,', (_, tagOf) => {
  test.each(['application/json', 'application/xml'])(
    'takes the ETag of %s, and refuses a stale one',
    async (accept) => {
      const { send, seen } = await startGateway(store(tagOf))
      const put = (name, tag) =>
        send('/v1/things/1', { method: 'PUT', json: { id: 1, name }, headers: { accept, 'if-match': tag } })
      const { etag } = (await send('/v1/things/1', { headers: { accept } })).headers
      const first = await put('b', etag)
      expect(first.status).toBe(200)
      expect((await put('c', etag)).status).toBe(412)
      expect((await put('d', first.headers.etag)).status).toBe(200)
      const writes = seen.filter(({ method }) => method === 'PUT')
      expect(writes.map(({ headers }) => headers['if-match'])).toEqual([tagOf(1), tagOf(2)])
    },
  )

  test('lets one of several simultaneous writes win', async () => {
    const { send } = await startGateway(store(tagOf))
    const headers = { 'if-match': (await send('/v1/things/1')).headers.etag }
    const all = await Promise.all(
      [...'bcde'].map((name) => send('/v1/things/1', { method: 'PUT', json: { name }, headers })),
    )
    expect(all.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412])
  })
})

test('with x-preconditions: handler, the upstream alone judges If-Match', async () => {
  const document = contract()
  document.paths['/things/{id}'].put['x-preconditions'] = 'handler'
  const { send, seen } = await startGateway(store(), { document })
  await send('/v1/things/1', { method: 'PUT', json: { name: 'b' }, headers: { 'if-match': 'W/"own"' } })
  expect(seen).toMatchObject([{ method: 'PUT', headers: { 'if-match': 'W/"own"' } }])
})

describe('an Idempotency-Key', () => {
  const keyed = (key, more = {}) => ({ json: { name: 'a' }, headers: { 'idempotency-key': key, ...more } })

  test('replays the first response, in any format, and refuses another request', async () => {
    const text = '{ "id": 9007199254740993, "name": "a" }'
    const { send, seen } = await startGateway((_, res) => sendJson(res, text, 201, { location: '/inner/things/1' }))
    const [first, second] = [await send('/v1/things', keyed('k')), await send('/v1/things', keyed('k'))]
    for (const each of [first, second])
      expect(each).toMatchObject({ status: 201, text, headers: { location: '/v1/things/1' } })
    expect(second.headers).toMatchObject({ 'idempotent-replayed': 'true', 'content-type': 'application/json' })
    expect((await send('/v1/things', keyed('k', { accept: 'application/yaml' }))).text).toContain(
      'id: 9007199254740993',
    )
    expect((await send('/v1/things', { ...keyed('k'), json: { name: 'b' } })).status).toBe(422)
    expect(seen).toMatchObject([{ headers: { 'idempotency-key': 'k' } }])
  })

  test('tells apart bodies that differ only in digits that JavaScript would round', async () => {
    const { send } = await startGateway((_, res) => sendJson(res, { name: 'a' }, 201))
    await send('/v1/things', { ...keyed('k'), json: '{"name":"a","id":9007199254740992}' })
    expect((await send('/v1/things', { ...keyed('k'), json: '{"name":"a","id":9007199254740993}' })).status).toBe(422)
  })

  test('is not sent again after a lost response, but is after an error that the upstream reported', async () => {
    const { send, seen } = await startGateway((req, res) =>
      req.headers['idempotency-key'] === 'lost' ? res.destroy() : sendJson(res, {}, 503),
    )
    expect((await send('/v1/things', keyed('lost'))).status).toBe(502)
    expect((await send('/v1/things', keyed('lost'))).body).toMatchObject({
      status: 409,
      type: 'urn:specbound:problem:outcome-unknown',
    })
    expect(seen).toHaveLength(1)
    await send('/v1/things', keyed('failed'))
    await send('/v1/things', keyed('failed'))
    expect(seen).toHaveLength(3)
  })

  test('stays free when the upstream could not be reached', async () => {
    const { send, upstream } = await startGateway()
    await upstream.stop()
    expect([(await send('/v1/things', keyed('k'))).status, (await send('/v1/things', keyed('k'))).status]).toEqual([
      502, 502,
    ])
  })

  test('keeps the response for a client that left before it came', async () => {
    const waiting = []
    const { send, origin, seen } = await startGateway((_, res) => waiting.push(res))
    const { request } = open(origin, '/v1/things', {
      method: 'POST',
      headers: { 'idempotency-key': 'k', 'content-type': 'application/json' },
    })
    request.end('{"name":"a"}')
    await vi.waitUntil(() => waiting.length)
    request.socket.resetAndDestroy()
    expect((await send('/v1/things', keyed('k'))).status).toBe(409)
    sendJson(waiting[0], { name: 'a' }, 201)
    await vi.waitUntil(async () => (await send('/v1/things', keyed('k'))).status === 201)
    expect(seen).toHaveLength(1)
  })

  test('covers a large upload, and an empty response', async () => {
    const { send, seen } = await startGateway((_, res) => res.writeHead(204).end())
    const body = Buffer.alloc(1_200_000, 'abc')
    const put = (bytes) => send('/v1/files/a', { method: 'PUT', body: bytes, headers: { 'idempotency-key': 'k' } })
    const statuses = [await put(body), await put(body), await put(body.subarray(1))].map(({ status }) => status)
    expect(statuses).toEqual([204, 204, 422])
    expect(seen.map((each) => each.body.equals(body))).toEqual([true])
  })
})

describe('authentication', () => {
  const secured = (more) => contract({ security: [{ key: [] }], ...more })
  const security = { key: (key) => (key.startsWith('good') ? { id: key } : null) }

  test('without a verifier, the gateway does not start', async () => {
    const options = { contract: contractFile(secured()), upstream: 'http://127.0.0.1:1' }
    await expect(createGateway(options)).rejects.toThrow(
      /"key" protects listThings, but has no verifier.*--upstream-auth/,
    )
    const handlers = { ping: () => ({ status: 204 }) }
    await expect(createGateway({ ...options, upstreamAuth: true, handlers })).rejects.toThrow(
      /The handler ping needs a verifier/,
    )
  })

  test('a verifier decides before the upstream sees anything', async () => {
    const { send, seen } = await startGateway(undefined, { document: secured(), security, upstreamAuth: true })
    expect((await send('/v1/things')).status).toBe(401)
    expect((await send('/v1/things', { headers: { 'x-key': 'bad' } })).status).toBe(401)
    expect((await send('/v1/things', { headers: { 'x-key': 'good' } })).headers['cache-control']).toBe(
      'private, no-cache',
    )
    expect(seen).toMatchObject([{ headers: { 'x-key': 'good' } }])
  })

  test('a response to credentials is private even on a public operation', async () => {
    const { send } = await startGateway((_, res) => sendJson(res, [], 200, { 'cache-control': 'max-age=9' }))
    expect((await send('/v1/things')).headers['cache-control']).toBe('max-age=9')
    expect((await send('/v1/things', { headers: { authorization: 'a' } })).headers['cache-control']).toBe(
      'private, max-age=9',
    )
  })

  test('left to the upstream, its refusal passes, and keys and links go by the credentials', async () => {
    const { send, seen } = await startGateway(
      (req, res) =>
        req.headers['x-key']
          ? sendJson(res, { id: 1, name: req.headers['x-key'] }, 201)
          : sendJson(res, {}, 401, { 'www-authenticate': 'Own' }),
      { document: secured(), upstreamAuth: true },
    )
    expect(await send('/v1/things')).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Own' } })
    const post = (key) => send('/v1/things', { json: { name: 'a' }, headers: { 'x-key': key, 'idempotency-key': 'k' } })
    const all = [await post('one'), await post('two'), await post('one')]
    expect(all.map(({ body }) => body.name)).toEqual(['one', 'two', 'one'])
    expect(all[0].headers.link).toContain('rel="self"')
    expect(seen).toHaveLength(3)
  })

  test('left to the upstream, made-up credentials buy no further requests', async () => {
    const document = secured({ 'x-rate-limit': { limit: 2, window: 60 } })
    const { send } = await startGateway(undefined, { document, upstreamAuth: true })
    const statuses = []
    for (const key of 'abc') statuses.push((await send('/v1/things', { headers: { 'x-key': key } })).status)
    expect(statuses).toEqual([200, 200, 429])
  })
})

describe('a handler', () => {
  test('takes over its operation, and its write empties the cache', async () => {
    const document = contract()
    document.paths['/things'].get['x-cache'] = 'max-age=60'
    const handlers = { createThing: ({ body }) => ({ status: 201, body }) }
    const { send, seen } = await startGateway(undefined, { document, handlers, cacheSize: undefined })
    await send('/v1/things')
    await send('/v1/things')
    expect((await send('/v1/things', { json: { name: 'a' } })).body).toEqual({ name: 'a', colour: 'red' })
    await send('/v1/things')
    expect(seen.map(({ method }) => method)).toEqual(['GET', 'GET'])
  })

  test("merges a patch with the upstream's resource, and has If-Match checked against it", async () => {
    const handlers = { patchThing: ({ body }) => ({ status: 200, body }) }
    const { send } = await startGateway(store(), { handlers })
    const patch = (tag) =>
      send('/v1/things/1', {
        method: 'PATCH',
        body: '{"price":2}',
        headers: { 'content-type': 'application/merge-patch+json', 'if-match': tag },
      })
    expect((await patch('"stale"')).status).toBe(412)
    expect((await patch((await send('/v1/things/1')).headers.etag)).body).toMatchObject({ name: 'a', price: 2 })
  })

  test('never makes the gateway read a path that the upstream could take for another', async () => {
    const { send, seen } = await startGateway(undefined, { handlers: { putFile: () => ({ status: 204 }) } })
    expect((await send('/v1/files/%2e%2e', { method: 'PUT', body: 'a', headers: { 'if-match': '*' } })).status).toBe(
      400,
    )
    expect(seen).toEqual([])
  })

  test("that reads a resource gives the ETag for the upstream's write", async () => {
    const handlers = { getThing: () => ({ status: 200, body: { id: 1, name: 'a' } }) }
    const { send, seen } = await startGateway(store(), { handlers })
    const put = (tag) => send('/v1/things/1', { method: 'PUT', json: { name: 'b' }, headers: { 'if-match': tag } })
    expect((await put('"stale"')).status).toBe(412)
    expect((await put((await send('/v1/things/1')).headers.etag)).status).toBe(200)
    expect(seen.map(({ method, headers }) => [method, headers['if-match']])).toEqual([['PUT', undefined]])
  })
})

test('clients at one address do not share a key when they have credentials that only the upstream knows', async () => {
  const { send, seen } = await startGateway((req, res) => sendJson(res, { name: req.headers.authorization }, 201))
  const names = []
  for (const authorization of ['Bearer ann', 'Bearer bob', 'Bearer ann']) {
    const headers = { authorization, 'idempotency-key': '1' }
    names.push((await send('/v1/things', { json: { name: 'a' }, headers })).body.name)
  }
  expect([names, seen.length]).toEqual([['Bearer ann', 'Bearer bob', 'Bearer ann'], 2])
})
