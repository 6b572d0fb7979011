import { Problem } from 'specbound'
import type { OrderContext } from './changes.ts'

/** For how many payment periods an abandoned order counts. With the default period this is a day. */
const PERIODS_REMEMBERED = 24

/** Call it with the user locked, and after their overdue orders have been expired. */
export async function requireWithinLimits(shop: OrderContext, userId: string): Promise<void> {
  const { maxOpenOrders, maxAbandonedUnits } = shop.settings
  if (maxOpenOrders < Infinity && (await countOpenOrders(shop, userId)) >= maxOpenOrders) {
    const detail = `You have reached the limit of ${maxOpenOrders} open orders. Cancel one, or wait until a payment is confirmed.`
    throw new Problem(409, detail, { type: 'urn:shop:problem:too-many-open-orders', title: 'Too Many Open Orders' })
  }
  if (maxAbandonedUnits < Infinity && (await countAbandonedUnits(shop, userId)) >= maxAbandonedUnits) {
    const detail = 'Your recent orders reserved too much stock that was never paid for. Try again later.'
    throw new Problem(409, detail, { type: 'urn:shop:problem:too-much-abandoned', title: 'Too Much Abandoned' })
  }
}

/** A `confirming` order is open too, since anyone can claim to have paid. */
function countOpenOrders({ prisma }: OrderContext, userId: string): Promise<number> {
  return prisma.order.count({ where: { userId, status: { in: ['pending', 'confirming'] } } })
}

/**
 * One order can hold all the stock, so a limit on open orders would let a customer hold it again after each expiry.
 * Units count by the share of a period for which they were held. A mistake that is cancelled at once costs almost
 * nothing, and cancelling just before the expiry gains nothing.
 */
async function countAbandonedUnits({ prisma, settings }: OrderContext, userId: string): Promise<number> {
  const since = new Date(Date.now() - PERIODS_REMEMBERED * settings.paymentPeriod).toISOString()
  const [sum] = await prisma.$queryRaw<{ units: number | null }[]>`
    SELECT sum(quantity * least(1, extract(epoch FROM "cancelledAt" - "createdAt") / ${settings.paymentPeriod / 1000}::int))::float8 AS units
    FROM "Order" JOIN "OrderItem" ON "orderId" = id
    WHERE "userId" = ${userId}::uuid AND status = 'cancelled' AND "cancelledAt" > ${since}::text::timestamp
      AND "cancelReason" IN ('requested', 'expired')`
  return sum?.units ?? 0
}
