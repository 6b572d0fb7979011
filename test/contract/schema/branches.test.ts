import { Decimal } from '@prisma/client/runtime/client'
import { describe, expect, test } from 'vitest'
import { ok, ref, serve, serveEcho } from '../../support/api.ts'
import { integer, object, text } from '../../support/mock.ts'

const day = { ...text, format: 'date' }
const instant = { ...text, format: 'date-time' }
const secret = { ...text, writeOnly: true }
const TIME = '2027-01-02T03:04:05.000Z'
const kind = (name, properties, more) => ({ ...object({ kind: { const: name }, ...properties }, ['kind']), ...more })
const either = (a, b) => ({ oneOf: [kind('a', { v: a }), kind('b', { v: b })] })

describe.for([true, false])('a response, with checkResponses %s,', (checkResponses) => {
  async function sent(schema, body, schemas = {}, query = '') {
    const paths = { '/a': { get: { operationId: 'read', responses: ok(schema) } } }
    const handlers = { read: () => ({ status: 200, body }) }
    const { request } = await serve(
      { 'x-formats': ['xml'], paths, components: { schemas } },
      { handlers, checkResponses },
    )
    return (await request(`/a${query}`)).text
  }

  test.for([
    ['a time', either(day, instant), new Date(TIME), `"${TIME}"`],
    ['a time at midnight', either(day, instant), new Date('2027-01-02'), '"2027-01-02T00:00:00.000Z"'],
    ['a date', either(instant, day), new Date(TIME), '"2027-01-02"'],
    ['a bigint as text', either(integer, text), 7n, '"7"'],
    ['a bigint as a number', either(text, integer), 2n ** 60n + 1n, '1152921504606846977'],
    ['a Decimal as a number', either(text, { type: 'number' }), new Decimal('1.5'), '1.5'],
    ['a null that is allowed', either(text, { type: ['string', 'null'] }), null, 'null'],
    ['a null that means missing', either({ type: ['string', 'null'] }, text), null, undefined],
    ['a secret', either(text, secret), 's', undefined],
    ['what is secret only in the other branch', either(secret, text), 's', '"s"'],
    [
      'a list of times',
      either({ type: 'array', items: day }, { type: 'array', items: instant }),
      [new Date(TIME)],
      `["${TIME}"]`,
    ],
    ['a secret that only the other branch knows', either(object({ s: secret }), object({ t: text })), { s: 's' }, '{}'],
  ])('converts %s by the branch that it takes', async ([, schema, v, written]) => {
    expect(await sent(schema, { kind: 'b', v })).toBe(`{"kind":"b"${written ? `,"v":${written}` : ''}}`)
  })

  test('takes the branch that loses nothing where no field tells them apart', async () => {
    const schema = { type: 'array', items: { oneOf: [object({ v: day }, ['v']), object({ v: instant }, ['v'])] } }
    const body = [{ v: new Date(TIME) }, { v: new Date('2027-01-02') }]
    expect(JSON.parse(await sent(schema, body))).toEqual([{ v: TIME }, { v: '2027-01-02' }])
    expect(await sent({ oneOf: [day, instant] }, new Date(TIME))).toBe(`"${TIME}"`)
  })

  test('goes by a discriminator, of a union or of a parent', async () => {
    const discriminator = { propertyName: 'k', mapping: { d: 'Day', t: 'Timed' } }
    const child = (v) => ({ allOf: [ref('Event'), object({ v })] })
    const schemas = { Event: { ...object({ k: text }), discriminator }, Day: child(day), Timed: child(instant) }
    for (const schema of [ref('Event'), ref('Timed'), { oneOf: [ref('Day'), ref('Timed')], discriminator }]) {
      expect(JSON.parse(await sent(schema, { k: 't', v: new Date(TIME) }, schemas)).v).toBe(TIME)
    }
  })

  test('goes by a condition', async () => {
    // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
    const schema = { if: kind('a'), then: object({ v: day }), else: object({ v: instant }) }
    expect(JSON.parse(await sent(schema, { kind: 'a', v: new Date(TIME) })).v).toBe('2027-01-02')
    expect(JSON.parse(await sent(schema, { kind: 'b', v: new Date(TIME) })).v).toBe(TIME)
  })

  test('converts the fields of each branch of an anyOf that holds', async () => {
    const schema = { anyOf: [object({ a: day }), object({ b: day })] }
    const body = { a: new Date('2027-01-02'), b: new Date('2027-01-03') }
    expect(JSON.parse(await sent(schema, body))).toEqual({ a: '2027-01-02', b: '2027-01-03' })
  })

  test('has the XML names of its own branch', async () => {
    const schema = either({ ...text, xml: { attribute: true } }, { ...text, xml: { name: 'value' } })
    expect(await sent(schema, { kind: 'b', v: 'x' }, {}, '?format=xml')).toContain('<value>x</value>')
  })
})

async function received(schema, body, type = 'application/json', schemas = {}) {
  const requestBody = { content: { [type.split(';')[0]]: { schema } } }
  const { request } = await serveEcho({
    paths: { '/a': { post: { requestBody, responses: ok() } } },
    components: { schemas },
  })
  const response = await request('/a', { method: 'POST', body, headers: { 'content-type': type } })
  return response.status === 200 ? response.body.body : response.status
}

describe('a default', () => {
  const a = { ...integer, default: 1 }
  const branches = [object({ a }, ['a']), object({ b: integer }, ['b'])]
  const beside = { ...object({ a, b: integer, c: a }), oneOf: [{ required: ['a'] }, { required: ['b'] }] }

  test.for([
    ['of another branch is not filled in', { oneOf: branches }, { b: 2 }, { b: 2 }],
    ['of another branch of an anyOf is not filled in', { anyOf: branches }, { b: 2 }, { b: 2 }],
    ['completes a value that fits no branch without it', { oneOf: branches }, {}, { a: 1 }],
    ['does not excuse a value that fits two branches', { oneOf: branches }, { a: 1, b: 2 }, 400],
    ['is left out where it would make a second branch fit', beside, { b: 2 }, { b: 2, c: 1 }],
    ['is filled in where it makes the one branch fit', beside, {}, { a: 1, c: 1 }],
    ['is that of the branch taken', either(a, { ...text, default: 'x' }), { kind: 'b' }, { kind: 'b', v: 'x' }],
  ])('%s', async ([, schema, body, expected]) => {
    expect(await received(schema, JSON.stringify(body))).toEqual(expected)
  })

  test('of a named branch does not make it fit', async () => {
    const schemas = { A: branches[0], B: branches[1] }
    expect(await received({ oneOf: [ref('A'), ref('B')] }, '{"b":2}', undefined, schemas)).toEqual({ b: 2 })
  })
})

describe('text', () => {
  const part = (name, value) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`
  const schema = either(integer, text)

  test.for([
    ['application/x-www-form-urlencoded', (tag) => `kind=${tag}&v=12`],
    ['application/xml', (tag) => `<a><kind>${tag}</kind><v>12</v></a>`],
    ['multipart/form-data; boundary=b', (tag) => `${part('kind', tag)}${part('v', 12)}--b--\r\n`],
  ])('in %s gets the type of its own branch', async ([type, write]) => {
    expect(await received(schema, write('a'), type)).toEqual({ kind: 'a', v: 12 })
    expect(await received(schema, write('b'), type)).toEqual({ kind: 'b', v: '12' })
  })

  test('in each row of CSV gets the type of its own branch', async () => {
    expect(await received({ type: 'array', items: schema }, 'kind,v\na,12\nb,12\n', 'text/csv')).toEqual([
      { kind: 'a', v: 12 },
      { kind: 'b', v: '12' },
    ])
  })

  test('is a list only in the branch that has one', async () => {
    const lists = either({ type: 'array', items: text }, text)
    expect(await received(lists, 'kind=b&v=x', 'application/x-www-form-urlencoded')).toEqual({ kind: 'b', v: 'x' })
    expect(await received(lists, '<a><kind>b</kind><v>x</v></a>', 'application/xml')).toEqual({ kind: 'b', v: 'x' })
  })

  const small = { ...integer, maximum: 100 }
  const word = { enum: ['all'] }
  test.for([
    [{ anyOf: [small, text] }, 'q=50', 50],
    [{ anyOf: [small, text] }, 'q=500', '500'],
    [{ anyOf: [small, text] }, 'q=007', '007'],
    [{ anyOf: [small, word] }, 'q=007', 7],
    [{ type: ['integer', 'string'], maximum: 100 }, 'q=500', '500'],
    [{ anyOf: [{ const: true }, text] }, 'q=false', 'false'],
    [{ type: ['string', 'null'] }, 'q=', ''],
    [{ type: ['string', 'null'], format: 'date' }, 'q=', null],
    [{ oneOf: [word, { type: 'array', items: integer }] }, 'q=all', 'all'],
    [{ oneOf: [word, { type: 'array', items: integer }] }, 'q=1', [1]],
    [schema, 'kind=b&v=12', { kind: 'b', v: '12' }],
  ])('in a parameter of %j reads %s as %j', async ([parameter, query, expected]) => {
    const parameters = [{ name: 'q', in: 'query', schema: parameter }]
    const { request } = await serveEcho({ paths: { '/a': { get: { parameters, responses: ok() } } } })
    expect((await request(`/a?${query}`)).body.query).toEqual({ q: expected })
  })
})
