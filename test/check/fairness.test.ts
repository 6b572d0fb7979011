import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { check } from '../../src/check/index.ts'
import { json, ok } from '../support/api.ts'
import { body, inPath, inQuery, integer, listOf, object, oneGet, operation, routes, text } from './contracts.ts'
import { NOTES, notesServer } from './notes-server.ts'
import { checkPlain, codes, results } from './plain-server.ts'

const get = (answer) => routes({ 'GET /things': answer })
const content = (type, schema = text) => ({
  responses: { 200: { description: 'OK', content: { [type]: { schema } } } },
})
const limited = (responses) => oneGet({}, { parameters: [inQuery('limit', { ...integer, maximum: 5 })], responses })
const strict = (refusal) => get(({ query }) => (/^-?[0-5]$/.test(query.get('limit') ?? 1) ? [200, {}] : refusal))
let counter = 0

describe('what is allowed raises no fault', () => {
  test.each([
    [
      'a body and an ETag that change with each request',
      oneGet(),
      get(() => [200, { pad: 'x'.repeat(++counter) }, { etag: `"${counter}"` }]),
      [],
    ],
    [
      'a compressed body',
      oneGet(object({ a: integer })),
      get(() => [200, gzipSync('{"a":1}'), { 'content-encoding': 'gzip' }]),
      [],
    ],
    [
      'a charset and a byte-order mark',
      oneGet(object({ a: integer })),
      get(() => [200, '\uFEFF{"a":1}', { 'content-type': 'Application/JSON; charset=UTF-8' }]),
      [],
    ],
    ['a string of megabytes', oneGet(text), get(() => [200, JSON.stringify('x'.repeat(12e6))]), []],
    ['an empty text', oneGet({}, content('text/plain')), get(() => [200, '', { 'content-type': 'text/plain' }]), []],
    [
      'a stored file that is not what its type says',
      oneGet({}, content('*/*', { ...text, format: 'binary' })),
      get(() => [200, '{']),
      [],
    ],
    ['an operation that declares no responses', oneGet({}, { responses: undefined }), get(() => [200, {}]), []],
    [
      'a stream that never ends',
      oneGet({}, content('text/event-stream')),
      get((_, res) => void res.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n')),
      [],
    ],
    [
      'a 501 to a method that is not known',
      oneGet(),
      ({ method }) => (method === 'GET' ? [200, {}] : [501]),
      ['head-unsupported'],
    ],
    ['a 422 that the contract does not list', limited(ok()), strict([422, {}]), ['undeclared-refusal']],
    [
      'a problem document for a declared error',
      limited({ ...ok(), default: { description: 'Error', ...json({}) } }),
      strict([400, { status: 400 }, { 'content-type': 'application/problem+json' }]),
      ['undeclared-body'],
    ],
    [
      'a problem that names another status',
      limited({ ...ok(), 400: { description: 'Bad' } }),
      strict([400, { status: 422 }, { 'content-type': 'application/problem+json' }]),
      ['problem-mismatch'],
    ],
    [
      'a format that is not enforced',
      oneGet({}, { parameters: [inQuery('day', { ...text, format: 'date' })] }),
      get(() => [200, {}]),
      ['loosely-accepted'],
    ],
    [
      'a language that is not offered',
      oneGet({}, { parameters: [{ name: 'Accept-Language', in: 'header', schema: { enum: ['en'] } }] }),
      get(() => [200, {}]),
      [],
    ],
    [
      'a writeOnly member',
      oneGet(object({ pin: { ...text, writeOnly: true } })),
      get(() => [200, { pin: '1' }]),
      ['write-only-sent'],
    ],
    [
      'XML that is laid out otherwise',
      oneGet({}, content('application/xml', object({ a: integer }))),
      get(() => [200, '<r><b>1</b></r>', { 'content-type': 'application/xml' }]),
      ['xml-mismatch'],
    ],
    [
      'a template, an action and data that look like links',
      oneGet(),
      get(() => [
        200,
        {
          href: '/about',
          links: { handle: 'ada' },
          _links: { find: { href: '/x{?q}' }, buy: { href: '/buy', method: 'POST' } },
        },
      ]),
      [],
    ],
  ])('%s', async (_, contract, answer, warnings) => {
    const { report } = await checkPlain(contract, answer)
    expect(report.faults).toEqual([])
    expect(codes(report.warnings)).toEqual(warnings)
    expect(results(report).list).toBe('passed')
  })

  test('a weak ETag that a framework adds does not promise If-Match', async () => {
    const contract = {
      paths: {
        '/things': { get: operation('read'), put: operation('set', {}, { requestBody: body(object({ name: text })) }) },
      },
    }
    let stored = {}
    const answer = routes({
      'GET /things': ({ headers }) => {
        const etag = `W/"${Buffer.from(JSON.stringify(stored)).toString('hex')}"`
        return headers['if-none-match'] === etag ? [304, undefined, { etag }] : [200, stored, { etag }]
      },
      'PUT /things': ({ json, headers }) => {
        if (typeof json?.name !== 'string' || headers['content-type'] !== 'application/json') return [400]
        stored = json
        return [200, json]
      },
    })
    const { report } = await checkPlain(contract, answer, { write: true })
    expect(report).toMatchObject({ faults: [], warnings: [{ code: 'if-match-unsupported' }] })
  })
})

describe('an undeclared answer is a fault where the run did not ask for it', () => {
  test.each([
    ['a success that only default covers', limited({ ...ok(), default: { description: 'Error' } }), get(() => [204])],
    ['a 400 to a request with nothing in it', oneGet({}, { responses: ok() }), get(() => [400])],
    ['a refusal that means something else', limited(ok()), strict([418])],
    ['a redirect', oneGet(), get(() => [301, undefined, { location: '/things/' }])],
  ])('%s', async (_, contract, answer) => {
    expect((await checkPlain(contract, answer)).report.faults[0].code).toBe('undeclared-status')
  })

  test('a URL without the base path is pointed out', async () => {
    const { url } = await notesServer()
    const report = await check({ contract: NOTES, url: new URL(url).origin })
    expect(report.faults).toMatchObject([
      { code: 'missing-operation', message: expect.stringContaining('base path, /v1?') },
    ])
  })
})

describe('pages', () => {
  const all = [1, 2, 3, 4, 5, 6].map((id) => ({ id }))
  const number = (query, name, fallback) => Number(query.get(name) ?? fallback)
  const paged = (names, pick, schema = listOf({})) => {
    const parameters = names.map((name) => inQuery(name, integer))
    const answer = get(({ query }) =>
      [...query.values()].every((value) => /^\d+$/.test(value)) ? [200, ...pick(query)] : [400],
    )
    return checkPlain(oneGet(schema, { parameters }), answer)
  }
  const slice = (start, size) => all.slice(start, start + size)
  const byOffset = (shift) => (query) => {
    const offset = number(query, 'offset', 0)
    return [slice(offset && offset + shift, number(query, 'limit', 10))]
  }
  const byPage = (index) => (query) => {
    const size = number(query, 'size', 10)
    return [slice(index(query.get('page'), Math.ceil(all.length / size)) * size, size)]
  }
  const byLink = (href) => (query) => {
    const [at, limit] = [number(query, 'at', 0), number(query, 'limit', 10)]
    return [slice(at, limit), { link: at + limit < all.length ? `<${href(at + limit, limit)}>; rel=next` : undefined }]
  }

  test.each([
    ['by offset', ['offset', 'limit'], byOffset(0), []],
    ['by an offset that is one short', ['offset', 'limit'], byOffset(-1), ['page-repeats']],
    ['by an offset that is one over', ['offset', 'limit'], byOffset(1), ['page-skips']],
    [
      'by an offset that is ignored',
      ['offset', 'limit'],
      (query) => [slice(0, number(query, 'limit', 10))],
      ['page-repeats'],
    ],
    ['numbered from 1', ['page', 'size'], byPage((page) => (page ?? 1) - 1), []],
    ['numbered from 0, which the contract does not say', ['page', 'size'], byPage((page) => Number(page)), []],
    [
      'that give the last again past the end',
      ['page', 'size'],
      byPage((page, count) => Math.min(page ?? 1, count) - 1),
      [],
    ],
    ['by links alone', ['limit'], byLink((at, limit) => `?at=${at}&limit=${limit}`), []],
    ['by links that skip', ['limit'], byLink((at, limit) => `?at=${at + 1}&limit=${limit}`), ['page-skips']],
    ['by links that lead nowhere', ['limit'], byLink((at) => `/gone?at=${at}`), ['dead-link']],
    ['of a list that grows meanwhile', ['offset', 'limit'], () => [[{ id: `new ${counter++}` }, ...all]], []],
  ])('%s give the faults %j', async (_, names, pick, faults) => {
    expect(codes((await paged(names, pick)).report.faults)).toEqual(faults)
  })

  test('of a fixed size are held against their total', async () => {
    const pick = (query) => [{ items: slice(((query.get('page') ?? 1) - 1) * 3, 2), total: 6 }]
    const { report } = await paged(['page'], pick, object({ items: listOf({}), total: integer }))
    expect(report.faults).toMatchObject([{ code: 'page-skips', message: 'The pages hold 4 items of a total of 6.' }])
  })
})

describe('a server in trouble', () => {
  const two = {
    paths: { '/a': { get: operation('a') }, '/b/{id}': { get: operation('b', {}, { parameters: [inPath('id')] }) } },
  }

  test('that hangs is reported, and left alone after two tries', async () => {
    const { report, requests } = await checkPlain(
      oneGet({}, { parameters: [inQuery('limit', integer)] }),
      () => undefined,
      { timeout: 0.05 },
    )
    expect(report.faults).toMatchObject([
      { code: 'no-answer', message: 'A valid request got no complete response in time.' },
    ])
    expect(requests.length).toBeLessThanOrEqual(2)
  })

  test('that dies is blamed once, and nothing passes that was not finished', async () => {
    const answer = ({ path }, res) => (path === '/a' ? [200, {}] : void res.socket.server.close().closeAllConnections())
    const { report } = await checkPlain(two, answer)
    expect(report.faults).toMatchObject([{ code: 'no-answer', operations: ['b'] }])
    expect(report.operations[0]).toMatchObject({ result: 'unexercised', reason: 'The server stopped responding.' })
  })

  test('that limits the rate is waited for', async () => {
    let count = 0
    const { report } = await checkPlain(
      oneGet(),
      get(() => (count++ % 2 ? [200, {}] : [429, undefined, { 'retry-after': '0' }])),
    )
    expect(report).toMatchObject({ faults: [], warnings: [], operations: [{ result: 'passed' }] })
  })

  test('that asks for too long a wait leaves the operation unexercised', async () => {
    const { report } = await checkPlain(oneGet(), () => [429, undefined, { 'retry-after': '3600' }])
    expect(report).toMatchObject({
      faults: [],
      warnings: [{ code: 'rate-limited' }],
      operations: [{ result: 'unexercised' }],
    })
  })
})
