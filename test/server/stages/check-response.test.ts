import { Decimal } from '@prisma/client/runtime/client'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Problem } from '../../../src/index.ts'
import { memoryLogger, ok, ref, serve } from '../../support/api.ts'

const User = {
  type: 'object',
  required: ['name', 'password'],
  properties: {
    name: { type: 'string' },
    password: { type: 'string', writeOnly: true },
    friends: { type: 'array', items: ref('User') },
  },
}

async function answering(get, { schema = ref('User'), more, search = '', ...options } = {}) {
  const contract = {
    'x-formats': ['hal', 'xml', 'csv'],
    paths: { '/a': { get: { operationId: 'get', responses: ok(schema, more) } } },
    components: { schemas: { User } },
  }
  return (await serve(contract, { handlers: { get }, ...options })).request(`/a${search}`)
}

test("Prisma's Date, Decimal, BigInt and bytes go out as their schemas say, with every digit", async () => {
  const at = new Date('2026-03-04T05:06:07Z')
  const properties = {
    at: { type: 'string', format: 'date-time' },
    day: { type: 'string', format: 'date' },
    price: { type: 'string' },
    weight: { type: 'number' },
    big: { type: 'integer' },
    id: { type: 'string' },
    blob: { type: 'string', format: 'byte' },
  }
  const body = {
    at,
    day: at,
    price: new Decimal('0.1').plus('0.2'),
    weight: new Decimal('1.5'),
    big: 2n ** 60n + 1n,
    id: 7n,
    blob: Buffer.from('hi'),
  }
  const { text } = await answering(() => ({ status: 200, body }), { schema: { type: 'object', properties } })
  expect(text).toBe(
    '{"at":"2026-03-04T05:06:07.000Z","day":"2026-03-04","price":"0.3","weight":1.5,"big":1152921504606846977,"id":"7","blob":"aGk="}',
  )
})

test("a database's null is an absent member, where the schema allows that and no null", async () => {
  const properties = { optional: { type: 'string' }, nullable: { type: ['string', 'null'] }, free: {} }
  const get = () => ({ status: 200, body: { optional: null, nullable: null, free: null } })
  expect((await answering(get, { schema: { properties } })).body).toEqual({ nullable: null, free: null })
  expect((await answering(get, { schema: { properties, required: ['optional'] } })).status).toBe(500)
})

describe.for([true, false])('with checks %s', (checkResponses) => {
  test.for(['json', 'hal', 'xml', 'csv'])('a writeOnly field never leaves as %s', async (format) => {
    const body = Object.freeze({ name: 'Ada', password: 'hunter2', friends: [{ name: 'Bo', password: 'hunter2' }] })
    const { text } = await answering(() => ({ status: 200, body }), { checkResponses, search: `?format=${format}` })
    expect(text).toContain('Bo')
    expect(text).not.toContain('hunter2')
  })

  test('a member that a closed schema does not declare never leaves', async () => {
    const schema = { type: 'object', properties: { name: { type: 'string' } }, additionalProperties: false }
    const { status, text } = await answering(() => ({ status: 200, body: { name: 'Ada', hash: 'hunter2' } }), {
      schema,
      checkResponses,
    })
    expect(status).toBe(checkResponses ? 500 : 200)
    expect(text).not.toContain('hunter2')
  })
})

test.for([
  ['a wrong body', { status: 200, body: { name: 7 } }, /body/],
  ['no body', { status: 200 }, /is required/],
  ['an undeclared status', { status: 201, body: { name: 'Ada' } }, /201 is not declared/],
])('%s is a 500 that says what is wrong', async ([, reply, message]) => {
  const { body, text } = await answering(() => reply)
  expect(body).toMatchObject({ status: 500, type: 'urn:specbound:problem:invalid-response' })
  expect(text).toMatch(message)
})

test('a declared header is checked', async () => {
  const more = { headers: { 'X-Total': { required: true, schema: { type: 'integer' } } } }
  const status = async (headers) =>
    (await answering(() => ({ status: 200, body: { name: 'A' }, headers }), { more })).status
  expect([await status({ 'X-Total': 3 }), await status({ 'X-Total': 'many' }), await status({})]).toEqual([
    200, 500, 500,
  ])
})

test('in production responses are checked only on request', async () => {
  onTestFinished(() => vi.unstubAllEnvs())
  const wrong = () => ({ status: 200, body: { name: 7 } })
  vi.stubEnv('NODE_ENV', 'production')
  expect((await answering(wrong)).status).toBe(200)
  vi.stubEnv('CHECK_RESPONSES', 'true')
  expect((await answering(wrong)).status).toBe(500)
})

test('an error status with no body becomes a problem', async () => {
  const { body, headers } = await answering(() => ({ status: 404 }))
  expect(headers['content-type']).toBe('application/problem+json')
  expect(body).toMatchObject({ type: 'urn:specbound:problem:not-found', title: 'Not Found', status: 404 })
})

test('a thrown problem keeps its type, members and headers', async () => {
  const options = { type: 'urn:shop:sold-out', extensions: { left: 0, status: 200 }, headers: { 'Retry-After': '5' } }
  const { body, headers } = await answering(() => Promise.reject(new Problem(409, 'Sold out.', options)))
  expect(body).toMatchObject({ type: 'urn:shop:sold-out', status: 409, detail: 'Sold out.', left: 0 })
  expect(headers['retry-after']).toBe('5')
})

test.for([
  [
    'throws',
    () => {
      throw new Error('secret connection string')
    },
  ],
  ['rejects', () => Promise.reject('secret connection string')],
  ['answers nothing', () => undefined],
  [
    'answers a cycle',
    () => {
      const body = { name: 'secret' }
      body.self = body
      return { status: 200, body }
    },
  ],
])('a handler that %s gives a 500 that leaks nothing, logged under its request id', async ([, get]) => {
  const logger = memoryLogger()
  const { status, text, body } = await answering(get, { logger })
  expect(status).toBe(500)
  expect(text).not.toMatch(/secret|\.ts/)
  expect(logger.lines).toContainEqual(expect.objectContaining({ level: 'error', requestId: body.requestId }))
})

test('translateError turns what a library throws into a problem', async () => {
  const translateError = (error) => (error.code === 'DUPLICATE' ? new Problem(409, 'Taken.') : undefined)
  const failing = (code) => () => Promise.reject(Object.assign(new Error(), { code }))
  expect((await answering(failing('DUPLICATE'), { translateError })).status).toBe(409)
  expect((await answering(failing('OTHER'), { translateError })).status).toBe(500)
})

test("a line break in a handler's header cannot start another header", async () => {
  const { headers } = await answering(() => ({
    status: 200,
    body: { name: 'A' },
    headers: { 'X-Name': 'é\r\nSet-Cookie: a=b' },
  }))
  expect(headers['x-name']).toBe('%C3%A9%0D%0ASet-Cookie: a=b')
  expect(headers['set-cookie']).toBeUndefined()
})

test('an undeclared error status is sent when it is thrown or has no body, and is a 500 with a body', async () => {
  const status = async (get) => (await answering(get)).status
  expect(await status(() => ({ status: 403 }))).toBe(403)
  expect(await status(() => Promise.reject(new Problem(403, 'Not yours.')))).toBe(403)
  expect(await status(() => ({ status: 403, body: { name: 'Ada' } }))).toBe(500)
})
