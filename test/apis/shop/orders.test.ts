import { beforeAll, expect, test } from 'vitest'
import { cartOf, HAL, orderIn, patch, sharedShop } from './shared-shop.ts'

const shop = sharedShop({
  MAX_OPEN_ORDERS: 'unlimited',
  SHOP_NAME: 'Mill Stores',
  SHOP_ADDRESS: '1 High Street\nLudlow',
  SHOP_CURRENCY: 'gbp',
})
let buyer = shop.admin
beforeAll(async () => {
  buyer = await shop.customer()
})
const stockOf = async ({ id }) => (await shop.request(`/products/${id}`)).body.stock
const order = (json, headers = {}) => buyer.request('/orders', { json, headers })

test('an order reserves its stock, adds up exactly, and keeps its prices', async () => {
  const [pin, clip] = [await shop.product({ price: '0.10' }), await shop.product({ price: '0.20' })]
  const { status, body, headers } = await order(cartOf([pin, 1], [clip, 3], [pin, 2]))
  expect([status, headers.location, body.total]).toEqual([201, `/api/v1/orders/${body.id}`, '0.90'])
  expect([await stockOf(pin), await stockOf(clip)]).toEqual([7, 7])
  await shop.admin.request(`/products/${pin.id}`, patch({ price: '5' }))
  expect((await buyer.request(`/orders/${body.id}`)).body).toEqual(body)
  await shop.admin.request(`/products/${clip.id}`, { method: 'DELETE' })
  expect((await buyer.request(`/orders/${body.id}/cancellation`, { method: 'POST' })).body.items).toMatchObject([
    { productId: pin.id, unitPrice: '0.10', quantity: 3 },
    { productId: null, unitPrice: '0.20', quantity: 3 },
  ])
  expect(await stockOf(pin)).toBe(10)
})

test('a cart that cannot be had whole reserves nothing, and says which line is at fault', async () => {
  const [plenty, scarce] = [await shop.product(), await shop.product({ stock: 1 })]
  expect((await order(cartOf([plenty, 1], [scarce, 1], [scarce, 1]))).body).toMatchObject({
    status: 409,
    errors: [{ pointer: '/items/1/quantity', detail: 'is more than the 1 in stock' }],
  })
  const unknown = await order(cartOf([plenty, 1], [{ id: 99999 }, 1]))
  expect(unknown.body).toMatchObject({ status: 422, errors: [{ pointer: '/items/1/productId' }] })
  const dearer = await order({ ...cartOf([plenty, 1]), expectedTotal: '2.00' })
  expect(dearer.body).toMatchObject({ status: 409, total: '2.50' })
  expect([await stockOf(plenty), await stockOf(scarce)]).toEqual([10, 1])
})

test('racing carts that name the same products in opposite orders sell exactly what there is', async () => {
  const [a, b] = [await shop.product(), await shop.product()]
  const carts = Array.from({ length: 24 }, (_, n) => (n % 2 ? cartOf([a, 1], [b, 1]) : cartOf([b, 1], [a, 1])))
  const statuses = (await Promise.all(carts.map((cart) => order(cart)))).map(({ status }) => status)
  expect(statuses.sort()).toEqual([...Array(10).fill(201), ...Array(14).fill(409)])
  expect([await stockOf(a), await stockOf(b)]).toEqual([0, 0])
})

test('a key makes one order, and belongs to one caller and one request', async () => {
  const [product, key] = [await shop.product(), { 'idempotency-key': 'k' }]
  const json = cartOf([product, 1])
  const [first, again] = [await order(json, key), await order(json, key)]
  expect([again.status, again.body, again.headers.location]).toEqual([201, first.body, first.headers.location])
  expect((await order(cartOf([product, 2]), key)).status).toBe(422)
  expect((await (await shop.customer()).request('/orders', { json, headers: key })).body.id).not.toBe(first.body.id)
  expect(await stockOf(product)).toBe(8)
})

const STEPS = {
  pay: ['payment', (id) => ({ json: { provider: 'Cheque', reference: String(id) } }), 'confirming'],
  cancel: ['cancellation', () => ({ method: 'POST' }), 'cancelled'],
  confirm: ['confirmation', () => ({ method: 'POST' }), 'paid'],
  reject: ['payment', () => ({ method: 'DELETE' }), 'pending'],
  ship: ['shipment', () => ({ json: { carrier: 'Post' } }), 'shipped'],
  refund: ['refund', () => ({ method: 'POST' }), 'cancelled'],
  return: ['return', () => ({ method: 'POST' }), 'cancelled'],
  tracking: ['tracking', () => ({ json: { trackingNumber: 'RR1' } })],
  address: ['address', () => ({ json: { address: 'There' } })],
}

test.each([
  ['pending', ['pay', 'cancel', 'address'], []],
  ['confirming', ['cancel', 'address'], ['confirm', 'reject']],
  ['paid', ['address'], ['ship', 'refund']],
  ['shipped', [], ['return', 'tracking']],
  ['cancelled', [], []],
])('a %s order offers its customer %j and staff also %j, and any other step is 409', async (status, own, staff) => {
  const fresh = async () => {
    const product = await shop.product()
    return { product, ...(await orderIn(shop, buyer, status, product)) }
  }
  const untouched = await fresh()
  const { path } = untouched
  const offered = async (caller) =>
    Object.keys((await caller.request(path, HAL)).body._links)
      .filter((rel) => rel in STEPS)
      .sort()
  expect([await offered(buyer), await offered(shop.admin)]).toEqual([own.toSorted(), [...own, ...staff].sort()])
  for (const [rel, [part, request, next = status]] of Object.entries(STEPS)) {
    const allowed = [...own, ...staff].includes(rel)
    const { id, product } = allowed ? await fresh() : untouched
    const answer = await shop.admin.request(`/orders/${id}/${part}`, request(id))
    const now = (await buyer.request(`/orders/${id}`)).body.status
    expect([rel, answer.status, now]).toEqual([rel, allowed ? 200 : 409, allowed ? next : status])
    expect(await stockOf(product)).toBe(now === 'cancelled' ? 10 : 8)
  }
})

test('racing cancellations return the stock once', async () => {
  const product = await shop.product()
  const { path } = await orderIn(shop, buyer, 'pending', product)
  const answers = await Promise.all([1, 2, 3, 4].map(() => buyer.request(`${path}/cancellation`, { method: 'POST' })))
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409])
  expect(await stockOf(product)).toBe(10)
})

test('a payment needs the right amount and a reference of its own, and takes no card', async () => {
  const [one, two] = [await orderIn(shop, buyer, 'pending'), await orderIn(shop, buyer, 'pending')]
  const pay = ({ path }, fields) =>
    buyer.request(`${path}/payment`, { json: { provider: 'P', reference: 'R', ...fields } })
  expect((await pay(one, { amount: '4.99' })).body).toMatchObject({ status: 422, errors: [{ detail: 'must be 5.00' }] })
  expect((await pay(one, { cardNumber: '4111111111111111' })).status).toBe(400)
  expect((await pay(one, { amount: '5' })).body.payment).toMatchObject({ amount: '5.00', confirmedAt: null })
  expect((await pay(two)).status).toBe(409)
  expect((await buyer.request(two.path)).body.status).toBe('pending')
})

test('a receipt is in the language asked for, once the order is paid', async () => {
  const { path, id } = await orderIn(shop, buyer, 'paid', await shop.product({ price: '1000.25' }))
  const { text, headers } = await buyer.request(`${path}/receipt`, {
    headers: { 'accept-language': 'de-AT, en;q=0.5' },
  })
  expect(text).toMatch(new RegExp(`^Quittung für Bestellung ${id}\n.*Summe  2\\.000,50\n`, 's'))
  expect(headers['content-language']).toBe('de')
  expect((await buyer.request(`${(await orderIn(shop, buyer, 'confirming')).path}/receipt`)).status).toBe(409)
})

test("a user's orders are theirs alone, newest first, and private to caches", async () => {
  const user = await shop.customer()
  const [older, newer] = [await orderIn(shop, user, 'paid'), await orderIn(shop, user, 'pending')]
  const { body, headers } = await user.request(`/users/${user.id}/orders`)
  expect([body.items.map(({ id }) => id), headers['cache-control']]).toEqual([
    [newer.id, older.id],
    'private, no-cache',
  ])
  expect((await user.request(`/users/${user.id}/orders?status=paid`)).body.items).toMatchObject([{ id: older.id }])
})

test('returned stock stops at the most that a product can have', async () => {
  const product = await shop.product()
  const { path } = await orderIn(shop, buyer, 'pending', product)
  await shop.admin.request(`/products/${product.id}`, patch({ stock: 1e9 }))
  await buyer.request(`${path}/cancellation`, { method: 'POST' })
  expect(await stockOf(product)).toBe(1e9)
})

const asStaff = ({ path }, step, json, headers = {}) => shop.admin.request(`${path}/${step}`, { json, headers })

async function salesOn(day, orders) {
  const where = { id: { in: orders.map(({ id }) => id) } }
  await shop.prisma.order.updateMany({ where, data: { createdAt: new Date(day) } })
  const { body: report } = await shop.admin.request('/reports', { json: { from: day, to: day } })
  await shop.admin.request(`/reports/${report.id}/events`)
  return (await shop.admin.request(`/reports/${report.id}/result`)).body
}

test('items are returned in parts, each once, and the refunds never exceed the payment', async () => {
  const product = await shop.product({ price: '0.35' })
  const shipped = await orderIn(shop, buyer, 'shipped', product)
  const one = { sku: product.sku, quantity: 1 }
  expect((await asStaff(shipped, 'return', { items: [one, one, one, { sku: 'NONE' }] })).body).toMatchObject({
    status: 422,
    errors: [{ pointer: '/items/2/quantity' }, { pointer: '/items/3/sku' }],
  })
  const { body: partly } = await asStaff(shipped, 'return', { items: [one], amount: '0.6' })
  expect(partly).toMatchObject({ status: 'shipped', items: [{ returned: 1 }], refunds: [{ amount: '0.60' }] })
  expect(Math.abs(Date.parse(partly.refunds[0].createdAt) - Date.now())).toBeLessThan(60_000)
  expect((await asStaff(shipped, 'return', { amount: '0.11' })).body.errors).toMatchObject([
    { detail: 'must be at most 0.10' },
  ])
  expect((await asStaff(shipped, 'return', { restock: false })).body).toMatchObject({
    status: 'cancelled',
    cancellation: { reason: 'returned' },
    items: [{ quantity: 2, returned: 2 }],
    refunds: [{ restocked: true }, { amount: '0.10', restocked: false }],
  })
  expect(await stockOf(product)).toBe(9)
})

test('racing returns take back no more than was shipped', async () => {
  const product = await shop.product()
  const shipped = await orderIn(shop, buyer, 'shipped', product)
  const answers = await Promise.all(
    [1, 2, 3, 4].map(() => asStaff(shipped, 'return', { items: [{ sku: product.sku }] })),
  )
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 409, 409])
  expect(await stockOf(product)).toBe(10)
})

test('a report counts the units and the money that the shop kept', async () => {
  const product = await shop.product()
  const orders = []
  for (const status of ['shipped', 'shipped', 'paid', 'paid']) orders.push(await orderIn(shop, buyer, status, product))
  await asStaff(orders[0], 'return', { items: [{ sku: product.sku }] })
  await asStaff(orders[1], 'return', {})
  expect((await asStaff(orders[2], 'refund', { amount: '5.01' })).status).toBe(422)
  expect((await asStaff(orders[2], 'refund', { amount: '4.90' })).body.refunds).toMatchObject([{ amount: '4.90' }])
  expect(await salesOn('2001-01-01', orders)).toMatchObject({
    orders: 2,
    revenue: '7.60',
    items: [{ units: 3, revenue: '7.50' }],
  })
})

test('a tracking number is added, corrected and removed after shipping', async () => {
  const shipped = await orderIn(shop, buyer, 'shipped')
  const track = async (json) => (await asStaff(shipped, 'tracking', json)).body.shipment
  const first = await track({ trackingNumber: 'A' })
  expect(first).toMatchObject({ carrier: 'Post', trackingNumber: 'A' })
  expect(await track({ trackingNumber: null, carrier: 'Van' })).toEqual({
    ...first,
    trackingNumber: null,
    carrier: 'Van',
  })
})

test('with If-Match, an order is shipped only to the address that staff read', async () => {
  const paid = await orderIn(shop, buyer, 'paid')
  const read = await shop.admin.request(paid.path, HAL)
  const moved = await buyer.request(`${paid.path}/address`, { json: { address: 'There' } })
  const ship = ({ headers }) => asStaff(paid, 'shipment', { carrier: 'Post' }, { 'if-match': headers.etag })
  expect((await ship(read)).status).toBe(412)
  expect((await ship(moved)).body).toMatchObject({ status: 'shipped', address: 'There' })
})

test('of a new address and a conditional shipment at once, exactly one is accepted', async () => {
  for (let round = 0; round < 3; round++) {
    const paid = await orderIn(shop, buyer, 'paid')
    const { etag } = (await shop.admin.request(paid.path)).headers
    const [ship, move] = await Promise.all([
      asStaff(paid, 'shipment', { carrier: 'Post' }, { 'if-match': etag }),
      buyer.request(`${paid.path}/address`, { json: { address: 'There' } }),
    ])
    expect(['200 409', '412 200']).toContain(`${ship.status} ${move.status}`)
  }
})

test("a deleted account's contact stays only on orders that were paid, and on their receipts", async () => {
  const user = await shop.customer({ name: 'Ada King' })
  const orders = []
  for (const status of ['shipped', 'paid', 'confirming', 'confirming', 'pending', 'cancelled']) {
    orders.push(await orderIn(shop, user, status))
  }
  await asStaff(orders[1], 'refund', {})
  const receipt = async () => (await shop.admin.request(`${orders[0].path}/receipt`)).text
  const before = await receipt()
  expect(before).toContain(`Seller\n  Mill Stores\n  1 High Street\n  Ludlow\nBuyer\n  Ada King\n  ${user.email}\n`)
  expect(before).toContain('Total  5.00\nCurrency  GBP\n')
  await user.request(`/users/${user.id}`, { method: 'DELETE' })
  await shop.admin.request(`${orders[3].path}/payment`, { method: 'DELETE' })
  const contact = { name: 'Ada King', email: user.email }
  const kept = await Promise.all(orders.map(async ({ path }) => (await shop.admin.request(path)).body.buyer))
  expect(kept).toEqual([contact, contact, contact, undefined, undefined, undefined])
  expect(await receipt()).toBe(before)
})

test('orders are filtered by customer, and by days with both ends included', async () => {
  const [user, other] = [await shop.customer(), await shop.customer()]
  const place = async ({ id: userId }, time) =>
    (await shop.prisma.order.create({ data: { userId, status: 'paid', total: 1, address: 'A', createdAt: time } })).id
  const early = await place(user, '2002-02-28T23:59:59.999Z')
  const first = await place(user, '2002-03-01T00:00:00.000Z')
  const others = await place(other, '2002-03-01T12:00:00.000Z')
  const last = await place(user, '2002-03-02T23:59:59.999Z')
  const late = await place(user, '2002-03-03T00:00:00.000Z')
  const ids = async (caller, path) => (await caller.request(path)).body.items.map(({ id }) => id)
  expect(await ids(shop.admin, '/orders?from=2002-03-01&to=2002-03-02')).toEqual([last, others, first])
  expect(await ids(shop.admin, `/orders?userId=${user.id}&to=2002-03-01`)).toEqual([first, early])
  expect(await ids(user, `/users/${user.id}/orders?from=2002-03-01&to=9999-12-31&userId=${other.id}`)).toEqual([
    late,
    last,
    first,
  ])
  for (const query of ['from=2002-03-02&to=2002-03-01', 'from=2002-02-30', 'userId=ada']) {
    expect([query, (await shop.admin.request(`/orders?${query}`)).status]).toEqual([query, 400])
  }
  expect((await shop.admin.request('/orders?from=0000-01-01')).status).toBeLessThan(500)
})
