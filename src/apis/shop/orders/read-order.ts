import { createHash } from 'node:crypto'
import type { Principal } from 'specbound'
import type { Prisma, PrismaClient } from '../../../../generated/prisma/client.ts'
import type { Order } from '../../../../generated/shop/index.ts'
import { ownerFor } from '../users/access.ts'

export const ORDER_PARTS = {
  items: { orderBy: { position: 'asc' } },
  payment: true,
  shipment: true,
  refunds: { orderBy: { id: 'asc' } },
} as const

export type WholeOrder = Prisma.OrderGetPayload<{ include: typeof ORDER_PARTS }>

/** Another customer's order is not found. */
export function readOrder(prisma: PrismaClient, id: number, principal: Principal): Promise<WholeOrder> {
  return prisma.order.findUniqueOrThrow({ where: { id, userId: ownerFor(principal) }, include: ORDER_PARTS })
}

export function presentOrder(order: WholeOrder): Order.Reply {
  const { id, status, total, address, userId, createdAt, expiresAt, payment, shipment } = order
  const { buyerName, buyerEmail, cancelReason, cancelledAt } = order
  const items = order.items.map(({ productId, sku, name, unitPrice, quantity, returned }) => {
    return { productId, sku, name, unitPrice: unitPrice.toFixed(2), quantity, ...(returned > 0 && { returned }) }
  })
  const refunds = presentRefunds(order)
  return {
    ...{ id, status, total: total.toFixed(2), address, userId, createdAt, items },
    ...(expiresAt && { expiresAt }),
    ...(buyerName && buyerEmail && { buyer: { name: buyerName, email: buyerEmail } }),
    ...(payment && { payment: { ...withoutOrderId(payment), amount: payment.amount.toFixed(2) } }),
    ...(shipment && { shipment: withoutOrderId(shipment) }),
    ...(cancelReason && cancelledAt && { cancellation: { reason: cancelReason, createdAt: cancelledAt } }),
    ...(refunds.length > 0 && { refunds }),
  }
}

function presentRefunds({ status, payment, refunds }: WholeOrder): NonNullable<Order.Reply['refunds']> {
  // Version 0.1.0 always refunded the whole payment, and did not record when.
  if (status === 'cancelled' && payment?.confirmedAt && refunds.length === 0) {
    return [{ amount: payment.amount.toFixed(2), restocked: true, createdAt: null }]
  }
  return refunds.map(({ amount, restocked, createdAt }) => ({ amount: amount.toFixed(2), restocked, createdAt }))
}

function withoutOrderId<Part extends { orderId: number }>({ orderId: _, ...rest }: Part): Omit<Part, 'orderId'> {
  return rest
}

/** A hash and not a version column, since deleting a product or a user changes an order too. */
export function tagOf(order: Order.Reply): string {
  return createHash('sha256').update(JSON.stringify(order)).digest('base64url').slice(0, 22)
}

export function tagged(order: Order.Reply): { body: Order.Reply; headers: { etag: string } } {
  return { body: order, headers: { etag: tagOf(order) } }
}
