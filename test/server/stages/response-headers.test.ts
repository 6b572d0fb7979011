import { expect, test } from 'vitest'
import { ok, serve } from '../../support/api.ts'

const responses = (...types) => ({
  200: { description: 'OK', content: Object.fromEntries(types.map((type) => [type, {}])) },
})
const contract = (item) => ({ openapi: '3.1.0', paths: { '/a': item } })

test.for([
  [
    'application/ld+json; profile="https://a.example/P; x"',
    {},
    'application/ld+json; profile="https://a.example/P; x"',
  ],
  ['application/json;Profile=https://a.example/p;v=2', {}, 'application/json; profile="https://a.example/p"; v=2'],
  ['text/plain; version=0.0.4', 'é', 'text/plain; version=0.0.4; charset=utf-8'],
  ['text/plain; charset=iso-8859-1', 'é', 'text/plain; charset=utf-8'],
  ['text/plain; charset=iso-8859-1', Buffer.from([0xe9]), 'text/plain; charset=iso-8859-1'],
])('a response declared as %s keeps the parameters that are true of it', async ([declared, body, sent]) => {
  const get = { operationId: 'get', responses: responses(declared) }
  const { request } = await serve(contract({ get }), { handlers: { get: () => ({ status: 200, body }) } })
  expect((await request('/a', { headers: { accept: declared } })).headers['content-type']).toBe(sent)
})

test.for([
  ['its own content', responses('application/json', 'text/csv; header=present')],
  ["its GET's content", { 200: { description: 'OK' } }],
])('a declared HEAD has the Content-Type that is negotiated from %s', async ([, own]) => {
  const get = { operationId: 'get', responses: responses('application/json', 'text/csv; header=present') }
  const head = { operationId: 'head', responses: own }
  const { request } = await serve(contract({ get, head }), { handlers: { head: () => ({ status: 200 }) } })
  const typeFor = async (accept) =>
    (await request('/a', { method: 'HEAD', headers: { accept } })).headers['content-type']
  expect([await typeFor('*/*'), await typeFor('text/csv')]).toEqual([
    'application/json',
    'text/csv; header=present; charset=utf-8',
  ])
})

test.for([true, false])('a Date in a header takes the format of its schema (checks: %s)', async (checkResponses) => {
  const date = new Date('2027-01-02T03:04:05Z')
  const text = (format) => ({ type: 'string', format })
  const declared = {
    'X-At': { schema: text('date-time') },
    'X-Day': { schema: text('date') },
    'X-Days': { schema: { type: 'array', items: text('date') } },
    'X-Plain': { schema: text() },
    'Last-Modified': { schema: text('date-time') },
  }
  const headers = { 'X-At': date, 'x-day': date, 'x-days': [date], 'x-plain': date, 'last-modified': date }
  const get = { operationId: 'get', responses: ok({}, { headers: declared }) }
  const { request } = await serve(contract({ get }), {
    handlers: { get: () => ({ status: 200, body: {}, headers }) },
    checkResponses,
  })
  expect((await request('/a')).headers).toMatchObject({
    'x-at': '2027-01-02T03:04:05.000Z',
    'x-day': '2027-01-02',
    'x-days': '2027-01-02',
    'x-plain': 'Sat, 02 Jan 2027 03:04:05 GMT',
    'last-modified': 'Sat, 02 Jan 2027 03:04:05 GMT',
  })
})
