import { Prisma, type PrismaClient, type Report } from '../../../../generated/prisma/client.ts'
import type { Worker } from './queue.ts'

const ORDERS_AT_A_TIME = 2000
const DAY = 24 * 60 * 60 * 1000

/** Adds up a report a range of orders at a time. The report's row says how far it is. */
export function salesWorker(prisma: PrismaClient): Worker {
  return {
    async step(id) {
      // This locks the report, which may have been deleted meanwhile.
      const where = { id, status: { in: ['queued' as const, 'running' as const] } }
      const [report] = await prisma.report.updateManyAndReturn({ where, data: { status: 'running' } })
      if (!report) return false
      const doneOrderId = Math.min(report.doneOrderId + ORDERS_AT_A_TIME, report.lastOrderId)
      const more = doneOrderId < report.lastOrderId
      const { orders, revenue } = await addSales(prisma, report, doneOrderId)
      await prisma.report.update({
        where: { id },
        data: {
          doneOrderId,
          orders: { increment: orders },
          revenue: { increment: revenue },
          progress: more ? Math.floor((100 * doneOrderId) / report.lastOrderId) : 100,
          status: more ? 'running' : 'done',
        },
      })
      return more
    },

    async giveUp(id) {
      await prisma.report.updateMany({ where: { id }, data: { status: 'failed' } })
    },
  }
}

/**
 * One statement, so that the lines and the totals see the same orders.
 * The lines leave out returned units, and the revenue leaves out refunds. Of a cancelled order, only what was not refunded counts.
 */
async function addSales(
  prisma: PrismaClient,
  { id, from, to, doneOrderId }: Report,
  lastId: number,
): Promise<{ orders: number; revenue: Prisma.Decimal }> {
  const start = from?.toISOString() ?? '-infinity'
  const end = to ? new Date(to.getTime() + DAY - 1).toISOString() : 'infinity'
  const [totals] = await prisma.$queryRaw<{ orders: number; revenue: Prisma.Decimal }[]>`
    WITH sold AS (
      SELECT id, status <> 'cancelled' AS stands, total - coalesce(refunded, 0) AS total
      FROM "Order" LEFT JOIN (
        SELECT "orderId" AS id, sum(amount) AS refunded FROM "Refund"
        WHERE "orderId" > ${doneOrderId} AND "orderId" <= ${lastId} GROUP BY "orderId"
      ) AS refunds USING (id)
      WHERE id > ${doneOrderId} AND id <= ${lastId} AND (status IN ('paid', 'shipped') OR refunded IS NOT NULL)
        AND "createdAt" BETWEEN ${start}::text::timestamp AND ${end}::text::timestamp
    ), added AS (
      INSERT INTO "ReportLine" AS line ("reportId", sku, name, units, revenue)
      SELECT ${id}::uuid, sku, (array_agg(name ORDER BY "orderId" DESC))[1],
        sum(quantity - returned), sum((quantity - returned) * "unitPrice")
      FROM "OrderItem" JOIN sold ON sold.id = "orderId"
      WHERE "orderId" > ${doneOrderId} AND "orderId" <= ${lastId} AND stands AND returned < quantity GROUP BY sku
      ON CONFLICT ("reportId", sku) DO UPDATE
      SET name = excluded.name, units = line.units + excluded.units, revenue = line.revenue + excluded.revenue
    )
    SELECT (count(*) FILTER (WHERE stands))::int AS orders, coalesce(sum(total), 0) AS revenue FROM sold`
  return totals ?? { orders: 0, revenue: new Prisma.Decimal(0) }
}
