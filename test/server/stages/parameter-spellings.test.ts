import { expect, test } from 'vitest'
import { encodeRequest } from '../../../src/samples/encode-request.ts'
import { ok, serveEcho } from '../../support/api.ts'
import { load } from '../../support/contracts.ts'

const taking = (...parameters) => ({
  openapi: '3.2.0',
  paths: { '/it': { get: { operationId: 'get', parameters, responses: ok() } } },
})
const emptiable = (schema, more) => taking({ name: 'v', in: 'query', allowEmptyValue: true, schema, ...more })

test.each([
  [{ type: 'integer' }, {}],
  [{ type: 'boolean' }, {}],
  [{ type: 'string', format: 'date' }, {}],
  [{ type: 'string', enum: ['a'] }, {}],
  [{ type: 'array', items: { type: 'string', format: 'uuid' } }, {}],
  [{ type: 'integer', default: 5 }, { v: 5 }],
  [{ type: 'string' }, { v: '' }],
  [{ type: ['integer', 'null'] }, { v: null }],
])('with allowEmptyValue, an empty %j gives the query %j', async (schema, query) => {
  const { request } = await serveEcho(emptiable(schema))
  for (const path of ['/it?v=', '/it?v']) expect((await request(path)).body.query).toEqual(query)
})

test('allowEmptyValue excuses no wrong value, and no parameter that lacks it', async () => {
  const allowing = await serveEcho(emptiable({ type: 'integer' }))
  const strict = await serveEcho(emptiable({ type: 'integer' }, { allowEmptyValue: false }))
  expect([(await allowing.request('/it?v=x')).status, (await strict.request('/it?v=')).status]).toEqual([400, 400])
})

test('a required flag with allowEmptyValue is set by its name alone', async () => {
  const { request } = await serveEcho(emptiable({ type: 'boolean' }, { required: true }))
  expect((await request('/it?v')).body.query).toEqual({ v: true })
  expect((await request('/it')).status).toBe(400)
})

const COOKIES = taking(
  { name: 'raw', in: 'cookie', style: 'cookie', schema: { type: 'string' } },
  { name: 'ids', in: 'cookie', style: 'cookie', explode: false, schema: { type: 'array', items: { type: 'string' } } },
  { name: 'form', in: 'cookie', schema: { type: 'string' } },
)
const VALUES = { raw: '100%/%41=', ids: ['a%2Cb', 'c'], form: 'a b' }
const HEADER = 'raw=100%/%41=; ids=a%2Cb,c; form=a%20b'

test('a cookie of style cookie is not percent-decoded, and one of style form is', async () => {
  const { request } = await serveEcho(COOKIES)
  expect((await request('/it', { headers: { cookie: HEADER } })).body.cookies).toEqual(VALUES)
})

test('a sample request does not percent-encode a cookie of style cookie', async () => {
  const contract = await load(COOKIES)
  const request = { path: {}, query: {}, header: {}, cookie: VALUES }
  expect(encodeRequest(contract, contract.operations[0], request).headers.cookie).toBe(HEADER)
})

test('a word or a list is read by the branch that it fits', async () => {
  const schema = { oneOf: [{ enum: ['all'] }, { type: 'array', items: { type: 'integer' } }] }
  const parameters = [
    { name: 'v', in: 'header', schema },
    { name: 'v', in: 'query', explode: false, schema },
  ]
  const { request } = await serveEcho(taking(...parameters))
  for (const [v, value] of Object.entries({ all: 'all', 1: [1], '1,2': [1, 2] })) {
    expect((await request(`/it?v=${v}`, { headers: { v } })).body).toMatchObject({
      query: { v: value },
      headers: { v: value },
    })
  }
})
