import { describe, expect, test } from 'vitest'
import { fakerWarnings } from '../../src/contract/faker/warnings.ts'
import { loadContract } from '../../src/contract/load.ts'
import { ok, ref } from '../support/api.ts'
import { contractFile } from '../support/files.ts'
import { integer, mockOf, object, text } from '../support/mock.ts'

const answering = (responses, schemas = {}) => ({ paths: { '/it': { get: { responses } } }, components: { schemas } })
const bodyOf = async (schema, schemas) => (await (await mockOf(answering(ok(schema), schemas))).get('/it')).body

async function dynamicBodies(schema, count) {
  const { get } = await mockOf(answering(ok(schema)), { dynamic: true })
  const bodies = []
  for (let seed = 0; seed < count; seed++) bodies.push((await get('/it', { prefer: `seed=${seed}` })).body)
  return bodies
}

describe("a field's example", () => {
  test.for([
    ['title', text, 'Dune'],
    ['email', text, 'paul@arrakis.example'],
    ['createdAt', text, 'yesterday'],
    ['home', { ...text, format: 'uri' }, 'https://arrakis.example/'],
    ['description', { type: ['string', 'null'] }, 'A desert planet. '.repeat(9)],
    ['pages', integer, -412],
    ['tags', { type: 'array', items: text }, ['a', 'b', 'c', 'd']],
  ])('is the value of %s', async ([name, schema, example]) => {
    expect(await bodyOf(object({ [name]: { ...schema, example } }))).toEqual({ [name]: example })
  })

  test('gives way to that of a later part of an allOf', async () => {
    const allOf = ['Any title', 'Dune'].map((example) => object({ title: { ...text, example } }))
    expect(await bodyOf({ allOf })).toEqual({ title: 'Dune' })
    expect(await bodyOf({ allOf: [...allOf, { example: { title: 'Emma' } }] })).toEqual({ title: 'Emma' })
  })

  test('is used where it stands beside a $ref', async () => {
    const schema = object({ title: { ...ref('Title'), example: 'Dune' } })
    expect(await bodyOf(schema, { Title: { ...text, example: 'Any title' } })).toEqual({ title: 'Dune' })
  })

  test('is kept ten objects down', async () => {
    const nested = (inner, wrap) => Array.from({ length: 10 }).reduce(wrap, inner)
    const schema = nested({ ...text, example: 'Dune' }, (title) => object({ title }))
    expect(await bodyOf(schema)).toEqual(nested('Dune', (title) => ({ title })))
  })
})

describe("a base schema's example", () => {
  const Base = {
    ...object({ id: integer, kind: text, note: text, meta: object({ by: text }) }),
    example: { id: 7, kind: 'thing', meta: { by: 'Ada' } },
  }
  const book = { allOf: [ref('Base'), object({ title: { ...text, example: 'Dune' } })] }

  test('is joined by what allOf adds', async () => {
    expect(await bodyOf(book, { Base })).toEqual({ ...Base.example, title: 'Dune' })
  })

  test('is joined by the example of another base', async () => {
    const Dated = { ...object({ year: integer }), example: { year: 1965 } }
    const schema = { allOf: [ref('Base'), ref('Dated')] }
    expect(await bodyOf(schema, { Base, Dated })).toEqual({ ...Base.example, year: 1965 })
  })

  test('gives way where a field is declared again, also within an object', async () => {
    const added = object({ kind: { enum: ['book'] }, meta: object({ at: { ...text, example: 'noon' } }) })
    const body = await bodyOf({ allOf: [ref('Base'), added] }, { Base })
    expect(body).toEqual({ id: 7, kind: 'book', meta: { by: 'Ada', at: 'noon' } })
  })

  test('of a union takes nothing from another branch', async () => {
    const oneOf = [object({ purrs: { type: 'boolean' } }, ['purrs']), object({ barks: integer }, ['barks'])]
    const body = await bodyOf({
      allOf: [{ oneOf, example: { barks: 3 } }, object({ name: { ...text, example: 'Rex' } })],
    })
    expect(body).toEqual({ barks: 3, name: 'Rex' })
  })

  test('gives way to an example of the whole', async () => {
    expect(await bodyOf({ ...book, example: { id: 1 } }, { Base })).toEqual({ id: 1 })
  })
})

describe.for([
  ['header', (example) => ({ schema: text, example })],
  ['schema', (example) => ({ schema: { ...text, example } })],
  ["schema's default", (example) => ({ schema: { ...text, default: example } })],
])("a header's example, given in its %s,", ([, declare]) => {
  test.for([
    ['location', 'https://example.com/books/7'],
    ['set-cookie', 'session=abc; Path=/; HttpOnly'],
    ['link', '<https://example.com/books?page=2>; rel="next"'],
    ['content-disposition', 'attachment; filename="dune.json"'],
    ['content-range', 'books 0-9/100'],
    ['last-modified', 'Tue, 04 May 2027 09:30:00 GMT'],
    ['ratelimit', '"default";r=50;t=30'],
  ])('is sent as %s', async ([name, example]) => {
    const { get } = await mockOf(answering(ok(text, { headers: { [name]: declare(example) } })))
    expect((await get('/it')).headers[name]).toBe(example)
  })
})

test.for([
  ["a problem keeps its fields' examples", { title: { ...text, example: 'No such book' } }, { title: 'No such book' }],
  ["another error's status gives way to its own", { status: { ...integer, example: 400 } }, { status: 404 }],
  ["a status that is the API's own code stays", { status: { ...integer, example: 17 } }, { status: 17 }],
  ['a status that may have only one value keeps it', { status: { enum: [400], example: 400 } }, { status: 400 }],
])('in an error, %s', async ([, fields, expected]) => {
  const missing = { description: 'None', content: { 'application/problem+json': { schema: object(fields) } } }
  const { get } = await mockOf(answering({ ...ok(text), 404: missing }))
  expect(await get('/it', { prefer: 'code=404' })).toMatchObject({ status: 404, body: expected })
})

describe('dynamic data', () => {
  test.for([
    [{ maxItems: 2 }, [1, 2]],
    [{ maxItems: 3 }, [1, 2, 3]],
    [{ minItems: 5, maxItems: 6 }, [5, 6]],
    [{}, [1, 2, 3]],
  ])('has lists of different lengths within %o', async ([bounds, lengths]) => {
    const bodies = await dynamicBodies({ type: 'array', items: object({ id: integer }), ...bounds }, 25)
    expect([...new Set(bodies.map(({ length }) => length))].sort()).toEqual(lengths)
    expect(bodies.flat().every((item) => 'id' in item)).toBe(true)
  })

  test.for([
    ['person.firstName', text, /^[A-Z][A-Za-z'-]+$/],
    ['name.firstName', text, /^[A-Z][A-Za-z'-]+$/],
    ['string.uuid', text, /^[\da-f]{8}-[\da-f-]{27}$/],
    ['location.zipCode', text, /^\d{5}(-\d{4})?$/],
    ['lorem.paragraph', text, /^.{41,}\.$/],
    [{ 'number.int': { min: 5000, max: 5009 } }, integer, /^500\d$/],
    [{ 'number.int': { min: 5000, max: 5009 } }, text, /^500\d$/],
    [{ 'finance.amount': [10, 19, 3] }, text, /^1\d\.\d{3}$/],
    [{ 'finance.amount': { min: 10, max: 19, dec: 3 } }, text, /^1\d\.\d{3}$/],
    [{ 'date.between': { from: '1999-01-02', to: '1999-12-30' } }, { ...text, format: 'date' }, /^1999-\d\d-\d\d$/],
    [{ fake: 'Dr {{name.lastName}}' }, text, /^Dr [A-Z]/],
  ])('follows x-faker: %j', async ([rule, schema, pattern]) => {
    const field = object({ value: { ...schema, 'x-faker': rule } })
    const bodies = await dynamicBodies(field, 4)
    for (const { value } of bodies) expect(String(value)).toMatch(pattern)
    expect(new Set(bodies.map(({ value }) => value)).size).toBeGreaterThan(1)
    expect(await dynamicBodies(field, 4)).toEqual(bodies)
  })
})

test('an x-faker that cannot be followed is a warning at its line', async () => {
  const file = contractFile(`openapi: 3.1.0
info: { title: People, version: '1' }
paths: {}
components:
  schemas:
    Good: { type: string, x-faker: person.firstName }
    Misspelt: { type: string, x-faker: person.firstNme }
    Failing: { type: integer, x-faker: { number.int: { min: 9, max: 1 } } }
    Inherited: { type: string, x-faker: person.constructor }
`)
  const warnings = await fakerWarnings(await loadContract(file), {})
  expect(warnings).toMatchObject([
    { code: 'bad-faker', position: { line: 7 }, remedy: expect.stringContaining('"person.firstName"') },
    { code: 'bad-faker', position: { line: 8 }, message: expect.stringContaining('number.int fails') },
    { code: 'bad-faker', position: { line: 9 } },
  ])
})
