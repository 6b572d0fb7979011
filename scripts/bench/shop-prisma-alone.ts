// The shop's queries through a plain Prisma client, with no HTTP. Each message names a load, and is answered with its rate.
import { join } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import { PGlite } from '@electric-sql/pglite'
import { pg_trgm } from '@electric-sql/pglite/contrib/pg_trgm'
import { PrismaPg } from '@prisma/adapter-pg'
import { PrismaPGlite } from 'pglite-prisma-adapter'
import { PrismaClient } from '../../generated/prisma/client.ts'
import type { OutgoingEvents } from '../../generated/shop/index.ts'
import { expireBeforeOrdering, paymentDeadline } from '../../src/apis/shop/orders/expiry.ts'
import { requireWithinLimits } from '../../src/apis/shop/orders/limits.ts'
import { addStock, lockProducts } from '../../src/apis/shop/orders/stock.ts'
import { readSettings } from '../../src/apis/shop/start/settings.ts'
import { createWebhooks } from '../../src/index.ts'

export interface Run {
  name: keyof typeof LOADS
  seconds: number
  connections: number
}

const { DATABASE_URL, DATA_DIR = '' } = process.env
const adapter = DATABASE_URL
  ? new PrismaPg({ connectionString: DATABASE_URL })
  : new PrismaPGlite(await PGlite.create(join(DATA_DIR, 'pglite'), { extensions: { pg_trgm } }))
const prisma = new PrismaClient({ adapter, transactionOptions: { maxWait: 30_000, timeout: 30_000 } })
const settings = readSettings(process.env)
// No order expires during a run, so nothing is sent.
const webhooks = createWebhooks<OutgoingEvents>()
const buyers = await prisma.user.findMany({ where: { role: 'customer' } })

const LOADS = {
  'product page': () => prisma.product.findMany({ orderBy: { id: 'asc' }, take: 21 }),
  product: () => prisma.product.findUniqueOrThrow({ where: { id: 1 } }),
  async order(serial: number) {
    const at = serial % buyers.length
    const userId = String(buyers[at]?.id)
    await prisma.user.findUnique({ where: { id: userId }, select: { role: true, tokenVersion: true } })
    await prisma.$transaction(async (transaction) => {
      const client = transaction as PrismaClient
      await client.$executeRaw`SELECT FROM "User" WHERE id = ${userId}::uuid FOR NO KEY UPDATE`
      await expireBeforeOrdering({ prisma: client, settings, webhooks }, userId, [at + 1])
      await requireWithinLimits({ prisma: client, settings, webhooks }, userId)
      for (const { id, sku, name, price } of await lockProducts(client, [at + 1])) {
        await addStock(client, [{ id, units: -1 }])
        const order = await client.order.create({
          data: { userId, total: price, address: 'Here', expiresAt: paymentDeadline(settings) },
        })
        const item = { orderId: order.id, position: 0, productId: id, sku, name, unitPrice: price, quantity: 1 }
        await client.orderItem.createMany({ data: [item] })
      }
    })
  },
}

process.on('disconnect', () => process.exit())
process.on('message', async ({ name, seconds, connections }: Run) => {
  const started = performance.now()
  let count = 0
  const caller = async (): Promise<void> => {
    while (performance.now() - started < seconds * 1000) {
      // Each in a turn of its own, as requests are. Prisma would join the `findUnique`s of one turn into one query.
      await setImmediate()
      await LOADS[name](count++)
    }
  }
  await Promise.all(Array.from({ length: connections }, caller))
  process.send?.((1000 * count) / (performance.now() - started))
})
process.send?.('ready')
