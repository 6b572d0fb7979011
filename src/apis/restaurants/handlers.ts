import { Problem } from 'specbound'
import { findPage } from 'specbound/prisma'
import type { Prisma, PrismaClient } from '../../../generated/examples-prisma/client.ts'
import type { Handlers } from '../../../generated/restaurants/index.ts'

/** No handler makes a link. They all come from the contract. */
export const restaurantHandlers = (prisma: PrismaClient): Handlers => ({
  async listRestaurants({ query: { postcode, limit, cursor } }) {
    const where = postcode ? { postcode: matching(postcode) } : {}
    return { status: 200, body: await findPage(prisma.restaurant, { where, limit, cursor }) }
  },

  async getRestaurant({ params: { restaurantId: id } }) {
    return { status: 200, body: await prisma.restaurant.findUniqueOrThrow({ where: { id } }) }
  },

  async getMenu({ params: { restaurantId: id } }) {
    const include = { dishes: { orderBy: { id: 'asc' } } } as const
    const { dishes } = await prisma.restaurant.findUniqueOrThrow({ where: { id }, include })
    return { status: 200, body: { dishes: dishes.map(({ name, price }) => ({ name, price: price.toFixed(2) })) } }
  },

  async createReservation({ params: { restaurantId }, body }) {
    const { takesReservations } = await prisma.restaurant.findUniqueOrThrow({ where: { id: restaurantId } })
    // Hiding the link does not stop a client that builds the address itself.
    if (!takesReservations) throw new Problem(409, 'This restaurant takes no reservations.')
    const time = new Date(body.time)
    if (time.getTime() <= Date.now()) throw new Problem(422, 'This time has passed.')
    return { status: 201, body: await prisma.reservation.create({ data: { ...body, time, restaurantId } }) }
  },

  async getReservation({ params }) {
    return { status: 200, body: await prisma.reservation.findUniqueOrThrow({ where: params }) }
  },

  async cancelReservation({ params }) {
    await prisma.reservation.delete({ where: params })
    return { status: 204 }
  },
})

/** A whole UK postcode is its district, a space, a digit and two letters. */
function matching(postcode: string): Prisma.StringFilter {
  const spelled = postcode.toUpperCase().replace(/ ?(\d[A-Z]{2})$/, ' $1')
  return spelled.includes(' ') ? { equals: spelled } : { startsWith: `${spelled} ` }
}
