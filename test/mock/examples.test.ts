import { createServer } from 'node:http'
import { describe, expect, onTestFinished, test } from 'vitest'
import { validatorFor } from '../../src/contract/schema/validator.ts'
import { json, ok, ref } from '../support/api.ts'
import { integer, mockOf, object, text } from '../support/mock.ts'

const id = { name: 'id', in: 'path', required: true, schema: integer }
const Pet = object({ id: { ...integer, minimum: 1 }, name: text, born: { ...text, format: 'date' } }, ['id', 'name'])
const examples = { cat: { value: { id: 1, name: 'Tom' } }, 'big dog': { value: { id: 2, name: 'Rex' } } }
const pets = {
  paths: {
    '/pets/{id}': {
      get: {
        parameters: [id],
        responses: {
          200: { description: 'OK', content: { 'application/json': { schema: Pet, examples } } },
          404: { description: 'None', content: { 'application/json': { example: { message: 'No such pet' } } } },
        },
      },
    },
  },
}

const answering = (responses, schemas = {}) => ({ paths: { '/it': { get: { responses } } }, components: { schemas } })
const faultsIn = ({ contract }, name, body) => validatorFor(contract.schemas, contract.schemas[name], 'response')(body)

describe('static answers', () => {
  test('are the first example, marked as static', async () => {
    const { get } = await mockOf(pets)
    const { status, body, headers } = await get('/pets/7')
    expect([status, body, headers['specbound-mock']]).toEqual([200, { id: 1, name: 'Tom' }, 'static'])
  })

  test("are put together from the members' examples where the response has none", async () => {
    const schema = object({ name: { ...text, examples: ['Tom'] }, size: { enum: ['small', 'large'] } })
    const { get } = await mockOf(answering(ok(schema)))
    expect((await get('/it')).body).toEqual({ name: 'Tom', size: 'small' })
  })

  test('keep what fits of an example that breaks its schema, and mend the rest', async () => {
    const content = { 'application/json': { schema: Pet, example: { id: 'one', name: 'Tom' } } }
    const { get } = await mockOf(answering({ 200: { description: 'OK', content } }))
    expect((await get('/it')).body).toEqual({ id: expect.any(Number), name: 'Tom' })
  })

  test('have the declared headers', async () => {
    const headers = { 'X-Left': { required: true, schema: { ...integer, minimum: 5, maximum: 5 } } }
    const { get } = await mockOf(answering(ok(text, { headers })))
    expect((await get('/it')).headers['x-left']).toBe('5')
  })

  test('are the redirect, where that is the only success', async () => {
    const headers = { Location: { schema: text, example: '/there' } }
    const responses = { 303: { description: 'Away', headers }, default: { description: 'Error', ...json(Pet) } }
    const { get } = await mockOf(answering(responses))
    expect(await get('/it')).toMatchObject({ status: 303, headers: { location: '/there' } })
  })

  test('come in each format of the contract', async () => {
    const { get } = await mockOf({ ...pets, 'x-formats': ['xml'] })
    expect((await get('/pets/1', { accept: 'application/xml' })).text).toContain('<name>Tom</name>')
  })

  test.for([[['application/xml']], [['application/xml', 'application/json']]])(
    'are well-formed XML for a string in %j',
    async ([types]) => {
      const content = Object.fromEntries(types.map((type) => [type, { schema: text, example: 'a < b' }]))
      const { get } = await mockOf(answering({ 200: { description: 'OK', content } }))
      expect((await get('/it', { accept: 'application/xml' })).text).toMatch(/\n<response>a &lt; b<\/response>$/)
    },
  )

  test('are a real image where an image is declared', async () => {
    const { url } = await mockOf(answering({ 200: { description: 'OK', content: { 'image/png': {} } } }))
    const response = await fetch(`${url}/it`)
    expect(response.headers.get('content-type')).toBe('image/png')
    expect(Buffer.from(await response.arrayBuffer()).toString('latin1', 1, 4)).toBe('PNG')
  })

  test('are one event where a stream is declared', async () => {
    const content = { 'text/event-stream': { schema: object({ done: { const: true } }, ['done']) } }
    const { get } = await mockOf(answering({ 200: { description: 'OK', content } }))
    expect((await get('/it')).text).toBe('data: {"done":true}\n\n')
  })
})

describe('dynamic answers', () => {
  const several = async ({ get }, path, headers) => {
    const bodies = []
    for (let count = 0; count < 5; count++) bodies.push((await get(path, headers)).text)
    return new Set(bodies)
  }

  test('differ from request to request, and are never cached', async () => {
    const mock = await mockOf(pets, { dynamic: true })
    expect((await several(mock, '/pets/1')).size).toBeGreaterThan(1)
    expect((await mock.get('/pets/1')).headers).toMatchObject({
      'specbound-mock': 'dynamic',
      'cache-control': 'no-store',
    })
  })

  test('with a seed depend on the seed and the address alone, not on what was asked before', async () => {
    const [first, second, other] = await Promise.all(
      ['a', 'a', 'b'].map((seed) => mockOf(pets, { dynamic: true, seed })),
    )
    const { text: another } = await second.get('/pets/2')
    const { text: expected } = await first.get('/pets/1')
    expect(await several(second, '/pets/1')).toEqual(new Set([expected]))
    expect(another).not.toBe(expected)
    expect((await other.get('/pets/1')).text).not.toBe(expected)
  })

  test('can be asked of a static mock, with a seed of their own', async () => {
    const mock = await mockOf(pets)
    expect((await several(mock, '/pets/1', { prefer: 'dynamic=true' })).size).toBeGreaterThan(1)
    expect((await several(mock, '/pets/1', { prefer: 'dynamic=true, seed=x' })).size).toBe(1)
  })

  test('are lifelike, and link to no real site', async () => {
    const members = { id: integer, firstName: text, email: text, photo: { ...text, format: 'uri' } }
    const { get } = await mockOf(answering(ok(object(members, Object.keys(members)))), { dynamic: true, seed: 'a' })
    expect((await get('/it')).body).toEqual({
      id: expect.toSatisfy((id) => id >= 0 && id <= 1000),
      firstName: expect.stringMatching(/^[A-Z][a-z]+$/),
      email: expect.stringMatching(/@example\.com$/),
      photo: expect.stringMatching(/^https:\/\/example\.com\//),
    })
  })

  test('follow x-faker, repeatably', async () => {
    const schema = object({ contact: { ...text, 'x-faker': 'internet.email' } }, ['contact'])
    const mock = await mockOf(answering(ok(schema)), { dynamic: true, seed: 'a' })
    expect([...(await several(mock, '/it'))]).toEqual([expect.stringMatching(/^\{"contact":"\S+@\S+"\}$/)])
  })

  test('do not make If-Match impossible to meet', async () => {
    const item = {
      parameters: [id],
      get: { responses: ok(Pet) },
      delete: { responses: { 204: { description: 'Gone' } } },
    }
    const { get, remove } = await mockOf({ paths: { '/pets/{id}': item } }, { dynamic: true })
    const { etag } = (await get('/pets/1')).headers
    expect((await remove('/pets/1', { 'if-match': etag })).status).toBe(204)
  })
})

describe.for([
  ['static', {}],
  ['dynamic', { dynamic: true, seed: '1' }],
])('a %s value', ([, options]) => {
  const wide = (inner) => object(Object.fromEntries([...'abcdefgh'].map((name) => [name, inner])))
  const levels = Array.from({ length: 12 }, (_, level) => [`L${level}`, wide(level < 11 ? ref(`L${level + 1}`) : text)])
  const chain = Array.from({ length: 20 }).reduce((inner) => object({ inner }, ['inner']), text)

  test.for(
    Object.entries({
      'a tree': { Root: object({ name: text, children: { type: 'array', items: ref('Root') } }, ['name', 'children']) },
      'two schemas that hold each other': {
        Root: object({ pet: ref('Pet') }, ['pet']),
        Pet: object({ owner: { anyOf: [ref('Root'), { type: 'null' }] } }, ['owner']),
      },
      'a recursive union': {
        Root: { oneOf: [object({ left: ref('Root'), right: ref('Root') }, ['left', 'right']), integer] },
      },
      'twelve levels of eight members': { Root: ref('L0'), ...Object.fromEntries(levels) },
      'twenty required levels': { Root: chain },
      'a list that may be huge': { Root: { type: 'array', maxItems: 1e6, items: { ...text, maxLength: 1e6 } } },
    }),
  )('of %s is small and valid', async ([, schemas]) => {
    const mock = await mockOf(answering(ok(ref('Root')), schemas), options)
    const { status, body, text: sent } = await mock.get('/it')
    expect([status, faultsIn(mock, 'Root', body)]).toEqual([200, []])
    expect(sent.length).toBeLessThan(20_000)
  })

  test.for([
    { ...text, 'x-faker': 'no.suchThing' },
    { ...text, pattern: '^(?=.*\\d)[a-z\\d]{4}$' },
    { ...text, pattern: '^0x[a-f0-9]{0,2147483648}$' },
    { ...text, format: 'no-such-format' },
    { type: 'array', minItems: 2, uniqueItems: true, items: { type: 'boolean' } },
  ])('of %j, which troubles a generator, is valid', async (member) => {
    const mock = await mockOf(answering(ok(ref('Root')), { Root: object({ member }, ['member']) }), options)
    const { status, body } = await mock.get('/it')
    expect([status, faultsIn(mock, 'Root', body)]).toEqual([200, []])
  })

  test('has no writeOnly member', async () => {
    const schema = object({ name: text, password: { ...text, writeOnly: true } }, ['name', 'password'])
    const { get } = await mockOf(answering(ok(schema)), options)
    expect(Object.keys((await get('/it')).body)).toEqual(['name'])
  })
})

describe('the Prefer header', () => {
  test.for([
    ['example=cat', 200, { name: 'Tom' }],
    ['example="big dog"', 200, { name: 'Rex' }],
    ['code=200; example=big dog', 200, { name: 'Rex' }],
    ['code=404', 404, { message: 'No such pet' }],
    ['return=minimal, CODE=404, code=200', 404, { message: 'No such pet' }],
    ['code=503', 503, { status: 503, title: 'Service Unavailable' }],
    ['example=fish', 400, { detail: expect.stringContaining('It has: cat, big dog.') }],
    ['code=202', 400, { detail: expect.stringContaining('has no 202 response') }],
    ['code=teapot', 400, { detail: expect.stringContaining('a status from 200 to 599') }],
    ['delay=120001', 400, { detail: expect.stringContaining('up to 120000') }],
    ['dynamic=maybe', 400, { detail: expect.stringContaining('true or false') }],
  ])('%s answers %i', async ([prefer, status, body]) => {
    const { get } = await mockOf(pets)
    expect(await get('/pets/1', { prefer })).toMatchObject({ status, body })
    expect((await get('/pets/1')).body.name).toBe('Tom')
  })

  test('can be given in the query', async () => {
    const { get } = await mockOf(pets)
    expect((await get('/pets/1?__code=404')).status).toBe(404)
  })

  test('is named in Vary, so that a cache keeps the answers apart', async () => {
    const { get } = await mockOf(pets)
    expect((await get('/pets/1')).headers.vary).toContain('Prefer')
  })

  test('holds one answer back with a delay, while others go on', async () => {
    const { get, request } = await mockOf(pets)
    const caller = new AbortController()
    const slow = request('/pets/1', { headers: { prefer: 'delay=100000' }, signal: caller.signal })
    expect((await get('/pets/1', { prefer: 'delay=20, code=500' })).status).toBe(500)
    caller.abort()
    await expect(slow).rejects.toThrow('aborted')
  })

  test('does not get an invalid request past validation', async () => {
    const { get } = await mockOf(pets)
    expect((await get('/pets/x', { prefer: 'code=200' })).status).toBe(400)
  })
})

test('a callback is never called', async () => {
  const calls = []
  const server = createServer((req, res) => res.end(String(calls.push(req.url)))).listen(0, '127.0.0.1')
  onTestFinished(() => server.close())
  const callbacks = { done: { '{$request.body#/url}': { post: { responses: ok() } } } }
  const post = { requestBody: json(object({ url: text })), callbacks, responses: ok() }
  const mock = await mockOf({ paths: { '/hooks': { post } } })
  const origin = `http://127.0.0.1:${server.address().port}`
  expect((await mock.post('/hooks', { url: `${origin}/callback` })).status).toBe(200)
  await fetch(`${origin}/own`)
  expect(calls).toEqual(['/own'])
})
