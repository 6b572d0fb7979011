import { describe, expect, test } from 'vitest'
import { json, ok, ref } from '../../support/api.ts'
import { fitting, load, placesOf, refusal } from '../../support/contracts.ts'

const withSchemas = (schemas, files = {}) =>
  load({ paths: { '/a': { get: { responses: ok() } } }, components: { schemas } }, files)
const [text, integer] = [{ type: 'string' }, { type: 'integer' }]
const has = (name) => ({ type: 'object', properties: { [name]: integer }, required: [name] })

describe('an $id', () => {
  test.for([
    ['a bare name', { A: { $ref: 'Count' }, B: { $id: 'Count', ...integer } }],
    ['a path from the root', { A: { $ref: '/schemas/count' }, B: { $id: '/schemas/count', ...integer } }],
    ['a URN', { A: { $ref: 'urn:x:b#/$defs/n' }, B: { $id: 'urn:x:b', $defs: { n: integer } } }],
    [
      'relative to the $id around it',
      {
        A: { $id: 'https://example.com/v1/a', $ref: 'parts/n', $defs: { n: { $id: 'parts/n', ...integer } } },
        B: { $id: 'https://example.com/v2/b', $defs: { n: { $id: 'parts/n', ...text } } },
      },
    ],
  ])('may be %s', async ([, schemas]) => {
    expect(fitting(await withSchemas(schemas), 'A', [1, 'x'])).toEqual([1])
  })

  test('that is relative moves the base of references to files, unless the file is beside the contract', async () => {
    const A = { $id: 'parts/a', properties: { n: { $ref: 'n.json' }, s: { $ref: 's.json' } } }
    const contract = await withSchemas({ A }, { 'parts/n.json': integer, 's.json': text })
    expect(fitting(contract, 'A', [{ n: 1, s: 'x' }, { n: 'x' }, { s: 1 }])).toEqual([{ n: 1, s: 'x' }])
  })

  test('makes pointers count from its schema, and still lets them name a component', async () => {
    const inner = { $id: 'inner', properties: { n: { $ref: '#/$defs/v' } }, $defs: { v: integer } }
    const files = { 'a.json': { allOf: [inner], $defs: { v: text } } }
    const contract = await withSchemas({ A: { $ref: 'a.json' }, B: { $id: 'b', ...ref('A') } }, files)
    expect(fitting(contract, 'B', [{ n: 1 }, { n: 'x' }])).toEqual([{ n: 1 }])
  })

  test('in an example names nothing', async () => {
    const schemas = { A: { $ref: 'n' }, B: { examples: [{ $id: 'n', ...text }] }, C: { $id: 'n', ...integer } }
    const contract = await withSchemas(schemas)
    expect([fitting(contract, 'A', [1, 'x']), contract.warnings]).toEqual([[1], []])
  })
})

describe('an anchor that two schemas have', () => {
  const holding = (type) => ({ $ref: '#value', $defs: { value: { $anchor: 'value', ...type } } })

  test('belongs to the $id around it', async () => {
    const contract = await withSchemas({
      A: { $id: 'a', ...holding(text) },
      B: { $id: 'b', ...holding(integer) },
      C: { $ref: 'b#value' },
    })
    expect(['A', 'B', 'C'].map((name) => fitting(contract, name, [1, 'x']))).toEqual([['x'], [1], [1]])
    expect(contract.warnings).toEqual([])
  })

  test('with no $id is read as the nearest, with a warning', async () => {
    const contract = await withSchemas({ A: holding(text), B: holding(integer) })
    expect(['A', 'B'].map((name) => fitting(contract, name, [1, 'x']))).toEqual([['x'], [1]])
    expect(contract.warnings.map(({ code }) => code)).toEqual(['ambiguous-ref', 'ambiguous-ref'])
  })
})

describe('a dynamic reference', () => {
  const item = (schema) => ({ $defs: { item: { $dynamicAnchor: 'item', ...schema } } })
  const list = { type: 'array', items: { $dynamicRef: '#item' }, ...item({}) }

  test.for([
    ['with', (name) => ({ $id: name })],
    ['without', () => ({})],
  ])('takes the override of each schema that uses it, %s an $id', async ([, id]) => {
    const contract = await withSchemas({
      List: { ...id('list'), ...list },
      Names: { ...id('names'), ...ref('List'), ...item(text) },
      Users: { ...id('users'), ...ref('List'), ...item(ref('User')) },
      User: has('id'),
    })
    const values = [['x'], [{ id: 1 }], [1]]
    expect(['List', 'Names', 'Users'].map((name) => fitting(contract, name, values))).toEqual([
      values,
      [['x']],
      [[{ id: 1 }]],
    ])
    expect(Object.keys(contract.schemas).filter((name) => /^(List|User)In/.test(name))).toEqual([
      'ListInNames',
      'ListInUsers',
    ])
  })

  test.for([
    ['2020-12', { $dynamicAnchor: 'node' }, { $dynamicRef: '#node' }],
    ['2019-09', { $recursiveAnchor: true }, { $recursiveRef: '#' }],
  ])('of draft %s carries an extension down a tree in another file', async ([, anchor, items]) => {
    const contract = await withSchemas(
      { Tree: { $ref: 'tree.json' }, Named: { $ref: 'named.json' } },
      {
        'tree.json': { ...anchor, type: 'object', properties: { children: { type: 'array', items } } },
        'named.json': { ...anchor, $ref: 'tree.json', required: ['name'] },
      },
    )
    const values = [
      { name: 'a', children: [{ name: 'b' }] },
      { name: 'a', children: [{}] },
    ]
    expect(fitting(contract, 'Tree', values)).toEqual(values)
    expect(fitting(contract, 'Named', values)).toEqual([values[0]])
  })

  test('applies beside a $ref', async () => {
    const A = { ...ref('B'), $dynamicRef: '#item', ...item({ minimum: 2 }) }
    expect(fitting(await withSchemas({ A, B: integer }), 'A', [1, 2, 2.5])).toEqual([2])
  })
})

describe('a pointer', () => {
  test('may pass through references to files and to components', async () => {
    const contract = await withSchemas(
      { A: ref('B/properties/inner/properties/n'), B: ref('C'), C: { $ref: 'c.json' } },
      { 'c.json': { properties: { inner: { $ref: 'd.json#/D' } } }, 'd.json': { D: has('n') } },
    )
    expect(fitting(contract, 'A', [1, 'x'])).toEqual([1])
  })

  test('may lead to a response through a path that is in another file', async () => {
    const shared = { $ref: '#/paths/~1a/get/responses/200' }
    const { operations } = await load(
      { paths: { '/a': { $ref: 'a.json' }, '/b': { get: { responses: { 200: shared } } } } },
      { 'a.json': { get: { responses: ok(integer) } } },
    )
    expect(operations[1].responses[0].content[0].schema).toEqual({ type: ['integer'] })
  })

  test.for([
    ['nothing', { A: ref('B/properties/m'), B: { $ref: 'b.json' } }],
    ['itself', { A: ref('A/properties/n') }],
  ])('through a reference to %s is refused', async ([, schemas]) => {
    expect((await refusal(withSchemas(schemas, { 'b.json': has('n') }))).message).toContain('points at nothing')
  })
})

describe('a discriminator across files', () => {
  const discriminator = { propertyName: 'kind' }
  const inLibrary = (name) => ({ $ref: `library.json${ref(name).$ref}` })
  const mappingOf = ({ schemas }, name) => schemas[name].discriminator.mapping

  test('keeps the value of a branch that is renamed, in the published document too', async () => {
    const contract = await withSchemas(
      { Item: has('a'), 'Gift Box': has('c'), Any: { oneOf: [inLibrary('Item'), ref('Gift Box')], discriminator } },
      { 'library.json': { components: { schemas: { Item: has('b') } } } },
    )
    const right = [
      { kind: 'Item', b: 1 },
      { kind: 'Gift Box', c: 1 },
    ]
    expect(fitting(contract, 'Any', [...right, { kind: 'Item', a: 1 }, { kind: 'Item2', b: 1 }])).toEqual(right)
    expect(contract.document.components.schemas.Any.discriminator.mapping).toEqual(mappingOf(contract, 'Any'))
  })

  test('keeps the value of a child that is renamed', async () => {
    const schemas = { Pet: { discriminator }, Cat: { allOf: [ref('Pet')] } }
    const contract = await withSchemas(
      { Cat: text, A: { items: inLibrary('Cat') } },
      { 'library.json': { components: { schemas } } },
    )
    expect(mappingOf(contract, 'Pet')).toEqual({ Cat: ref('Cat2').$ref })
  })

  test('warns when two branches have one name', async () => {
    const contract = await withSchemas(
      { Item: has('a'), Any: { oneOf: [ref('Item'), inLibrary('Item')], discriminator } },
      { 'library.json': { components: { schemas: { Item: has('b') } } } },
    )
    expect(placesOf(contract.warnings).join()).toMatch(/^api.yaml:\d+ bad-discriminator$/)
  })

  test('maps a bare name to the schema of its own file first', async () => {
    const Any = { oneOf: [ref('Item')], discriminator: { ...discriminator, mapping: { item: 'Item' } } }
    const contract = await withSchemas(
      { Item: has('a'), Any: inLibrary('Any') },
      { 'library.json': { components: { schemas: { Any, Item: has('b') } } } },
    )
    expect(mappingOf(contract, 'Any')).toEqual({ item: ref('Item2').$ref })
  })

  test("in a part file may map to the entry file's components", async () => {
    const mapping = { cat: ref('Cat').$ref, dog: 'Dog' }
    const contract = await load(
      {
        paths: { '/a': { post: { requestBody: json({ $ref: 'pet.json' }), responses: ok() } } },
        components: { schemas: { Cat: { $ref: 'cat.json' }, Dog: { $ref: 'dog.json' } } },
      },
      {
        'pet.json': {
          oneOf: [{ $ref: 'cat.json' }, { $ref: 'dog.json' }],
          discriminator: { ...discriminator, mapping },
        },
        'cat.json': has('lives'),
        'dog.json': has('tricks'),
      },
    )
    expect(mappingOf(contract, 'pet')).toEqual({ cat: ref('Cat').$ref, dog: ref('Dog').$ref })
  })
})
