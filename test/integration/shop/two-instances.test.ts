import { expect, test } from 'vitest'
import { cartOf, patch } from '../../apis/shop/shared-shop.ts'
import { emptyPostgres } from '../../support/database.ts'
import { addPaidOrders, formOf, requester, startShop } from '../../support/shop.ts'
import { newAddress, redisUrl, spawnShop, tally, times } from './instances.ts'

/** `shop` makes the test's data, and `on(n, user)` sends requests to one of two other processes in turn. */
async function twoInstances(settings = {}) {
  const DATABASE_URL = await emptyPostgres()
  const instances = await times(2, () => spawnShop({ DATABASE_URL, REDIS_URL: redisUrl, ...settings }))
  const shop = await startShop({ env: { DATABASE_URL } })
  await Promise.all([shop.reportQueue.stop(), shop.expiry.stop()])
  return { shop, instances, on: (index, user) => requester(instances[index % 2].url, user?.token) }
}

test('200 buyers race for 50 units, and exactly 50 are sold', async () => {
  const { shop, on } = await twoInstances()
  const [product, buyers] = [await shop.product({ stock: 50 }), await times(200, () => shop.customer())]
  const answers = await times(200, (n) => on(n, buyers[n])('/orders', { json: cartOf([product, 1]) }))
  expect(tally(answers)).toEqual({ 201: 50, 409: 150 })
  expect((await on(0)(`/products/${product.id}`)).body.stock).toBe(0)
  expect(await shop.prisma.orderItem.count()).toBe(50)
})

test("payments, cancellations and new orders race two timers, and each order's stock returns at most once", async () => {
  const { shop, on } = await twoInstances({ MAX_OPEN_ORDERS: '3' })
  const [products, buyers] = [
    await times(3, () => shop.product({ stock: 500 })),
    await times(20, () => shop.customer()),
  ]
  const place = (n, buyer = buyers[n]) =>
    on(n, buyer)('/orders', { json: cartOf([products[n % 3], 1], [products[(n + 1) % 3], 1]) })
  const orders = (await times(20, (n) => place(n))).map(({ body }) => body)
  expect(orders.filter(({ status }) => status !== 'pending')).toEqual([])
  // Some are overdue already, and the others fall due while the requests are served.
  await shop.prisma
    .$executeRaw`UPDATE "Order" SET "expiresAt" = now() AT TIME ZONE 'UTC' + (id - 6) * interval '100 ms'`
  const step = (n) =>
    n % 4
      ? on(n + 1, buyers[n])(`/orders/${orders[n].id}/payment`, { json: { provider: 'P', reference: `R${n}` } })
      : on(n + 1, buyers[n])(`/orders/${orders[n].id}/cancellation`, { method: 'POST' })
  const eager = await shop.customer()
  const [steps, more] = await Promise.all([times(20, step), times(8, (n) => place(n, eager))])
  expect([Object.keys(tally(steps)), tally(more)]).toEqual([['200', '409'], { 201: 3, 409: 5 }])
  const where = { userId: { not: eager.id } }
  await expect
    .poll(() => shop.prisma.order.count({ where: { ...where, status: 'pending' } }), { timeout: 30_000 })
    .toBe(0)
  const paid = steps.filter(({ body }) => body.status === 'confirming').length
  expect(await shop.prisma.order.count({ where: { status: 'confirming' } })).toBe(paid)
  const { _sum } = await shop.prisma.product.aggregate({ _sum: { stock: true } })
  expect(_sum.stock).toBe(1500 - 2 * (paid + 3))
})

test('one idempotency key sent to both makes one order', async () => {
  const { shop, on } = await twoInstances()
  const [product, buyer] = [await shop.product({ stock: 100 }), await shop.customer()]
  for (let round = 1; round <= 10; round++) {
    const send = (n) =>
      on(n, buyer)('/orders', { json: cartOf([product, 1]), headers: { 'idempotency-key': `k${round}` } })
    const answers = (await times(10, send)).filter(({ body }) => body.title !== 'Idempotency Key In Use')
    for (const { status, body } of [...answers, ...(await times(2, send))])
      expect([status, body.id]).toEqual([201, round])
  }
  expect([await shop.prisma.order.count(), (await on(0)(`/products/${product.id}`)).body.stock]).toEqual([10, 90])
})

test('of 20 racing writes with one tag, one wins', async () => {
  const { shop, on } = await twoInstances()
  const path = `/products/${(await shop.product()).id}`
  for (let round = 0; round < 10; round++) {
    const headers = { 'if-match': (await on(round)(path)).headers.etag }
    const write = (n) => ({ method: 'PUT', json: { name: `Round ${round} by ${n}`, price: '1' }, headers })
    const answers = await times(20, (n) => on(n, shop.admin)(path, write(n)))
    expect(tally(answers)).toEqual({ 200: 1, 412: 19 })
    expect((await on(round)(path)).body).toEqual(answers.find(({ status }) => status === 200).body)
  }
})

test('a patch does not put back stock that the other instance sells meanwhile', async () => {
  const { shop, on } = await twoInstances()
  const [product, buyer] = [await shop.product({ stock: 40 }), await shop.customer()]
  for (let n = 0; n < 40; n++) {
    await Promise.all([
      on(0, buyer)('/orders', { json: cartOf([product, 1]) }),
      on(1, shop.admin)(`/products/${product.id}`, patch({ name: `Name ${n}` })),
    ])
  }
  expect((await on(0)(`/products/${product.id}`)).body).toMatchObject({ name: 'Name 39', stock: 0 })
})

test('the rate limit, files and the end of a token are shared', async () => {
  const { shop, on } = await twoInstances()
  const [headers, answers] = [newAddress(), []]
  for (let n = 0; n < 30; n++) answers.push(await on(n)('/tokens', { json: { username: 'a', password: 'b' }, headers }))
  expect(tally(answers)).toEqual({ 400: 20, 429: 10 })

  const user = await shop.customer()
  const { body } = await on(0, user)('/files', formOf('files', ['note.txt', 'Hello']))
  expect((await on(1, user)(`/files/${body.items[0].id}/content`)).text).toBe('Hello')
  await on(0, user)(`/users/${user.id}/password`, {
    json: { currentPassword: user.password, newPassword: 'another one' },
  })
  expect((await on(1, user)('/me')).status).toBe(401)
})

test('reports count each order once, though both instances work on them and one is killed', async () => {
  const { shop, instances, on } = await twoInstances()
  await addPaidOrders(shop.prisma, 100_000)
  const reports = await times(4, async (n) => (await on(n, shop.admin)('/reports', { json: {} })).body)
  const underWay = () => shop.prisma.report.count({ where: { status: 'running' } })
  await expect.poll(underWay, { timeout: 60_000, interval: 10 }).toBe(4)
  await instances[0].stop('SIGKILL')
  for (const { id } of reports) {
    const { text } = await on(1, shop.admin)(`/reports/${id}/events`)
    const progress = [...text.matchAll(/"progress":(\d+)/g)].map(([, percent]) => Number(percent))
    expect(progress).toEqual(progress.toSorted((a, b) => a - b))
    expect((await on(1, shop.admin)(`/reports/${id}/result`)).body).toMatchObject({
      orders: 100_000,
      revenue: '30000.00',
      items: [{ units: 300_000 }],
    })
  }
})
