import { expect, test } from 'vitest'
import { ok, serve } from '../support/api.ts'

const object = (properties) => ({ type: 'object', properties })
const pet = object({ id: { type: 'integer' }, name: { type: 'string' } })
const errors = { type: 'array', items: object({ code: { type: 'string' } }) }

async function csvOf(schema, body) {
  const paths = { '/a': { get: { operationId: 'read', responses: ok(schema) } } }
  const handlers = { read: () => ({ status: 200, body }) }
  const { request } = await serve({ 'x-formats': ['csv'], paths }, { handlers })
  return (await request('/a?format=csv')).text.trim().split('\r\n')
}

test.for(['data', 'pet'])('a record in `%s` is not lost to the list of errors beside it', async (name) => {
  const rows = await csvOf(object({ [name]: pet, errors }), { [name]: { id: 1, name: 'Rex' }, errors: [] })
  expect(rows).toEqual([`${name}.id,${name}.name,errors`, '1,Rex,[]'])
})

test('errors are still the items of a list that holds nothing else', async () => {
  const schema = object({ errors, meta: object({ total: { type: 'integer' } }) })
  expect(await csvOf(schema, { errors: [{ code: 'a' }], meta: { total: 1 } })).toEqual(['code', 'a'])
})
