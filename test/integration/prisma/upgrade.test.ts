import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cartOf } from '../../apis/shop/shared-shop.ts'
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

async function expectUpgrade(startRelease, env) {
  const old = await startRelease({ ...shopSecrets, ...env })
  const login = { username: 'admin', password: shopSecrets.ADMIN_PASSWORD }
  const token = (await requester(old.url)('/tokens', { json: login })).body.access_token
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
  const paths = ['/products?limit=100', '/categories', '/orders', '/me', `/files/${upload.items[0].id}/content`]
  const read = (request) => Promise.all(paths.map((path) => request(path).then(({ body, text }) => body ?? text)))
  const stored = await read(before)
  await old.stop()

  const current = await spawnShop(env)
  const after = requester(current.url, token)
  const summary = ({ status, body }) => [status, body.id ?? body.detail ?? body.items]
  const replays = await write(after)
  expect(replays.map(({ headers }) => headers['idempotent-replayed'])).toEqual(writes.map(() => 'true'))
  expect(replays.map(summary)).toEqual(first.map(summary))
  expect(await read(after)).toEqual(stored)
  expect(stored.at(-1)).toBe('Hello')
  await after(`/reports/${report.id}/events`)
  expect((await after(`/reports/${report.id}/result`)).body).toMatchObject({ orders: 1, revenue: '5.00' })
  await current.stop()
}

// One test, since both databases need the one install.
test('records, idempotency keys and queued jobs stored by the released version go on working', {
  timeout: INSTALL_TIME,
}, async () => {
  const startRelease = await installRelease()
  await expectUpgrade(startRelease, { DATA_DIR: folderWith() })
  await expectUpgrade(startRelease, { DATABASE_URL: await emptyPostgres() })
})
