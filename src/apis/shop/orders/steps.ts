import { type Principal, Problem } from 'specbound'
import type { OrderStatus, Prisma } from '../../../../generated/prisma/client.ts'
import type { Handlers } from '../../../../generated/shop/index.ts'
import type { Shop } from '../shop.ts'
import { cancelled } from './cancel.ts'
import { type OrderChange, orderChanged } from './changes.ts'
import { confirmationDeadline, paymentDeadline } from './expiry.ts'
import { ORDER_PARTS, presentOrder, readOrder, tagged, tagOf, type WholeOrder } from './read-order.ts'
import { recordRefund, recordReturn } from './refunds.ts'
import { returnStock } from './stock.ts'

interface StepRequest {
  params: { id: number }
  principal: Principal
  version?: string | undefined
}

export const stepHandlers = (shop: Shop) => {
  const { prisma, settings } = shop

  /** The order is locked before it is checked, so racing steps take turns. `effect` gives the order's new fields. */
  function step(
    { params: { id }, principal, version }: StepRequest,
    from: OrderStatus[],
    change: OrderChange,
    effect: (order: WholeOrder) => Promise<Prisma.OrderUpdateInput>,
  ): Promise<{ status: 200 } & ReturnType<typeof tagged>> {
    return prisma.$transaction(async () => {
      await prisma.$executeRaw`SELECT FROM "Order" WHERE id = ${id} FOR NO KEY UPDATE`
      const order = await readOrder(prisma, id, principal)
      if (version !== undefined && version !== tagOf(presentOrder(order))) {
        throw new Problem(412, 'The order has changed. Read it again, and send its new ETag in If-Match.')
      }
      if (order.cancelReason === 'expired') throw expired(order)
      if (!from.includes(order.status)) {
        throw wrongStep(`The order is ${order.status}. This step needs it to be ${from.join(' or ')}.`)
      }
      // The timer may not have reached it yet.
      if (order.expiresAt && order.expiresAt <= new Date() && change !== 'cancelled') throw expired(order)
      const changed = await prisma.order.update({ where: { id }, data: await effect(order), include: ORDER_PARTS })
      return { status: 200 as const, ...tagged(await orderChanged(shop, change, changed)) }
    })
  }

  return {
    payOrder: (request) =>
      step(request, ['pending'], 'payment-recorded', async ({ id, total }) => {
        const { amount = total, ...payment } = request.body
        if (!total.equals(amount)) {
          const errors = [{ in: 'body' as const, pointer: '/amount', detail: `must be ${total.toFixed(2)}` }]
          throw new Problem(422, "The amount is not the order's total.", { errors })
        }
        await prisma.payment.create({ data: { ...payment, amount, orderId: id } })
        return { status: 'confirming', expiresAt: confirmationDeadline(settings) }
      }),

    rejectPayment: (request) =>
      step(request, ['confirming'], 'payment-rejected', async ({ id }) => {
        await prisma.payment.delete({ where: { orderId: id } })
        return { status: 'pending', expiresAt: paymentDeadline(settings) }
      }),

    confirmPayment: (request) =>
      step(request, ['confirming'], 'paid', async ({ id }) => {
        await prisma.payment.update({ where: { orderId: id }, data: { confirmedAt: new Date() } })
        return { status: 'paid' }
      }),

    shipOrder: (request) =>
      step(request, ['paid'], 'shipped', async ({ id }) => {
        await prisma.shipment.create({ data: { ...request.body, orderId: id } })
        return { status: 'shipped' }
      }),

    cancelOrder: (request) =>
      step(request, ['pending', 'confirming'], 'cancelled', async ({ items }) => {
        await returnStock(prisma, items)
        return cancelled('requested')
      }),

    refundOrder: (request) =>
      step(request, ['paid'], 'refunded', async (order) => {
        await recordRefund(prisma, order, { amount: request.body?.amount, worth: order.total, restocked: true })
        await returnStock(prisma, order.items)
        return cancelled('refunded')
      }),

    returnOrder: (request) =>
      step(request, ['shipped'], 'returned', async (order) => {
        const isAllBack = await recordReturn(prisma, order, request.body ?? {})
        return isAllBack ? cancelled('returned') : {}
      }),

    changeTracking: (request) =>
      step(request, ['shipped'], 'corrected', async () => ({ shipment: { update: request.body } })),

    changeAddress: (request) =>
      step(request, ['pending', 'confirming', 'paid'], 'corrected', async () => ({ address: request.body.address })),
  } satisfies Partial<Handlers>
}

function expired({ payment }: WholeOrder): Problem {
  const missed = payment ? 'its payment was confirmed' : 'it was paid'
  return wrongStep(`The order is cancelled, because it expired before ${missed}.`)
}

function wrongStep(detail: string): Problem {
  return new Problem(409, detail, { type: 'urn:shop:problem:wrong-step', title: 'Wrong Step' })
}
