// Verdicts are judged by another validator than the product's, on values that the product did not make.
import { Validator } from '@cfworker/json-schema'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SEED, scaled } from '../support/generated-contracts.ts'
import { breaksIn, changesOf, json, OK } from './comparing.ts'

const NAMES = ['a', 'b', 'c']
const SCALARS = [null, true, false, -1, 0, 1, 2, 3, 4, 6, 0.5, 2.5, '', 'a', 'b', 'ab', 'ba', 'abc', 'A1']
const TYPES = ['string', 'integer', 'number', 'boolean', 'null', 'object', 'array']
const small = fc.integer({ min: 0, max: 3 })
const scalar = fc.constantFrom(...SCALARS)
const name = fc.constantFrom(...NAMES)
const names = fc.subarray(NAMES, { minLength: 1, maxLength: 2 })
const pattern = fc.constantFrom('^a', 'b$', '^[a-z]*$')
const some = (record) => fc.record(record, { requiredKeys: [], noNullPrototype: true })
const keyword = (record) => fc.record(record, { noNullPrototype: true })
const merged = (...parts) => fc.tuple(...parts).map((list) => Object.assign({}, ...list))

/** One keyword at a time, for schemas whose parts come from `inner`. Only a field or an item may recur. */
function keywordsOver(inner, member) {
  const orFalse = fc.oneof(fc.constant(false), member)
  const branches = fc.array(inner, { minLength: 1, maxLength: 3 })
  const number = fc.constantFrom(0, 1, 2, 2.5, 3)
  const one = (record) => fc.oneof(...Object.entries(record).map(([key, value]) => keyword({ [key]: value })))
  return {
    string: one({ minLength: small, maxLength: small, pattern }),
    number: one({
      minimum: number,
      maximum: number,
      exclusiveMinimum: number,
      exclusiveMaximum: number,
      multipleOf: fc.constantFrom(0.5, 1, 2, 3),
    }),
    array: fc.oneof(
      one({ items: member, minItems: small, maxItems: small, uniqueItems: fc.boolean(), contains: inner }),
      keyword({ prefixItems: fc.array(member, { minLength: 1, maxLength: 2 }), items: orFalse }),
      keyword({ contains: inner, minContains: fc.constantFrom(1, 2), maxContains: fc.constantFrom(1, 2) }),
    ),
    object: fc.oneof(
      one({ properties: some({ a: member, b: member, c: member }), required: names, additionalProperties: orFalse }),
      one({
        minProperties: small,
        maxProperties: small,
        patternProperties: fc.dictionary(pattern, member, { maxKeys: 2, noNullPrototype: true }),
        propertyNames: keyword({ pattern }),
        dependentRequired: fc.dictionary(name, names, { maxKeys: 1, noNullPrototype: true }),
        dependentSchemas: fc.dictionary(name, inner, { maxKeys: 1, noNullPrototype: true }),
      }),
    ),
    any: fc.oneof(
      one({ allOf: branches, anyOf: branches, oneOf: branches, not: inner }),
      one({
        type: fc.subarray(TYPES, { minLength: 1, maxLength: 3 }),
        enum: fc.subarray(SCALARS, { minLength: 1, maxLength: 4 }),
        const: scalar,
      }),
      // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
      keyword({ if: inner, then: inner, else: inner }),
    ),
  }
}

function schemasOf(depth) {
  const leaf = fc.oneof(
    keyword({ type: fc.constantFrom(...TYPES) }),
    keyword({ const: scalar }),
    keyword({ required: names }),
  )
  const inner = depth === 0 ? leaf : schemasOf(depth - 1).schema
  const member = fc.oneof(
    { weight: 6, arbitrary: inner },
    { weight: 1, arbitrary: fc.constant({ $ref: '#/components/schemas/Root' }) },
  )
  const of = keywordsOver(inner, member)
  const typed = (type, rules) => merged(fc.constant({ type }), rules, fc.oneof(fc.constant({}), rules))
  const record = merged(keyword({ properties: some({ a: member, b: member }) }), typed('object', of.object))
  const tagged = (tag) =>
    record.map((each) => ({ ...each, required: ['c'], properties: { ...each.properties, c: { const: tag } } }))
  const schema = fc.oneof(
    leaf,
    typed('string', of.string),
    typed('integer', of.number),
    typed('number', of.number),
    ...(depth === 0 ? [] : [typed('array', of.array), record, record, of.any, merged(record, of.any)]),
    ...(depth === 0 ? [] : [keyword({ oneOf: fc.tuple(tagged('a'), tagged('b')) })]),
    ...(depth === 0 ? [] : [keyword({ allOf: fc.tuple(record, record), unevaluatedProperties: fc.constant(false) })]),
  )
  return { schema, rule: fc.oneof(...Object.values(of)) }
}

function nodesIn(schema) {
  if (typeof schema !== 'object' || schema.$ref) return []
  const single = ['items', 'contains', 'additionalProperties', 'not', 'if', 'then', 'else'].map(
    (key) => schema[key] ?? [],
  )
  const several = ['allOf', 'anyOf', 'oneOf', 'prefixItems', 'properties', 'patternProperties', 'dependentSchemas']
  return [schema, ...[...single, ...several.map((key) => Object.values(schema[key] ?? {}))].flat().flatMap(nodesIn)]
}

/** Somewhere in a copy, a keyword is added, dropped or nudged. */
function mutated(schema, { at, which, how, rule }) {
  const copy = JSON.parse(JSON.stringify(schema))
  const nodes = nodesIn(copy)
  const node = nodes[at % nodes.length]
  const key = Object.keys(node)[which % Object.keys(node).length]
  if (how === 'add' || key === undefined) Object.assign(node, rule)
  else if (how === 'nudge' && typeof node[key] === 'number') node[key] += 1
  else if (how === 'nudge' && Array.isArray(node[key]) && node[key].length > 1) node[key].pop()
  else delete node[key]
  return copy
}

const mutation = fc.record({
  at: fc.nat(),
  which: fc.nat(),
  how: fc.constantFrom('add', 'drop', 'nudge'),
  rule: schemasOf(0).rule,
})
const pairs = fc.tuple(schemasOf(2).schema, mutation, fc.boolean()).map(([schema, change, isReversed]) => {
  const pair = [JSON.parse(JSON.stringify(schema)), mutated(schema, change)]
  return isReversed ? pair.reverse() : pair
})

/** The server reads a `oneOf` of null and one other schema as nullable, even if that other schema allows null too. */
const isNullable = ({ oneOf }) => oneOf?.length === 2 && oneOf.some(({ type }) => String(type) === 'null')

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    scalar,
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom(...NAMES, 'ab', 'X'), tie('value'), { maxKeys: 3, noNullPrototype: true }),
    merged(some({ a: tie('value'), b: tie('value') }), keyword({ c: fc.constantFrom('a', 'b') })),
  ),
}))
const VALUES = [
  ...new Set([...SCALARS, ...fc.sample(value, { seed: SEED, numRuns: 900 })].map((each) => JSON.stringify(each))),
].map((text) => JSON.parse(text))

function validatorOf(schema) {
  const validator = new Validator(
    JSON.parse(JSON.stringify(schema).replaceAll('#/components/schemas/Root', '#')),
    '2020-12',
  )
  return (each) => validator.validate(each).valid
}

const root = { $ref: '#/components/schemas/Root' }
const contractOf = (Root) => ({
  paths: {
    '/a': {
      put: { requestBody: json(root), responses: OK },
      get: { responses: { 200: { description: '', ...json(root) } } },
    },
  },
  components: { schemas: { Root } },
})

/** The fields in a value, at any depth. */
const fieldsIn = (each) =>
  typeof each !== 'object' || each === null
    ? []
    : [...(Array.isArray(each) ? [] : Object.keys(each)), ...Object.values(each).flatMap(fieldsIn)]
const declarations = (schema, field) => nodesIn(schema).filter(({ properties = {} }) => field in properties).length

test('no value contradicts a verdict of compatible, and every example is what it is said to be', {
  timeout: scaled(120_000),
}, async () => {
  const seen = { compatible: 0, breaking: 0, undecided: 0 }
  await fc.assert(
    fc.asyncProperty(pairs, async ([old, next]) => {
      fc.pre(![old, next].flatMap(nodesIn).some(isNullable))
      const changes = await changesOf(contractOf(old), contractOf(next))
      const [wasValid, isValid] = [validatorOf(old), validatorOf(next)]
      // A client is taken not to send a field that only the new contract declares.
      const added = NAMES.filter(
        (field) =>
          declarations(next, field) > 0 &&
          (declarations(next, field) > declarations(old, field) ||
            changes.some(({ code, location }) => code === 'field-added' && location.endsWith(`/${field}`))),
      )
      const requests = VALUES.filter((each) => !fieldsIn(each).some((field) => added.includes(field)))
      for (const [operation, values, sender, receiver] of [
        ['PUT /a', requests, wasValid, isValid],
        ['GET /a', VALUES, isValid, wasValid],
      ]) {
        const breaks = breaksIn(changes).filter((change) => change.operation === operation)
        const isShown = (each) => sender(each) && !receiver(each)
        if (breaks.length === 0) expect(values.filter(isShown), operation).toEqual([])
        const examples = breaks.flatMap(({ example }) => (example ? [example.value] : []))
        expect(
          examples.filter((each) => !isShown(each)),
          operation,
        ).toEqual([])
        seen[breaks.length === 0 ? 'compatible' : examples.length > 0 ? 'breaking' : 'undecided']++
      }
    }),
    { seed: SEED, numRuns: scaled(60) },
  )
  // Answering "possibly breaking" to everything would pass the property too.
  expect(seen.compatible).toBeGreaterThan(4 * seen.undecided)
  expect(seen.breaking).toBeGreaterThan(2 * seen.undecided)
})
