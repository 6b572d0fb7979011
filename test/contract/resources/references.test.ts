import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { resultSchema } from '../../../src/contract/operations.ts'
import { referenceOf } from '../../../src/contract/resources/references.ts'
import { shapeOf } from '../../../src/contract/schema/shape.ts'
import { ok } from '../../support/api.ts'
import { contractFile } from '../../support/files.ts'

const [text, number] = [{ type: 'string' }, { type: 'integer' }]
const read = (path, properties, more) => {
  const parameters = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: text,
  }))
  const operationId = path.replace(/\/\{\w+\}|\//g, '')
  return { [path]: { get: { operationId, parameters, responses: ok({ type: 'object', properties }, more) } } }
}

async function load(path, fields, more) {
  const paths = {
    ...read('/users/{id}', { id: number, name: text }),
    ...read('/accounts/{login}', { login: text, name: text }),
    ...read('/accounts/{login}/cards/{id}', { id: number, digits: text }),
    ...read('/blog/tags/{id}', { id: number, colour: text }),
    ...read('/shop/tags/{id}', { id: number, price: text }),
    ...read('/teams/{teamId}', { id: number, name: text }),
    ...read('/teams/{teamId}/boards/{id}', { id: number, title: text }),
    ...read(path, fields, more),
  }
  const contract = await loadContract(contractFile({ paths }))
  const operation = contract.operations.find((each) => each.path === path)
  const holder = shapeOf(contract.schemas, resultSchema(operation))
  const found = [...holder.properties].flatMap(([name, field]) => {
    const reference = referenceOf(contract, operation, holder, name, field)
    return reference ? `${name} ${reference.resource.collectionPath}` : []
  })
  return { found, warnings: contract.warnings }
}

test('a field refers to the resource that its name, a link or a hint gives', async () => {
  const fields = {
    id: number,
    userId: number,
    previous_user_ids: { type: 'array', items: number },
    parentId: number,
    buyer: number,
    customerID: number,
    checkedBy: { ...text, 'x-reference': '/accounts' },
  }
  const links = { customer: { operationId: 'users', parameters: { id: '$response.body#/buyer' } } }
  expect((await load('/orders/{id}', fields, { links })).found).toEqual([
    'userId /users',
    'previous_user_ids /users',
    'parentId /orders',
    'buyer /users',
    'customerID /users',
    'checkedBy /accounts',
  ])
})

test('a field that only resembles a reference is none', async () => {
  const fields = {
    orderId: number,
    stripeUserId: number,
    superuserId: number,
    user_id: { ...text, format: 'uuid' },
    accountId: text,
    tagId: number,
    boardId: number,
    userId: { ...number, 'x-reference': false },
  }
  expect((await load('/orders/{orderId}', fields)).found).toEqual([])
})

test("a nested record needs its parent's id from the path or a field, and the nearer of two namesakes wins", async () => {
  const board = 'boardId /teams/{teamId}/boards'
  expect((await load('/teams/{teamId}/cards/{id}', { id: number, boardId: number })).found).toEqual([board])
  const fields = { id: number, boardId: number, teamId: number, tagId: number }
  expect((await load('/shop/items/{id}', fields)).found).toEqual([board, 'teamId /teams', 'tagId /shop/tags'])
  const payment = await load('/payments/{id}', { id: number, cardId: number, accountLogin: text })
  expect(payment.found).toEqual(['cardId /accounts/{login}/cards'])
})

test('a hint that can have no effect is a warning with its fix', async () => {
  const fields = {
    id: number,
    a: { 'x-reference': '/user' },
    b: { 'x-reference': 5 },
    c: { 'x-pattern-message': 'no' },
  }
  const { found, warnings } = await load('/orders/{id}', fields)
  expect(found).toEqual([])
  expect(warnings.map(({ code }) => code)).toEqual(['ignored-hint', 'ignored-hint', 'ignored-hint'])
  expect(JSON.stringify(warnings)).toMatch(/Did you mean .*\/users/)
})
