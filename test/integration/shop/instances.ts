import { randomBytes } from 'node:crypto'
import { startCli } from '../../support/cli.ts'
import { shopSecrets } from '../../support/shop.ts'

export const SERVE = ['serve', 'spec/shop/openapi.yaml', '--handlers', 'src/apis/shop/index.ts']
export const redisUrl = process.env.TEST_REDIS_URL ?? 'redis://127.0.0.1:6379'

/** The shop as a process of its own. Unless `env` says so, a customer's orders are not limited. */
export const spawnShop = (env) =>
  startCli(SERVE, {
    env: {
      ...shopSecrets,
      DATABASE_URL: '',
      REDIS_URL: '',
      TRUST_PROXY: 'loopback',
      MAX_OPEN_ORDERS: 'unlimited',
      ...env,
    },
  })

/** Headers by which a proxy would name a new caller, whose counters in Redis are then those of this test alone. */
export const newAddress = () => ({
  'x-forwarded-for': `2001:db8:${randomBytes(2).toString('hex')}:${randomBytes(2).toString('hex')}::1`,
})

export const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)))

/** How many of the answers have each status. */
export function tally(answers) {
  const counts = {}
  for (const { status } of answers) counts[status] = (counts[status] ?? 0) + 1
  return counts
}
