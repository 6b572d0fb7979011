import dns from 'node:dns'
import { expect, onTestFinished, test, vi } from 'vitest'
import { check } from '../../../src/check/index.ts'
import { cartOf } from '../../apis/shop/shared-shop.ts'
import { buildIn, startBuilt } from '../../support/build.ts'
import { emptyPostgres, preparedDataDir } from '../../support/database.ts'
import { folderWith, projectRoot } from '../../support/files.ts'
import { requester, shopContract, shopSecrets, startShop } from '../../support/shop.ts'
import { receiver, until, verified } from '../../support/webhooks.ts'
import { spawnShop, times } from '../shop/instances.ts'

async function built(env) {
  const out = folderWith()
  return startBuilt((await buildIn(projectRoot, ['--out', out], out)).dist, { ...shopSecrets, ...env })
}

test.each([
  ['PostgreSQL, by a built server', async () => ({ DATABASE_URL: await emptyPostgres() }), built],
  ['PGlite', async () => ({ DATA_DIR: await preparedDataDir() }), spawnShop],
])('after kill -9, waiting and cut-off events are delivered from %s', { timeout: 600_000 }, async (_, place, next) => {
  const env = { ...(await place()), WEBHOOK_ALLOW: 'loopback' }
  let hangs = true
  const { url, requests, got } = await receiver(() => (hangs ? undefined : 200))
  const before = await startShop({ env })
  const [product, { token }] = [await before.product(), await before.customer()]
  const { secret } = await before.webhooks.endpoints.create({ url })
  await before.close()

  const first = await spawnShop(env)
  const orders = await times(9, () => requester(first.url, token)('/orders', { json: cartOf([product, 1]) }))
  await got(4)
  await first.stop('SIGKILL')
  const cutOff = requests.splice(0).map(({ headers }) => headers['webhook-id'])
  hangs = false
  const second = await next(env)
  const ids = () => new Set(requests.map(({ headers }) => headers['webhook-id']))
  await until(() => ids().size === orders.length, 120_000)
  expect([...ids()]).toEqual(expect.arrayContaining(cutOff))
  expect(new Set(requests.map((each) => verified(each, secret).data.id))).toEqual(
    new Set(orders.map(({ body }) => body.id)),
  )
  expect(await second.stop()).toBe(0)
})

test('check --write exercises the webhook operations, and no host name is looked up', {
  timeout: 600_000,
}, async () => {
  const lookup = vi.spyOn(dns.promises, 'lookup').mockRejectedValue(new Error('This test resolves nothing.'))
  onTestFinished(() => lookup.mockRestore())
  const { url, admin } = await startShop({ env: { DATABASE_URL: await emptyPostgres() } })
  const report = await check({
    contract: shopContract,
    url,
    headers: admin.headers,
    write: true,
    maxWait: 0,
    timeout: 120,
  })
  expect(report.faults).toEqual([])
  expect(report.operations.filter(({ result }) => result !== 'passed')).toEqual([])
  expect(await (await fetch(new URL('/metrics', url))).text()).toContain('{event="ping",outcome="failed"}')
  expect(lookup).not.toHaveBeenCalled()
})
