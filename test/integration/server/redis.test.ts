import { randomUUID } from 'node:crypto'
import { expect, test, vi } from 'vitest'
import { memoryLogger } from '../../support/api.ts'
import { notesContract, serveNotes } from '../../support/notes.ts'
import { relayTo } from '../../support/relay.ts'

const REDIS_URL = process.env.TEST_REDIS_URL ?? 'redis://127.0.0.1:6379'

/** The title is part of each counter's key, so no two tests share one. */
const limitedTo = (limit) => ({
  ...notesContract(),
  info: { title: randomUUID(), version: '1' },
  'x-rate-limit': { limit, window: 120 },
})
const left = async ({ request }) => Number((await request('/api/notes')).headers.ratelimit.match(/r=(\d+)/)[1])

test('two servers share one budget', async () => {
  const contract = limitedTo(10)
  const servers = [
    await serveNotes({ contract, redisUrl: REDIS_URL }),
    await serveNotes({ contract, redisUrl: REDIS_URL }),
  ]
  // One at a time, since a count that waits too long for Redis is taken in the process instead.
  const statuses = []
  for (let n = 0; n < 14; n++) statuses.push((await servers[n % 2].request('/api/notes')).status)
  expect(statuses).toEqual([...Array(10).fill(200), ...Array(4).fill(429)])
})

test.for(['refuse', 'silence'])(
  'with Redis cut off (%s) a server counts alone, and shares again once it is back',
  async (cut) => {
    const contract = limitedTo(10_000)
    const relay = await relayTo(REDIS_URL, 6379)
    const logger = memoryLogger()
    const cutOff = await serveNotes({ contract, redisUrl: relay.url, logger })
    const other = await serveNotes({ contract, redisUrl: REDIS_URL })
    relay[cut]()
    const first = await left(cutOff)
    expect(await left(cutOff)).toBe(first - 1)
    await vi.waitUntil(() => logger.lines.some(({ message }) => /Redis is unreachable/.test(message)), 30_000)
    await relay.restore()
    await vi.waitUntil(
      async () => {
        const before = await left(other)
        await left(cutOff)
        return (await left(other)) === before - 2
      },
      { timeout: 30_000, interval: 100 },
    )
  },
)
