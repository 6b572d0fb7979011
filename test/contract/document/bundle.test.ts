import { basename } from 'node:path'
import { expect, test } from 'vitest'
import { json, ok, ref } from '../../support/api.ts'
import { fitting, load, openApiFaults, refusal } from '../../support/contracts.ts'

test('a contract in many files becomes one valid document', async () => {
  const contract = await load(
    {
      paths: { '/pets/{id}': { $ref: 'paths/pet.yaml' } },
      components: { schemas: { Pet: { $ref: 'schemas/animal.yaml' } } },
    },
    {
      'paths/pet.yaml': {
        parameters: [{ $ref: '../shared.yaml#/id' }],
        get: { responses: ok({ $ref: '../schemas/animal.yaml' }) },
      },
      'shared.yaml': { id: { name: 'id', in: 'path', schema: { $ref: '#/Id' } }, Id: { type: 'integer' } },
      'schemas/animal.yaml': { properties: { id: { $ref: '../shared.yaml#/Id' }, mother: { $ref: 'animal.yaml' } } },
    },
  )
  expect(contract.schemas).toEqual({
    Pet: { properties: { id: ref('Id'), mother: ref('Pet') } },
    Id: { type: ['integer'] },
  })
  expect(contract.operations[0].responses[0].content[0].schema).toEqual(ref('Pet'))
  expect(contract.files.map((file) => basename(file)).sort()).toEqual([
    'animal.yaml',
    'api.yaml',
    'pet.yaml',
    'shared.yaml',
  ])
  expect(await openApiFaults(contract.document)).toEqual([])
})

test('schemas of one name from two files stay apart', async () => {
  const properties = { a: { $ref: 'a.yaml#/Id' }, b: { $ref: 'b.yaml#/Id' } }
  const files = { 'a.yaml': 'Id: { type: string }', 'b.yaml': 'Id: { type: integer }' }
  const contract = await load({ components: { schemas: { Both: { properties } } } }, files)
  expect(fitting(contract, 'Both', [{ a: 'x', b: 1 }, { a: 1 }, { b: 'x' }])).toEqual([{ a: 'x', b: 1 }])
})

test('a name that OpenAPI does not allow is respelt, and displaces no other', async () => {
  const schemas = {
    'Page«Pet»': { type: 'array' },
    Page_Pet: { type: 'string' },
    A: ref('Page%C2%ABPet%C2%BB'),
    B: ref('Page«Pet»'),
  }
  const contract = await load({ components: { schemas } })
  expect(contract.schemas).toMatchObject({ Page_Pet: { type: ['string'] }, A: ref('Page_Pet2'), B: ref('Page_Pet2') })
})

test.for([
  ['a property of another schema', { $ref: '#/components/schemas/Other/properties/a~1b' }],
  ['an anchor', { $ref: '#whole' }],
  ["a pasted schema's own definitions", { $defs: { n: { type: 'integer' } }, $ref: '#/$defs/n' }],
])('a reference may name %s', async ([, schema]) => {
  const Other = { properties: { 'a/b': { $anchor: 'whole', type: 'integer' } } }
  expect(fitting(await load({ components: { schemas: { Other, It: schema } } }), 'It', [1, 'one'])).toEqual([1])
})

test('`$ref` and `__proto__` are ordinary names of properties, and a `$ref` in an example is data', async () => {
  const contract = await load(`openapi: 3.1.0
components:
  schemas:
    Odd:
      properties: { $ref: { type: string }, __proto__: { type: string } }
      examples: [{ $ref: nowhere.yaml }]
`)
  expect(Object.keys(contract.schemas.Odd.properties)).toEqual(['$ref', '__proto__'])
  expect(contract.schemas.Odd.examples).toEqual([{ $ref: 'nowhere.yaml' }])
})

test('two paths that share a path item each get their operations', async () => {
  const item = { $ref: '#/components/pathItems/List' }
  const contract = await load({ paths: { '/a': item, '/b': item }, components: { pathItems: { List: { get: {} } } } })
  expect(contract.operations.map(({ id, path }) => `${id} ${path}`)).toEqual(['getA /a', 'getB /b'])
})

test('a shared component stays shared in the document', async () => {
  const response = { $ref: '#/components/responses/Fine' }
  const { document, operations } = await load({
    paths: { '/a': { get: { responses: { 200: response } }, put: { responses: { 200: response } } } },
    components: { responses: { Fine: { description: 'Fine', ...json({}) } } },
  })
  expect(document.paths['/a'].put.responses[200]).toEqual(response)
  expect(operations.map(({ responses }) => responses[0].description)).toEqual(['Fine', 'Fine'])
})

test('each broken reference is reported once, in its own file, with a guess at what was meant', async () => {
  const { places, message } = await refusal(
    load(
      `openapi: 3.1.0
paths:
  /a:
    post:
      parameters:
        - $ref: '#/components/parameters/Gone'
      requestBody: { $ref: bdy.yaml }
components:
  schemas:
    Note: { $ref: note.yaml }
`,
      {
        'body.yaml': '{}',
        'note.yaml': 'definitions: { Title: {} }\nproperties:\n  title:\n    $ref: "#/definitions/Titel"',
      },
    ),
  )
  expect(places).toEqual(['api.yaml:6 unresolved-ref', 'api.yaml:7 unresolved-ref', 'note.yaml:4 unresolved-ref'])
  expect(message).toContain('Did you mean "body.yaml"?')
  expect(message).toContain('Did you mean "Title"?')
})

test.for([
  ['schemas', { A: ref('B'), B: { allOf: [ref('A')] } }],
  ['responses', { A: { $ref: '#/components/responses/B' }, B: { $ref: '#/components/responses/A' } }],
])('%s that are nothing but each other are refused', async ([section, members]) => {
  const { places } = await refusal(load({ components: { [section]: members } }))
  expect(new Set(places.map((place) => place.split(' ')[1]))).toEqual(new Set(['ref-loop']))
})
