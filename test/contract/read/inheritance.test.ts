import { describe, expect, test } from 'vitest'
import { lintContract } from '../../../src/contract/lint/lint.ts'
import { generateTypes } from '../../../src/generate/handler-types.ts'
import { compile } from '../../generate/compiler.ts'
import { json, ok, ref, serveEcho } from '../../support/api.ts'
import { fitting, load, refusal } from '../../support/contracts.ts'
import { contractFile } from '../../support/files.ts'

const to = (name) => ref(name).$ref
const has = (name) => ({ type: 'object', properties: { [name]: { type: 'integer' } }, required: [name] })
const child = (parent, field) => ({ allOf: [ref(parent), has(field)] })
const tagged = { type: 'object', properties: { kind: { type: 'string' } }, required: ['kind'] }
const byKind = (mapping = {}) => ({ discriminator: { propertyName: 'kind', mapping } })
const contract = (schemas, body = ref('Shape'), openapi = '3.1.0') => ({
  openapi,
  paths: { '/a': { post: { requestBody: json(body), responses: ok() } } },
  components: { schemas },
})
const bodyOf = ({ operations }) => operations[0].body.content[0].schema

const square = { kind: 'square', side: 1 }
const circle = { kind: 'circle', radius: 1 }
const branches = [ref('Square'), ref('Circle')]
const children = { Square: child('Shape', 'side'), Circle: child('Shape', 'radius') }
const discriminated = byKind({ square: to('Square'), circle: to('Circle') })

describe('a parent that lists the children which extend it', () => {
  test.for([
    ['oneOf', { ...tagged, oneOf: branches, ...discriminated }],
    ['anyOf', { ...tagged, anyOf: branches, ...discriminated }],
    ['a part of allOf', { allOf: [tagged, { oneOf: branches, ...discriminated }] }],
    ['a nullable oneOf', { ...tagged, oneOf: branches, ...discriminated, nullable: true }],
  ])('in %s picks the child by its discriminator', async ([, Shape]) => {
    const loaded = await load(contract({ Shape, ...children }, ref('Shape'), '3.0.3'))
    const both = { ...square, radius: 2 }
    const wrong = [{ kind: 'square', radius: 1 }, { kind: 'star', side: 1 }, { side: 1 }]
    expect(fitting(loaded, 'Shape', [square, circle, both, ...wrong])).toEqual([square, circle, both])
    expect(fitting(loaded, 'Square', [square, { ...square, kind: 'circle' }, { side: 1 }])).toEqual([square])
  })

  test('gives types that the discriminator narrows', async () => {
    const loaded = await load(contract({ Shape: { ...tagged, oneOf: branches, ...discriminated }, ...children }))
    const use = `import type { Shape, Square } from './index.ts'
      export const size = (shape: Shape): number => (shape.kind === 'square' ? shape.side : shape.radius)
      // @ts-expect-error
      export const wrong: Square = { kind: 'circle', side: 1 }`
    expect(await compile({ 'index.ts': generateTypes(loaded), 'use.ts': use })).toEqual({
      'index.ts': '',
      'use.ts': '',
    })
  })

  test('needs no discriminator', async () => {
    const loaded = await load(contract({ Shape: { ...tagged, oneOf: branches }, ...children }))
    const values = [square, circle, { ...square, radius: 2 }, { side: 1 }, { kind: 'square' }]
    expect(fitting(loaded, 'Shape', values)).toEqual([square, circle])
  })

  test.for([
    ['the top', byKind({ square: to('Square'), kite: to('Kite'), circle: to('Circle') }), {}],
    ['each level', byKind({ circle: to('Circle') }), byKind({ square: to('Square'), kite: to('Kite') })],
  ])('may have several levels, with the mapping at %s', async ([, top, middle]) => {
    const loaded = await load(
      contract({
        Square: child('Polygon', 'side'),
        Kite: child('Polygon', 'span'),
        Polygon: { ...child('Shape', 'corners'), oneOf: [ref('Square'), ref('Kite')], ...middle },
        Circle: children.Circle,
        Shape: { ...tagged, oneOf: [ref('Polygon'), ref('Circle')], ...top },
      }),
    )
    const right = [{ ...square, corners: 4, span: 1 }, { kind: 'kite', corners: 4, span: 1 }, circle]
    const wrong = [square, { kind: 'kite', corners: 4, side: 1 }, { kind: 'Polygon', corners: 4, side: 1 }]
    expect(fitting(loaded, 'Shape', [...right, ...wrong])).toEqual(right)
    expect(fitting(loaded, 'Polygon', [...right, ...wrong])).toEqual(right.slice(0, 2))
  })

  test('may list a grandchild, and a child that is written in place', async () => {
    const loaded = await load(
      contract({
        Shape: { ...tagged, oneOf: [ref('Square'), child('Shape', 'radius')] },
        Polygon: child('Shape', 'corners'),
        Square: { ...ref('Polygon'), ...has('side') },
      }),
    )
    const right = [{ ...square, corners: 4 }, circle]
    expect(fitting(loaded, 'Shape', [...right, square, { radius: 1 }])).toEqual(right)
  })

  test('goes by the value that a child states for itself', async () => {
    const Square = { allOf: [ref('Shape'), has('side'), { properties: { kind: { const: 'square' } } }] }
    const loaded = await load(contract({ Shape: { ...tagged, oneOf: branches, ...byKind() }, ...children, Square }))
    const right = [square, { ...circle, kind: 'Circle' }]
    expect(fitting(loaded, 'Shape', [...right, circle, { ...square, kind: 'Square' }])).toEqual(right)
  })

  test('that refuses unknown fields allows those of the child', async () => {
    const Shape = { ...tagged, oneOf: branches, ...discriminated, unevaluatedProperties: false }
    const loaded = await load(contract({ Shape, ...children }))
    for (const name of ['Shape', 'Square'])
      expect(fitting(loaded, name, [square, { ...square, x: 1 }])).toEqual([square])
  })

  test('stays a union for a schema that only adds to it', async () => {
    const Shape = { ...tagged, oneOf: branches, ...discriminated }
    const loaded = await load(contract({ Shape, ...children, Placed: child('Shape', 'x') }))
    const placed = { ...circle, x: 1 }
    expect(fitting(loaded, 'Placed', [placed, { kind: 'circle', x: 1 }])).toEqual([placed])
  })

  test('has its examples checked against the right child', async () => {
    const Square = { ...children.Square, examples: [{ ...square, radius: 1 }, { kind: 'square' }] }
    const findings = await lintContract(
      contractFile(contract({ Shape: { ...tagged, oneOf: branches }, ...children, Square })),
    )
    expect(findings.filter(({ severity }) => severity !== 'advice').map(({ message }) => message)).toEqual([
      'This example does not match its schema: /side is required.',
    ])
  })

  test.for([
    ['lists itself', { Shape: { oneOf: [ref('Shape'), has('a')] } }],
    ['lists another name for itself', { Shape: { oneOf: [ref('Same'), has('a')] }, Same: ref('Shape') }],
    ['extends its own child', { Shape: { allOf: [ref('Square')], oneOf: branches }, ...children }],
  ])('is refused if it %s', async ([, schemas]) => {
    expect((await refusal(load(contract(schemas)))).message).toContain('"Shape" is defined as itself')
  })
})

describe('a discriminator that the branches inherit', () => {
  const optional = (field) => ({ allOf: [ref('Shape'), { properties: { [field]: { type: 'integer' } } }] })
  const schemas = { Shape: { ...tagged, ...discriminated }, Square: optional('side'), Circle: optional('radius') }

  test('picks the branch of a request body, and reports only its errors', async () => {
    const { request } = await serveEcho(contract(schemas, { oneOf: branches }))
    expect((await request('/a', { json: square })).body.body).toEqual(square)
    const { body } = await request('/a', { json: { kind: 'square', side: 'x' } })
    expect(body.errors.map(({ pointer }) => pointer)).toEqual(['/side'])
  })

  test('maps only to the branches, with a grandchild as its parent', async () => {
    const more = { ...schemas, Star: optional('rays'), Tile: child('Square', 'glaze') }
    const loaded = await load(contract(more, { type: 'array', items: { anyOf: branches } }))
    expect(bodyOf(loaded).items.discriminator.mapping).toEqual({
      square: to('Square'),
      circle: to('Circle'),
      Tile: to('Square'),
    })
  })

  test('leaves null as a branch', async () => {
    const loaded = await load(contract(schemas, { oneOf: [...branches, { type: 'null' }] }))
    expect(fitting(loaded, bodyOf(loaded), [square, null, { kind: 'star' }])).toEqual([square, null])
  })

  test('lends its mapping to a union that names the same property', async () => {
    const loaded = await load(contract(schemas, { oneOf: branches, ...byKind() }))
    expect(fitting(loaded, bodyOf(loaded), [square, { kind: 'star' }])).toEqual([square])
  })

  test('does not apply when a branch lacks it', async () => {
    const loaded = await load(contract({ ...schemas, Other: has('id') }, { oneOf: [ref('Square'), ref('Other')] }))
    expect(fitting(loaded, bodyOf(loaded), [square, { id: 1 }])).toEqual([square, { id: 1 }])
  })
})

describe('a schema between a union and the children that it lists', () => {
  const named = { type: 'object', properties: { name: { type: 'string' } } }
  const wrong = [{ kind: 'square' }, { kind: 'square', side: 'long' }, { ...square, name: 1 }]

  test.for([
    ['without a discriminator', { oneOf: branches }, { Shape: { allOf: [ref('Union'), named] } }],
    ['with one', { ...tagged, oneOf: branches, ...discriminated }, { Shape: { allOf: [ref('Union'), named] } }],
    ['with fields beside its $ref', { oneOf: branches }, { Shape: { ...ref('Union'), ...named } }],
    [
      'two levels down',
      { oneOf: branches },
      { Shape: { allOf: [ref('Base'), named] }, Base: { allOf: [ref('Union'), tagged] } },
    ],
  ])('must still be one of the children: %s', async ([, Union, others]) => {
    const loaded = await load(contract({ Union, ...others, ...children }))
    expect(fitting(loaded, 'Shape', [square, circle, ...wrong])).toEqual([square, circle])
    expect(fitting(loaded, 'Square', [square, circle, ...wrong])).toEqual([square])
  })
})
