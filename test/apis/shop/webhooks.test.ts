import { expect, onTestFinished, test } from 'vitest'
import { receiver, until, verified } from '../../support/webhooks.ts'
import { cartOf, orderIn, sharedShop } from './shared-shop.ts'

const shop = sharedShop({ WEBHOOK_ALLOW: 'loopback' })
const admin = async (path, init?) => (await shop.admin.request(path, init)).body
const POST = { method: 'POST' }

async function register(json) {
  const endpoint = await admin('/webhook-endpoints', { json })
  const path = `/webhook-endpoints/${endpoint.id}`
  onTestFinished(() => admin(path, { method: 'DELETE' }))
  return { ...endpoint, path }
}

test('each change of an order is announced once, and a refused or replayed request is not', async () => {
  const { url, got } = await receiver()
  const all = await register({ url: `${url}/all` })
  await register({ url: `${url}/paid`, events: ['order.paid'] })
  const [customer, product] = [await shop.customer(), await shop.product()]
  const keyed = { json: cartOf([product, 1]), headers: { 'idempotency-key': 'k' } }
  for (const init of [{ json: cartOf([product, 99]) }, keyed, keyed]) await customer.request('/orders', init)
  const order = await orderIn(shop, customer, 'shipped')

  expect((await admin('/webhook-deliveries')).items).toHaveLength(6)
  const events = (await got(6)).filter((request) => request.url === '/all').map((each) => verified(each, all.secret))
  expect(events.map(({ type }) => type).sort()).toEqual(
    ['paid', 'payment-recorded', 'placed', 'placed', 'shipped'].map((change) => `order.${change}`),
  )
  expect(events.find(({ type }) => type === 'order.shipped').data).toEqual(await admin(order.path))
  expect(JSON.stringify([await admin(all.path), await admin('/webhook-endpoints')])).not.toContain('whsec_')
})

test('an admin finds a failure, enables the endpoint, rotates its secret and resends', async () => {
  const { url, got } = await receiver((_, count) => (count === 1 ? 410 : 200))
  const { path, secret } = await register({ url })
  await admin(`${path}/ping`, POST)
  const failed = await until(async () => (await admin('/webhook-deliveries?status=failed')).items[0])
  const resend = () => admin(`/webhook-deliveries/${failed.id}/resend`, POST)
  expect(await resend()).toMatchObject({ status: 409 })
  await admin(path, { method: 'PATCH', json: { enabled: true } })
  const rotated = await admin(`${path}/rotation`, POST)
  await resend()
  const [, again] = await got(2)
  expect(again.headers['webhook-id']).toBe(failed.eventId)
  for (const each of [secret, rotated.secret]) expect(verified(again, each).type).toBe('ping')
})

test('a URL that the shop may not call is refused when it is registered', async () => {
  expect(await admin('/webhook-endpoints', { json: { url: 'ftp://example.com/' } })).toMatchObject({ status: 422 })
})
