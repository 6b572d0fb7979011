import fc from 'fast-check'
import { Client } from 'ketting'
import { expect, test } from 'vitest'
import { templateOf } from '../../src/media/hal-forms.ts'
import { toHtmlPattern } from '../../src/media/html-pattern.ts'
import { json, ok, serve } from '../support/api.ts'
import { load } from '../support/contracts.ts'
import { SEED, scaled } from '../support/generated-contracts.ts'

async function propertyFor(v) {
  const post = { requestBody: json({ type: 'object', properties: { v } }), responses: ok() }
  const { schemas, operations } = await load({ paths: { '/it': { post } } })
  return templateOf(schemas, operations[0]).properties[0]
}

/** The HTML Standard, "The pattern attribute". */
const asHtmlReads = (regex) => new RegExp(`^(?:${regex})$`, 'v')

test.each([
  [{ type: 'integer', default: 0 }, { value: '0' }],
  [{ type: 'boolean', default: false }, { value: '' }],
  [{ type: 'boolean', default: true }, { value: 'true' }],
  [{ type: 'string', default: 'a"b' }, { value: 'a"b' }],
  [{ type: ['string', 'null'], default: null }, { value: undefined }],
  [
    { type: 'array', default: [1] },
    { value: undefined, placeholder: '[1]', json: true },
  ],
  [{ type: 'array', items: { enum: ['a', 'b'] }, default: ['b'] }, { options: { selectedValues: ['b'] } }],
])('the default of %j is given as %j', async (schema, expected) => {
  expect(await propertyFor(schema)).toMatchObject(expected)
})

test('Ketting, given no fields, sends a form whose handler gets each default', async () => {
  const defaults = { no: false, yes: true, zero: 0, two: 2, text: 'a', word: 'b', rank: 2, tags: ['b'], list: [1] }
  const [word, rank] = [{ enum: ['a', 'b'] }, { enum: [1, 2] }]
  const more = { word, rank, tags: { items: word } }
  const properties = Object.fromEntries(
    Object.entries(defaults).map(([name, value]) => [
      name,
      { type: Array.isArray(value) ? 'array' : typeof value, default: value, ...more[name] },
    ]),
  )
  const post = { operationId: 'add', requestBody: json({ type: 'object', properties }), responses: ok() }
  const handlers = { add: ({ body }) => ({ status: 200, body }) }
  const { origin } = await serve({ 'x-formats': ['hal'], paths: { '/it': { post } } }, { handlers })
  const bookmark = await new Client(`${origin}/`).go().get()
  expect((await bookmark.action('add').submit({})).data).toEqual(defaults)
})

test('a pattern that is anchored stays as it is, and one that is not matches anywhere', async () => {
  expect((await propertyFor({ type: 'string', pattern: '^[a-z]+$' })).regex).toBe('^[a-z]+$')
  const digit = asHtmlReads((await propertyFor({ type: 'string', pattern: '\\d' })).regex)
  expect(['a1b', 'a\n1', 'ab'].map((text) => digit.test(text))).toEqual([true, true, false])
})

test('HTML accepts with the regex just what JSON Schema accepts with the pattern', () => {
  const made = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 5 })
  const classes = made(...'az-^([/|&&..+', '\\w', '\\]', '\\-').map((members) => `[${members}]`)
  const others = fc.constantFrom(...'^$|a.*?-', '(a|z)', '\\$', '\\\\', '\\p{Ll}', '{2}')
  const patterns = fc.array(fc.oneof(classes, others, others), { maxLength: 4 }).map((pieces) => pieces.join(''))
  const property = fc.property(patterns, fc.array(made(...'amz-^$([/|&.+]\n\\')), (pattern, texts) => {
    let schema
    try {
      schema = new RegExp(pattern, 'u')
    } catch {
      fc.pre(false)
    }
    const html = asHtmlReads(toHtmlPattern(pattern))
    expect(texts.map((text) => html.test(text))).toEqual(texts.map((text) => schema.test(text)))
  })
  fc.assert(property, { seed: SEED, numRuns: scaled(1000) })
})
