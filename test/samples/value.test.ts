import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { loadContract } from '../../src/contract/load.ts'
import { validatorFor } from '../../src/contract/schema/validator.ts'
import { sampleValue } from '../../src/samples/value.ts'
import { contractFile } from '../support/files.ts'

const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const object = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required })
const string = { type: 'string' }

async function sampler(schema, others = {}) {
  const { schemas } = await loadContract(
    contractFile({ paths: {}, components: { schemas: { It: schema, ...others } } }),
  )
  const sample = (options = {}) => sampleValue(schemas, schemas.It, { form: 'response', ...options })
  return Object.assign(sample, { faults: validatorFor(schemas, schemas.It, 'response') })
}

const FORMATS = 'date time date-time duration uri uri-template email hostname ipv4 ipv6 uuid byte regex json-pointer'

describe('a valid value is found, whatever the seed, for', () => {
  test.each([
    ['every format', object(Object.fromEntries(FORMATS.split(' ').map((format) => [format, { ...string, format }])))],
    ['a short address', { ...string, format: 'email', maxLength: 12 }],
    ['a pattern with a length', { ...string, pattern: '^[A-Z]{2}-\\d+$', minLength: 20, maxLength: 24 }],
    ['a pattern with lookaheads', { ...string, pattern: '^(?=.*[A-Z])(?=.*\\d)(?=.*[!-/]).{8,}$' }],
    ['a pattern with Unicode classes', { ...string, pattern: '^\\p{Lu}[\\p{L} ]+(?<end>\\d)$' }],
    ['a pattern outside ASCII', { ...string, pattern: '^[а-я]{3}$' }],
    ['a narrow open range', { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 0.001 }],
    ['cents', { type: 'number', multipleOf: 0.01, minimum: 19.99, maximum: 20.01 }],
    [
      'a negative multiple of two steps',
      { allOf: [{ type: 'integer', multipleOf: 4, maximum: -1 }, { multipleOf: 6 }] },
    ],
    ['every member of an enum, once', { type: 'array', items: { enum: [1, 2, 3] }, minItems: 3, uniqueItems: true }],
    ['a closed tuple', { type: 'array', prefixItems: [string, { type: 'boolean' }], items: false, minItems: 2 }],
    ['contains', { type: 'array', items: { type: 'integer' }, contains: { minimum: 5000 }, minContains: 2 }],
    [
      'a map',
      { type: 'object', patternProperties: { '^x-[a-z]+$': string }, additionalProperties: false, minProperties: 2 },
    ],
    ['branches that overlap', { oneOf: [object({ a: string }, []), object({ b: string })] }],
    [
      'one of two members',
      { ...object({ a: string, b: string }, []), oneOf: [{ required: ['a'] }, { required: ['b'] }] },
    ],
    ['not', { enum: ['a', 'b'], not: { const: 'a' } }],
    ['a dependent member', { ...object({ a: string, b: string }, ['a']), dependentRequired: { a: ['b'] } }],
    ['a condition', JSON.parse('{"type":"integer","if":{"minimum":1},"then":{"multipleOf":1000},"else":false}')],
    ['a list that must end in null', object({ next: { oneOf: [ref('It'), { type: 'null' }] } })],
    ['an expression tree', { oneOf: [object({ left: ref('It'), right: ref('It') }), { type: 'integer' }] }],
  ])('%s', async (_, schema) => {
    const sample = await sampler(schema)
    const size = fc.constantFrom('minimal', 'full')
    const holds = fc.property(fc.integer(), size, fc.boolean(), (seed, size, examples) => {
      const value = sample({ seed, size, examples })
      expect(value).toBeDefined()
      expect(sample.faults(value)).toEqual([])
    })
    fc.assert(holds, { seed: 1, numRuns: 25 })
  })
})

test('a seed repeats its value, and another seed gives another', async () => {
  const sample = await sampler(object({ id: { ...string, format: 'uuid' } }))
  expect(sample({ seed: 1 })).toEqual(sample({ seed: 1 }))
  expect(sample({ seed: 1 })).not.toEqual(sample({ seed: 2 }))
})

test('examples are used where they fit, and only there', async () => {
  const sample = await sampler(
    object({ name: { ...string, example: 'Rex' }, age: { type: 'integer', example: 'old' } }),
  )
  expect(sample()).toEqual({ name: 'Rex', age: expect.any(Number) })
  expect(sample({ examples: false }).name).not.toBe('Rex')
})

test('a minimal value has only what is required, and a full one has the rest', async () => {
  const sample = await sampler(object({ a: string, b: string }, ['a']))
  expect(Object.keys(sample({ size: 'minimal' }))).toEqual(['a'])
  expect(Object.keys(sample({ size: 'full' }))).toEqual(['a', 'b'])
})

test('a request has no readOnly members and a response no writeOnly ones, even from an example', async () => {
  const user = object({ id: { ...string, readOnly: true }, password: { ...string, writeOnly: true } })
  for (const schema of [user, { ...user, example: { id: 'a', password: 'b' } }]) {
    const sample = await sampler(schema)
    expect(Object.keys(sample({ form: 'request' }))).toEqual(['password'])
    expect(Object.keys(sample({ form: 'response' }))).toEqual(['id'])
  }
})

test('a discriminator names the branch that was taken', async () => {
  const pets = { Cat: object({ kind: string, lives: string }), Dog: object({ kind: string, bark: string }) }
  const mapping = { cat: ref('Cat').$ref, dog: ref('Dog').$ref }
  const sample = await sampler(
    { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind', mapping } },
    pets,
  )
  expect(sample()).toEqual({ kind: 'cat', lives: expect.any(String) })
  expect(sample({ from: { kind: 'dog' } })).toEqual({ kind: 'dog', bark: expect.any(String) })
})

test('schemas that all refer to each other give a small value', async () => {
  const names = Array.from({ length: 12 }, (_, index) => `S${index}`)
  const node = object(Object.fromEntries(names.map((name) => [name, { type: 'array', items: ref(name) }])), [])
  const sample = await sampler(ref('S0'), Object.fromEntries(names.map((name) => [name, node])))
  expect(JSON.stringify(sample()).length).toBeLessThan(10_000)
})

test('repairing keeps what fits, replaces what does not and adds what is required', async () => {
  const sample = await sampler(
    object({ id: { type: 'integer' }, tags: { type: 'array', items: string }, note: string }, ['id']),
  )
  expect(sample({ from: { tags: ['kept', 5] } })).toEqual({
    id: expect.any(Number),
    tags: ['kept', expect.any(String)],
  })
})

test.each([
  ['crossed bounds', { type: 'integer', minimum: 2, maximum: 1 }],
  ['crossed types', { allOf: [string, { type: 'integer' }] }],
  ['endless recursion', object({ a: ref('It'), b: ref('It') })],
])('there is no value for %s', async (_, schema) => {
  expect((await sampler(schema))()).toBeUndefined()
})
