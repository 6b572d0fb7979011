import { expect, test } from 'vitest'
import { generateTypes } from '../../src/generate/handler-types.ts'
import { compileCases, modelOf, SAME } from './compiler.ts'

const ref = (name) => `{ $ref: '#/components/schemas/${name}' }`
const list = (items) => `{ type: array, items: ${items} }`
const data = (schema) => `{ type: object, required: [data], properties: { data: ${schema} } }`
const OBJECTS = list('{ type: object }')

const CONTRACT = `
openapi: 3.1.0
info: { title: Parts, version: '1' }
paths:
  /a:
    get:
      responses: { 200: { description: OK, content: { application/json: { schema: ${ref('Row')} } } } }
    put:
      operationId: replace
      requestBody: { required: true, content: { application/json: { schema: ${ref('Row')} } } }
      responses: { 204: { description: OK } }
    patch:
      operationId: change
      requestBody:
        required: true
        content: { application/json: { schema: ${ref('Row')} }, application/merge-patch+json: { schema: ${ref('Row')} } }
      responses: { 204: { description: OK } }
  /b:
    get:
      responses: { 200: { description: OK, content: { application/json: { schema: ${ref('Task')} } } } }
    patch:
      operationId: merge
      requestBody: { required: true, content: { application/merge-patch+json: { schema: ${ref('Task')} } } }
      responses: { 204: { description: OK } }
components:
  schemas:
    Task: { allOf: [${ref('Row')}, { required: [done] }] }
    Row: { type: object, required: [id], properties: { id: { type: integer }, done: { type: boolean, default: false } } }
    Envelope: ${data(OBJECTS)}
    Inline: { allOf: [${data(OBJECTS)}, ${data(list(ref('Row')))}] }
    Page: { allOf: [${ref('Envelope')}, { properties: { data: ${list(ref('Row'))} } }] }
    Deep: { allOf: [${data(ref('Envelope'))}, ${data(data(list(ref('Row'))))}] }
    Rows: { allOf: [${OBJECTS}, ${list(ref('Row'))}] }
    Tree: { type: object, properties: { children: ${list(ref('Tree'))} } }
    Menu: { allOf: [${ref('Tree')}, { required: [label], properties: { label: { type: string }, children: ${list(ref('Menu'))} } }] }
    Shape:
      type: object
      required: [k]
      properties: { k: { type: string } }
      oneOf: [${ref('Square')}, ${ref('Circle')}]
      discriminator: { propertyName: k, mapping: { square: Square, circle: Circle } }
    Square: { allOf: [${ref('Shape')}, { required: [side], properties: { side: { type: integer } } }] }
    Circle: { allOf: [${ref('Shape')}, { required: [r], properties: { r: { type: integer } } }] }
    Pet: { type: object, required: [k], properties: { k: { type: string } }, discriminator: { propertyName: k } }
    Cat: { allOf: [${ref('Pet')}, { required: [lives], properties: { lives: { type: integer } } }] }
    Dog: { allOf: [${ref('Pet')}, { required: [bark], properties: { bark: { type: boolean } } }] }
    Animal: { oneOf: [${ref('Cat')}, ${ref('Dog')}] }
    OneOfTwo:
      properties: { a: { type: integer, default: 1 }, b: { type: integer } }
      oneOf: [{ required: [a] }, { required: [b] }]
`

const CASES = [
  ['an array that two parts describe has the items of both', '(x: T.Inline): number[] => x.data.map((row) => row.id)'],
  ['so has one in a named part', '(x: T.Page): number[] => x.data.map((row) => row.id)'],
  ['so has one that a handler is given', '(x: T.Page.Received): boolean[] => x.data.map((row) => row.done)'],
  ['so has one further in', '(x: T.Deep): number[] => x.data.data.map((row) => row.id)'],
  ['so has one that is the whole value', '(x: T.Rows): number[] => x.map((row) => row.id)'],
  ['so has one in a recursive schema', '(x: T.Menu): string[] | undefined => x.children?.map((each) => each.label)'],
  ['such an array can be written', '(): T.Page => ({ data: [{ id: 1 }] })'],
  ['a parent that lists its children is narrowed', "(x: T.Shape): number => (x.k === 'square' ? x.side : x.r)"],
  [
    'an inherited discriminator narrows a union',
    "(x: T.Animal): number | boolean => (x.k === 'Cat' ? x.lives : x.bark)",
  ],
  ['a PUT has its defaults', "(x: T.Requests['replace']) => same<typeof x.body.done, boolean>(true)"],
  ['a PATCH has none', "(x: T.Requests['change']) => same<typeof x.body.done, boolean | undefined>(true)"],
  ['a merged body has what the GET always gives', "(x: T.Requests['merge']): T.Task.Received => x.body"],
  ['a default that may be left out is optional', '(): T.OneOfTwo.Received => ({ b: 1 })'],
].map(([sentence, code]) => [sentence, `export const use = ${code}`])

const errors = await compileCases(CASES, `import type * as T from './api.ts'\n${SAME}`, {
  'api.ts': generateTypes(await modelOf(CONTRACT)),
})

test('the types compile', () => {
  expect(errors['api.ts']).toBe('')
})

test.for(CASES)('%s', ([sentence]) => {
  expect(errors[sentence]).toBe('')
})
