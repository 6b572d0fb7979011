import express from 'express'
import { describe, expect, onTestFinished, test } from 'vitest'
import { generateTypes } from '../../src/generate/handler-types.ts'
import { createApi } from '../../src/index.ts'
import { compileCases, modelOf } from '../generate/compiler.ts'
import { call, json, ok, ref, serve } from '../support/api.ts'
import { contractFile } from '../support/files.ts'
import { integer, mockOf, object, resource, text } from '../support/mock.ts'

const requiring = (name, schema = text) => ({ headers: { [name]: { required: true, schema } } })
const id = { name: 'id', in: 'path', required: true, schema: integer }
const self = { self: { operationId: 'getPet', parameters: { id: '$response.body#/id' } } }

/** A sentence, the method, the status, the required header, whether the server supplies it, and more of the operation. */
const CASES = [
  ['Retry-After on a 202', 'post', 202, 'Retry-After', false],
  [
    'Retry-After on a 429 with a rate limit',
    'post',
    429,
    'Retry-After',
    false,
    { 'x-rate-limit': { limit: 100, window: 60 } },
  ],
  ['Retry-After on a 503', 'post', 503, 'Retry-After', false],
  ["the contract's own header on a 409", 'post', 409, 'X-API-TraceID', false],
  ['X-RateLimit-Limit', 'get', 200, 'X-RateLimit-Limit', false],
  ['Location with no self link', 'post', 201, 'Location', false],
  ['Location with a self link', 'post', 201, 'Location', true, {}, self],
  ['Location on a 200 with a self link', 'post', 200, 'Location', false, {}, self],
  ['ETag on a read', 'get', 200, 'ETag', true],
  ['ETag on a POST with no self link', 'post', 200, 'ETag', false],
  ['Link with no links', 'get', 200, 'Link', false],
  ['Link with links', 'get', 200, 'Link', true, {}, self],
  ['Last-Modified', 'get', 200, 'Last-Modified', false],
  ['RateLimit with no rate limit', 'get', 200, 'RateLimit', false],
  ['RateLimit with a rate limit', 'get', 200, 'RateLimit', true, { 'x-rate-limit': { limit: 100, window: 60 } }],
  ['Deprecation on a deprecated operation', 'get', 200, 'Deprecation', true, { deprecated: true }],
  ['Sunset with no x-sunset', 'get', 200, 'Sunset', false],
  ['WWW-Authenticate on a 401', 'get', 401, 'WWW-Authenticate', true],
  ['API-Version', 'get', 200, 'API-Version', true],
  ['X-Request-Id', 'get', 200, 'X-Request-Id', true],
].map(([what, method, status, name, supplied, more, links], index) => {
  const response = { description: 'It', ...json(object({ id: integer })), ...requiring(name), links }
  const operation = { operationId: `case${index}`, responses: { [status]: response }, ...more }
  return { what, method, status, name, supplied, operation, path: `/case${index}` }
})

const contract = {
  openapi: '3.1.0',
  info: { title: 'Headers', version: '1' },
  paths: {
    '/pets/{id}': { get: { operationId: 'getPet', parameters: [id], responses: ok(ref('Pet')) } },
    ...Object.fromEntries(CASES.map(({ path, method, operation }) => [path, { [method]: operation }])),
  },
  components: { schemas: { Pet: object({ id: integer }) } },
}

const replies = ({ status, name }) => ({
  without: { status, body: { id: 1 } },
  declared: { status, body: { id: 1 }, headers: { [name]: '5' } },
  lower: { status, body: { id: 1 }, headers: { [name.toLowerCase()]: '5' } },
  ...(status >= 400 && { bare: { status } }),
})

const errors = await compileCases(
  CASES.flatMap((each) =>
    Object.entries(replies(each)).map(([how, reply]) => [
      `${each.what} ${how}`,
      `export const handler: Handlers['${each.operation.operationId}'] = async () => (${JSON.stringify(reply)})`,
    ]),
  ),
  "import type { Handlers } from './api.ts'",
  { 'api.ts': generateTypes(await modelOf(JSON.stringify(contract))) },
)

describe.for(CASES)('a required $what', (each) => {
  const { what, method, status, name, supplied, operation, path } = each
  const answerTo = async (reply) => {
    const { request } = await serve(contract, { handlers: { [operation.operationId]: () => reply } })
    return request(path, { method })
  }

  test(
    supplied ? 'is sent without the handler' : 'cannot be left out, by the types or the response check',
    async () => {
      const answer = await answerTo(replies(each).without)
      expect(errors[`${what} without`] === '').toBe(supplied)
      if (supplied) expect(answer).toMatchObject({ status, headers: { [name.toLowerCase()]: expect.any(String) } })
      else expect(answer).toMatchObject({ status: 500, body: { errors: [{ pointer: `/${name.toLowerCase()}` }] } })
    },
  )

  test('compiles and works as the contract spells it or in lower case, and an error needs no body', async () => {
    const { without, ...others } = replies(each)
    for (const [how, reply] of Object.entries(others)) {
      expect(errors[`${what} ${how}`]).toBe('')
      expect((await answerTo(reply)).status).toBe(status)
    }
  })

  test('is sent by the mock', async () => {
    const answer = await (await mockOf(contract)).request(path, { method, headers: { prefer: `code=${status}` } })
    expect(answer).toMatchObject({ status, headers: { [name.toLowerCase()]: expect.any(String) } })
  })
})

test('a required Location is missed where the body lacks what the self link needs', async () => {
  const { operation, path } = CASES.find(({ what }) => what === 'Location with a self link')
  const { request } = await serve(contract, {
    handlers: { [operation.operationId]: () => ({ status: 201, body: {} }) },
  })
  expect(await request(path, { method: 'POST' })).toMatchObject({
    status: 500,
    body: { errors: [{ pointer: '/location' }] },
  })
})

test('a required header may come from middleware before the API', async () => {
  const { operation, path } = CASES.find(({ what }) => what === 'RateLimit with no rate limit')
  const handlers = { [operation.operationId]: () => ({ status: 200, body: {} }) }
  const api = await createApi({ contract: contractFile(contract), handlers })
  const app = express().use((_, res, next) => res.setHeader('RateLimit', 'r=9') && next(), api.middleware)
  const server = await new Promise((resolve) => {
    const listening = app.listen(0, '127.0.0.1', () => resolve(listening))
  })
  onTestFinished(() => server.close().closeAllConnections())
  const answer = await call(`http://127.0.0.1:${server.address().port}${path}`)
  expect(answer).toMatchObject({ status: 200, headers: { ratelimit: 'r=9' } })
})

test('ranges, a busy server and the preconditions of an action are published as the server answers them', async () => {
  const file = { description: 'It', content: { 'application/pdf': { schema: { ...text, format: 'binary' } } } }
  const paths = {
    '/files/{id}': { parameters: [id], get: { operationId: 'read', responses: { 200: file } } },
    '/files/{id}/copies': { parameters: [id], post: { operationId: 'copy', requestBody: json({}), responses: ok() } },
  }
  const handlers = {
    read: () => ({ status: 200, body: Buffer.from('0123456789') }),
    copy: () => ({ status: 200, body: {} }),
  }
  const { request } = await serve({ paths }, { handlers })
  const {
    '/files/{id}': { get },
    '/files/{id}/copies': { post },
  } = (await request('/openapi.json')).body.paths
  const unlisted = ['date', 'connection', 'keep-alive', 'content-type', 'content-length']
  for (const [operation, status, path, init] of [
    [get, 200, '/files/1', {}],
    [get, 206, '/files/1', { headers: { range: 'bytes=2-4' } }],
    [get, 416, '/files/1', { headers: { range: 'bytes=20-' } }],
    [post, 412, '/files/1/copies', { json: {}, headers: { 'if-match': '"stale"' } }],
  ]) {
    const answer = await request(path, init)
    const { headers, content } = operation.responses[status]
    const listed = [...unlisted, ...Object.keys(headers).map((name) => name.toLowerCase())]
    expect(answer.status).toBe(status)
    expect(Object.keys(content)).toContain(answer.headers['content-type'])
    expect(Object.keys(answer.headers).filter((name) => !listed.includes(name))).toEqual([])
  }
  expect(get.parameters.map(({ name }) => name)).toEqual(['If-None-Match', 'Range', 'If-Range'])
  expect(post.responses[503].headers).toHaveProperty('Retry-After')
})

describe("the server's own errors", () => {
  const failure = {
    description: 'No',
    ...json(object({ message: text })),
    ...requiring('X-Trace', { ...text, example: 't-1' }),
  }
  const paths = resource('/pets/{id}', object({ id: integer, name: text }, ['name']))
  for (const operation of Object.values(paths)
    .flatMap(Object.values)
    .filter(({ responses }) => responses))
    Object.assign(operation.responses, { 401: failure, 404: failure, default: failure })
  const securitySchemes = { login: { type: 'http', scheme: 'bearer' } }
  const secured = { paths, security: [{ login: [] }], components: { securitySchemes } }
  const authorization = 'Bearer any'

  test.for([
    [401, '/pets', {}],
    [400, '/pets', { json: {}, headers: { authorization } }],
    [404, '/pets/9', { headers: { authorization } }],
    [406, '/pets', { headers: { authorization, accept: 'image/png' } }],
    [415, '/pets', { method: 'POST', body: 'x', headers: { authorization } }],
    [503, '/pets', { headers: { authorization, prefer: 'code=503' } }],
  ])('have their required headers in the mock: %i', async ([status, path, init]) => {
    const { request } = await mockOf(secured, { stateful: true })
    expect(await request(path, init)).toMatchObject({ status, headers: { 'x-trace': 't-1' } })
  })

  test('are not published as having a header that only a handler knows', async () => {
    const { request } = await serve(secured, { security: { login: () => null } })
    const { responses } = (await request('/openapi.json')).body.paths['/pets'].get
    expect((await request('/pets')).headers).not.toHaveProperty('x-trace')
    expect([401, 'default'].map((status) => responses[status].headers['X-Trace'].required)).toEqual([false, true])
  })
})
