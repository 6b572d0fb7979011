import { afterAll, beforeAll } from 'vitest'
import { emptyPostgres } from '../../support/database.ts'
import { startShop } from '../../support/shop.ts'

/** The integration tests set this, to run the same tests on a server. */
export const target = { postgres: false }

/** One shop, with an empty catalogue, for the tests of a file. Unless `settings` says so, orders are not limited. */
export function sharedShop(settings = { MAX_OPEN_ORDERS: 'unlimited' }) {
  const shop = {}
  const endings = []
  const cleanUp = (end) => endings.unshift(end)
  beforeAll(async () => {
    const DATABASE_URL = target.postgres ? await emptyPostgres(cleanUp) : undefined
    Object.assign(shop, await startShop({ cleanUp, env: { DATABASE_URL, DEMO_CATALOGUE: 'false', ...settings } }))
  })
  afterAll(async () => {
    for (const end of endings) await end()
  })
  return shop
}

export const HAL = { headers: { accept: 'application/hal+json' } }

export const patch = (json, headers = {}) => ({
  method: 'PATCH',
  json,
  headers: { 'content-type': 'application/merge-patch+json', ...headers },
})

export const cartOf = (...lines) => ({
  items: lines.map(([product, quantity]) => ({ productId: product.id, quantity })),
  address: '12 Mill Lane',
})

/** An order of one new product, taken as far as `status`. */
export async function orderIn(shop, customer, status, product = undefined) {
  const { body: order } = await customer.request('/orders', { json: cartOf([product ?? (await shop.product()), 2]) })
  const path = `/orders/${order.id}`
  const steps = [
    () => customer.request(`${path}/payment`, { json: { provider: 'Bank', reference: `TX-${order.id}` } }),
    () => shop.admin.request(`${path}/confirmation`, { method: 'POST' }),
    () => shop.admin.request(`${path}/shipment`, { json: { carrier: 'Post' } }),
  ]
  if (status === 'cancelled') await customer.request(`${path}/cancellation`, { method: 'POST' })
  else for (const step of steps.slice(0, ['pending', 'confirming', 'paid', 'shipped'].indexOf(status))) await step()
  return { ...order, path }
}
