import { expect, test } from 'vitest'
import { emptyPostgres, preparedDataDir } from '../../support/database.ts'
import { requester, startShop } from '../../support/shop.ts'
import { newAddress, redisUrl, spawnShop, tally, times } from './instances.ts'

// Redis answers several rate-limit checks in one packet, so their requests reach Prisma in one tick.
test.each([
  ['PostgreSQL', async () => ({ DATABASE_URL: await emptyPostgres() })],
  ['PGlite', async () => ({ DATA_DIR: await preparedDataDir() })],
])('on %s with Redis, a request gets the response that it gets alone', async (_, place) => {
  const env = await place()
  const shop = await startShop({ env })
  const users = await times(12, () => shop.customer())
  await shop.close()
  const { url } = await spawnShop({ ...env, REDIS_URL: redisUrl })
  const logIn = ({ username, password }) =>
    requester(url)('/tokens', { json: { username, password }, headers: newAddress() })
  const read = ({ id, token }) => requester(url, token)(`/users/${id.toUpperCase()}`, { headers: newAddress() })
  const malformed = { username: 'a\0b', password: 'anything' }
  const [accepted, refused] = [await logIn(users[0]), await logIn(malformed)]
  expect([accepted.body.access_token, refused.status]).toEqual([expect.any(String), 400])

  for (let round = 0; round < 3; round++) {
    const logins = await Promise.all(users.flatMap((user, n) => (n % 4 === 1 ? [malformed, user] : [user])).map(logIn))
    expect(tally(logins)).toEqual({ [accepted.status]: 12, 400: 3 })
    const asAdmin = await Promise.all(users.map(({ id }) => read({ id, token: shop.admin.token })))
    expect(asAdmin.map(({ body }) => body.id)).toEqual(users.map(({ id }) => id))
  }
})
