import { bearerAuth, Client } from 'ketting'
import { expect, test } from 'vitest'
import { startShop } from '../../support/shop.ts'

/** Ketting is given the root and no other URL. */
async function signIn(root, { username, password }) {
  const bookmark = await new Client(root).go().get()
  const { data } = await bookmark.action('createToken').submit({ username, password })
  const client = new Client(root)
  client.use(bearerAuth(data.access_token))
  return client.go()
}

const actionsOf = (state) => state.actions().map(({ name }) => name)

test('Ketting pages through the catalogue from the root', async () => {
  const shop = await startShop()
  for (let n = 0; n < 30; n++) await shop.product()
  const names = []
  let page = await new Client(`${shop.url}/`).follow('listProducts')
  for (;;) {
    for (const item of await page.followAll('items')) names.push((await item.get()).data.name)
    if (!(await page.hasLink('next'))) break
    page = await page.follow('next')
  }
  expect([names.length, names[0]]).toEqual([42, 'Fountain pen'])
  expect((await (await page.follow('first').follow('items').follow('category')).get()).data.name).toBe('Pens')
})

test('Ketting registers, orders, pays and ships by the actions that each state offers', async () => {
  const shop = await startShop()
  const root = `${shop.url}/`
  const ada = { username: 'ada', email: 'ada@example.com', password: 'long enough' }
  await (await new Client(root).go().get()).action('register').submit(ada)
  const customer = await signIn(root, ada)

  const product = await (await customer.follow('listProducts').follow('items')).refresh()
  const pending = await product.action('order').submit({ quantity: 2, address: '12 Mill Lane' })
  expect([pending.data.total, actionsOf(pending)]).toEqual(['68.00', ['pay', 'cancel', 'address']])
  await pending.action('pay').submit({ provider: 'Bank', reference: 'TX-1' })

  const order = await (await signIn(root, shop.admin)).follow('listOrders').follow('items')
  await (await order.refresh()).action('confirm').submit({})
  await (await order.refresh()).action('ship').submit({ carrier: 'Post' })

  const own = await customer.follow('getMe').follow('orders').follow('items')
  const shipped = await own.refresh()
  expect([shipped.data.status, actionsOf(shipped)]).toEqual(['shipped', []])
  expect((await (await own.follow('receipt')).get({ headers: { accept: 'text/plain' } })).data).toContain(
    '2 × Fountain pen',
  )
})
