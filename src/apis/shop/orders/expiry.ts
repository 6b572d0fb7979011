import { once } from 'node:events'
import { setTimeout } from 'node:timers/promises'
import type { Shop } from '../shop.ts'
import type { Settings } from '../start/settings.ts'
import { cancelLocked } from './cancel.ts'
import type { OrderContext } from './changes.ts'

// An order is cancelled only by a transaction that has locked it and found it overdue. So its stock returns once,
// whichever instances, payments and cancellations race for it.

/** In milliseconds. */
const POLL_INTERVAL = 1000
const ORDERS_AT_A_TIME = 100

export function paymentDeadline({ paymentPeriod }: Settings, from = new Date()): Date {
  return new Date(from.getTime() + paymentPeriod)
}

/** Anyone can claim to have paid, so a claim must not hold stock for ever. */
export function confirmationDeadline({ confirmationPeriod }: Settings): Date {
  return new Date(Date.now() + confirmationPeriod)
}

/** Every instance runs this timer. The deadlines are in the database, so nothing is missed while none runs. */
export function startExpiry(shop: OrderContext): Shop['expiry'] {
  const stopping = new AbortController()
  const running = (async () => {
    await Promise.race([shop.webhooks.started, once(stopping.signal, 'abort')])
    let [wait, failing] = [POLL_INTERVAL, false]
    while (await setTimeout(wait, true, { signal: stopping.signal }).catch(() => false)) {
      try {
        wait = (await expireOrders(shop)) ? 0 : POLL_INTERVAL
        failing = false
      } catch (error) {
        if (!failing) console.error(`Unpaid orders cannot be expired for now: ${(error as Error).message}`)
        wait = POLL_INTERVAL
        failing = true
      }
    }
  })()
  return {
    stop() {
      stopping.abort()
      return running
    },
  }
}

/** Expires one batch of orders, and says whether there may be more. */
export async function expireOrders(shop: OrderContext): Promise<boolean> {
  const { prisma } = shop
  const now = new Date()
  const OR = [{ expiresAt: null }, { expiresAt: { lte: now } }]
  const found = await prisma.order.findFirst({
    where: { status: { in: ['pending', 'confirming'] }, OR },
    orderBy: { expiresAt: 'asc' },
  })
  if (!found) return false
  await setMissingDeadlines(shop)
  return prisma.$transaction(async () => {
    const due = await prisma.$queryRaw<{ id: number }[]>`
      SELECT id FROM "Order" WHERE status IN ('pending', 'confirming') AND "expiresAt" <= ${now.toISOString()}::text::timestamp
      ORDER BY "expiresAt" LIMIT ${ORDERS_AT_A_TIME} FOR NO KEY UPDATE SKIP LOCKED`
    await cancelLocked(shop, due, 'expired')
    return due.length === ORDERS_AT_A_TIME
  })
}

/** Orders that version 0.1.0 wrote, before or during the upgrade, get a full period from when they are first seen. */
export async function setMissingDeadlines({ prisma, settings }: Pick<Shop, 'prisma' | 'settings'>): Promise<void> {
  await prisma.$executeRaw`
    UPDATE "Order" SET "expiresAt" = CASE status
      WHEN 'pending' THEN ${paymentDeadline(settings).toISOString()}::text::timestamp
      ELSE ${confirmationDeadline(settings).toISOString()}::text::timestamp END
    WHERE id IN (SELECT id FROM "Order" WHERE status IN ('pending', 'confirming') AND "expiresAt" IS NULL FOR NO KEY UPDATE SKIP LOCKED)`
}

/**
 * Expires the overdue orders that could get a new one refused: the buyer's own, and those that hold these products.
 * It waits for any that the timer has locked, since their stock is about to return.
 */
export async function expireBeforeOrdering(shop: OrderContext, userId: string, productIds: number[]): Promise<void> {
  const due = await shop.prisma.$queryRaw<{ id: number }[]>`
    SELECT id FROM "Order" WHERE status IN ('pending', 'confirming') AND "expiresAt" <= ${new Date().toISOString()}::text::timestamp
      AND ("userId" = ${userId}::uuid OR EXISTS (
        SELECT FROM "OrderItem" WHERE "orderId" = "Order".id AND "productId" = ANY(${productIds}::int[])))
    ORDER BY id FOR NO KEY UPDATE`
  await cancelLocked(shop, due, 'expired', productIds)
}
