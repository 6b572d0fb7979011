import { expect, test } from 'vitest'
import { fitting } from '../../support/contracts.ts'

const patternProperties = { '^a': { type: ['integer'] } }
const withB = { properties: { b: {} }, required: ['b'] }

test.for([
  ['a union', { anyOf: [{ type: ['object'] }, withB] }],
  ['a condition', { if: { type: ['object'] }, else: withB }],
  ['a union in a closed object', { anyOf: [{ type: ['object'] }, withB], unevaluatedProperties: false }],
])('patternProperties are checked beside %s', ([, others]) => {
  for (const form of ['request', 'response']) {
    expect(fitting({ schemas: {} }, { patternProperties, ...others }, [{ a: 1 }, { a: 'x' }], form)).toEqual([{ a: 1 }])
  }
})
