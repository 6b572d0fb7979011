import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { Redis } from 'ioredis'
import { expect, onTestFinished, test, vi } from 'vitest'
import { UpstreamFailure } from '../../../src/gateway/upstream.ts'
import { digest } from '../../../src/server/digest.ts'
import { cached, deferred, network, saying } from '../../gateway/cache/setup.ts'
import { startCli } from '../../support/cli.ts'
import { load } from '../../support/contracts.ts'
import { contractFile } from '../../support/files.ts'
import { relayTo } from '../../support/relay.ts'

const REDIS_URL = process.env.TEST_REDIS_URL ?? 'redis://127.0.0.1:6379'
const PATIENTLY = { timeout: 30_000, interval: 50 }

/** The keys of one upstream, which are deleted when the test ends. */
function keysOf(upstream) {
  const redis = new Redis(REDIS_URL)
  const keys = () => redis.keys(`specbound:cache:${digest(upstream).slice(0, 16)}:*`)
  onTestFinished(async () => {
    for (const key of await keys()) await redis.del(key)
    redis.disconnect()
  })
  return { redis, keys }
}

/** Caches in front of one upstream, whose body is the number of writes so far. No other test has its address. */
function cluster() {
  const upstream = `http://${randomUUID()}.test/v1`
  let writes = 0
  const counting = ({ method }) => ({ body: `${method === 'GET' ? writes : ++writes}` })
  const join = (options = {}, respond = counting) => cached(respond, { upstream, redisUrl: REDIS_URL, ...options })
  return { join, ...keysOf(upstream) }
}

const isHit = ({ cache }) => cache.startsWith('hit')
/** An entry is sent to Redis ahead of the instance's next command, so it is there once the instance has a hit. */
const fill = (instance, ...args) => vi.waitUntil(async () => isHit(await instance.request(...args)), PATIENTLY)

test('two gateways share entries and invalidations, and keep clients apart', async () => {
  const flows = []
  let reads = 0
  const server = createServer((req, res) => {
    req.resume()
    res.setHeader('content-type', 'application/json')
    if (req.method === 'POST') flows.push({ id: `${flows.length}` })
    else reads++
    res.writeHead(req.method === 'POST' ? 201 : 200).end(JSON.stringify(req.method === 'POST' ? flows.at(-1) : flows))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  const upstream = `http://127.0.0.1:${server.address().port}/${randomUUID()}`
  keysOf(upstream)
  const { '/me': _, '/device': __, ...paths } = network.paths
  const args = ['gateway', contractFile({ ...network, paths }), '--upstream', upstream]
  const [one, two] = await Promise.all([1, 2].map(() => startCli(args, { env: { REDIS_URL } })))
  const read = async ({ url }, headers = {}) => {
    const response = await fetch(`${url}/flows`, { headers })
    return [await response.json(), /; hit/.test(response.headers.get('cache-status'))]
  }

  expect([await read(one), await read(one), await read(two), reads]).toEqual([[[], false], [[], true], [[], true], 1])
  expect(await read(two, { authorization: 'Bearer ann' })).toEqual([[], false])
  const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' }
  expect((await fetch(`${two.url}/switches/a/flows`, post)).status).toBe(201)
  expect(await read(one)).toEqual([[{ id: '0' }], false])
  const metrics = await (await fetch(`${one.origin}/metrics`)).text()
  expect(metrics).toMatch(/gateway_cache_requests_total\{.*result="hit"\} 1\n.*result="miss"\} 2\n/)
})

test('variants and clients stay apart, every key expires, and nothing in Redis can be read', async () => {
  const { join, redis, keys } = cluster()
  const echo = ({ headers, target }) => ({
    headers: { vary: 'Size', link: `<${target}>` },
    body: `secret ${headers.size}`,
  })
  const [one, two] = [await join({}, echo), await join({}, echo)]
  const ask = (size, client) => ['/me?key=secret', { size, cookie: 'id=secret' }, { client }]
  for (const size of ['s', 'l']) await fill(one, ...ask(size, 'secret'))
  expect([await two.text(...ask('l', 'secret')), await two.text(...ask('s', 'secret'))]).toEqual([
    'secret l',
    'secret s',
  ])
  expect(two.upstream.calls).toEqual([])
  expect(isHit(await two.request(...ask('s', 'bob')))).toBe(false)

  expect((await keys()).length).toBeGreaterThanOrEqual(4)
  for (const key of await keys()) {
    const content = (await redis.type(key)) === 'hash' ? await redis.hgetall(key) : await redis.zrange(key, '0', '-1')
    expect(JSON.stringify([key, content])).not.toContain('secret')
    expect(await redis.pttl(key)).toBeGreaterThan(0)
  }
})

test('another upstream shares nothing, and another contract shares only invalidations', async () => {
  const { join } = cluster()
  const [old, elsewhere] = [await join(), await cluster().join()]
  const next = await join({ contract: await load({ ...network, info: { title: 'Test', version: '2' } }) })
  await fill(old, '/flows')
  expect([isHit(await elsewhere.request('/flows')), isHit(await next.request('/flows'))]).toEqual([false, false])
  await elsewhere.request('POST /switches/a/flows')
  expect(isHit(await old.request('/flows'))).toBe(true)
  await next.request('POST /switches/a/flows')
  expect(await old.text('/flows')).toBe('1')
})

test("a read that overlaps another instance's write leaves nothing, and a time-out stops storing everywhere", async () => {
  const { join } = cluster()
  const slow = deferred()
  const [one, two] = [await join({}, (_, number) => (number === 1 ? slow.promise : {})), await join()]
  const before = one.text('/flows')
  await vi.waitUntil(() => one.upstream.calls.length === 1, PATIENTLY)
  await two.request('POST /switches/a/flows')
  slow.resolve({ body: 'old' })
  expect([await before, await one.text('/flows'), await two.text('/flows')]).toEqual([
    'old',
    '2',
    expect.not.stringMatching('old'),
  ])

  two.upstream.respond = () => Promise.reject(new UpstreamFailure(504, 'Slow.', true))
  await expect(two.request('POST /switches/a/flows')).rejects.toMatchObject({ status: 504 })
  expect([await one.text('/flows'), await one.text('/flows')]).toEqual(['3', '4'])
})

test('the entries in Redis keep to the size and to the number of variants', async () => {
  const { join, redis, keys } = cluster()
  const respond = () => ({ ...saying('max-age=600', { vary: 'Size' }), body: 'x'.repeat(5000) })
  const one = await join({ size: 50_000, variants: 3 }, respond)
  for (let page = 0; page < 30; page++) await one.request(`/flows?page=${page}`)
  for (let size = 0; size < 8; size++) await fill(one, '/flows', { size: `${size}` })
  const lengths = []
  for (const key of await keys()) if (/:[\w-]{43}$/.test(key)) lengths.push((await redis.hlen(key)) - 1)
  expect(Math.max(...lengths)).toBeLessThanOrEqual(3)
  expect(lengths.reduce((sum, each) => sum + each)).toBeLessThan(10)
  expect(isHit(await (await join({}, respond)).request('/flows?page=29'))).toBe(true)
})

test('a response that is always revalidated is kept in the process alone', async () => {
  const { join, keys } = cluster()
  const one = await join({}, (_, number) => ({
    status: number > 1 ? 304 : 200,
    ...saying('no-cache', { etag: '"a"' }),
  }))
  expect([await one.text('/flows'), await one.text('/flows'), await one.text('/flows')]).toEqual(['1', '1', '1'])
  expect(await keys()).toEqual([expect.stringMatching(/:versions$/)])
})

test('when Redis loses the versions, no entry from before is used', async () => {
  const { join, redis, keys } = cluster()
  const one = await join()
  await fill(one, '/flows')
  await one.request('POST /switches/a/flows')
  await redis.del((await keys()).find((key) => key.endsWith(':versions')))
  expect(await one.text('/flows')).toBe('1')
})

test.for(['refuse', 'silence'])('with Redis cut off (%s) reads miss, and a write is not lost', async (cut) => {
  const { join } = cluster()
  const relay = await relayTo(REDIS_URL, 6379)
  const [cutOff, other] = [await join({ redisUrl: relay.url }), await join()]
  await fill(cutOff, '/flows')
  await fill(other, '/flows')
  relay[cut]()
  expect(await cutOff.text('POST /switches/a/flows')).toBe('1')
  expect(await cutOff.request('/flows')).toMatchObject({ text: '1', cache: 'fwd=bypass' })
  await relay.restore()
  await fill(cutOff, '/version')
  expect([await other.text('/flows'), await cutOff.text('/flows')]).toEqual(['1', '1'])
})

test('an instance that starts without Redis serves, and caches once Redis is there', async () => {
  const relay = await relayTo(REDIS_URL, 6379)
  relay.refuse()
  const one = await cluster().join({ redisUrl: relay.url })
  expect(await one.request('/flows')).toMatchObject({ text: '0', cache: 'fwd=bypass' })
  await relay.restore()
  await fill(one, '/flows')
})
