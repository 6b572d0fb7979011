// The shop's two public reads on Fastify, with request and response schemas and a plain Prisma client. Run it with tsx.
import { PrismaPg } from '@prisma/adapter-pg'
import Fastify from 'fastify'
import { PrismaClient } from '../../../generated/prisma/client.ts'

const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: process.env.DATABASE_URL }) })

const id = { type: 'integer', minimum: 1, maximum: 2147483647 }
const text = { type: 'string' }
const objectOf = (properties) => ({ type: 'object', properties })
const product = objectOf({
  id,
  sku: text,
  name: text,
  description: text,
  price: text,
  stock: { type: 'integer' },
  inStock: { type: 'boolean' },
  categoryId: { type: 'integer', nullable: true },
})
const page = objectOf({ items: { type: 'array', items: product }, nextCursor: text })
const querystring = objectOf({ limit: { type: 'integer', minimum: 1, maximum: 200, default: 20 } })

function present({ id, sku, name, description, price, stock, categoryId }) {
  return { id, sku, name, description, price: price.toFixed(2), stock, inStock: stock > 0, categoryId }
}

await Fastify()
  .get('/api/v1/products', { schema: { querystring, response: { 200: page } } }, async ({ query: { limit } }) => {
    const rows = await prisma.product.findMany({ orderBy: { id: 'asc' }, take: limit + 1 })
    const last = rows.length > limit ? rows[limit - 1].id : undefined
    const nextCursor = last && Buffer.from(JSON.stringify(['id', '>', last, last])).toString('base64url')
    return { items: rows.slice(0, limit).map(present), nextCursor }
  })
  .get('/api/v1/products/:id', { schema: { params: objectOf({ id }), response: { 200: product } } }, async (request) =>
    present(await prisma.product.findUniqueOrThrow({ where: { id: request.params.id } })),
  )
  .listen({ port: process.env.PORT, host: '127.0.0.1' })
