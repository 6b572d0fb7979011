import { basename } from 'node:path'
import { describe, expect, test } from 'vitest'
import { lintContract } from '../../../src/contract/lint/lint.ts'
import { load } from '../../support/contracts.ts'
import { contractFile } from '../../support/files.ts'

const INFO = "info: { title: T, version: '1' }"
const OK = 'responses: { 204: { description: OK } }'
const HEADS = { '2.0': 'swagger: "2.0"', '3.0': 'openapi: 3.0.3', 3.1: 'openapi: 3.1.0', 3.2: 'openapi: 3.2.0' }
const contract = (version, operation, more = '') =>
  `${HEADS[version]}\n${INFO}\npaths:\n  /a:\n    get: { ${operation} }\n${more}`
const findings = async (text, files) =>
  (await lintContract(contractFile(text, files))).filter(({ severity }) => severity !== 'advice')
const messages = async (text) => (await findings(text)).map(({ message }) => message)
const codes = async (text) => (await findings(text)).map(({ code }) => code)

describe.for(Object.keys(HEADS))('in version %s', (version) => {
  const isSwagger = version === '2.0'
  const typed = isSwagger ? 'type: string' : 'schema: { type: string }'
  const parameter = (fields) => contract(version, `parameters: [{ ${fields} }], ${OK}`)
  const scheme = (fields) =>
    contract(
      version,
      OK,
      isSwagger ? `securityDefinitions: { a: ${fields} }` : `components: { securitySchemes: { a: ${fields} } }`,
    )

  test('a valid contract has no warning', async () => {
    expect(await messages(parameter(`name: q, in: query, ${typed}`))).toEqual([])
  })

  test.for([
    [contract(version, OK).replace(", version: '1'", ''), '"info" must have "version".'],
    [contract(version, OK).replace("'1'", '1.0'), '"version" must be text.'],
    [contract(version, OK, 'tags: [{ description: D }]'), 'This entry of "tags" must have "name".'],
    [contract(version, `externalDocs: { url: /d, link: /d }, ${OK}`), '"link" is not allowed here.'],
    [parameter(`name: q, in: query, ${typed}, description: [D]`), '"description" must be text.'],
    [
      parameter(`name: id, in: path, ${typed}`).replace('/a', '/a/{id}'),
      'This entry of "parameters" must have `required: true`, as it is in the path.',
    ],
    [scheme('{ type: apiKey, in: header, name: K, scheme: basic }'), '"scheme" is not allowed here.'],
  ])('one slip is one warning, and the contract loads: %#', async ([text, message]) => {
    expect(await messages(text)).toEqual([message])
    expect((await load(text)).warnings).toEqual([])
  })

  test.for([
    [parameter(`name: q, in: qurey, ${typed}`), ['bad-parameter']],
    [parameter(`name: q, in: query, ${typed}, requierd: true`), ['unknown-key']],
    [contract(version, 'responses: { 204: { descripton: OK } }'), ['unknown-key']],
    [contract(version, `respones: { 204: { description: OK } }`), ['unknown-key']],
    [contract(version, 'responses: { 204: { $ref: "#/nowhere" } }'), ['unresolved-ref']],
    [parameter(`name: q, in: query, ${typed.replace('string', 'int')}`), ['type-name']],
    [scheme('{ type: apiKey, name: K }'), ['bad-security']],
    ...(isSwagger ? [] : [[parameter('name: q, in: query, type: string'), ['misplaced-keyword']]]),
    ...(isSwagger ? [] : [[parameter(`name: q, in: query, style: simple, ${typed}`), ['wrong-style']]]),
  ])('what loading reports is not reported again: %#', async ([text, expected]) => {
    expect(await codes(text)).toEqual(expected)
  })
})

test('a slip in another file is reported there, once', async () => {
  const found = await findings(contract('3.0', 'responses: { 200: { $ref: ok.yaml }, 201: { $ref: ok.yaml } }'), {
    'ok.yaml': 'description: OK\nheaders:\n  A: { schema: {}, name: A }\n',
  })
  expect(found.map(({ position: { file, line, column }, code }) => [basename(file), line, column, code])).toEqual([
    ['ok.yaml', 3, 20, 'invalid-openapi'],
  ])
})

test('a keyword of 3.1 in the schemas of 3.0 is reported at its first use', async () => {
  const schemas = 'components: { schemas: { A: { const: 1 }, B: { properties: { b: { const: 2 } } } } }'
  expect(await messages(contract('3.0', OK, schemas))).toEqual(['"const" is not allowed here.'])
})

test("a link's parameter may be a number", async () => {
  const link = 'links: { first: { operationId: a, parameters: { n: 1 } } }'
  const operation = `operationId: a, parameters: [{ name: n, in: query, schema: {} }], responses: { 204: { description: OK, ${link} } }`
  expect(await messages(contract('3.1', operation))).toEqual([])
})

test.for([
  ['{ contains: { type: string }, unevaluatedItems: false }', ['unsupported']],
  ['{ anyOf: [{ items: { type: string } }, {}], unevaluatedItems: false }', ['unsupported']],
  ['{ prefixItems: [{}], unevaluatedItems: false }', []],
  ['{ if: { required: [a] }, else: {}, unevaluatedProperties: false }', ['unsupported']],
  ['{ if: { required: [a] }, then: { required: [b] }, unevaluatedProperties: false }', []],
  ['{ xml: { nodeType: element, wrapped: true } }', ['unknown-key']],
  ['{ oneOf: [{}], discriminator: { propertyName: a, defaultMapping: Other } }', ['bad-discriminator']],
])('the schema %s gives %j', async ([schema, expected]) => {
  expect(await codes(contract('3.2', OK, `components: { schemas: { A: ${schema} } }`))).toEqual(expected)
})
