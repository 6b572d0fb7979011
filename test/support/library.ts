import { Problem } from '../../src/index.ts'
import { json, ok, ref } from './api.ts'

const [text, number] = [{ type: 'string' }, { type: 'integer' }]
const object = (properties, required = []) => ({ type: 'object', properties, required })
const query = (name, schema) => ({ name, in: 'query', schema })
const id = { name: 'id', in: 'path', required: true, schema: number }
const paging = [query('limit', { ...number, maximum: 100, default: 20 }), query('offset', number)]
const page = (name) => ok(object({ items: { type: 'array', items: ref(name) }, total: number }))
const staff = { security: [{ key: [] }] }

/** Loans that refer to books (searchable), shelves (not searchable) and members (for staff alone). */
export function library() {
  const collection = (name, filters, more) => ({
    [`/${name === 'Shelf' ? 'shelves' : `${name.toLowerCase()}s`}`]: {
      get: { operationId: `list${name}`, parameters: [...filters, ...paging], responses: page(name), ...more },
    },
    [`/${name === 'Shelf' ? 'shelves' : `${name.toLowerCase()}s`}/{id}`]: {
      get: { operationId: `get${name}`, parameters: [id], responses: ok(ref(name)), ...more },
    },
  })
  const paths = {
    ...collection('Book', [query('q', text)]),
    ...collection('Shelf', []),
    ...collection('Member', [query('q', text)], staff),
    ...collection('Loan', [query('bookId', number), query('note', text)], { 'x-cache': 'public, max-age=600' }),
  }
  paths['/books/{id}/blurb'] = { get: { operationId: 'blurb', parameters: [id], responses: ok(object({ text })) } }
  paths['/loans'].post = {
    operationId: 'lend',
    requestBody: { required: true, ...json(ref('Loan')) },
    responses: { 201: { description: 'Lent', ...json(ref('Loan')) } },
  }
  const contract = {
    'x-formats': ['html'],
    paths,
    components: {
      securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } },
      schemas: {
        Book: object({ id: number, title: text }),
        Shelf: object({ id: number, name: text }),
        Member: object({ id: number, first_name: text, last_name: text }),
        Loan: object(
          {
            id: { ...number, readOnly: true },
            note: text,
            borrower: { ...number, 'x-reference': '/members' },
            shelf_ids: { type: 'array', items: number },
            lines: { type: 'array', items: object({ bookId: number, days: number }, ['bookId']) },
            bookId: number,
          },
          ['note'],
        ),
      },
    },
  }
  const many = (count, make) => Array.from({ length: count }, (_, index) => ({ id: index + 1, ...make(index + 1) }))
  const data = {
    Book: many(300, (n) => ({ title: `Book no. ${n}` })),
    Shelf: many(1200, (n) => ({ name: n === 640 ? 'Côte Wing' : `Shelf no. ${n}` })),
    Member: [{ id: 1, first_name: 'Ada', last_name: 'Byron' }],
    Loan: [{ id: 1, note: 'First', borrower: 1, shelf_ids: [2, 9999], lines: [{ bookId: 7 }], bookId: 7 }],
  }
  const reads = []
  const handlers = {
    blurb: () => ({ status: 200, body: { text: 'Good' } }),
    lend: ({ body }) => ({ status: 201, body: data.Loan[data.Loan.push({ ...body, id: data.Loan.length + 1 }) - 1] }),
  }
  for (const [name, rows] of Object.entries(data)) {
    handlers[`list${name}`] = ({ query: { q = '', limit, offset = 0 } }) => {
      const found = rows.filter(({ title = '' }) => title.includes(q))
      return { status: 200, body: { items: found.slice(offset, offset + limit), total: found.length } }
    }
    handlers[`get${name}`] = ({ params }) => {
      reads.push(`${name} ${params.id}`)
      const body = rows.find((row) => row.id === params.id)
      if (!body) throw new Problem(404)
      return { status: 200, body, headers: { 'last-modified': 'Thu, 01 Jan 2026 00:00:00 GMT' } }
    }
  }
  return { contract, data, reads, handlers, security: { key: (key) => (key === 'staff' ? { id: 1 } : null) } }
}
