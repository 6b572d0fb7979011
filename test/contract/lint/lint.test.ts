import { join } from 'node:path'
import { expect, test } from 'vitest'
import { lintContract } from '../../../src/contract/lint/lint.ts'
import { placesOf } from '../../support/contracts.ts'
import { contractFile, projectRoot } from '../../support/files.ts'

const lint = async (text, files) => placesOf(await lintContract(contractFile(text, files)))
const INFO = "info: { title: T, version: '1' }"
const OK = 'responses: { 204: { description: OK } }'
const answering = (schema, more = '') =>
  `responses: { 200: { description: OK, content: { application/json: { schema: ${schema}, ${more} } } } }`
const taking = (more) =>
  `requestBody: { content: { application/json: { schema: { properties: { a: {} }, ${more} } } } }`
const limit = (schema) => `parameters: [{ name: limit, in: query, schema: ${schema} }]`

test.for([
  [`/getUsers: { get: { ${OK} } }`, ['verb-in-path']],
  [`/users/delete-all: { post: { ${OK} } }`, ['verb-in-path']],
  [`/settings/addresses/cancel: { post: { ${OK} } }`, []],
  [`/a: { post: { ${taking('')}, ${OK} } }`, ['open-body']],
  [`/a: { post: { ${taking('additionalProperties: false')}, ${OK} } }`, []],
  [`/a: { post: { ${taking('additionalProperties: true')}, ${OK} } }`, []],
  [`/users/: { get: { ${OK} } }`, ['trailing-slash']],
  [`/a: { get: { ${answering('{ type: array }')} } }`, ['unpaged-list']],
  [`/a: { get: { ${answering('{ type: array, maxItems: 7 }')} } }`, []],
  [`/a: { get: { ${limit('{ type: integer }')}, ${answering('{ type: array }')} } }`, ['unbounded-page']],
  [`/a: { get: { ${limit('{ type: integer, maximum: 9 }')}, ${answering('{ type: array }')} } }`, []],
  [`/a: { get: { requestBody: { content: { text/plain: {} } }, ${OK} } }`, ['body-on-get']],
  ['/a: { get: { responses: { 404: { description: No } } } }', ['no-success']],
  ['/a: { put: { responses: { 204: { description: OK, content: { text/plain: {} } } } } }', ['body-on-no-content']],
  [`/a: { get: { ${answering('{ type: integer }', 'example: 1.5')} } }`, ['bad-example']],
  [`/a: { get: { ${answering('{ required: [a], examples: [{}] }')} } }`, ['bad-example']],
  [`/a: { get: { ${answering('{ required: [a], properties: { a: { writeOnly: true } } }', 'example: {}')} } }`, []],
  [`/a: { get: { ${limit('{ type: integer, maximum: 9, default: 10 }')}, ${OK} } }`, ['bad-default']],
  [`/a: { get: { ${answering('{ minimum: 2, maximum: 1 }')} } }`, ['impossible-schema']],
  [`/a: { get: { ${answering('{ required: [a], additionalProperties: false }')} } }`, ['impossible-schema']],
  [`/a: { get: { ${answering('{ required: [titel], properties: { title: {} } }')} } }`, ['undeclared-property']],
])('%s gives %j', async ([path, codes]) => {
  expect(await lint(`openapi: 3.1.0\npaths:\n  ${path}\n${INFO}`)).toEqual(codes.map((code) => `api.yaml:3 ${code}`))
})

test('security is looked over', async () => {
  expect(
    await lint(`openapi: 3.1.0
paths:
  /a:
    get: { ${OK} }
    put: { security: [oauth: [wirte]], ${OK} }
    post: { security: [], ${OK} }
    delete: { ${OK} }
components:
  securitySchemes:
    key: { type: apiKey, in: query, name: key }
    oauth: { type: oauth2, flows: { password: { tokenUrl: /t, scopes: { write: W } } } }
${INFO}
`),
  ).toEqual(['api.yaml:5 unknown-scope', 'api.yaml:7 open-write', 'api.yaml:10 key-in-url'])
})

test('errors, warnings and advice come in one run, in the order of files and lines', async () => {
  const text = `openapi: 3.1.0
paths:
  /createNote:
    post: { ${answering("{ $ref: '#/components/schemas/Gone' }", 'example: {}')} }
components:
  schemas:
    Note: { $ref: a.yaml }
${INFO}
`
  expect(await lint(text, { 'a.yaml': 'type: string\nexample: []\nminLenght: 1' })).toEqual([
    'api.yaml:3 verb-in-path',
    'api.yaml:4 unresolved-ref',
    'a.yaml:1 unused-schema',
    'a.yaml:2 bad-example',
    'a.yaml:3 unknown-keyword',
  ])
})

test('RAML is linted at its own lines', async () => {
  const text = `#%RAML 1.0
types:
  Age:
    type: integer
    example: old
/a:
  get:
    responses:
      200:
        body:
          application/json:
            type: Age
            example: !include a.json
`
  expect(await lint(text, { 'a.json': '[]' })).toEqual([
    'api.yaml:2 missing-key',
    'api.yaml:5 bad-example',
    'api.yaml:13 bad-example',
  ])
})

test('the Contacts example has no fault, only advice', async () => {
  const findings = await lintContract(join(projectRoot, 'spec/contacts.raml'))
  expect(findings.map(({ code }) => code)).toEqual(['open-body', 'verb-in-path', 'open-body', 'twin-paths'])
})
