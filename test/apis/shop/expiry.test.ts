import { beforeAll, expect, test } from 'vitest'
import { expireOrders } from '../../../src/apis/shop/orders/expiry.ts'
import { readSettings } from '../../../src/apis/shop/start/settings.ts'
import { cartOf, orderIn, sharedShop } from './shared-shop.ts'

const MINUTE = 60_000
const env = {
  CONFIRMATION_EXPIRY_SECONDS: '6000',
  ORDER_EXPIRY_SECONDS: '600',
  MAX_OPEN_ORDERS: '3',
  MAX_ABANDONED_UNITS: '10',
}
const shop = sharedShop(env)
beforeAll(() => shop.expiry.stop())

const sweep = () => expireOrders({ prisma: shop.prisma, settings: readSettings(env), webhooks: shop.webhooks })
const stockOf = async ({ id }) => (await shop.request(`/products/${id}`)).body.stock
const read = async ({ id }) => (await shop.admin.request(`/orders/${id}`)).body
const order = (user, product, quantity) => user.request('/orders', { json: cartOf([product, quantity]) })
const pay = (user, { id }) => user.request(`/orders/${id}/payment`, { json: { provider: 'P', reference: `R${id}` } })
const cancel = (user, { id }) => user.request(`/orders/${id}/cancellation`, { method: 'POST' })
const minutesLeft = ({ expiresAt }) => Math.round((Date.parse(expiresAt) - Date.now()) / MINUTE)

/** Moves an order's times into the past. */
const age = ({ id }, minutes) => shop.prisma.$executeRaw`
  UPDATE "Order" SET "createdAt" = "createdAt" - shift, "expiresAt" = "expiresAt" - shift, "cancelledAt" = "cancelledAt" - shift
  FROM make_interval(mins => ${minutes}::int) AS shift WHERE id = ${id}`

test('an unpaid order expires after its period, and racing timers and cancellations return its stock once', async () => {
  const [user, product] = [await shop.customer(), await shop.product()]
  const [young, old, raced] = [
    await orderIn(shop, user, 'pending', product),
    await orderIn(shop, user, 'pending', product),
    await orderIn(shop, user, 'pending', product),
  ]
  expect(Date.parse(old.expiresAt) - Date.parse(old.createdAt)).toBe(10 * MINUTE)
  await Promise.all([age(young, 8), age(old, 10), age(raced, 10)])
  await Promise.all([sweep(), cancel(user, raced), sweep(), sweep()])
  expect(await read(old)).toMatchObject({ status: 'cancelled', cancellation: { reason: 'expired' } })
  expect([(await read(young)).status, await stockOf(product)]).toEqual(['pending', 8])
})

test('a late payment is refused before the timer has run, and after', async () => {
  const user = await shop.customer()
  const late = await orderIn(shop, user, 'pending')
  await age(late, 10)
  const refusal = { status: 409, type: 'urn:shop:problem:wrong-step', detail: expect.stringContaining('expired') }
  expect((await pay(user, late)).body).toMatchObject(refusal)
  await sweep()
  expect((await pay(user, late)).body).toMatchObject(refusal)
})

test('a recorded payment starts the confirmation period, and its rejection a new payment period', async () => {
  const confirming = await orderIn(shop, await shop.customer(), 'confirming')
  await age(confirming, 60)
  await sweep()
  const waiting = await read(confirming)
  expect([waiting.status, minutesLeft(waiting)]).toEqual(['confirming', 40])
  expect(minutesLeft((await shop.admin.request(`${confirming.path}/payment`, { method: 'DELETE' })).body)).toBe(10)
})

test('a payment that nobody confirms returns the stock once, stays on record, and cannot be confirmed late', async () => {
  const [user, product] = [await shop.customer(), await shop.product()]
  const [claimed, paid] = [await orderIn(shop, user, 'confirming', product), await orderIn(shop, user, 'paid', product)]
  await Promise.all([age(claimed, 100), age(paid, 100)])
  const confirm = () => shop.admin.request(`${claimed.path}/confirmation`, { method: 'POST' })
  const [late] = await Promise.all([confirm(), sweep(), sweep()])
  expect(late.body).toMatchObject({ status: 409, detail: expect.stringContaining('before its payment was confirmed') })
  const [lapsed, kept] = [await read(claimed), await read(paid)]
  expect(lapsed).toMatchObject({ cancellation: { reason: 'expired' }, payment: { confirmedAt: null } })
  expect([lapsed.expiresAt, kept.expiresAt, kept.status]).toEqual([undefined, undefined, 'paid'])
  expect(await stockOf(product)).toBe(8)
})

test('a step by version 0.1.0, which sets no deadline, gives the full period of the new status', async () => {
  const placed = await orderIn(shop, await shop.customer(), 'pending')
  const minutesAs = async (status) => {
    await shop.prisma.order.update({ where: { id: placed.id }, data: { status } })
    await sweep()
    return minutesLeft(await read(placed))
  }
  expect([await minutesAs('confirming'), await minutesAs('pending')]).toEqual([100, 10])
})

test('a pending order with no deadline gets a full period, however old it is', async () => {
  const old = await shop.prisma.order.create({ data: { total: 1, address: 'A', createdAt: new Date(0) } })
  await sweep()
  expect(minutesLeft(await read(old))).toBe(10)
})

test('buyers get the stock that only an overdue order holds, and no more', async () => {
  const [holder, product] = [await shop.customer(), await shop.product({ stock: 2 })]
  await age(await orderIn(shop, holder, 'pending', product), 10)
  const buyers = await Promise.all([1, 2, 3].map(() => shop.customer()))
  const answers = await Promise.all(buyers.map((buyer) => order(buyer, product, 1)))
  expect([answers.map(({ status }) => status).sort(), await stockOf(product)]).toEqual([[201, 201, 409], 0])
})

test('a customer has a limited number of open orders, also when they are sent at once', async () => {
  const user = await shop.customer()
  const products = await Promise.all([1, 2, 3, 4, 5, 6].map(() => shop.product()))
  const answers = await Promise.all(products.map((product) => order(user, product, 1)))
  const placed = answers.filter(({ status }) => status === 201).map(({ body }) => body)
  expect(placed).toHaveLength(3)
  const another = () => user.request(`/products/${products[0].id}/orders`, { json: { address: 'Here' } })
  await pay(user, placed[0])
  expect((await another()).body).toMatchObject({ status: 409, type: 'urn:shop:problem:too-many-open-orders' })
  await shop.admin.request(`/orders/${placed[0].id}/confirmation`, { method: 'POST' })
  await cancel(user, placed[1])
  await age(placed[2], 10)
  const later = [await another(), await another(), await another(), await another()]
  expect(later.map(({ status }) => status)).toEqual([201, 201, 201, 409])
  for (const product of products.slice(1)) expect((await order(shop.admin, product, 1)).status).toBe(201)
})

test('a customer who let much stock expire cannot hold it again for 24 periods', async () => {
  const [user, product] = [await shop.customer(), await shop.product()]
  const { body: first } = await order(user, product, 10)
  await age(first, 10)
  expect((await order(user, product, 10)).body.type).toBe('urn:shop:problem:too-much-abandoned')
  await sweep()
  await age(first, 235)
  expect((await order(user, product, 10)).status).toBe(409)
  await age(first, 6)
  expect((await order(user, product, 10)).status).toBe(201)
})

test('cancelling counts by how long the stock was held', async () => {
  const [user, product] = [await shop.customer(), await shop.product()]
  for (const minutes of [0, 0, 6, 6]) {
    const { status, body } = await order(user, product, 10)
    expect(status).toBe(201)
    await age(body, minutes)
    await cancel(user, body)
  }
  expect((await order(user, product, 10)).status).toBe(409)
})

test.each([
  ['ORDER_EXPIRY_SECONDS', '0'],
  ['ORDER_EXPIRY_SECONDS', '30m'],
  ['ORDER_EXPIRY_SECONDS', '99999999999'],
  ['MAX_OPEN_ORDERS', '-1'],
  ['MAX_ABANDONED_UNITS', '1.5'],
  ['SHOP_CURRENCY', '€'],
])('%s=%s is refused', (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(`${name} must be`)
})
