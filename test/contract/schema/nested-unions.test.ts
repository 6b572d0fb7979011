import { expect, test } from 'vitest'
import { shapeOf } from '../../../src/contract/schema/shape.ts'
import { Outgoing } from '../../../src/media/outgoing.ts'
import { readXml } from '../../../src/media/read-xml.ts'

const next = { $ref: '#/components/schemas/Node' }
const node = (v) => ({ type: ['object'], required: ['v'], properties: { v, next } })
const DEPTH = 14

test('a response with unions within unions is walked a few times for each level, not for each path', () => {
  const schemas = { Node: { anyOf: ['date', 'date-time'].map((format) => node({ type: ['string'], format })) } }
  let reads = 0
  const at = new Date('2027-01-02T03:04:05Z')
  let body = {
    get v() {
      reads++
      return at
    },
  }
  for (let level = 0; level < DEPTH; level++) body = { v: at, next: body }
  const sent = JSON.stringify(new Outgoing(true).convert(body, shapeOf(schemas, next)))
  expect(sent.split(at.toISOString())).toHaveLength(DEPTH + 2)
  expect(reads).toBeLessThan(50)
})

test('each level of nested XML is read by its own branch', () => {
  const tagged = (kind, type) => ({ ...node({}), properties: { kind: { const: kind }, v: { type: [type] }, next } })
  const schemas = { Node: { anyOf: [tagged('n', 'integer'), tagged('s', 'string')] } }
  let [xml, expected] = ['', undefined]
  for (let level = 0; level < DEPTH; level++) {
    const [kind, v] = level % 2 ? ['n', 1] : ['s', '1']
    xml = `<next><kind>${kind}</kind><v>1</v>${xml}</next>`
    expected = { kind, v, ...(expected && { next: expected }) }
  }
  expect(readXml(xml, shapeOf(schemas, next), 64)).toEqual(expected)
})
