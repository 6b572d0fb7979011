import { expect, test } from 'vitest'
import { fitting, load, openApiFaults, placesOf } from '../../support/contracts.ts'

const withPost = (lines) =>
  load(`openapi: 3.0.3\npaths:\n  /a:\n    post:\n      ${lines.replaceAll('\n', '\n      ')}\n`)
const withExample = (lines) =>
  withPost(`requestBody:\n  content:\n    application/json:\n      ${lines.replaceAll('\n', '\n      ')}`)

test('a contract with no paths and no info loads with a warning', async () => {
  const contract = await load('openapi: 3.0.3')
  expect(placesOf(contract.warnings)).toEqual(['api.yaml:1 no-operations'])
  expect(await openApiFaults(contract.document)).toEqual([])
})

test('what is left empty or typed loosely is completed without a word', async () => {
  const contract = await load(`openapi: 3.0.3
paths:
  /a/{id}:
    parameters: [{ name: id, in: path }]
    GET:
      tags: notes
      operationId: 12
      deprecated: yes
      description:
      responses:
        200:
        4xx: { content: { text/plain: } }
    delete:
`)
  expect(contract.warnings).toEqual([])
  expect(contract.operations.find(({ id }) => id === '12')).toMatchObject({
    method: 'GET',
    tags: ['notes'],
    deprecated: true,
    responses: [{ status: '200' }, { status: '4XX', content: [{ type: 'text/plain' }] }],
  })
  expect(contract.operations).toHaveLength(2)
  expect(await openApiFaults(contract.document)).toEqual([])
})

test.for([
  ['requestBdy: {}', 5, 'unknown-key'],
  ['x-ratelimit: { limit: 1, window: 1 }', 5, 'foreign-extension'],
  ['x-formats: [xml]', 5, 'foreign-extension'],
  ['responses:\n  200:\n    schema: { type: string }', 7, 'unknown-key'],
  ['requestBody:\n  content:\n    application/json:\n      type: object', 8, 'unknown-key'],
  ['requestBody: { required: true }', 5, 'empty-body'],
  ['parameters:\n  - { name: id, in: path }', 6, 'unused-parameter'],
  ['responses:\n  200:\n    links:\n      next: { operationId: gone }', 8, 'dead-link'],
  ['x-rate-limit: 100/minute', 5, 'foreign-extension'],
  ['parameters:\n  - { name: q, in: query, style: simple }', 6, 'wrong-style'],
  ['requestBody:\n  content:\n    a/b;v=1: {}\n    a/b;v=2: { schema: {} }', 8, 'unsupported'],
  ['x-cache: true', 5, 'foreign-extension'],
])('%j is warned of at line %i', async ([lines, line, code]) => {
  const contract = await withPost(lines)
  expect(placesOf(contract.warnings)).toEqual([`api.yaml:${line} ${code}`])
  expect(await openApiFaults(contract.document)).toEqual([])
})

test("a parameter's type that is written as in Swagger is still checked", async () => {
  const contract = await withPost('parameters:\n  - { name: n, in: query, type: integer, maximum: 5 }')
  expect(placesOf(contract.warnings)).toEqual(['api.yaml:6 misplaced-keyword'])
  expect(fitting(contract, contract.operations[0].parameters[0].schema, [5, 6, 'a'])).toEqual([5])
})

test.for([
  [`example: '{ "a": 1 }'`, [{ a: 1 }], []],
  ['example: OK', ['OK'], []],
  [`schema: { type: string }\nexample: '{ "a": 1 }'`, ['{ "a": 1 }'], []],
  [`example: '{ a: 1'`, [], ['api.yaml:8 bad-example']],
  ['examples: { one: { a: 1 }, two: { value: 2 } }', [{ a: 1 }, 2], ['api.yaml:8 bare-example']],
  ['schema: { type: integer }\nexample: [1]', [[1]], []],
])('the JSON body %j has the examples %j', async ([lines, values, warnings]) => {
  const contract = await withExample(lines)
  expect(contract.operations[0].body.content[0].examples.map(({ value }) => value)).toEqual(values)
  expect(placesOf(contract.warnings)).toEqual(warnings)
})
