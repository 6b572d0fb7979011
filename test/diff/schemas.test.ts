import { describe, expect, test } from 'vitest'
import { breaksIn, briefly, changesOf, giving, json, posting, ref, taking } from './comparing.ts'

const [string, integer, number] = [{ type: 'string' }, { type: 'integer' }, { type: 'number' }]
const object = (properties, more = {}) => ({ type: 'object', properties, ...more })
const array = (items, more = {}) => ({ type: 'array', items, ...more })
const tagged = (kind, properties) => object({ kind: { const: kind }, ...properties }, { required: ['kind'] })

describe.for([
  ['a lower maxLength', { ...string, maxLength: 5 }, { ...string, maxLength: 4 }, 'constraint-changed'],
  ['an exclusive bound', { ...number, minimum: 0 }, { ...number, exclusiveMinimum: 0 }, 'constraint-changed'],
  ['an integer for a number', number, integer, 'type-changed'],
  ['int32 for int64', { ...integer, format: 'int64' }, { ...integer, format: 'int32' }, 'constraint-changed'],
  ['a larger step', { ...integer, multipleOf: 2 }, { ...integer, multipleOf: 6 }, 'constraint-changed'],
  ['a format', string, { ...string, format: 'uuid' }, 'constraint-changed'],
  ['a pattern', string, { ...string, pattern: '^[a-z]+$' }, 'constraint-changed'],
  ['a value less', { enum: ['a', 'b'] }, { enum: ['a'] }, 'value-removed'],
  ['no null', { type: ['string', 'null'] }, string, 'type-changed'],
  ['not', string, { ...string, not: { const: 'root' } }, 'constraint-changed'],
  ['a closed object', object({ a: string }), object({ a: string }, { additionalProperties: false }), 'field-forbidden'],
  [
    'unevaluatedProperties',
    { allOf: [object({ a: string })] },
    { allOf: [object({ a: string })], unevaluatedProperties: false },
    'field-forbidden',
  ],
  ['a required field', object({ a: string }), object({ a: string }, { required: ['a'] }), 'field-required'],
  ['a typed map', { type: 'object' }, { type: 'object', additionalProperties: string }, 'type-changed'],
  ['unique items', array(string), array(string, { uniqueItems: true }), 'constraint-changed'],
  [
    'a closed tuple',
    { type: 'array', prefixItems: [string] },
    { type: 'array', prefixItems: [string], items: false },
    'field-forbidden',
  ],
  ['an alternative less', { anyOf: [string, integer] }, { anyOf: [string] }, 'type-changed'],
  [
    'oneOf for anyOf',
    {
      anyOf: [
        { ...string, minLength: 2 },
        { ...string, maxLength: 4 },
      ],
    },
    {
      oneOf: [
        { ...string, minLength: 2 },
        { ...string, maxLength: 4 },
      ],
    },
    'alternatives-overlap',
  ],
  [
    'a change within a tagged branch',
    { oneOf: [tagged('a', { n: number }), tagged('b')] },
    { oneOf: [tagged('a', { n: integer }), tagged('b')] },
    'type-changed',
  ],
])('%s', ([, wide, narrow, code]) => {
  test('breaks a request, with an example, and is safe in a response', async () => {
    const breaks = breaksIn(await changesOf(taking(wide), taking(narrow)))
    expect(breaks).toMatchObject([{ level: 'breaking', code, example: { acceptedBy: 'old' } }])
    const changes = await changesOf(giving(wide), giving(narrow))
    expect(new Set(changes.map(({ level }) => level))).toEqual(new Set(['compatible']))
  })

  test('breaks a response when it is undone, and is then safe in a request', async () => {
    const breaks = breaksIn(await changesOf(giving(narrow), giving(wide)))
    expect(breaks).toMatchObject([{ level: 'breaking', example: { acceptedBy: 'new' } }])
    expect(breaksIn(await changesOf(taking(narrow), taking(wide)))).toEqual([])
  })
})

test.for([
  [
    'an allOf split',
    object({ a: string, b: integer }, { required: ['a', 'b'] }),
    { allOf: [object({ a: string }, { required: ['a'] }), object({ b: integer }, { required: ['b'] })] },
  ],
  [
    'a closed allOf split',
    object({ a: string, b: integer }, { additionalProperties: false }),
    { allOf: [object({ a: string }), object({ b: integer })], unevaluatedProperties: false },
  ],
  [
    'an enum as oneOf of const',
    { ...string, enum: ['a', 'b'] },
    { oneOf: [{ const: 'b', title: 'B' }, { const: 'a' }] },
  ],
  [
    'a list of types as a union',
    { type: ['string', 'integer', 'null'] },
    { oneOf: [{ type: 'null' }, integer, string] },
  ],
  ['an integer bound made exclusive', { ...integer, minimum: 1 }, { ...integer, exclusiveMinimum: 0 }],
  ['a small range as an enum', { ...integer, minimum: 1, maximum: 3 }, { enum: [3, 2, 1] }],
  [
    'reordered alternatives',
    { oneOf: [object({ a: string }, { required: ['a'] }), object({ b: string }, { required: ['b'] })] },
    { oneOf: [object({ b: string }, { required: ['b'] }), object({ a: string }, { required: ['a'] })] },
  ],
  [
    'a tag as a union',
    object({ kind: { enum: ['a', 'b'] } }, { required: ['kind'] }),
    { oneOf: [tagged('a'), tagged('b')] },
  ],
  ['new prose', { ...string, description: 'A' }, { ...string, title: 'B', examples: ['b'] }],
])('%s is no change', async ([, one, other]) => {
  for (const contractOf of [taking, giving]) {
    expect(await changesOf(contractOf(one), contractOf(other))).toEqual([])
    expect(await changesOf(contractOf(other), contractOf(one))).toEqual([])
  }
})

test('two patterns that no example tells apart are possibly breaking', async () => {
  const changes = await changesOf(taking({ ...string, pattern: '^[0-9]+$' }), taking({ ...string, pattern: '^\\d+$' }))
  expect(changes).toMatchObject([{ level: 'possibly-breaking', code: 'constraint-changed', example: undefined }])
})

test('a limit on the wrong type is possibly breaking when it gets tighter', async () => {
  const [loose, tight] = [taking({ ...string, maximum: 9 }), taking({ ...string, maximum: 5 })]
  expect(briefly(await changesOf(loose, tight))).toEqual(['possibly-breaking constraint-changed request body'])
  expect(briefly(await changesOf(tight, loose))).toEqual(['compatible constraint-changed request body'])
})

describe('a field that comes or goes', () => {
  const [one, two] = [object({ a: string }), object({ a: string, b: string })]

  test('is compatible, unless a response loses it', async () => {
    expect(briefly(await changesOf(taking(one), taking(two)))).toEqual(['compatible field-added request body /b'])
    expect(briefly(await changesOf(taking(two), taking(one)))).toEqual(['compatible field-removed request body /b'])
    expect(briefly(await changesOf(giving(one), giving(two)))).toEqual(['compatible field-added response 200 body /b'])
    expect(briefly(await changesOf(giving(two), giving(one)))).toEqual(['breaking field-removed response 200 body /b'])
  })

  test('breaks where the old object was closed, a map or free in form', async () => {
    const [closed, map] = [{ additionalProperties: false }, { additionalProperties: integer }]
    expect(briefly(await changesOf(giving({ ...one, ...closed }), giving({ ...two, ...closed })))).toEqual([
      'breaking field-allowed response 200 body /b',
    ])
    expect(briefly(breaksIn(await changesOf(taking({ ...one, ...map }), taking({ ...two, ...map }))))).toEqual([
      'breaking type-changed request body /b',
    ])
    expect(briefly(await changesOf(taking({ type: 'object' }), taking(one)))).toEqual([
      'breaking field-added request body /a',
    ])
  })

  test('is listed once, whatever it held', async () => {
    const old = giving(object({ a: string, b: array(object({ c: string }), { minItems: 1 }) }, { required: ['b'] }))
    expect(briefly(await changesOf(old, giving(one)))).toEqual(['breaking field-removed response 200 body /b'])
    expect(briefly(await changesOf(old, giving(object({ a: string, b: string }, { required: ['b'] }))))).toEqual([
      'breaking type-changed response 200 body /b',
    ])
  })

  test('is judged exactly when it comes with one more part of an allOf', async () => {
    const changes = await changesOf(taking({ allOf: [one] }), taking({ allOf: [one, object({ b: string })] }))
    expect(briefly(changes)).toEqual(['breaking field-added request body /b'])
  })
})

describe('readOnly, writeOnly and defaults', () => {
  const requiring = (b) => object({ a: string, b }, { required: ['b'] })

  test('a required field that clients need not send may be added', async () => {
    for (const field of [
      { ...string, readOnly: true },
      { ...string, default: 'x' },
    ]) {
      expect(breaksIn(await changesOf(taking(object({ a: string })), taking(requiring(field))))).toEqual([])
    }
  })

  test('a required field that stops being readOnly breaks a request', async () => {
    const changes = await changesOf(taking(requiring({ ...string, readOnly: true })), taking(requiring(string)))
    expect(changes).toMatchObject([{ level: 'breaking', code: 'field-required', example: { value: {} } }])
  })

  test('an optional field may become writable, if what clients send back still fits', async () => {
    const old = taking(object({ a: { ...integer, readOnly: true } }))
    expect(breaksIn(await changesOf(old, taking(object({ a: integer }))))).toEqual([])
    expect(briefly(breaksIn(await changesOf(old, taking(object({ a: string })))))).toEqual([
      'breaking type-changed request body /a',
    ])
  })

  test('a field that becomes writeOnly is lost to a response', async () => {
    const hidden = { ...string, writeOnly: true }
    expect(briefly(await changesOf(giving(requiring(string)), giving(requiring(hidden))))).toEqual([
      'breaking field-optional response 200 body /b',
    ])
    expect(briefly(await changesOf(giving(object({ b: string })), giving(object({ b: hidden }))))).toEqual([
      'possibly-breaking field-removed response 200 body /b',
    ])
  })

  test('another default changes what a request means', async () => {
    const changes = await changesOf(
      taking(object({ n: { ...integer, default: 1 } })),
      taking(object({ n: { ...integer, default: 2 } })),
    )
    expect(changes).toMatchObject([{ level: 'breaking', message: 'The default changed from 1 to 2.' }])
  })

  test('a merge patch needs no required field', async () => {
    const patching = (schema) => posting({ requestBody: { content: { 'application/merge-patch+json': { schema } } } })
    expect(await changesOf(patching(object({ a: string, b: string })), patching(requiring(string)))).toEqual([])
  })
})

describe('recursive schemas', () => {
  const tree = (name, leaf) => ({ [name]: object({ children: array(ref(name)), leaf }) })

  test('may be renamed or unrolled', async () => {
    const unrolled = {
      A: object({ children: array(ref('B')), leaf: string }),
      B: { allOf: [object({ children: array(ref('A')) }), object({ leaf: string })] },
    }
    expect(
      await changesOf(taking(ref('Node'), tree('Node', string)), taking(ref('Tree'), tree('Tree', string))),
    ).toEqual([])
    expect(await changesOf(giving(ref('Node'), tree('Node', string)), giving(ref('A'), unrolled))).toEqual([])
  })

  test('show a break once', async () => {
    const changes = await changesOf(
      taking(ref('Node'), tree('Node', number)),
      taking(ref('Node'), tree('Node', integer)),
    )
    expect(briefly(changes)).toEqual(['breaking type-changed request body /leaf'])
  })

  test('keep no verdict that rested on a claim which failed', async () => {
    const contractOf = (leaf) => ({
      paths: Object.fromEntries(['A', 'B'].map((name) => [`/${name}`, { post: { requestBody: json(ref(name)) } }])),
      components: { schemas: { A: object({ b: ref('B'), leaf }), B: object({ a: ref('A') }) } },
    })
    const changes = await changesOf(contractOf(number), contractOf(integer))
    expect(changes.map(({ operation, location }) => `${operation} ${location}`)).toEqual([
      'POST /A request body /leaf',
      'POST /B request body /a/leaf',
    ])
  })
})

describe('discriminators', () => {
  const pets = { Cat: object({ kind: string, lives: integer }), Dog: object({ kind: string, tricks: integer }) }
  const union = (mapping) => ({
    oneOf: Object.values(mapping).map(ref),
    discriminator: {
      propertyName: 'kind',
      mapping: Object.fromEntries(Object.entries(mapping).map(([tag, name]) => [tag, ref(name).$ref])),
    },
  })
  const both = union({ cat: 'Cat', dog: 'Dog' })

  test('a renamed schema is no change while the mapping keeps its value', async () => {
    const renamed = taking(union({ dog: 'Dog', cat: 'Feline' }), { Feline: pets.Cat, Dog: pets.Dog })
    expect(await changesOf(taking(both, pets), renamed)).toEqual([])
  })

  test('a renamed schema breaks where its name was the value', async () => {
    const changes = await changesOf(
      taking(union({ Cat: 'Cat', Dog: 'Dog' }), pets),
      taking(union({ Feline: 'Feline', Dog: 'Dog' }), { Feline: pets.Cat, Dog: pets.Dog }),
    )
    expect(breaksIn(changes)).toMatchObject([{ code: 'value-removed', example: { value: { kind: 'Cat' } } }])
  })

  test('a new branch breaks a response and not a request', async () => {
    const [more, all] = [union({ cat: 'Cat', dog: 'Dog', fox: 'Fox' }), { ...pets, Fox: object({ kind: string }) }]
    expect(breaksIn(await changesOf(taking(both, pets), taking(more, all)))).toEqual([])
    expect(breaksIn(await changesOf(giving(both, pets), giving(more, all)))).toMatchObject([
      { example: { value: { kind: 'fox' } } },
    ])
  })

  test('a change in a child is found through a parent that has the discriminator', async () => {
    const family = (lives) => ({
      Pet: object({ kind: string }, { required: ['kind'], discriminator: { propertyName: 'kind' } }),
      Cat: { allOf: [ref('Pet'), object({ lives })] },
    })
    const changes = await changesOf(giving(ref('Pet'), family(integer)), giving(ref('Pet'), family(string)))
    expect(breaksIn(changes)).toMatchObject([{ code: 'type-changed', location: 'response 200 body /lives' }])
    const larger = giving(ref('Pet'), { ...family(integer), Dog: { allOf: [ref('Pet')] } })
    expect(briefly(await changesOf(giving(ref('Pet'), family(integer)), larger))).toEqual([
      'possibly-breaking alternative-added response 200 body',
    ])
  })

  test('one that is added fixes an ambiguous union, but breaks a union that worked without it', async () => {
    const plain = { oneOf: both.oneOf }
    expect(breaksIn(await changesOf(taking(plain, pets), taking(both, pets)))).toEqual([])
    expect(breaksIn(await changesOf(taking(both, pets), taking(plain, pets)))).toMatchObject([
      { code: 'alternatives-overlap' },
    ])
    const distinct = { Cat: { ...pets.Cat, required: ['lives'] }, Dog: { ...pets.Dog, required: ['tricks'] } }
    expect(briefly(await changesOf(taking(plain, distinct), taking(both, distinct)))).toContain(
      'breaking field-required request body /kind',
    )
  })
})

test('unions that multiply end with a verdict', async () => {
  const many = (last) => ({
    allOf: [
      ...Array.from({ length: 12 }, (_, n) => ({ anyOf: [{ required: [`a${n}`] }, { required: [`b${n}`] }] })),
      object({ z: last }),
    ],
  })
  expect(briefly(await changesOf(taking(many(number)), taking(many(integer))))).toEqual([
    'breaking type-changed request body /z',
  ])
})
