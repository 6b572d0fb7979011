import fc from 'fast-check'
import { expect, test } from 'vitest'
import { exactJson, hasLongNumber, withDigitsOf } from '../../src/gateway/exact-numbers.ts'
import { repeatsField } from '../../src/gateway/request/json-fields.ts'
import { writeJson } from '../../src/media/json.ts'

const number = fc.stringMatching(/^-?(0|[1-9]\d{0,24})(\.0{0,8}\d{1,22})?([eE][+-]?\d{1,3})?$/)

test('any JSON number is written again as it was spelled, beside any text', () => {
  const property = fc.property(number, fc.string(), (digits, text) => {
    for (const json of [digits, `[${JSON.stringify(text + digits)},${digits}]`, `{"a":${digits}}`])
      expect(writeJson(exactJson(json, JSON.parse(json)))).toBe(json)
  })
  fc.assert(property, { seed: 1, numRuns: 500 })
})

test('two numbers that round to one are reported, since their places are not known', () => {
  let doubts = 0
  withDigitsOf('9007199254740992 9007199254740993', [2 ** 53], () => doubts++)
  expect(doubts).toBe(1)
})

test('JSON with no repeated field is never taken for one with, and the reverse', () => {
  const property = fc.property(fc.json(), fc.string(), (json, name) => {
    const repeated = `{${JSON.stringify(name)}:${json},${JSON.stringify(name)}:0}`
    expect([json, repeated].map((text) => repeatsField(Buffer.from(text), JSON.parse(text)))).toEqual([false, true])
  })
  fc.assert(property, { seed: 1, numRuns: 200 })
})

test('a number of 16 characters is found wherever it stands, and one of 15 is not', () => {
  for (let offset = 0; offset < 34; offset++) {
    const found = ['9007199254740993', '0.00000000000001', '900719925474099,1'].map((text) =>
      hasLongNumber(' '.repeat(offset) + text),
    )
    expect(found).toEqual([true, true, false])
  }
})
