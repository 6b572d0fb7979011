import { Problem, type Violation } from 'specbound'
import { Prisma, type PrismaClient } from '../../../../generated/prisma/client.ts'
import type { Return } from '../../../../generated/shop/index.ts'
import type { WholeOrder } from './read-order.ts'
import { returnStock } from './stock.ts'

// Call each of these with the order locked.

type Item = WholeOrder['items'][number]

/** The refunds of an order never add up to more than was paid, which is its total. */
export async function recordRefund(
  prisma: PrismaClient,
  order: WholeOrder,
  { amount, worth, restocked }: { amount: string | undefined; worth: Prisma.Decimal; restocked: boolean },
): Promise<void> {
  const left = order.refunds.reduce((rest, refund) => rest.minus(refund.amount), order.total)
  if (amount !== undefined && left.lessThan(amount)) {
    const errors = [{ in: 'body' as const, pointer: '/amount', detail: `must be at most ${left.toFixed(2)}` }]
    throw new Problem(422, 'The refunds would add up to more than was paid.', { errors })
  }
  await prisma.refund.create({
    data: { orderId: order.id, amount: amount ?? Prisma.Decimal.min(worth, left), restocked },
  })
}

/** Says whether all of the order's items are now back. */
export async function recordReturn(
  prisma: PrismaClient,
  order: WholeOrder,
  { items, amount, restock = true }: Partial<Return.Received>,
): Promise<boolean> {
  const units = items ? unitsNamed(order, items) : new Map(order.items.map((item) => [item, unitsKept(item)]))
  const back = [...units].map(([item, quantity]) => ({ ...item, quantity })).filter(({ quantity }) => quantity > 0)
  const worth = Prisma.Decimal.sum(0, ...back.map(({ unitPrice, quantity }) => unitPrice.times(quantity)))
  await recordRefund(prisma, order, { amount, worth, restocked: restock })
  // The products are locked before the items, as when a product is deleted.
  if (restock) await returnStock(prisma, back)
  await prisma.$executeRaw`
    UPDATE "OrderItem" SET returned = returned + back.units
    FROM unnest(${back.map(({ position }) => position)}::int[], ${back.map(({ quantity }) => quantity)}::int[]) AS back (place, units)
    WHERE "orderId" = ${order.id} AND position = back.place`
  return order.items.every((item) => unitsKept(item) === (units.get(item) ?? 0))
}

function unitsKept({ quantity, returned }: Item): number {
  return quantity - returned
}

/** By SKU, which an item keeps when its product is deleted. */
function unitsNamed(order: WholeOrder, lines: NonNullable<Return.Received['items']>): Map<Item, number> {
  const units = new Map<Item, number>()
  const errors: Violation[] = []
  for (const [index, { sku, quantity }] of lines.entries()) {
    const item = order.items.find((each) => each.sku === sku)
    if (!item) {
      errors.push({ in: 'body', pointer: `/items/${index}/sku`, detail: 'is not in this order' })
      continue
    }
    const before = units.get(item) ?? 0
    const left = unitsKept(item) - before
    if (quantity <= left) units.set(item, before + quantity)
    else
      errors.push({
        in: 'body',
        pointer: `/items/${index}/quantity`,
        detail: `is more than the ${left} not yet returned`,
      })
  }
  if (errors.length > 0) throw new Problem(422, 'These items cannot be returned.', { errors })
  return units
}
