import { Problem } from 'specbound'
import { findPage } from 'specbound/prisma'
import type { PrismaClient } from '../../../../generated/prisma/client.ts'
import type { Handlers, OrderPage, Requests } from '../../../../generated/shop/index.ts'
import type { Shop } from '../shop.ts'
import { requireSelfOrAdmin } from '../users/access.ts'
import { placeOrder } from './place-order.ts'
import { ORDER_PARTS, presentOrder, readOrder, tagged } from './read-order.ts'
import { writeReceipt } from './receipt.ts'

export const orderHandlers = (shop: Shop) => {
  const { prisma } = shop
  return {
    async listOrders({ query }) {
      return { status: 200, body: await findOrders(prisma, query) }
    },

    async listUserOrders({ params: { id }, query, principal }) {
      requireSelfOrAdmin(principal, id)
      await prisma.user.findUniqueOrThrow({ where: { id }, select: { id: true } })
      return { status: 200, body: await findOrders(prisma, { ...query, userId: id }) }
    },

    async createOrder({ body, principal }) {
      const order = await placeOrder(shop, principal, body, (index) => `/items/${index}`)
      return { status: 201, ...tagged(order) }
    },

    async orderProduct({ params: { id }, body: { quantity, address }, principal }) {
      await prisma.product.findUniqueOrThrow({ where: { id }, select: { id: true } })
      const order = await placeOrder(shop, principal, { items: [{ productId: id, quantity }], address }, () => '')
      return { status: 201, ...tagged(order) }
    },

    async getOrder({ params: { id }, principal }) {
      return { status: 200, ...tagged(presentOrder(await readOrder(prisma, id, principal))) }
    },

    async getReceipt({ params: { id }, principal, language }) {
      const order = await readOrder(prisma, id, principal)
      if (order.status !== 'paid' && order.status !== 'shipped') throw new Problem(409, 'The order is not paid.')
      const user = order.userId ? await prisma.user.findUnique({ where: { id: order.userId } }) : null
      const buyer = user ? [user.name || user.username, user.email] : [order.buyerName, order.buyerEmail]
      return { status: 200, body: writeReceipt(order, buyer, shop.settings, language) }
    },
  } satisfies Partial<Handlers>
}

async function findOrders(
  prisma: PrismaClient,
  { status, userId, from, to, ...paging }: Requests['listOrders']['query'],
): Promise<OrderPage.Reply> {
  if (from && to && to < from) {
    const errors = [{ in: 'query' as const, pointer: '/to', detail: 'must not be before `from`' }]
    throw new Problem(400, 'The period ends before it starts.', { errors })
  }
  const createdAt = { gte: from && `${from}T00:00:00.000Z`, lte: to && `${to}T23:59:59.999Z` }
  const page = await findPage(prisma.order, {
    where: { status, userId, createdAt },
    include: ORDER_PARTS,
    sort: '-id',
    ...paging,
  })
  return { ...page, items: page.items.map(presentOrder) }
}
