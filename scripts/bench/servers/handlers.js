// The handlers of every server in the benchmark. Each adapter hands them its own framework's values.
const items = Array.from({ length: 1000 }, (_, index) => ({
  id: index + 1,
  name: `Item number ${index + 1}`,
  price: 100 + ((index * 37) % 9000),
  status: index % 5 === 0 ? 'draft' : 'listed',
  tags: ['kitchen', `shelf-${index % 12}`],
  createdAt: new Date(Date.UTC(2026, 0, 1, index)).toISOString(),
}))

const getItem = ({ params }) => {
  const item = items[params.itemId - 1]
  return item ? { status: 200, body: item } : { status: 404 }
}

/** Nothing is stored, so that memory shows what the server keeps and not what the handler does. */
const createItem = ({ body: { name, price, tags } }) => ({
  status: 201,
  body: { id: items.length + 1, name, price, status: 'draft', tags, createdAt: items[0].createdAt },
})

export const handlers = {
  getItem,
  createItem,
  orderItem: createItem,
  replaceItem: ({ params, body }) => ({ status: 200, body: { ...items[params.itemId - 1], ...body } }),
  listItems: ({ query }) => {
    const offset = Number(query.offset ?? 0)
    return {
      status: 200,
      body: { items: items.slice(offset, offset + Number(query.limit ?? 20)), total: items.length },
    }
  },
}

for (let shelf = 1; shelf <= Number(process.env.SHELVES ?? 0); shelf++) handlers[`getShelf${shelf}Item`] = getItem

const waits = process.env.HANDLERS_WAIT !== undefined
if (waits) {
  // One turn of the event loop stands for a database.
  handlers.getItem = async (request) => {
    await new Promise(setImmediate)
    return getItem(request)
  }
}

/** The handlers for one framework. `read` and `write` get that framework's arguments, `write` after the reply. */
export function adapted(read, write) {
  const adapt = (handler) =>
    waits
      ? async (a, b, c) => write(await handler(read(a, b, c)), a, b, c)
      : (a, b, c) => write(handler(read(a, b, c)), a, b, c)
  return Object.fromEntries(Object.entries(handlers).map(([id, handler]) => [id, adapt(handler)]))
}

export default { handlers, security: { bearer: (token) => ({ id: token }) } }
