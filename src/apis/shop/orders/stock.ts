import type { PrismaClient, Product } from '../../../../generated/prisma/client.ts'

// Call each of these within a transaction. To avoid deadlocks, lock a user first, then orders, and products last.

/** The most that the contract allows, which returned stock must not pass. */
export const MOST_STOCK = 1_000_000_000

export type Stocked = Pick<Product, 'id' | 'sku' | 'name' | 'price' | 'stock'>

/** Always in the order of their ids, so that two carts with the same products cannot wait for each other. */
export function lockProducts(prisma: PrismaClient, ids: number[]): Promise<Stocked[]> {
  return prisma.$queryRaw`
    SELECT id, sku, name, price, stock FROM "Product" WHERE id = ANY(${ids}::int[]) ORDER BY id FOR NO KEY UPDATE`
}

/** Adds to the stock of locked products. Their versions change too, so that no edit puts back what was sold. */
export async function addStock(prisma: PrismaClient, changes: { id: number; units: number }[]): Promise<void> {
  await prisma.$executeRaw`
    UPDATE "Product" SET stock = least(stock + change.units, ${MOST_STOCK}::int), version = version + 1
    FROM unnest(${changes.map(({ id }) => id)}::int[], ${changes.map(({ units }) => units)}::int[]) AS change (id, units)
    WHERE "Product".id = change.id`
}

/** `alsoLock` names products that the transaction needs later, so that all are locked in one order. */
export async function returnStock(
  prisma: PrismaClient,
  items: { productId: number | null; quantity: number }[],
  alsoLock: number[] = [],
): Promise<void> {
  const units = new Map<number, number>()
  for (const { productId, quantity } of items) {
    if (productId !== null) units.set(productId, Math.min((units.get(productId) ?? 0) + quantity, MOST_STOCK))
  }
  if (units.size === 0) return
  await lockProducts(prisma, [...units.keys(), ...alsoLock])
  const changes = [...units].map(([id, units]) => ({ id, units }))
  await addStock(prisma, changes)
}
