import { expect, test } from 'vitest'
import { tablesFor } from '../../../src/generate/project/tables.ts'
import { json } from '../../support/api.ts'
import { load } from '../../support/contracts.ts'
import { integer, object, text } from '../../support/mock.ts'

test('a record that is created and never read gets a table, and a token gets none', async () => {
  const creating = (schema) => ({ post: { responses: { 201: { description: 'Created', ...json(schema) } } } })
  const paths = {
    '/loans': creating(object({ data: object({ id: integer, borrower: text }) })),
    '/tokens': creating(object({ token: text })),
  }
  const tables = tablesFor(await load({ paths }))
  expect(tables.map(({ columns }) => columns.map(({ name }) => name))).toEqual([['id', 'borrower']])
})
