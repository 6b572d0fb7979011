import type { CancelReason } from '../../../../generated/prisma/client.ts'
import { type OrderContext, orderChanged } from './changes.ts'
import { ORDER_PARTS } from './read-order.ts'
import { returnStock } from './stock.ts'

export function cancelled(reason: CancelReason): {
  status: 'cancelled'
  cancelReason: CancelReason
  cancelledAt: Date
} {
  return { status: 'cancelled', cancelReason: reason, cancelledAt: new Date() }
}

/** Cancels open orders that the transaction has locked, and returns their stock. `alsoLock` is as for `returnStock`. */
export async function cancelLocked(
  shop: OrderContext,
  locked: { id: number }[],
  reason: 'expired' | 'accountRemoved',
  alsoLock: number[] = [],
): Promise<void> {
  if (locked.length === 0) return
  const { prisma } = shop
  const where = { id: { in: locked.map(({ id }) => id) } }
  await prisma.order.updateMany({ where, data: cancelled(reason) })
  const orders = await prisma.order.findMany({ where, include: ORDER_PARTS })
  const items = orders.flatMap((order) => order.items)
  await returnStock(prisma, items, alsoLock)
  for (const order of orders) await orderChanged(shop, reason === 'expired' ? 'expired' : 'cancelled', order)
}

export async function cancelPendingOrdersOf(shop: OrderContext, userId: string): Promise<void> {
  // Deleting the user writes to all of their orders, so all are locked before any product is.
  const orders = await shop.prisma.$queryRaw<{ id: number; pending: boolean }[]>`
    SELECT id, status = 'pending' AS pending FROM "Order" WHERE "userId" = ${userId}::uuid ORDER BY id FOR NO KEY UPDATE`
  const pending = orders.filter((order) => order.pending)
  await cancelLocked(shop, pending, 'accountRemoved')
}
