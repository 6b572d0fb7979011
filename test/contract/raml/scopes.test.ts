import { describe, expect, test } from 'vitest'
import { fitting, load, operationOf, placesOf, refusal } from '../../support/contracts.ts'

const library = (text) => `#%RAML 1.0 Library\n${text}`
/** Each type accepts only its own label, so the label that fits tells which declaration a name was taken for. */
const LABELS = ['api.Books', 'api.Error', 'lib.Error', 'lib.Own', 't.Books', 'other.Books']
const typesOf = (file, ...names) => `types: { ${names.map((name) => `${name}: { enum: [${file}.${name}] }`)} }`
const acceptedBy = (contract) => fitting(contract, operationOf(contract, 'POST /books').body.content[0].schema, LABELS)

describe('a name in a resource type of a library', () => {
  test.for([
    ['t.<<resourcePathName | !uppercamelcase>>', '', ['t.Books']],
    ['t.<<item>>', 'Books', ['t.Books']],
    ['<<item>>', 'Books', ['api.Books']],
    ['<<item>>', 'Error', ['api.Error']],
    ['<<item>>', 't.Books', ['other.Books']],
    ['<<item>>.Books', 't', ['t.Books']],
    ['<<item>>', 'Own', ['lib.Own']],
    ['<<resourcePathName | !uppercamelcase>>', '', ['api.Books']],
    ['<<item>> | Error', 'Books', ['api.Books', 'lib.Error']],
    ['(t.Books|<<item>>)', 'Error', ['api.Error', 't.Books']],
  ])('%s with "%s" means %j', async ([type, item, expected]) => {
    const contract = await load(
      `#%RAML 1.0
mediaType: application/json
uses: { lib: lib.raml, t: other.raml }
${typesOf('api', 'Books', 'Error')}
/books: { type: { lib.list: { item: "${item}" } } }`,
      {
        'lib.raml': library(`uses: { t: t.raml }
${typesOf('lib', 'Error', 'Own')}
resourceTypes:
  list: { type: { base: { passed: "${type}" } } }
  base: { post: { body: { type: <<passed>> } } }`),
        't.raml': library(typesOf('t', 'Books')),
        'other.raml': library(typesOf('other', 'Books')),
      },
    )
    expect(acceptedBy(contract)).toEqual(expected)
  })
})

test('a trait of a fragment finds a type through the `uses` of that fragment', async () => {
  const contract = await load('#%RAML 1.0\ntraits: { typed: !include typed.raml }\n/books: { post: { is: [typed] } }', {
    'typed.raml': `#%RAML 1.0 Trait
uses: { t: t.raml }
body: { application/json: "t.<<resourcePathName | !uppercamelcase>>" }`,
    't.raml': library(typesOf('t', 'Books')),
  })
  expect(acceptedBy(contract)).toEqual(['t.Books'])
})

test('a trait whose name is passed in is the one of the file that passes it, also as a key', async () => {
  const contract = await load(
    `#%RAML 1.0
uses: { lib: lib.raml }
traits: { paged: { queryParameters: { page: { maximum: <<most>> } } } }
/books: { type: { lib.list: { trait: paged } } }`,
    {
      'lib.raml': library(`traits: { paged: { queryParameters: { offset: integer } } }
resourceTypes: { list: { get: { is: [{ <<trait>>: { most: 5 } }] } } }`),
    },
  )
  expect(contract.operations[0].parameters).toMatchObject([{ name: 'page', schema: { maximum: 5 } }])
})

test('an extension and its master may use one namespace for two libraries', async () => {
  const contract = await load(
    '#%RAML 1.0 Extension\nextends: base.raml\nuses: { t: other.raml }\n/books: { post: { body: { application/json: t.Books } } }',
    {
      'base.raml': '#%RAML 1.0\nuses: { t: t.raml }\n/old: { post: { body: { application/json: t.Books } } }',
      't.raml': library(typesOf('t', 'Books')),
      'other.raml': library(typesOf('other', 'Books')),
    },
  )
  expect(acceptedBy(contract)).toEqual(['other.Books'])
  expect(fitting(contract, operationOf(contract, 'POST /old').body.content[0].schema, LABELS)).toEqual(['t.Books'])
})

test.for(['Media', 'Medium'])('the singular of "media" finds the type %s', async (name) => {
  const contract = await load(`#%RAML 1.0
types: { ${name}: integer }
resourceTypes: { list: { post: { body: { application/json: "<<resourcePathName | !singularize | !uppercamelcase>>" } } } }
/media: { type: list }`)
  expect(fitting(contract, contract.operations[0].body.content[0].schema, [1, 'a'])).toEqual([1])
})

describe('a declaration that refers to itself', () => {
  const using = (version, declarations) => `#%RAML ${version}
${declarations}
/notes: { post: { body: { application/json: { schema: note, example: "{}" } } } }`

  test.for([
    ['0.8', 'schemas: [note: note]'],
    ['0.8', 'schemas: [note: memo, memo: note]'],
    ['1.0', 'schemas: { note: note }'],
  ])('is a placeholder that accepts anything in RAML %s as `%s`', async ([version, declarations]) => {
    const contract = await load(using(version, declarations))
    expect(placesOf(contract.warnings)).toEqual(['api.yaml:2 empty-schema'])
    expect(fitting(contract, contract.operations[0].body.content[0].schema, [1, {}])).toEqual([1, {}])
  })

  test.for([
    'types: { note: note }',
    'types: { note: { type: memo }, memo: { type: note } }',
    'types: { note: "note | string" }',
    'types: { note: "note?" }',
    'types: { note: [note, object] }',
    'types: { note: { type: { type: note }, properties: { a: string } } }',
    'types: { note: { type: note, discriminator: a, properties: { a: string } } }',
    `schemas: { note: '{ "$ref": "note" }' }`,
    `schemas: { note: '{ "allOf": [{ "$ref": "#" }] }' }`,
  ])('is an error at its line as `%s`', async (declarations) => {
    const { places } = await refusal(load(using('1.0', declarations)))
    expect([...new Set(places)]).toEqual(['api.yaml:2 ref-loop'])
  })

  test('may do so in a property of a closed type', async () => {
    const contract = await load(
      using(
        '1.0',
        'types: { note: { additionalProperties: false, properties: { next?: { type: note, properties: { a?: string } } } } }',
      ),
    )
    const values = [{ next: { a: '', next: { a: '', next: {} } } }, { a: '' }, { next: { next: { b: 1 } } }]
    expect(fitting(contract, 'note', values)).toEqual([values[0]])
  })

  test('may do so through libraries that use each other', async () => {
    const contract = await load(using('1.0', 'uses: { a: a.raml }\ntypes: { note: a.A }'), {
      'a.raml': library('uses: { b: b.raml }\ntypes: { A: { properties: { b?: b.B } } }'),
      'b.raml': library('uses: { a: a.raml }\ntypes: { B: { properties: { a: a.A } } }'),
    })
    expect(fitting(contract, 'note', [{ b: { a: {} } }, { b: {} }])).toEqual([{ b: { a: {} } }])
  })
})
