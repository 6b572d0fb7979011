import type { Order } from '../../../../generated/shop/index.ts'
import type { Shop } from '../shop.ts'
import { presentOrder, type WholeOrder } from './read-order.ts'

export type OrderChange =
  | 'placed'
  | 'payment-recorded'
  | 'payment-rejected'
  | 'paid'
  | 'shipped'
  | 'cancelled'
  | 'expired'
  | 'returned'
  | 'refunded'
  | 'corrected'

/** What changing an order needs. The expiry timer has it before the rest of the shop exists. */
export type OrderContext = Pick<Shop, 'prisma' | 'settings' | 'webhooks'>

/**
 * Every change of an order ends here, inside its transaction and with the order locked.
 * The event commits with the change, or not at all.
 */
export async function orderChanged(
  { webhooks }: OrderContext,
  change: OrderChange,
  order: WholeOrder,
): Promise<Order.Reply> {
  const [type, data] = [`order.${change}` as const, presentOrder(order)]
  await webhooks.send(type, { body: { type, timestamp: new Date(), data } })
  return data
}
