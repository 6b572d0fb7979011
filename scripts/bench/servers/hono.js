// Hono reads no contract, so the schemas of items.yaml are written again in Zod.
import { serve } from '@hono/node-server'
import { zValidator } from '@hono/zod-validator'
import { Hono } from 'hono'
import { z } from 'zod'
import { adapted } from './handlers.js'

const { getItem, createItem, listItems } = adapted(
  (c) => ({ params: c.req.valid('param'), query: c.req.valid('query'), body: c.req.valid('json') }),
  ({ status, body }, c) => c.json(body, status),
)

const integer = z.coerce.number().int()
const itemId = zValidator('param', z.object({ itemId: integer.min(1) }))
const page = zValidator(
  'query',
  z.object({ limit: integer.min(1).max(100).default(20), offset: integer.min(0).default(0) }),
)
const newItem = zValidator(
  'json',
  z.object({ name: z.string().min(1).max(100), price: z.int().min(0), tags: z.array(z.string()).max(10).optional() }),
)

const app = new Hono()
app.get('/items', page, listItems).post('/items', newItem, createItem).get('/items/:itemId', itemId, getItem)
for (let shelf = 1; shelf <= Number(process.env.SHELVES ?? 0); shelf++) {
  app.get(`/shelf${shelf}/:itemId`, itemId, getItem)
}
serve({ fetch: app.fetch, port: Number(process.env.PORT), hostname: '127.0.0.1' })
