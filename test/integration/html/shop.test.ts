import { join } from 'node:path'
import { expect, test } from 'vitest'
import { serve } from '../../support/api.ts'
import { openPage } from '../../support/browser.ts'
import { PNG, startShop } from '../../support/shop.ts'

/** A page that notes what its policy blocked, and each request that left the shop. */
async function visit(shop, options = {}) {
  const page = await openPage({ viewport: { width: 1100, height: 640 }, ...options })
  const complaints = []
  page.on('console', (line) => /Content.Security.Policy/i.test(line.text()) && complaints.push(line.text()))
  page.on('request', (request) => request.url().startsWith(shop.origin) || complaints.push(request.url()))
  await page.goto(shop.origin)
  const click = (role, name) => page.getByRole(role, { name, exact: true }).first().click()
  async function fill(values) {
    for (const [label, value] of Object.entries(values))
      await page
        .getByLabel(new RegExp(`^${label}( optional)?$`))
        .filter({ visible: true })
        .fill(value)
  }
  async function signIn({ username, password }) {
    await click('link', 'Sign in')
    await fill({ Username: username, Password: password })
    await click('button', 'Sign in')
    await page.getByText('You are signed in.').waitFor()
  }
  const field = (label) => page.locator(`dt:text-is("${label}") + dd`).innerText()
  return { page, complaints, click, fill, signIn, field }
}

// With SCREENSHOTS=docs/images, this also renews the README's picture.
test('a customer registers, orders a product and cancels the order by clicking alone', async () => {
  const shop = await startShop()
  const { page, complaints, click, fill, signIn, field } = await visit(shop, { deviceScaleFactor: 1.5 })
  const stock = async () => (await shop.prisma.product.findUnique({ where: { id: 1 } })).stock
  const before = await stock()

  await click('link', 'Register')
  await fill({ Username: 'ada', Email: 'ada@example.com', Password: 'analytical engine' })
  await click('button', 'Register')
  await page.getByText('Done: Register.').waitFor()
  await signIn({ username: 'ada', password: 'analytical engine' })
  await click('link', 'List products')
  await page.locator('tbody a').first().click()
  await fill({ Quantity: '2', Address: '12 Mill Lane, Ludlow' })
  await click('button', 'Order this product')
  await page.getByText('Done: Order this product.').waitFor()
  expect([await field('Status'), await stock()]).toEqual(['pending', before - 2])
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: join(process.env.SCREENSHOTS, 'browse.png'), fullPage: true })

  await click('button', 'Cancel the order')
  await page.getByText('Done: Cancel the order.').waitFor()
  expect([await field('Status'), await stock()]).toEqual(['cancelled', before])
  expect(await page.getByRole('button').allInnerTexts()).toEqual(['Sign out'])
  expect(complaints).toEqual([])
})

test('on a phone and by keyboard, a refused form keeps its values and puts the focus on the fault', async () => {
  const shop = await startShop()
  const { page, click, signIn } = await visit(shop, { viewport: { width: 360, height: 700 } })
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth)
  await signIn(shop.admin)
  await click('link', 'List products')
  await page.getByText('Create a product').first().waitFor()
  expect(await overflow()).toBe(0)

  await page.locator('summary', { hasText: 'Create a product' }).focus()
  for (const key of ['Enter', 'Tab', 'Tab']) await page.keyboard.press(key)
  await page.keyboard.type('Quill')
  for (const key of ['Tab', 'Tab']) await page.keyboard.press(key)
  await page.keyboard.type('cheap\n')
  await page.locator('[name=price][aria-invalid]:focus').waitFor()
  const message = /^Price must be an amount such as 12.50/
  expect(await page.locator('.faults').innerText()).toMatch(message)
  expect(await page.locator('[name=price]:invalid').getAttribute('title')).toMatch(message)
  expect(await overflow()).toBe(0)
  await page.keyboard.press('Control+a')
  await page.keyboard.type('3.20\n')
  await page.getByRole('heading', { name: 'Quill' }).waitFor()
  expect(await shop.prisma.product.count({ where: { name: 'Quill', price: '3.20' } })).toBe(1)
})

test('an admin fills a cart row by row, uploads an image and sees it', async () => {
  const shop = await startShop()
  const { page, complaints, click, fill, signIn } = await visit(shop)
  await signIn(shop.admin)
  for (const name of ["Chef Anton's Gumbo Mix", 'Tofu', 'Longlife Tofu'])
    await shop.admin.request('/products', { json: { name, price: '5.00', stock: 9 } })
  await click('link', 'Order a cart')
  await page.getByLabel('Product', { exact: true }).selectOption({ label: 'Fountain pen' })
  await click('button', 'Add another')
  await page.getByRole('searchbox', { name: 'Search for product' }).nth(1).fill('Gumbo')
  await page.keyboard.press('Enter')
  await page.getByText('1 match for “Gumbo”.').waitFor()
  expect(await page.locator('select:focus option:checked').innerText()).toBe("Chef Anton's Gumbo Mix")
  await page.getByRole('searchbox', { name: 'Search for product' }).nth(1).fill('Tofu')
  await fill({ Address: 'Here' })
  await page.getByRole('button', { name: 'Find' }).nth(1).click()
  await page.getByText('2 matches for “Tofu”.').waitFor()
  await page.locator('select:focus').selectOption({ label: 'Longlife Tofu' })
  await page.getByLabel('Quantity').nth(1).press('Enter')
  await page.getByText('Done: Order a cart.').waitFor()
  expect(await page.locator('tbody a').allInnerTexts()).toEqual(['Fountain pen', 'Longlife Tofu'])

  await page.goto(`${shop.url}/products/1/images`)
  await page.locator('summary', { hasText: 'Add images' }).click()
  await page.getByLabel('Files').setInputFiles({ name: 'dot.png', mimeType: 'image/png', buffer: PNG })
  await click('button', 'Add images to a product')
  await page.locator('td img').evaluate((image) => image.decode())
  expect(complaints).toEqual([])
})

test("a report's page refreshes itself until it shows the result", async () => {
  const shop = await startShop()
  const { page, complaints, signIn } = await visit(shop)
  await signIn(shop.admin)
  const { id } = await shop.prisma.report.create({ data: { lastOrderId: 0 } })
  await page.goto(`${shop.url}/reports/${id}`)
  await page.getByText('The page refreshes itself.').waitFor()
  await shop.reportQueue.send(id)
  await page.waitForURL('**/result')
  expect([await page.locator('meta[http-equiv=refresh]').count(), complaints]).toEqual([0, []])
})

test("another origin's page cannot send a signed-in visitor's form", async () => {
  const shop = await startShop()
  const { page, signIn } = await visit(shop)
  await signIn(shop.admin)
  // Another port of the same host is the same site, so the browser does send the cookie.
  const other = await serve(
    {
      paths: {
        '/': {
          get: { operationId: 'page', responses: { 200: { description: 'A page', content: { 'text/html': {} } } } },
        },
      },
    },
    {
      handlers: {
        page: () => ({
          status: 200,
          body: `<form method="post" action="${shop.url}/products/1?_form=deleteProduct"><button>Win</button></form>`,
        }),
      },
    },
  )
  await page.goto(other.origin)
  await page.getByRole('button').click()
  await page.getByText('This form was sent from another site.').waitFor()
  expect(await shop.prisma.product.count({ where: { id: 1 } })).toBe(1)
})
