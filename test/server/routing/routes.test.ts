import { expect, test } from 'vitest'
import { ok, serve, serveEcho } from '../../support/api.ts'

function operation(path, operationId) {
  const names = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name)
  return {
    operationId,
    parameters: names.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } })),
    responses: ok(),
  }
}

/** Each route, such as "get /a/{id}", answers with itself and its parameters. */
function routing(routes, more = {}) {
  const paths = {}
  const handlers = {}
  for (const [index, route] of routes.entries()) {
    const [method, path] = route.split(' ')
    paths[path] = { ...paths[path], [method]: operation(path, `op${index}`) }
    handlers[`op${index}`] = ({ params }) => ({ status: 200, body: { route, ...params } })
  }
  return serve({ paths, ...more }, { handlers })
}

test('a literal segment wins over a parameter, in whichever order they are written', async () => {
  const { request } = await routing(['get /a/{id}', 'get /a/me', 'get /{x}/me/b', 'post /a/new'])
  expect((await request('/a/me')).body).toEqual({ route: 'get /a/me' })
  expect((await request('/a/7')).body).toEqual({ route: 'get /a/{id}', id: '7' })
  expect((await request('/a/me/b')).body).toEqual({ route: 'get /{x}/me/b', x: 'a' })
  expect((await request('/a/new')).body).toEqual({ route: 'get /a/{id}', id: 'new' })
})

test('a colon, a dot and a star in a path are literal', async () => {
  const { request } = await routing(['get /items/{id}:archive', 'get /files/{name}.{ext}', 'get /all/*'])
  expect((await request('/items/7:archive')).body.id).toBe('7')
  expect((await request('/items/7:other')).status).toBe(404)
  expect((await request('/files/a.b.json')).body).toMatchObject({ name: 'a.b', ext: 'json' })
  expect([(await request('/all/*')).status, (await request('/all/x')).status]).toEqual([200, 404])
})

test("two templates that differ only in a parameter's name each give their own", async () => {
  const { request } = await routing(['get /c/{name}', 'delete /c/{id}'])
  expect((await request('/c/ada')).body.name).toBe('ada')
  expect((await request('/c/7', { method: 'DELETE' })).body.id).toBe('7')
  expect((await request('/c/7', { method: 'PUT' })).headers.allow).toBe('GET, HEAD, DELETE, OPTIONS')
})

test('the API lives under its base path, and a trailing slash or an escape makes no difference', async () => {
  const { request } = await routing(['get /größe'], { servers: [{ url: 'https://example.com/api/v1' }] })
  expect((await request('/api/v1/gr%C3%B6%C3%9Fe')).status).toBe(200)
  expect((await request('/api/v1/gr%c3%b6%c3%9fe/')).status).toBe(200)
  expect((await request('/größe')).body).toMatchObject({ status: 404, detail: expect.stringContaining('/api/v1') })
})

test('HEAD, OPTIONS and 405 follow from GET', async () => {
  const { request } = await routing(['get /a'])
  const [get, head] = [await request('/a'), await request('/a', { method: 'HEAD' })]
  expect(head).toMatchObject({
    status: 200,
    text: '',
    headers: { etag: get.headers.etag, 'content-length': String(get.text.length) },
  })
  expect(await request('/a', { method: 'OPTIONS' })).toMatchObject({
    status: 204,
    headers: { allow: 'GET, HEAD, OPTIONS' },
  })
  expect(await request('/a', { method: 'DELETE' })).toMatchObject({
    headers: { allow: 'GET, HEAD, OPTIONS' },
    body: { status: 405, type: 'urn:specbound:problem:method-not-allowed' },
  })
})

test("a HEAD of the contract's own states no length that the GET would not", async () => {
  const paths = { '/a': { head: { operationId: 'a', responses: { 200: { description: 'It exists' } } } } }
  const { request } = await serve({ paths }, { handlers: { a: () => ({ status: 200 }) } })
  const { status, headers } = await request('/a', { method: 'HEAD' })
  expect([status, headers['content-length']]).toEqual([200, undefined])
})

test('a path of the contract wins over /healthz', async () => {
  const { request } = await routing(['get /healthz'])
  expect((await request('/healthz')).body.route).toBe('get /healthz')
})

test('an operation with no handler is listed, and answers 501', async () => {
  const { api, request } = await serve({ paths: { '/a': { get: operation('/a', 'later') } } })
  expect(api.unimplemented).toEqual(['later'])
  expect((await request('/a')).status).toBe(501)
})

test('a handler with no operation stops start-up, with the name that was meant', async () => {
  const contract = { paths: { '/a': { get: operation('/a', 'listNotes') } } }
  await expect(serveEcho(contract, { handlers: { listNote: () => {} } })).rejects.toThrow(
    /"listNote" matches no.*listNotes/,
  )
})
