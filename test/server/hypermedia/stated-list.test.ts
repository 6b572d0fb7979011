import { expect, test } from 'vitest'
import { ok } from '../../support/api.ts'
import { collect, serveWithClient } from '../../support/client.ts'

const integer = { type: 'integer' }
const listOf = (name) => ({ type: 'array', items: { type: 'object', properties: { [name]: integer } } })
const books = [1, 2, 3, 4, 5].map((isbn) => ({ isbn }))

test.for(['authors', 'results'])('pages, the client and CSV use the stated list, and not "%s"', async (other) => {
  const get = {
    operationId: 'listBooks',
    'x-resource': { wrapper: 'books' },
    parameters: [{ name: 'offset', in: 'query', schema: { ...integer, default: 0 } }],
    responses: ok({ type: 'object', properties: { [other]: listOf('rank'), books: listOf('isbn'), total: integer } }),
  }
  const listBooks = ({ query: { offset } }) => ({
    status: 200,
    body: { [other]: [{ rank: 9 }], books: books.slice(offset, offset + 2), total: books.length },
  })
  const contract = { 'x-formats': ['csv'], paths: { '/books': { get } } }
  const { request, client } = await serveWithClient(contract, { handlers: { listBooks } })

  expect((await request('/books')).headers.link).toContain('</books?offset=2>; rel="next"')
  expect((await request('/books?format=csv')).text).toBe('isbn\r\n1\r\n2\r\n')
  expect(await collect(client.listBooks.items())).toEqual(books)
})
