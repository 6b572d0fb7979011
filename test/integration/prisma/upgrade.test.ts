import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cartOf, orderIn, patch } from '../../apis/shop/shared-shop.ts'
import { startCli } from '../../support/cli.ts'
import { emptyPostgres } from '../../support/database.ts'
import { folderWith, projectRoot } from '../../support/files.ts'
import { INSTALL_TIME, terminal } from '../../support/package.ts'
import { formOf, requester, shopSecrets } from '../../support/shop.ts'
import { SERVE, spawnShop } from '../shop/instances.ts'

/** Version 0.1.0. The checkout needs its history, so a shallow clone will not do. */
const RELEASE = 'e55cfd4'

/** The released shop with its worker stopped, so that its jobs stay in the queue. */
const IDLE_SHOP = `import { shopModule } from './src/apis/shop/index.ts'
import { openShop } from './src/apis/shop/start/open-shop.ts'
export default async () => {
  const shop = await openShop(process.env)
  await shop.reportQueue.stop()
  return shopModule(shop)
}
`

/** With the dependencies of its own lock file, since those decide the format of a data folder and of the queue. */
async function installRelease() {
  const [{ run }, cwd] = [terminal(), folderWith({ 'idle-shop.ts': IDLE_SHOP })]
  await run(`git archive ${RELEASE} | tar -x -C ${cwd}`, projectRoot)
  await run('npm ci --omit=dev --ignore-scripts', cwd)
  const program = [process.execPath, '--import', 'tsx', join(cwd, 'src/cli/main.ts')]
  return (env) =>
    startCli(SERVE.with(-1, 'idle-shop.ts'), { cwd, program, env: { DATABASE_URL: '', REDIS_URL: '', ...env } })
}

const POST = { method: 'POST' }
const HOUR = 3_600_000

const signIn = async (url, username = 'admin', password = shopSecrets.ADMIN_PASSWORD) =>
  (await requester(url)('/tokens', { json: { username, password } })).body.access_token

/** A new customer with an order in each of these statuses, all of one new product. */
async function addCustomer(url, adminToken, username, statuses) {
  const admin = { request: requester(url, adminToken) }
  const json = { username, email: `${username}@example.com`, password: 'a-long-password' }
  const { body: user } = await requester(url)('/users', { json })
  const customer = { request: requester(url, await signIn(url, username, json.password)) }
  const { body: product } = await admin.request('/products', {
    json: { name: `Rösti ${username}`, price: '1', stock: 20 },
  })
  const orders = []
  for (const status of statuses) orders.push(await orderIn({ admin }, customer, status, product))
  return { user, product, orders }
}

/** Expiry, corrections and search work on what the release stored. */
async function expectNewFeatures(request, { user, product, orders }, upgradedAt) {
  const [pending, refunded, shipped] = orders
  expect(Date.parse((await request(pending.path)).body.expiresAt)).toBeGreaterThanOrEqual(upgradedAt + HOUR)
  expect((await request(refunded.path)).body.refunds).toEqual([{ amount: '2.00', restocked: true, createdAt: null }])
  expect((await request('/products?q=ada+rosti')).body.items).toMatchObject([{ id: product.id, stock: 16 }])
  await request(`/users/${user.id}`, { method: 'DELETE' })
  expect((await request(`${shipped.path}/return`, POST)).body).toMatchObject({
    buyer: { name: 'ada', email: 'ada@example.com' },
    refunds: [{ amount: '2.00' }],
  })
  expect((await request(`/products/${product.id}`)).body.stock).toBe(20)
}

/** The release starts on the migrated database, and both versions serve it. */
async function expectRollingUpgrade(startRelease, env) {
  const current = await spawnShop({ ...env, ORDER_EXPIRY_SECONDS: '3' })
  const old = await startRelease({ ...shopSecrets, ...env })
  const token = await signIn(old.url)
  const [before, after] = [requester(old.url, token), requester(current.url, token)]
  const { user, product, orders } = await addCustomer(old.url, token, 'bob', ['shipped', 'confirming'])
  const [shipped, rejected] = orders
  await before(`/users/${user.id}`, { method: 'DELETE' })
  expect((await after(`${shipped.path}/return`, POST)).body.buyer).toEqual({ name: 'bob', email: 'bob@example.com' })
  await before(`${rejected.path}/payment`, { method: 'DELETE' })
  const { body: unpaid } = await before('/orders', { json: cartOf([product, 5]) })
  await before(`/products/${product.id}`, patch({ name: 'Gruyère' }))
  const stock = async () => (await after('/products?q=gruyere')).body.items[0].stock
  await expect.poll(stock, { timeout: 60_000, interval: 250 }).toBe(20)
  const { cancellation } = (await after(`/orders/${unpaid.id}`)).body
  expect(Date.parse(cancellation.createdAt) - Date.parse(unpaid.createdAt)).toBeGreaterThanOrEqual(3000)
  expect((await after(rejected.path)).body).not.toHaveProperty('buyer')
  const latest = (await before('/orders?limit=3')).body.items
  expect(latest.map(({ status }) => status)).toEqual(['cancelled', 'cancelled', 'cancelled'])
  expect((await before('/products?q=Gruy')).body.items).toHaveLength(1)
  await Promise.all([old.stop(), current.stop()])
}

async function expectUpgrade(startRelease, env) {
  const old = await startRelease({ ...shopSecrets, ...env })
  const token = await signIn(old.url)
  const before = requester(old.url, token)
  const { body: product } = await before('/products', { json: { sku: 'UP-1', name: 'Thé', price: '2.50', stock: 5 } })
  const writes = [
    ['/orders', { json: cartOf([product, 2]) }],
    ['/orders', { json: cartOf([product, 4]) }],
    ['/categories', { json: { name: 'With defaults' } }],
    ['/files', formOf('files', ['note.txt', 'Hello', 'text/plain'])],
    ['/reports', { json: {} }],
  ]
  async function write(request) {
    const answers = []
    for (const [n, [path, init]] of writes.entries()) {
      answers.push(await request(path, { ...init, headers: { 'idempotency-key': `key-${n}` } }))
    }
    return answers
  }
  const first = await write(before)
  expect(first.map(({ status }) => status)).toEqual([201, 409, 201, 201, 202])
  const [order, , , upload, report] = first.map(({ body }) => body)
  await before(`/orders/${order.id}/payment`, { json: { provider: 'Bank', reference: 'TX-1' } })
  await before(`/orders/${order.id}/confirmation`, { method: 'POST' })
  expect((await before(`/reports/${report.id}`)).body.status).toBe('queued')
  const ada = await addCustomer(old.url, token, 'ada', ['pending', 'paid', 'shipped'])
  await before(`${ada.orders[1].path}/refund`, POST)
  const paths = ['/products?limit=100', '/categories', '/orders', '/me', `/files/${upload.items[0].id}/content`]
  const read = (request) => Promise.all(paths.map((path) => request(path).then(({ body, text }) => body ?? text)))
  const stored = await read(before)
  await old.stop()

  const upgradedAt = Date.now()
  const current = await spawnShop(env)
  const after = requester(current.url, token)
  const summary = ({ status, body }) => [status, body.id ?? body.detail ?? body.items]
  const replays = await write(after)
  expect(replays.map(({ headers }) => headers['idempotent-replayed'])).toEqual(writes.map(() => 'true'))
  expect(replays.map(summary)).toEqual(first.map(summary))
  // Orders have gained fields.
  expect(await read(after)).toMatchObject(stored)
  expect(stored.at(-1)).toBe('Hello')
  await after(`/reports/${report.id}/events`)
  expect((await after(`/reports/${report.id}/result`)).body).toMatchObject({ orders: 1, revenue: '5.00' })
  await expectNewFeatures(after, ada, upgradedAt)
  await current.stop()
}

// One test, since both databases need the one install.
test('records, idempotency keys and queued jobs stored by the released version go on working', {
  timeout: INSTALL_TIME,
}, async () => {
  const startRelease = await installRelease()
  await expectUpgrade(startRelease, { DATA_DIR: folderWith() })
  const onServer = { DATABASE_URL: await emptyPostgres() }
  await expectUpgrade(startRelease, onServer)
  await expectRollingUpgrade(startRelease, onServer)
})
