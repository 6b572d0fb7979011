import { type Principal, Problem, type Violation } from 'specbound'
import { Prisma, type PrismaClient } from '../../../../generated/prisma/client.ts'
import type { Cart, Order } from '../../../../generated/shop/index.ts'
import { isAdmin } from '../users/access.ts'
import { type OrderContext, orderChanged } from './changes.ts'
import { expireBeforeOrdering, paymentDeadline } from './expiry.ts'
import { requireWithinLimits } from './limits.ts'
import { addStock, lockProducts, type Stocked } from './stock.ts'

interface Line {
  product: Stocked
  quantity: number
  /** Where the cart first names the product. */
  index: number
}

/** Fixes the prices and reserves the stock in one transaction. `pointerTo` says where a line is in the request. */
export function placeOrder(
  shop: OrderContext,
  principal: Principal,
  cart: Cart.Received,
  pointerTo: (index: number) => string,
): Promise<Order.Reply> {
  const { prisma, settings } = shop
  const userId = principal.id
  return prisma.$transaction(async () => {
    // The lock makes one customer's orders take turns, on any instance, so that each counts those before it.
    await prisma.$executeRaw`SELECT FROM "User" WHERE id = ${userId}::uuid FOR NO KEY UPDATE`
    const productIds = cart.items.map(({ productId }) => productId)
    await expireBeforeOrdering(shop, userId, productIds)
    if (!isAdmin(principal)) await requireWithinLimits(shop, userId)
    const lines = await lockLines(prisma, cart, pointerTo)
    requireStock(lines, pointerTo)
    const total = Prisma.Decimal.sum(...lines.map(({ product, quantity }) => product.price.times(quantity)))
    if (cart.expectedTotal !== undefined && !total.equals(cart.expectedTotal)) {
      throw new Problem(409, `The total is now ${total.toFixed(2)}.`, { extensions: { total: total.toFixed(2) } })
    }
    const taken = lines.map(({ product, quantity }) => ({ id: product.id, units: -quantity }))
    await addStock(prisma, taken)
    const createdAt = new Date()
    const expiresAt = paymentDeadline(settings, createdAt)
    const order = await prisma.order.create({ data: { userId, total, address: cart.address, createdAt, expiresAt } })
    const items = lines.map(({ product: { id, sku, name, price }, quantity }, position) => {
      return { orderId: order.id, position, productId: id, sku, name, unitPrice: price, quantity, returned: 0 }
    })
    await prisma.orderItem.createMany({ data: items })
    return orderChanged(shop, 'placed', { ...order, items, payment: null, shipment: null, refunds: [] })
  })
}

/** One line for each product, however often the cart names it. */
async function lockLines(
  prisma: PrismaClient,
  { items }: Cart.Received,
  pointerTo: (index: number) => string,
): Promise<Line[]> {
  const ids = items.map(({ productId }) => productId)
  const products = new Map((await lockProducts(prisma, ids)).map((product) => [product.id, product]))
  const lines = new Map<number, Line>()
  const errors: Violation[] = []
  for (const [index, { productId, quantity }] of items.entries()) {
    const [product, earlier] = [products.get(productId), lines.get(productId)]
    if (earlier) earlier.quantity += quantity
    else if (product) lines.set(productId, { product, quantity, index })
    else
      errors.push({ in: 'body', pointer: `${pointerTo(index)}/productId`, detail: `there is no product ${productId}` })
  }
  if (errors.length > 0) throw new Problem(422, 'There is no such product.', { errors })
  return [...lines.values()]
}

function requireStock(lines: Line[], pointerTo: (index: number) => string): void {
  const short = lines.filter(({ product, quantity }) => quantity > product.stock)
  const errors = short.map(({ product: { stock }, index }): Violation => {
    return { in: 'body', pointer: `${pointerTo(index)}/quantity`, detail: `is more than the ${stock} in stock` }
  })
  if (errors.length > 0) {
    const names = short.slice(0, 3).map(({ product }) => product.name)
    const kind = { type: 'urn:shop:problem:out-of-stock', title: 'Out Of Stock' }
    throw new Problem(409, `There is not enough stock of: ${names.join(', ')}.`, { ...kind, errors })
  }
}
