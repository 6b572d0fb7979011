import { expect, test } from 'vitest'
import { collectionOf, pagingOf } from '../../../src/contract/resources/collections.ts'
import { shapeOf } from '../../../src/contract/schema/shape.ts'
import { ok } from '../../support/api.ts'
import { load } from '../../support/contracts.ts'

const list = { type: ['array'], items: { type: ['object'] } }

test.for([
  ['an array', list, { field: undefined }],
  ['an envelope with a usual name', { properties: { errors: list, data: list } }, { field: 'data' }],
  ['an envelope with one list', { allOf: [{ properties: { pets: list } }] }, { field: 'pets' }],
  ['a thing with an id and a list', { properties: { id: {}, items: list } }, undefined],
  ['a thing with two lists', { properties: { cats: list, dogs: list } }, undefined],
])('%s is told from its schema', ([, schema, expected]) => {
  const collection = collectionOf(shapeOf({}, schema))
  expect(collection && { field: collection.field }).toEqual(expected)
})

test.for([
  [
    { page_token: 'string', maxResults: 'integer' },
    { style: 'cursor', position: 'page_token', size: 'maxResults' },
  ],
  [
    { offset: 'integer', limit: 'integer' },
    { style: 'offset', first: 0, total: ['meta', 'totalCount'] },
  ],
  [
    { 'page[number]': 'integer', per_page: 'integer' },
    { style: 'page', first: 1, size: 'per_page' },
  ],
  [{ start: 'string' }, undefined],
])('the parameters %j page as %j', async ([query, paging]) => {
  const parameters = Object.entries(query).map(([name, type]) => ({ name, in: 'query', schema: { type } }))
  const responses = ok({ properties: { items: list, meta: { properties: { totalCount: {} } } } })
  const contract = await load({ paths: { '/a': { get: { parameters, responses } } } })
  expect(pagingOf(contract, contract.operations[0])).toEqual(paging && expect.objectContaining(paging))
})
