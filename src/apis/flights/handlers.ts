import { Problem } from 'specbound'
import type { PrismaClient } from '../../../generated/examples-prisma/client.ts'
import type { Flight, Handlers, Query } from '../../../generated/flights/index.ts'

type Result = { query: Query; flights: Flight[] }

const DAY = 24 * 60 * 60 * 1000

export function flightHandlers(prisma: PrismaClient, resultSeconds: number): Handlers {
  async function findFlights({ from, to, date, airline }: Query): Promise<Flight[]> {
    const where = { from, to, airline, weekdays: { has: new Date(date).getUTCDay() } }
    const rows = await prisma.flight.findMany({ where, orderBy: { departs: 'asc' } })
    return rows.map(({ id, airline, departs, fare }) => ({ number: id, airline, departs, fare: fare.toFixed(2) }))
  }

  /** An expired search gives up its key to the next one, and is kept for a day to respond with 410. */
  async function retireExpired(key: string): Promise<void> {
    await prisma.search.updateMany({ where: { key, expiresAt: { lte: new Date() } }, data: { key: null } })
    await prisma.search.deleteMany({ where: { expiresAt: { lt: new Date(Date.now() - DAY) } } })
  }

  async function runSearch(key: string, query: Query): Promise<{ id: string }> {
    const result: Result = { query, flights: await findFlights(query) }
    const expiresAt = new Date(Date.now() + resultSeconds * 1000)
    // One statement on a unique key, so equal queries that arrive together get the same row.
    return prisma.search.upsert({ where: { key }, create: { key, result, expiresAt }, update: { key } })
  }

  return {
    async searchFlights({ body: query }) {
      const key = [query.from, query.to, query.date, query.airline].join()
      await retireExpired(key)
      const { id } = (await prisma.search.findUnique({ where: { key } })) ?? (await runSearch(key, query))
      // The contract's `self` link turns the id into `Location`.
      return { status: 303, body: { id } }
    },

    async getSearch({ params }) {
      const { id, result, expiresAt } = await prisma.search.findUniqueOrThrow({ where: params })
      const { query, flights } = result as Result
      const maxAge = (expiresAt.getTime() - Date.now()) / 1000
      if (maxAge <= 0) throw new Problem(410, 'This result has expired. Search again.', { extensions: { query } })
      return { status: 200, body: { id, query, flights, expiresAt }, maxAge }
    },
  }
}
