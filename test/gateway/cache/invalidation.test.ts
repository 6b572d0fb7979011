import { PassThrough } from 'node:stream'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { UpstreamFailure } from '../../../src/gateway/upstream.ts'
import { cached, deferred, fakeClock, saying, settle } from './setup.ts'

const READS = [
  '/flows',
  '/flows?page=2',
  '/switches',
  '/switches/a',
  '/switches/a/flows',
  '/switches/a/flows/1',
  '/switches/a/flows/2',
  '/switches/b',
  '/switches/b/flows',
  '/switches/b/flows/1',
  '/plain/7',
  '/plain/a.org',
  '/version',
]
const LISTS_AND_PARENT = ['/flows', '/flows?page=2', '/switches', '/switches/a', '/switches/a/flows']

/** The reads that go to the upstream again after a write by another client. */
async function invalidatedBy(write, respond = () => ({ status: 204 })) {
  const { request } = await cached(({ method }) => (method === 'GET' ? saying('max-age=60') : respond()))
  for (const path of READS) await request(path, {}, { client: 'ann' })
  await request(write, {}, { client: 'bob' }).catch(() => {})
  const missed = []
  for (const path of READS) if (!(await request(path, {}, { client: 'ann' })).cache.startsWith('hit')) missed.push(path)
  return missed
}

test('a create invalidates every list of its kind and the parent, and nothing of another parent', async () => {
  expect(await invalidatedBy('POST /switches/a/flows')).toEqual(LISTS_AND_PARENT)
})

test('a delete also invalidates its item, and no other', async () => {
  expect(await invalidatedBy('DELETE /switches/a/flows/1')).toEqual([...LISTS_AND_PARENT, '/switches/a/flows/1'])
})

test.for([
  { location: 'flows/2' },
  { location: 'https://inner.test/v1/switches/a/flows/2?new' },
  { 'content-location': '/v1/switches/a/flows/2' },
])('%j invalidates the URL that it names', async (headers) => {
  const missed = await invalidatedBy('POST /switches/a/flows', () => ({ status: 201, headers }))
  expect(missed).toEqual([...LISTS_AND_PARENT, '/switches/a/flows/2'])
})

test.for([
  ['/plain/007?force', '/plain/7'],
  ['/plain/%41.org.', '/plain/a.org'],
])('a write to %s invalidates %s', async ([written, read]) => {
  expect(await invalidatedBy(`PUT ${written}`)).toEqual([read])
})

const refused = new UpstreamFailure(502, 'Refused.', false)
test.for([
  ['a 403', () => ({ status: 403 }), 0],
  ['a refused connection', () => Promise.reject(refused), 0],
  ['a 412', () => ({ status: 412 }), 1],
  ['a 500', () => ({ status: 500 }), 6],
  ['a time-out', () => Promise.reject(new UpstreamFailure(504, 'Slow.', true)), 6],
])('a write that ends in %s invalidates what it may have changed', async ([, respond, count]) => {
  expect(await invalidatedBy('DELETE /switches/a/flows/1', respond)).toHaveLength(count)
})

test('after a time-out nothing is stored for 30 seconds, since the write may yet happen', async () => {
  const pass = fakeClock()
  const { text } = await cached(({ method }) =>
    method === 'GET' ? {} : Promise.reject(new UpstreamFailure(504, 'Slow.', true)),
  )
  await expect(text('POST /switches/a/flows')).rejects.toMatchObject({ status: 504 })
  pass(29)
  expect([await text('/flows'), await text('/flows')]).toEqual(['2', '3'])
  pass(1)
  expect([await text('/flows'), await text('/flows')]).toEqual(['4', '4'])
})

test('a read that is under way during a write is neither joined nor reused afterwards', async () => {
  const slow = deferred()
  const { text } = await cached((_, number) => (number === 1 ? slow.promise : { body: 'new' }))
  const before = text('/flows')
  await text('POST /switches/a/flows')
  expect(await text('/flows')).toBe('new')
  slow.resolve({ body: 'old' })
  expect(await before).toBe('old')
  expect(await text('/flows')).toBe('new')
})

test('a write with a streamed response invalidates again when that ends', async () => {
  const body = new PassThrough()
  const { open, text } = await cached(({ method }) => (method === 'GET' ? {} : { body }))
  await open('POST /switches/a/flows')
  expect(await text('/flows')).toBe('2')
  body.end().resume()
  await settle()
  expect(await text('/flows')).toBe('3')
})

test('what a write has invalidated is not served as stale', async () => {
  const { text, upstream } = await cached(() => saying('max-age=60, stale-if-error=600'))
  await text('/flows')
  await text('POST /switches/a/flows')
  upstream.respond = () => Promise.reject(refused)
  await expect(text('/flows')).rejects.toBe(refused)
})

test('in any order of events, a read sees every write that ended before it began', async () => {
  const steps = fc.array(fc.constantFrom('POST /switches/a/flows', '/flows', '/switches/a/flows'), { minLength: 12 })
  const property = fc.asyncProperty(fc.scheduler(), steps, async (scheduler, lines) => {
    let [state, acknowledged] = [0, 0]
    const { text } = await cached(async ({ method }) => {
      await scheduler.schedule(Promise.resolve())
      return scheduler.schedule(Promise.resolve({ body: `${method === 'GET' ? state : ++state}` }))
    })
    const run = async (line) => {
      await scheduler.schedule(Promise.resolve())
      const least = acknowledged
      const seen = Number(await text(line))
      if (line.startsWith('POST')) acknowledged = Math.max(acknowledged, seen)
      expect(seen).toBeGreaterThanOrEqual(least)
    }
    await scheduler.waitFor(Promise.all(lines.map(run)))
  })
  await fc.assert(property, { seed: 9111, numRuns: 40 })
})
