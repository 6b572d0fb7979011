import { expect, test } from 'vitest'
import { serveEcho } from '../../support/api.ts'
import { fitting, load, openApiFaults, operationOf, placesOf, refusal } from '../../support/contracts.ts'

const PETS = `swagger: '2.0'
info: { title: Pets, version: '1' }
host: pets.example
basePath: /v1
schemes: [https]
consumes: [application/json]
produces: [application/json, application/xml]
securityDefinitions:
  login: { type: basic }
  key: { type: apiKey, in: query, name: key }
  oauth: { type: oauth2, flow: password, tokenUrl: /token, scopes: { write: Write } }
parameters:
  limit: { name: limit, in: query, type: integer, minimum: 0, exclusiveMinimum: true, default: 10 }
  pet: { name: pet, in: body, required: true, schema: { $ref: '#/definitions/Pet' } }
responses:
  Gone: { description: Gone }
paths:
  /pets:
    get:
      parameters:
        - $ref: '#/parameters/limit'
        - { name: csv, in: query, type: array, items: { type: integer } }
        - { name: multi, in: query, type: array, items: { type: integer }, collectionFormat: multi }
        - { name: pipes, in: query, type: array, items: { type: integer }, collectionFormat: pipes }
        - { name: ssv, in: query, type: array, items: { type: integer }, collectionFormat: ssv }
  /pets/{id}:
    parameters: [{ name: id, in: path, required: true, type: integer }, $ref: '#/parameters/pet']
    put:
      responses:
        200:
          description: OK
          schema: { $ref: '#/definitions/Pet' }
          headers: { X-Left: { type: integer } }
          examples: { application/json: { name: Rex } }
        410: { $ref: '#/responses/Gone' }
  /photo:
    get:
      produces: [image/png]
      responses: { 200: { description: OK, schema: { type: file } } }
    put:
      parameters: [{ name: photo, in: formData, type: file, required: true }]
    post:
      parameters: [{ name: ids, in: formData, type: array, items: { type: integer }, required: true }]
definitions:
  Pet:
    type: object
    discriminator: name
    required: [name]
    properties:
      name: { type: string }
      owner: { $ref: '#/definitions/Owner', x-nullable: true }
  Owner: { type: object }
`

test('Swagger 2.0 becomes valid OpenAPI 3.1 with nothing to warn of', async () => {
  const contract = await load(PETS)
  expect(contract.warnings).toEqual([])
  expect(await openApiFaults(contract.document)).toEqual([])
  expect(contract.document.servers).toEqual([{ url: 'https://pets.example/v1' }])
  expect(contract.securitySchemes).toEqual({
    login: { type: 'basic' },
    key: { type: 'apiKey', in: 'query', name: 'key' },
    oauth: { type: 'bearer', tokenUrl: '/token', flows: [{ name: 'password', urls: { tokenUrl: '/token' } }] },
  })
})

test('bodies and responses get the media types of the operation, or else of the document', async () => {
  const contract = await load(PETS)
  expect(operationOf(contract, 'PUT /pets/{id}')).toMatchObject({
    body: { required: true, content: [{ type: 'application/json', schema: { $ref: '#/components/schemas/Pet' } }] },
    responses: [
      {
        headers: [{ name: 'x-left', schema: { type: ['integer'] } }],
        content: [{ type: 'application/json', examples: [{ value: { name: 'Rex' } }] }, { type: 'application/xml' }],
      },
      { status: '410', description: 'Gone', content: [] },
    ],
  })
  expect(operationOf(contract, 'GET /photo').responses[0].content).toMatchObject([
    { type: 'image/png', schema: { format: 'binary' } },
  ])
  expect(operationOf(contract, 'PUT /photo').body.content).toMatchObject([{ type: 'multipart/form-data' }])
})

test('x-nullable allows null', async () => {
  const values = [{ name: 'a', owner: null }, { name: 'a', owner: {} }, { name: 'a', owner: 1 }, { name: null }]
  expect(fitting(await load(PETS), 'Pet', values)).toEqual(values.slice(0, 2))
})

test('lists are read in each collectionFormat, in a query and in a form', async () => {
  const { request } = await serveEcho(PETS)
  const { body } = await request('/v1/pets?csv=1,2&multi=1&multi=2&pipes=1|2&ssv=1%202')
  expect(body.query).toEqual({ limit: 10, csv: [1, 2], multi: [1, 2], pipes: [1, 2], ssv: [1, 2] })
  expect((await request('/v1/pets?limit=0')).status).toBe(400)
  expect((await request('/v1/photo', { method: 'POST', body: new URLSearchParams('ids=1,2') })).body.body).toEqual({
    ids: [1, 2],
  })
})

test('a list that OpenAPI 3 cannot describe is warned of, and passed on as text', async () => {
  const contract = await load(PETS.replace('collectionFormat: ssv', 'collectionFormat: tsv'))
  expect(placesOf(contract.warnings)).toEqual(['api.yaml:25 unsupported'])
  expect(contract.operations[0].parameters.at(-1).schema).toEqual({ type: ['string'] })
})

test('a fault is told at its line in the Swagger file', async () => {
  const broken = PETS.replace('type: integer, minimum', 'type: intger, minimum').replace(
    '    get:\n      produces',
    '    get:\n      securty: []\n      produces',
  )
  expect((await refusal(load(broken))).places.sort()).toEqual(['api.yaml:13 bad-schema', 'api.yaml:38 bad-security'])
})

test('a schema may be referred to by its bare name', async () => {
  const { schemas } = await load(PETS.replace("'#/definitions/Owner'", 'Owner'))
  expect(schemas).toEqual((await load(PETS)).schemas)
})
