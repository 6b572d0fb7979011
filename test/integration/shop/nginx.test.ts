import { expect, test } from 'vitest'
import { HAL, orderIn, patch } from '../../apis/shop/shared-shop.ts'
import { nginxBefore } from '../../support/nginx.ts'
import { requester, startShop } from '../../support/shop.ts'

const PATIENTLY = { timeout: 60_000, interval: 250 }

async function behindNginx() {
  const shop = await startShop()
  const proxy = await nginxBefore(shop.origin)
  const as = (user) => requester(`${proxy}/api/v1`, user?.token)
  await expect.poll(async () => (await as()('/')).status, PATIENTLY).toBe(200)
  return { shop, as }
}

test('nginx serves the catalogue from its cache, revalidates it, and picks up a change', async () => {
  const { shop, as } = await behindNginx()
  const read = () => as()('/products/1')
  const outcome = async () => (await read()).headers['x-cache']
  expect(await outcome()).toBe('MISS')
  await expect.poll(outcome, PATIENTLY).toBe('HIT')
  await expect.poll(outcome, PATIENTLY).toBe('REVALIDATED')
  expect((await as()('/products/1', { headers: { accept: 'application/xml' } })).text).toContain('<product id="1">')
  await shop.admin.request('/products/1', patch({ price: '35.00' }))
  await expect.poll(async () => (await read()).body.price, PATIENTLY).toBe('35.00')
})

test("nginx never gives one caller's response to another", async () => {
  const { shop, as } = await behindNginx()
  const [ada, bob] = [await shop.customer(), await shop.customer()]
  const order = await orderIn(shop, ada, 'pending')
  const paths = ['/', '/me', '/products', '/products/1', '/categories', `/users/${ada.id}/orders`, order.path]
  const essence = ({ status, body }) => [status, { ...body, requestId: undefined }]
  for (const path of paths) {
    for (const user of [shop.admin, ada, undefined, undefined, bob, ada, shop.admin]) {
      const cached = await as(user)(path, HAL)
      expect(essence(cached)).toEqual(essence(await (user ?? shop).request(path, HAL)))
      if (user) expect([path, cached.headers['x-cache']]).toEqual([path, 'MISS'])
    }
  }
})
