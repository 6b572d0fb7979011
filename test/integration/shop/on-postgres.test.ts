import { describe, expect, test } from 'vitest'
import { openShop } from '../../../src/apis/shop/start/open-shop.ts'
import { target } from '../../apis/shop/shared-shop.ts'
import { emptyPostgres } from '../../support/database.ts'
import { shopSecrets, startShop } from '../../support/shop.ts'
import { times } from './instances.ts'

target.postgres = true

describe.each([
  'access',
  'bulk',
  'catalogue',
  'expiry',
  'files',
  'orders',
  'reports',
  'round-trip',
  'search',
  'users',
  'webhooks',
])('%s', async (name) => {
  await import(`../../apis/shop/${name}.test.ts`)
})

test('the signing secret and the first admin must come from the environment', async () => {
  const DATABASE_URL = await emptyPostgres()
  const { JWT_SECRET, ADMIN_PASSWORD } = shopSecrets
  await expect(openShop({ DATABASE_URL, ADMIN_PASSWORD })).rejects.toThrow('Set JWT_SECRET')
  await expect(openShop({ DATABASE_URL, JWT_SECRET })).rejects.toThrow('Set ADMIN_PASSWORD')
  await expect(openShop({ DATABASE_URL, ...shopSecrets, ADMIN_EMAIL: 'me' })).rejects.toThrow('ADMIN_EMAIL must')
  await (await startShop({ env: { DATABASE_URL, ADMIN_USERNAME: 'owner' } })).close()
  const shop = await startShop({ env: { DATABASE_URL, ADMIN_PASSWORD: '' } })
  expect((await shop.request('/tokens', { json: { username: 'owner', password: ADMIN_PASSWORD } })).body.scope).toBe(
    'admin',
  )
  expect((await shop.request('/products')).body.items).toEqual([])
})

test('instances that start together on an empty database make one admin', async () => {
  const env = { DATABASE_URL: await emptyPostgres() }
  const shops = await times(4, () => startShop({ env }))
  expect(await shops[0].prisma.user.count()).toBe(1)
})

test('of two admins who remove each other at once, one stays', async () => {
  const shop = await startShop({ env: { DATABASE_URL: await emptyPostgres() } })
  const [one, two] = [shop.admin, await shop.customer({ role: 'admin' })]
  await Promise.all([
    one.request(`/users/${two.id}`, { method: 'DELETE' }),
    two.request(`/users/${one.id}`, { method: 'DELETE' }),
  ])
  expect(await shop.prisma.user.count({ where: { role: 'admin' } })).toBe(1)
})
