import { expect, test } from 'vitest'
import { call, serveEcho } from '../support/api.ts'
import { fitting, load, openApiFaults, operationOf, placesOf } from '../support/contracts.ts'

const CONTRACT = `openapi: 3.2.0
info: { title: T, version: '1' }
tags: [{ name: a, summary: A, kind: nav }]
paths:
  /notes:
    query:
      requestBody:
        content:
          application/json: { $ref: '#/components/mediaTypes/Search' }
    additionalOperations:
      PURGE: {}
    get:
      parameters:
        - name: all
          in: querystring
          content:
            application/x-www-form-urlencoded:
              schema: { $ref: '#/components/schemas/Search' }
        - { name: theme, in: cookie, style: cookie, schema: { type: string } }
  /events:
    get:
      responses:
        '200':
          summary: Events
          content:
            text/event-stream:
              itemSchema: { type: object, properties: { data: { type: string } } }
components:
  mediaTypes:
    Search:
      schema: { $ref: '#/components/schemas/Search' }
      examples: { few: { dataValue: { limit: 2 } } }
  schemas:
    Search: { type: object, required: [limit], properties: { limit: { type: integer, xml: { nodeType: attribute } } } }
    Cat: { required: [lives] }
    Other: { required: [name] }
    Pet:
      anyOf: [$ref: '#/components/schemas/Cat', $ref: '#/components/schemas/Other']
      discriminator: { propertyName: kind, defaultMapping: Other }
`

test('what 3.2 adds is read without a warning, and the document stays 3.2', async () => {
  const contract = await load(CONTRACT)
  expect(contract.warnings).toEqual([])
  expect(contract.document.openapi).toBe('3.2.0')
  expect(await openApiFaults(contract.document)).toEqual([])
  expect(operationOf(contract, 'QUERY /notes').body.content[0].examples).toEqual([{ name: 'few', value: { limit: 2 } }])
  expect(operationOf(contract, 'GET /events').responses[0].content[0].schema).toMatchObject({
    items: { type: ['object'] },
  })
  expect(contract.schemas.Search.properties.limit.xml.attribute).toBe(true)
})

test('QUERY, an additional method and a whole query string are served and validated', async () => {
  const { request, origin } = await serveEcho(CONTRACT)
  expect((await request('/notes', { method: 'QUERY', json: { limit: 2 } })).body.body).toEqual({ limit: 2 })
  expect((await request('/notes', { method: 'QUERY', json: {} })).status).toBe(400)
  expect((await request('/notes', { method: 'PURGE' })).status).toBe(200)
  expect((await request('/notes?limit=2')).body.query).toEqual({ limit: 2 })
  expect((await request('/notes')).status).toBe(400)
  expect(await openApiFaults((await call(`${origin}/openapi.json`)).body)).toEqual([])
})

test('a value with no known tag is checked against the default mapping', async () => {
  const values = [
    { kind: 'Cat', lives: 9 },
    { kind: 'Fish', name: 'F' },
    { name: 'N' },
    { kind: 'Cat', name: 'C' },
    { lives: 9 },
  ]
  expect(fitting(await load(CONTRACT), 'Pet', values)).toEqual(values.slice(0, 3))
})

test('what cannot be served is named with its line', async () => {
  const { warnings } = await load(`openapi: 3.2.0
webhooks: { ping: { post: {} } }
paths:
  /a:
    additionalOperations:
      FROB: {}
    post:
      servers: [url: /elsewhere]
      callbacks: { done: { '{$url}/done': { post: {} } } }
      parameters:
        - { name: q, in: querystring, content: { application/json: { schema: {} } } }
      requestBody:
        content:
          application/jsonl: { itemSchema: { type: object } }
          multipart/mixed: { itemEncoding: { contentType: image/png } }
`)
  expect(placesOf(warnings).sort()).toEqual([11, 14, 15, 6, 8, 9].map((line) => `api.yaml:${line} unsupported`))
})
