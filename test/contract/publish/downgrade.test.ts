import { Validator } from '@seriousme/openapi-schema-validator'
import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { downgrade, withUnmixedForms } from '../../../src/contract/publish/downgrade.ts'
import { contractFile } from '../../support/files.ts'

const Name = { type: 'string' }
const name = { $ref: '#/components/schemas/Name' }

async function downgraded(contract) {
  const document = downgrade(await loadContract(contractFile(contract)))
  const validator = new Validator()
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true })
  expect(validator.version).toBe('3.0')
  return document
}

test.each([
  [{ type: ['string', 'null'] }, { type: 'string', nullable: true }],
  [{ type: ['string', 'array'] }, { anyOf: [{ type: 'string' }, { type: 'array', items: {} }] }],
  [{ const: 'a' }, { type: 'string', enum: ['a'] }],
  [{ anyOf: [name, { type: 'null' }] }, { allOf: [name], nullable: true }],
  [{ oneOf: [name, { type: 'integer' }, { type: 'null' }] }, { oneOf: [name, { type: 'integer' }], nullable: true }],
  [
    { ...name, readOnly: true },
    { allOf: [name], readOnly: true },
  ],
  [{ ...name, description: 'A name.' }, name],
  [
    { type: 'number', exclusiveMinimum: 0, maximum: 5, exclusiveMaximum: 9 },
    { type: 'number', minimum: 0, exclusiveMinimum: true, maximum: 5 },
  ],
  [
    { type: 'string', examples: ['a', 'b'] },
    { type: 'string', example: 'a' },
  ],
  [{ contentMediaType: 'image/png' }, { type: 'string', format: 'binary' }],
  [
    { type: 'array', prefixItems: [Name], items: false },
    { type: 'array', items: {} },
  ],
  [
    { type: 'object', patternProperties: { '^a': Name }, additionalProperties: false, required: [] },
    { type: 'object', additionalProperties: true },
  ],
  [
    { properties: { const: true, type: { const: 1 } }, additionalProperties: false, 'x-own': { const: 1 } },
    {
      properties: { const: {}, type: { type: 'number', enum: [1] } },
      additionalProperties: false,
      'x-own': { const: 1 },
    },
  ],
])('%j becomes %j, in a component and in place', async (schema, expected) => {
  const responses = { 200: { description: 'It.', content: { 'application/json': { schema } } } }
  const document = await downgraded({
    paths: { '/a': { get: { responses } } },
    components: { schemas: { Name, It: schema } },
  })
  expect(document.components.schemas.It).toEqual(expected)
  expect(document.paths['/a'].get.responses[200].content['application/json'].schema).toEqual(expected)
})

test('what 3.0 has no place for goes, and an invented operationId stays', async () => {
  const document = await downgraded({
    info: { title: 'T', version: '1', summary: 'S', license: { name: 'MIT', identifier: 'MIT' } },
    webhooks: { news: { post: { responses: { 200: { description: 'Read.' } } } } },
    paths: { '/a': { get: {} }, '/b': { $ref: '#/components/pathItems/B' } },
    components: {
      securitySchemes: { certificate: { type: 'mutualTLS' } },
      pathItems: { B: { get: { operationId: 'b', responses: { 204: { description: 'Done.' } } } } },
    },
  })
  expect(document.paths['/a'].get.operationId).toBe('getA')
  expect(document.paths['/b'].get.operationId).toBe('b')
})

test('a body that starts with a form keeps only the form', () => {
  const [form, json] = ['application/x-www-form-urlencoded', 'application/json']
  const { paths, components } = withUnmixedForms({
    paths: {
      '/a': {
        post: { requestBody: { $ref: '#/components/requestBodies/Login' } },
        put: { requestBody: { content: { [json]: {}, [form]: {} } } },
      },
    },
    components: { requestBodies: { Login: { content: { [form]: {}, [json]: {} } } } },
  })
  expect(Object.keys(components.requestBodies.Login.content)).toEqual([form])
  expect(Object.keys(paths['/a'].put.requestBody.content)).toEqual([json, form])
})

test('what OpenAPI 3.2 added is restated or left out', async () => {
  const filter = { type: 'object', properties: { q: { type: 'string', xml: { nodeType: 'attribute' } } } }
  const responses = {
    200: { summary: 'Found.', content: { 'application/json': { $ref: '#/components/mediaTypes/Name' } } },
  }
  const parameters = [
    { name: 'filter', in: 'querystring', content: { 'application/x-www-form-urlencoded': { schema: filter } } },
    { name: 'theme', in: 'cookie', style: 'cookie', schema: Name },
  ]
  const raw = [{ name: 'raw', in: 'querystring', content: { 'text/plain': { schema: Name } } }]
  const { paths } = await downgraded({
    openapi: '3.2.0',
    servers: [{ url: '/', name: 'main' }],
    tags: [{ name: 'a', summary: 'A', kind: 'nav' }],
    paths: { '/a': { get: { parameters, responses }, put: { parameters: raw, responses }, query: { responses } } },
    components: { mediaTypes: { Name: { schema: Name, examples: { one: { dataValue: 'Ada' } } } } },
  })
  const { get, put, ...others } = paths['/a']
  expect([others, put.parameters]).toEqual([{}, []])
  expect(get.parameters).toMatchObject([
    { in: 'query', explode: true, schema: { properties: { q: { xml: { attribute: true } } } } },
    { in: 'cookie', style: 'form' },
  ])
  expect(get.responses[200]).toEqual({
    description: 'Found.',
    content: { 'application/json': { schema: Name, examples: { one: { value: 'Ada' } } } },
  })
})
