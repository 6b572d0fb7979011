import { expect, test } from 'vitest'
import { cartOf } from '../../apis/shop/shared-shop.ts'
import { emptyPostgres } from '../../support/database.ts'
import { pgbouncerBefore } from '../../support/pgbouncer.ts'
import { addPaidOrders, startShop } from '../../support/shop.ts'
import { tally, times } from '../shop/instances.ts'

/** Two shops that start together on an empty database, and share four connections to it. */
async function twoShops() {
  const env = { DATABASE_URL: await pgbouncerBefore(await emptyPostgres()) }
  const shops = await times(2, () => startShop({ env }))
  const send = (index, user, path, options = {}) =>
    shops[index % 2].request(path, {
      ...options,
      headers: { authorization: `Bearer ${user.token}`, ...options.headers },
    })
  return { shop: shops[0], send }
}

test('racing orders with idempotency keys sell each unit once', async () => {
  const { shop, send } = await twoShops()
  const [product, buyer] = [await shop.product({ stock: 5 }), await shop.customer()]
  const order = (index, key) =>
    send(index, buyer, '/orders', { json: cartOf([product, 1]), headers: { 'idempotency-key': `k${key}` } })
  await times(24, (n) => order(n, Math.floor(n / 3)))
  expect(tally(await times(8, (n) => order(n, n)))).toEqual({ 201: 5, 409: 3 })
  expect(await shop.prisma.order.count()).toBe(5)
})

test('the jobs of both instances count each order once', async () => {
  const { shop, send } = await twoShops()
  await addPaidOrders(shop.prisma, 10_000)
  const reports = await times(2, async (n) => (await send(n, shop.admin, '/reports', { json: {} })).body)
  await expect.poll(() => shop.prisma.report.count({ where: { status: 'done' } }), { timeout: 120_000 }).toBe(2)
  for (const { id } of reports) {
    expect((await send(1, shop.admin, `/reports/${id}/result`)).body).toMatchObject({
      orders: 10_000,
      revenue: '3000.00',
    })
  }
})
