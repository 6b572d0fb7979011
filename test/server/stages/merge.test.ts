import { Decimal } from '@prisma/client/runtime/client'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { json, ok, serve, serveEcho } from '../../support/api.ts'
import { SEED, scaled } from '../../support/generated-contracts.ts'
import { jsonTypes, objects } from '../../support/generated-schemas.ts'
import { integer, object, resource, serial, stateful, text } from '../../support/mock.ts'

const MERGE = 'application/merge-patch+json'
const patch = (body, type = MERGE) => ({ method: 'PATCH', json: body, headers: { 'content-type': type } })
const operations = (id, schema) => ({
  get: { operationId: `get${id}`, responses: ok(schema) },
  patch: {
    operationId: `patch${id}`,
    requestBody: { content: { [MERGE]: { schema }, 'application/json': { schema } } },
    responses: { 204: { description: 'Saved' } },
  },
})

/** Stores the body as `data: body` does: each field that it has replaces a column. */
function handlersOf(id, row) {
  return {
    [`get${id}`]: () => ({ status: 200, body: row() }),
    [`patch${id}`]: ({ body }) => {
      Object.assign(row(), body)
      return { status: 204 }
    },
  }
}

async function patched(schema, row, body) {
  const { request } = await serve({ paths: { '/a': operations('', schema) } }, { handlers: handlersOf('', () => row) })
  const { status, text: reason } = await request('/a', patch(body))
  expect(status, reason).toBe(204)
  return row
}

const secret = { type: 'string', writeOnly: true, default: 'changeme' }
const day = { type: 'string', format: 'date' }
const settings = object({
  theme: text,
  token: secret,
  since: { ...text, readOnly: true },
  note: text,
  size: { ...integer, default: 3 },
})

test.for([
  ['a writeOnly field with a default', secret, () => 'stored'],
  ['an empty column whose field has a default', { ...text, default: 'x' }, () => null],
  ['a Decimal with more digits than a number holds', { type: 'number' }, () => new Decimal('12345678901234567.891')],
  ['an int64 above 2^53', { ...integer, format: 'int64' }, () => 9007199254740993n],
  ['an int64 that prints as a number does', { ...integer, format: 'int64' }, () => 1152921504606847000n],
  ['a time of day behind a date', day, () => new Date('2027-01-02T03:04:05Z')],
  ['a day behind a time', { ...text, format: 'time' }, () => new Date('2027-01-02T03:04:05Z')],
  [
    'an object with hidden, read-only, undeclared and null members',
    settings,
    () => ({ token: 't', since: 's', other: 1, note: null }),
  ],
  [
    'a list of such objects',
    { type: 'array', items: settings },
    () => [{ token: 't' }, { since: 's', size: 2n ** 60n }],
  ],
  [
    'a union',
    { oneOf: [object({ v: day, a: text }, ['a']), object({ v: { ...text, format: 'date-time' }, b: text }, ['b'])] },
    () => ({ v: '2027-01-02T03:04:05Z', b: '' }),
  ],
])('a merge patch of another field leaves %s as it is', async ([, field, stored]) => {
  const row = await patched(object({ name: text, field }), { name: 'a', field: stored() }, { name: 'b' })
  expect(row).toStrictEqual({ name: 'b', field: stored() })
})

test('values that JSON holds exactly reach the handler as they do in a PUT', async () => {
  const schema = object({ name: text, day, price: text, count: integer, bytes: { ...text, format: 'byte' } })
  const row = { day: new Date('2027-01-02'), price: new Decimal('1.25'), count: 7n, bytes: Buffer.from('hi') }
  expect(await patched(schema, row, { name: 'b' })).toEqual({
    name: 'b',
    day: '2027-01-02',
    price: '1.25',
    count: 7,
    bytes: 'aGk=',
  })
})

test('a patch within an object keeps its other members, and cannot write or remove a read-only one', async () => {
  const row = { settings: { theme: 'a', token: 't', since: 's', note: 'n', other: [1] } }
  await patched(object({ settings }), row, { settings: { theme: 'b', note: null, since: null } })
  expect(row).toEqual({ settings: { theme: 'b', token: 't', since: 's', other: [1] } })
})

test('a field that the patch removes returns to its default', async () => {
  expect(await patched(settings, { size: 9 }, { size: null })).toEqual({ size: 3 })
})

test('a handler that changes its body and fails has not changed what the GET returned', async () => {
  const row = { settings: { theme: 'a' } }
  const patchHandler = ({ body }) => {
    body.settings.theme = 'b'
    return { status: 409 }
  }
  const handlers = { ...handlersOf('', () => row), patch: patchHandler }
  const { request } = await serve({ paths: { '/a': operations('', object({ settings })) } }, { handlers })
  await request('/a', patch({}))
  expect(row).toEqual({ settings: { theme: 'a' } })
})

const task = object(
  { id: serial, name: text, done: { type: 'boolean', default: false }, tags: { type: 'array', items: settings } },
  ['done'],
)
const multipart = '--b\r\nContent-Disposition: form-data; name="name"\r\n\r\nb\r\n--b--\r\n'

test.for([
  ['application/json', '{"name":"b","tags":[{}]}', { name: 'b', tags: [{}] }],
  [MERGE, '{"name":"b","tags":[{}]}', { name: 'b', tags: [{}] }],
  ['application/x-www-form-urlencoded', 'name=b', { name: 'b' }],
  ['application/xml', '<task><name>b</name></task>', { name: 'b' }],
  ['multipart/form-data; boundary=b', multipart, { name: 'b' }],
])('a PATCH in %s gets no defaults', async ([type, body, expected]) => {
  const requestBody = { content: { [type.split(';')[0]]: { schema: task } } }
  const { request } = await serveEcho({ paths: { '/a': { patch: { requestBody, responses: ok() } } } })
  expect((await request('/a', { method: 'PATCH', body, headers: { 'content-type': type } })).body.body).toEqual(
    expected,
  )
})

test.for([MERGE, 'application/json'])('the stateful mock keeps what a PATCH in %s does not name', async (type) => {
  const paths = resource('/tasks/{id}', task)
  if (type !== MERGE) paths['/tasks/{id}'].patch.requestBody = json(task)
  const mock = await stateful({ paths })
  const { id } = (await mock.post('/tasks', { name: 'a', done: true })).body
  await mock.patch(`/tasks/${id}`, { name: 'b' }, { 'content-type': type })
  expect((await mock.get(`/tasks/${id}`)).body).toEqual({ id, name: 'b', done: true })
})

const withoutUndefined = (value) => JSON.parse(JSON.stringify(value))
const copy = (value) => structuredClone(value)

test('over generated contracts, a patch changes only what it names', { timeout: 60_000 }, async () => {
  const cases = objects(jsonTypes(2)).chain(({ schema, values }) =>
    fc.record({ schema: fc.constant(schema), rows: fc.array(values, { minLength: 3, maxLength: 3 }) }),
  )
  const samples = fc.sample(cases, { seed: SEED, numRuns: scaled(20) })
  let row
  const paths = {}
  const handlers = {}
  for (const [at, { schema }] of samples.entries()) {
    // The same fields stand at the top and within an object, beside a name and a secret.
    const level = (more) => object({ ...schema.properties, name: text, secret, ...more })
    paths[`/r${at}`] = operations(at, level({ inner: level() }))
    Object.assign(
      handlers,
      handlersOf(at, () => row),
    )
  }
  const { request } = await serve({ paths }, { handlers, checkResponses: false })

  for (const [at, { schema, rows }] of samples.entries()) {
    for (const [index, { returned, delivered }] of rows.entries()) {
      const [body, type] = [
        [{ name: 'b' }, MERGE],
        [{ inner: { name: 'b' } }, MERGE],
        [{ name: 'b' }, 'application/json'],
      ][index]
      const level = (values, more) => ({ ...copy(values), name: 'a', ...more })
      row = level(returned, { secret: 'outer', inner: level(returned, { secret: 'inner' }) })
      const expected = withoutUndefined(level(delivered, { inner: level(delivered) }))
      Object.assign(body.inner ? expected.inner : expected, { name: 'b' })
      const about = JSON.stringify({ schema, delivered, body, type })

      const { status, text: reason } = await request(`/r${at}`, patch(body, type))
      expect(status, about + reason).toBe(204)
      expect((await request(`/r${at}`)).body, about).toEqual(expected)
      expect([row.secret, row.inner.secret], about).toEqual(['outer', 'inner'])
    }
  }
})

const issued = { kind: { const: 'issued' }, code: { ...text, readOnly: true } }
const chosen = { kind: { const: 'chosen' }, code: text }
const coupon = { oneOf: [issued, chosen].map((properties) => ({ type: 'object', properties, required: ['kind'] })) }

test.for([
  ['chosen', 'new', { code: 'new' }],
  ['chosen', null, {}],
  ['issued', 'new', { code: 'old' }],
  ['issued', null, { code: 'old' }],
])('the stored branch "%s" decides whether a patch may set a field to %s', async ([kind, code, rest]) => {
  const row = await patched(object({ coupon }), { coupon: { kind, code: 'old' } }, { coupon: { code } })
  expect(row).toEqual({ coupon: { kind, ...rest } })
})

test.for([
  ['chosen', { code: 'new' }],
  ['issued', {}],
])('`patch` holds only the fields that the stored branch "%s" lets a client write', async ([kind, expected]) => {
  const seen = []
  const handlers = {
    get: () => ({ status: 200, body: { kind, code: 'old' } }),
    patch: (request) => {
      seen.push(request.patch)
      return { status: 204 }
    },
  }
  const { request } = await serve({ paths: { '/a': operations('', coupon) } }, { handlers })
  await request('/a', patch({ code: 'new' }))
  expect(seen).toEqual([expected])
})

test('a patch that is not merged, since the GET has no handler, still loses its read-only fields', async () => {
  const row = { code: 'old' }
  const schema = object({ name: text, code: { ...text, readOnly: true } })
  const handlers = { patch: handlersOf('', () => row).patch }
  const { request } = await serve({ paths: { '/a': operations('', schema) } }, { handlers })
  await request('/a', patch({ name: 'b', code: 'new' }))
  expect(row).toEqual({ name: 'b', code: 'old' })
})

test('a patch changes to another closed branch by removing the fields of the old one', async () => {
  const branch = (kind, field) => ({
    type: 'object',
    properties: { kind: { const: kind }, [field]: text },
    required: ['kind', field],
    additionalProperties: false,
  })
  const schema = object({ payment: { oneOf: [branch('card', 'number'), branch('bank', 'iban')] } })
  const row = { payment: { kind: 'card', number: '1' } }
  const { request } = await serve({ paths: { '/a': operations('', schema) } }, { handlers: handlersOf('', () => row) })
  const change = async (more) => (await request('/a', patch({ payment: { kind: 'bank', iban: 'x', ...more } }))).status

  expect(await change({})).toBe(400)
  expect(await change({ number: null, typo: null })).toBe(400)
  expect(await change({ number: null })).toBe(204)
  expect(row).toEqual({ payment: { kind: 'bank', iban: 'x' } })
})

const pet = object({ id: { ...text, readOnly: true }, name: text, home: object({ city: text, street: text }) })
const inside = (name, value) => (name ? { [name]: value } : value)
const wrapped = (name) => (name ? object({ [name]: pet }) : pet)

test.for([
  { get: 'data', put: '', sent: '', body: '' },
  { get: 'data', put: 'pet', sent: 'pet', body: 'pet' },
  { get: '', put: 'pet', sent: 'pet', body: 'pet' },
  { get: 'data', sent: '', body: 'data' },
  { get: '', sent: 'pet', body: '' },
])('a patch reaches the record with the wrappers GET $get, PUT $put and PATCH $sent', async (wrappers) => {
  const saved = { 204: { description: 'Saved' } }
  const item = {
    parameters: [{ name: 'id', in: 'path', required: true, schema: text }],
    get: { operationId: 'get', responses: ok(wrapped(wrappers.get)) },
    patch: operations('', wrapped(wrappers.sent)).patch,
    ...('put' in wrappers && { put: { requestBody: json(wrapped(wrappers.put)), responses: saved } }),
  }
  const bodies = []
  const handlers = {
    get: () => ({ status: 200, body: inside(wrappers.get, { name: 'Rex', home: { city: 'A', street: 'B' } }) }),
    patch: ({ body }) => {
      bodies.push(body)
      return { status: 204 }
    },
  }
  const contract = { paths: { '/pets/{id}': item } }
  const change = patch(inside(wrappers.sent, { home: { city: 'C' } }))
  const expected = { name: 'Rex', home: { city: 'C', street: 'B' } }
  await (await serve(contract, { handlers })).request('/pets/1', change)
  expect(bodies).toEqual([inside(wrappers.body, expected)])

  const post = { requestBody: json(pet), responses: { 201: { description: 'Created', ...json(pet) } } }
  const mock = await stateful({ paths: { ...contract.paths, '/pets': { post } } })
  const { body: created } = await mock.request('/pets', { json: { name: 'Rex', home: { city: 'A', street: 'B' } } })
  await mock.request(`/pets/${created.id}`, change)
  expect((await mock.request(`/pets/${created.id}`)).body).toMatchObject(inside(wrappers.get, expected))
})
