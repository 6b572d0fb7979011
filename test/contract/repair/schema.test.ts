import { expect, test } from 'vitest'
import { fitting, load, openApiFaults, placesOf } from '../../support/contracts.ts'

const contractWith = (schema, version = '3.0.3') =>
  load(
    `openapi: ${version}\npaths: { /a: { get: {} } }\ncomponents:\n  schemas:\n    Text: { type: string }\n    It: ${schema}`,
  )

test.for([
  ['{ type: string, minLenght: 2, maxLength: 1 }', 'unknown-keyword', ['a'], ['ab']],
  ['{ type: string, format: snowflake }', 'unknown-format', ['a'], [1]],
  ['{ type: string, maxlength: 1 }', 'unknown-keyword', ['a'], ['ab']],
  ['{ type: Integer }', 'type-name', [1], [1.5]],
  ['{ type: date }', 'type-name', ['2027-06-30'], ['June']],
  ['{ type: string, enum: [] }', 'empty-enum', ['a'], [1]],
  ['{ type: string, oneOf: [] }', 'empty-list', ['a'], [1]],
  ["{ type: string, pattern: '(?i)^a$' }", 'foreign-pattern', ['A'], ['b']],
  ["{ type: string, pattern: '(?R)', maxLength: 1 }", 'bad-pattern', ['a'], ['ab']],
  ['{ properties: { a: { type: string, required: true } } }', 'misplaced-required', [{ a: '' }], [{}]],
  ['{ properties: { a: string } }', 'bare-property', [{ a: '' }], [{ a: 1 }]],
  ['{ type: array, items: [{ type: string }] }', 'items-list', [['a', 'b']], [['a', 1]]],
  ['{ type: integer, default: many }', 'bad-default', [1], ['many']],
  ['{ type: string, default: null }', 'bad-default', ['a'], [null]],
  ['{ enum: [a], default: b }', 'bad-default', ['a'], ['b']],
  ['{ type: object, discriminator: {} }', 'bad-discriminator', [{}], [1]],
])('%s is warned of as %s, and still validates', async ([schema, code, good, bad]) => {
  const contract = await contractWith(schema)
  expect(placesOf(contract.warnings)).toEqual([`api.yaml:6 ${code}`])
  expect(fitting(contract, 'It', [...good, ...bad])).toEqual(good)
  expect(contract.schemas.It.default).toBeUndefined()
  expect(await openApiFaults(contract.document)).toEqual([])
})

const ref = "$ref: '#/components/schemas/Text'"

test.for([
  ['{ type: integer, minimum: 1, exclusiveMinimum: true }', [2], [1]],
  ['{ type: integer, minimum: "2", maximum: null }', [2], [1]],
  ['{ type: integer, enum: ["1", 2] }', [1, 2], ['1']],
  ['{ type: integer, format: uint8 }', [0, 255], [-1, 256]],
  ['{ type: integer, format: int16, maximum: 5 }', [-32768, 5], [-32769, 6]],
  ['{ type: string, enum: [a], nullable: true }', ['a', null], ['b']],
  [`{ ${ref}, nullable: true }`, ['a', null], [1]],
  ['{ const: a }', ['a'], ['b']],
  ['{ type: [string, null] }', ['a', null], [1]],
  ['{ properties: { 1: {} }, required: [1, 1], additionalProperties: no }', [{ 1: 0 }], [{}, { 1: 0, a: 0 }]],
  ['{ items: [{ type: string }, { type: integer }], additionalItems: false }', [['a', 1]], [[1], ['a', 1, 1]]],
  ['{ dependencies: { a: [b], c: { required: [d] } } }', [{ a: 1, b: 1 }], [{ a: 1 }, { c: 1 }]],
  [`{ extends: { ${ref} }, disallow: [{ enum: [a] }] }`, ['b'], ['a', 1]],
  ['{ type: [integer, { type: string, maxLength: 1 }], divisibleBy: 2 }', [2, 'a'], [1, 'ab']],
])('%s has its evident meaning in 3.0 and in 3.1', async ([schema, good, bad]) => {
  for (const version of ['3.0.3', '3.1.0']) {
    const contract = await contractWith(schema, version)
    expect(contract.warnings).toEqual([])
    expect(fitting(contract, 'It', [...good, ...bad])).toEqual(good)
  }
})

test('a habit that runs through a contract is warned of once', async () => {
  const { warnings } = await contractWith(
    '{ properties: { a: { format: hex }, b: { format: hex }, c: { format: emial } } }',
  )
  expect(warnings.map(({ message, remedy }) => `${message} ${remedy}`)).toEqual([
    expect.stringContaining('"hex"'),
    expect.stringContaining('Did you mean "email"?'),
  ])
})

test("a parent's discriminator names every schema that extends it", async () => {
  const child = (parent) => ({ allOf: [{ $ref: `#/components/schemas/${parent}` }] })
  const Pet = { discriminator: { propertyName: 'kind', mapping: { dog: 'Dog' } } }
  const { schemas } = await load({
    components: { schemas: { Pet, Dog: child('Pet'), Cat: child('Pet'), Lion: child('Cat') } },
  })
  expect(Object.keys(schemas.Pet.discriminator.mapping)).toEqual(['dog', 'Cat', 'Lion'])
})
