import { PassThrough } from 'node:stream'
import { expect, test, vi } from 'vitest'
import { Problem } from '../../../src/server/problem.ts'
import { cached, deferred, fakeClock, saying, settle } from './setup.ts'

/** A cache whose upstream holds each request until the test resolves its place in `pending`. */
async function held() {
  const pending = []
  const setup = await cached((request) => {
    const response = deferred()
    request.whenAbandoned?.(() => response.reject(new Error('aborted')))
    pending.push(response)
    return response.promise
  })
  return { ...setup, pending }
}

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)))

test('many simultaneous misses make one call, even if it takes longer than the response is fresh', async () => {
  const pass = fakeClock()
  const { request, pending } = await held()
  const responses = times(50, () => request('/plain/a'))
  await settle()
  pass(3)
  pending[0].resolve(saying('max-age=2'))
  expect(new Set((await responses).map(({ text }) => text))).toEqual(new Set(['1']))
  expect((await responses)[1].cache).toMatch(/^fwd=uri-miss; collapsed/)
})

test.for([saying('private'), saying('no-cache', { etag: '"a"' }), { headers: { 'set-cookie': 'a=b' } }])(
  'after %j the waiters all ask at once, and later requests do not wait',
  async (response) => {
    const { text, pending } = await held()
    const texts = times(4, () => text('/version'))
    await settle()
    pending[0].resolve(response)
    await settle()
    expect(pending).toHaveLength(4)
    for (const each of pending) each.resolve(response)
    expect(await texts).toEqual(['1', '2', '3', '4'])
    void times(3, () => text('/version'))
    await settle()
    expect(pending).toHaveLength(7)
  },
)

test('waiters for other variants make one call for each variant, side by side', async () => {
  const { text, pending, upstream } = await held()
  const respond = (index) =>
    pending[index].resolve({ headers: { vary: 'Size' }, body: upstream.calls[index].headers.size })
  const texts = times(9, (index) => text('/version', { size: 'sml'[index % 3] }))
  await settle()
  respond(0)
  await settle()
  expect(pending).toHaveLength(3)
  respond(1)
  respond(2)
  expect((await texts).join('')).toBe('smlsmlsml')
})

test('clients with different credentials never wait for each other', async () => {
  const { text } = await cached()
  expect(await times(3, (index) => text('/me', {}, { client: `${index}` }))).toEqual(['1', '2', '3'])
})

test('the call goes on when its own client leaves and another waits, and is aborted when none does', async () => {
  const { text, pending } = await held()
  const leave = []
  const whenAbandoned = (abort) => leave.push(abort)
  void text('/version', {}, { whenAbandoned })
  const waiter = text('/version')
  const alone = text('/flows', {}, { whenAbandoned })
  await settle()
  for (const each of leave) each()
  await expect(alone).rejects.toThrow('aborted')
  pending[0].resolve({})
  expect(await waiter).toBe('1')
})

test('a streamed body reaches the waiters though its own client has stopped reading', async () => {
  const body = new PassThrough()
  const { open, text } = await cached(() => ({ body }))
  const [first, waiter] = [open('/version'), text('/version')]
  body.write('a')
  ;(await first).body.destroy()
  await settle()
  body.end('b')
  expect(await waiter).toBe('ab')
})

test('a body that breaks off fails its own client, and is neither stored nor shared', async () => {
  const body = new PassThrough()
  const { text } = await cached((_, number) => (number === 1 ? { body } : {}))
  const [first, waiter] = [text('/version'), text('/version')]
  body.write('half')
  await settle()
  body.destroy(new Error('reset'))
  await expect(first).rejects.toThrow('reset')
  expect(await waiter).toBe('2')
})

test('waiters share a time-out, and try for themselves after any other failure', async () => {
  for (const [status, calls] of [
    [504, 1],
    [502, 3],
  ]) {
    const { text, upstream } = await cached(() => settle().then(() => Promise.reject(new Problem(status))))
    expect(await times(3, () => text('/version').catch((error) => error.status))).toEqual([status, status, status])
    expect(upstream.calls).toHaveLength(calls)
  }
})

test('waiters with stale-if-error do not call an upstream that has just failed', async () => {
  const pass = fakeClock()
  const { text, upstream } = await cached((_, number) =>
    number === 1 ? saying('max-age=1, stale-if-error=60') : { status: 500 },
  )
  await text('/version')
  pass(2)
  expect(await times(3, () => text('/version'))).toEqual(['1', '1', '1'])
  expect(upstream.calls).toHaveLength(2)
})

test('nobody waits more than ten seconds for a call that hangs', async () => {
  fakeClock()
  const { text, pending } = await held()
  void text('/version')
  const waiter = text('/version')
  await vi.advanceTimersByTimeAsync(10_000)
  pending[1].resolve({})
  expect(await waiter).toBe('2')
})
