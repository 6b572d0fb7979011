import { once } from 'node:events'
import { connect } from 'node:net'
import { Validator } from '@cfworker/json-schema'
import { expect, test } from 'vitest'
import { Problem } from '../../../src/index.ts'
import { memoryLogger, ok, serve, startApi } from '../../support/api.ts'
import { contractFile } from '../../support/files.ts'
import { LIST_OF_TEXTS, withErrors } from '../../support/own-errors.ts'

const CONTRACT = withErrors(LIST_OF_TEXTS)
const mapper = (problem) => ({ status: problem.errors ? 422 : undefined, body: { errors: [problem.title] } })
const bearer = (token) => ({ authorization: `Bearer ${token}` })

async function notes(formatError, { handlers, ...options } = {}) {
  const logger = memoryLogger()
  const served = await serve(CONTRACT, {
    handlers: { addNote: ({ body }) => ({ status: 200, body }), getNote: () => ({ status: 404 }), ...handlers },
    security: { token: (token) => ({ id: token, scopes: [token] }) },
    formatError,
    logger,
    ...options,
  })
  return { ...served, lines: logger.lines }
}

test.each([
  ['as it is', mapper],
  ['asynchronous', async (problem) => mapper(await problem)],
])("every refusal has the mapper's shape, and /openapi.json describes it (%s)", async (_, formatError) => {
  const { request } = await notes(formatError, { limits: { bodySize: 50 } })
  const document = (await request('/openapi.json')).body
  const put = { method: 'PUT', json: { text: 'a' } }
  const cases = [
    [422, 'Invalid Request', '/notes', { json: {} }],
    [413, 'Content Too Large', '/notes', { json: { text: 'x'.repeat(60) } }],
    [415, 'Unsupported Media Type', '/notes', { method: 'POST', body: 'text' }],
    [422, 'Invalid Request', '/notes/x', {}],
    [404, 'Not Found', '/notes/1', {}],
    [406, 'Not Acceptable', '/notes/1', { headers: { accept: 'image/png' } }],
    [401, 'Unauthorized', '/notes/1', put],
    [403, 'Forbidden', '/notes/1', { ...put, headers: bearer('read') }],
    [501, 'Not Implemented', '/notes/1', { ...put, headers: bearer('write') }],
    [405, 'Method Not Allowed', '/notes', { method: 'DELETE' }],
    [404, 'Not Found', '/nowhere', {}],
    [404, 'Not Found', '/docs/nothing', {}],
  ]
  for (const [status, title, path, init] of cases) {
    const response = await request(path, init)
    expect(response).toMatchObject({ status, body: { errors: [title] } })
    expect(response.headers).toMatchObject({ 'content-type': 'application/json' })
    const method = init.method?.toLowerCase() ?? (init.json ? 'post' : 'get')
    const responses = document.paths[path.replace(/^\/notes\/.+/, '/notes/{id}')]?.[method]?.responses
    if (!responses) continue
    const { schema } = (responses[status] ?? responses.default).content['application/json']
    expect(new Validator({ ...schema, components: document.components }).validate(response.body).valid).toBe(true)
  }
  expect((await request('/notes', { method: 'DELETE' })).headers.allow).toBe('POST, OPTIONS')
})

test('the log and the metrics have the status that was sent', async () => {
  const { request, lines } = await notes(mapper)
  await request('/notes', { json: {} })
  expect(lines.filter(({ message }) => message === 'request')).toMatchObject([{ operation: 'addNote', status: 422 }])
  const { text } = await request('/metrics')
  expect(text).toMatch(/http_requests_total\{.*addNote.*422.*\} 1/)
  expect(text).not.toContain('"400"')
})

test('the mapper is told about the request, and what it leaves out stays', async () => {
  const seen = []
  const { request } = await notes((problem, { method, url, ip, operationId, raw }) => {
    seen.push([method, url, ip, operationId, raw.get('x-app')])
    return problem.status === 400 ? { status: 422, headers: { 'x-reason': 'invalid' } } : undefined
  })
  const invalid = await request('/notes?a=1', { json: {}, headers: { 'x-app': 'web' } })
  expect(invalid).toMatchObject({ status: 422, body: { status: 422, title: 'Invalid Request' } })
  expect(invalid.headers).toMatchObject({ 'x-reason': 'invalid', 'content-type': 'application/problem+json' })
  expect((await request('/nowhere')).body.type).toBe('urn:specbound:problem:not-found')
  expect(seen).toEqual([
    ['POST', '/notes?a=1', '127.0.0.1', 'addNote', 'web'],
    ['GET', '/nowhere', '127.0.0.1', undefined, undefined],
  ])
})

test('a challenge goes with the status that is sent', async () => {
  const swap = { 403: 404, 404: 401 }
  const { request } = await notes(({ status }) => ({ status: swap[status], body: { errors: [] } }))
  const hidden = await request('/notes/1', { method: 'PUT', headers: bearer('read') })
  expect([hidden.status, hidden.headers['www-authenticate']]).toEqual([404, undefined])
  expect((await request('/notes/1')).headers['www-authenticate']).toMatch(/^Bearer/)
})

test('a timeout is mapped, and the reply that comes meanwhile leaves no trace', async () => {
  let finish
  const getNote = () => new Promise((resolve) => (finish = resolve))
  const formatError = async (problem) => {
    finish({ status: 200, body: { text: 'late' } })
    await new Promise((resolve) => setTimeout(resolve, 20))
    return mapper(problem)
  }
  const { request } = await notes(formatError, { handlers: { getNote }, limits: { requestTime: 0.2 } })
  const response = await request('/notes/1')
  expect(response).toMatchObject({
    status: 503,
    body: { errors: ['Timeout'] },
    headers: { 'cache-control': 'no-store' },
  })
  expect(response.headers.etag).toBeUndefined()
})

test('what is not HTTP is mapped too', async () => {
  const { origin } = await notes((problem, { url, raw }) => ({
    body: { errors: [`Ü ${problem.title}${url}${raw.get('a') ?? ''}`] },
  }))
  const socket = connect(Number(new URL(origin).port), '127.0.0.1').setEncoding('utf8')
  let text = ''
  await once(socket.on('data', (chunk) => (text += chunk)).end('nonsense\r\n\r\n'), 'close')
  const [head, body] = text.split('\r\n\r\n')
  expect(head).toMatch(/^HTTP\/1.1 400 /)
  expect(head).toContain(`content-length: ${Buffer.byteLength(body)}`)
  expect(JSON.parse(body)).toEqual({ errors: ['Ü Bad Request'] })
})

test("a replayed refusal is mapped as the first was, and a handler's own body is not", async () => {
  let calls = 0
  const addNote = ({ body }) => {
    if (body.text === 'own') return { status: 422, body: { errors: ['own'] } }
    throw new Problem(409, `Call ${++calls}.`)
  }
  const { request } = await notes((problem) => ({ status: 422, body: { errors: [problem.detail] } }), {
    handlers: { addNote },
  })
  const send = () => request('/notes', { json: { text: 'a' }, headers: { 'idempotency-key': 'k' } })
  const expected = { status: 422, body: { errors: ['Call 1.'] } }
  expect(await send()).toMatchObject(expected)
  expect(await send()).toMatchObject({ ...expected, headers: { 'idempotent-replayed': 'true' } })
  expect((await request('/notes', { json: { text: 'own' } })).body).toEqual({ errors: ['own'] })
})

test.each([
  ['throws', () => JSON.parse('{')],
  ['rejects', async () => JSON.parse('{')],
  ['returns the body itself', () => ({ errors: [] })],
  ['gives a status that has no body', () => ({ status: 204, body: {} })],
  ['gives a header that cannot be sent', () => ({ body: { errors: [] }, headers: { 'a b': 'c' } })],
])('a mapper that %s is logged, and the problem document is sent', async (_, formatError) => {
  const { request, lines } = await notes(formatError)
  expect(await request('/notes/1')).toMatchObject({ status: 404, body: { type: 'urn:specbound:problem:not-found' } })
  expect(lines.filter(({ level }) => level === 'error')).toMatchObject([
    { message: expect.stringContaining('formatError') },
  ])
})

test("with response checks on, a mapped body that breaks its status's schema is a 500", async () => {
  const wrong = (problem) => ({ ...mapper(problem), body: { errors: problem.title } })
  const checked = await notes(wrong)
  expect(await checked.request('/notes/1')).toMatchObject({ status: 500, body: { title: 'Invalid Response' } })
  expect(checked.lines.find(({ level }) => level === 'error').errors).toMatchObject([{ pointer: '/errors' }])
  expect((await (await notes(wrong, { checkResponses: false })).request('/notes/1')).status).toBe(404)
})

test('an error is written in the media type that the contract declares', async () => {
  const schema = { type: 'object', xml: { name: 'fault' }, properties: { why: { type: 'string' } } }
  const responses = { ...ok(), 501: { description: '', content: { 'application/xml': { schema } } } }
  const formatError = ({ status, title }) => ({ body: status === 501 ? { why: 'a < b' } : title })
  const { request } = await serve({ paths: { '/a': { get: { responses } } } }, { formatError })
  expect((await request('/a')).text).toContain('<fault><why>a &lt; b</why></fault>')
  expect(await request('/b')).toMatchObject({
    text: 'Not Found',
    headers: { 'content-type': 'text/plain; charset=utf-8' },
  })
})

test('each version may have a mapper of its own', async () => {
  const version = (name) => ({
    contract: contractFile({ servers: [{ url: `/${name}` }], paths: { '/a': { get: { responses: ok() } } } }),
  })
  const { request } = await startApi({ versions: [{ ...version('v1'), formatError: mapper }, version('v2')] })
  expect((await request('/v1/a')).body).toEqual({ errors: ['Not Implemented'] })
  expect((await request('/v2/a')).body.title).toBe('Not Implemented')
})

test('start-up warns of an error schema that nothing maps to', async () => {
  const warnings = async (formatError) =>
    (await notes(formatError)).lines.filter(({ message }) => /formatError/.test(message))
  expect(await warnings(undefined)).toMatchObject([{ level: 'warn', message: expect.stringContaining('(Failure)') }])
  expect(await warnings(mapper)).toEqual([])
})
