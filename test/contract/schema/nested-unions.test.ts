import { expect, test } from 'vitest'
import { shapeOf } from '../../../src/contract/schema/shape.ts'
import { validatorFor } from '../../../src/contract/schema/validator.ts'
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

test('a union whose branches each fix a field is checked against one branch at each level', () => {
  const tagged = (op) => ({ type: ['object'], required: ['op'], properties: { op: { const: op }, next } })
  const validate = validatorFor({ Node: { oneOf: [tagged('and'), tagged('or')] } }, { ...next }, 'request')
  let reads = 0
  let value = {
    get op() {
      reads++
      return 'xor'
    },
  }
  for (let level = 0; level < DEPTH; level++) value = { op: 'or', next: value }
  expect(validate(value)).toEqual([
    {
      pointer: `${'/next'.repeat(DEPTH)}/op`,
      code: 'enum',
      detail: 'must be equal to one of the allowed values: and, or',
    },
  ])
  expect(reads).toBeLessThan(50)
})

test('the allowed values that are not text are named as JSON', () => {
  expect(validatorFor({}, { enum: ['a', null, { b: 1 }] }, 'request')(1)[0].detail).toMatch(/: a, null, \{"b":1\}$/)
})
