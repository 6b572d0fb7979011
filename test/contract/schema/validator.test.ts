import { expect, test } from 'vitest'
import { validatorFor } from '../../../src/contract/schema/validator.ts'
import { ref } from '../../support/api.ts'
import { fitting, load } from '../../support/contracts.ts'

const schemas = {
  Base: { properties: { id: { type: 'integer', readOnly: true }, secret: { type: 'string', writeOnly: true } } },
  User: {
    allOf: [ref('Base'), { required: ['id', 'secret', 'name', 'role'] }],
    properties: { name: { type: 'string' }, role: { default: 'user' }, friends: { items: { required: ['name'] } } },
  },
  Cat: { required: ['lives'], properties: { kind: { type: 'string' } } },
  Dog: { properties: { kind: { const: 'hound' } } },
  Pet: { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind' } },
}

test.for([
  [
    'request',
    [
      { secret: 's', name: 'n' },
      { id: 'ignored', secret: 's', name: 'n' },
    ],
    [{ name: 'n' }],
  ],
  [
    'response',
    [{ id: 1, name: 'n', role: 'r' }],
    [
      { name: 'n', role: 'r' },
      { id: 1, name: 'n' },
    ],
  ],
  ['merged', [{ name: 'n' }], [{}]],
  ['patch', [{}, { name: null }], [{ name: 1 }, { friends: [{}] }]],
])('the %s form asks only for what travels that way', async ([form, good, bad]) => {
  expect(fitting(await load({ components: { schemas } }), 'User', [...good, ...bad], form)).toEqual(good)
})

test('a union with a discriminator reports the faults of the one branch that a value claims', async () => {
  const contract = await load({ components: { schemas } })
  const validate = validatorFor(contract.schemas, ref('Pet'), 'request')
  expect(validate({ kind: 'hound', lives: 1 })).toEqual([])
  expect(validate({ kind: 'Cat' })).toEqual([{ pointer: '/lives', code: 'required', detail: 'is required' }])
  expect(validate({ kind: 'Fish' })).toMatchObject([
    { pointer: '/kind', detail: expect.stringContaining('Cat, hound') },
  ])
})

test.for([
  [{ type: ['number'], multipleOf: 0.01 }, 19.99, []],
  [{ type: ['integer'], format: 'int64' }, 1.5, ['type']],
  [{ type: ['integer'] }, 2 ** 53, ['maximum']],
  [{ format: 'byte' }, 'QQ==\n!', ['format']],
  [{ required: ['toString'] }, {}, ['required']],
  [{ pattern: '^\\p{L}+$' }, 'Zoë', []],
  [{ pattern: '^\\d\\-\\d$' }, '1-2', []],
])('%j finds in %j the faults %j', ([schema, value, codes]) => {
  expect(validatorFor({}, schema, 'request')(value).map(({ code }) => code)).toEqual(codes)
})
