import { PassThrough, Readable } from 'node:stream'
import { expect, test } from 'vitest'
import { cached, settle } from './setup.ts'

const isHit = ({ cache }) => cache.startsWith('hit')

test('when the size is reached, the entry that was used least recently goes', async () => {
  const { request } = await cached(() => ({ body: 'x'.repeat(10_000) }), { size: 35_000 })
  for (const page of [1, 2, 3, 1, 4]) await request(`/flows?page=${page}`)
  const hits = []
  for (const page of [1, 3, 4, 2]) hits.push(isHit(await request(`/flows?page=${page}`)))
  expect(hits).toEqual([true, true, true, false])
})

test('a URL keeps its newest variants', async () => {
  const { request } = await cached(() => ({ headers: { vary: 'Size' } }), { variants: 2 })
  const statuses = []
  for (const size of 'smlmls') statuses.push((await request('/flows', { size })).cache.split(';')[0])
  expect(statuses).toEqual(['fwd=uri-miss', 'fwd=vary-miss', 'fwd=vary-miss', 'hit', 'hit', 'fwd=vary-miss'])
})

test('with a size of 0 nothing is stored, and x-cache is still sent', async () => {
  const { request } = await cached(undefined, { size: 0 })
  await request('/flows')
  expect(await request('/flows')).toMatchObject({ text: '2', headers: { 'cache-control': 'public, max-age=60' } })
})

test.for([
  ['a buffer', (text) => Buffer.from(text)],
  ['a stream', (text) => Readable.from([...text].map((each) => Buffer.from(each)))],
])('%s is stored up to the size of an entry, and passes whole beyond it', async ([, bodyOf]) => {
  const { text, upstream } = await cached(({ target }) => ({ body: bodyOf(target.split('?')[1]) }), { entrySize: 4 })
  for (const body of ['abcd', 'abcd', 'abcde', 'abcde']) expect(await text(`/flows?${body}`)).toBe(body)
  expect(upstream.calls).toHaveLength(3)
})

test('a large body is read no faster than its client reads, and is dropped when the client leaves', async () => {
  let read = 0
  const body = new Readable({
    read() {
      read += 16_384
      this.push(read > 2 ** 26 ? null : Buffer.alloc(16_384))
    },
  })
  const { open } = await cached(() => ({ body }), { entrySize: 100_000 })
  const response = await open('/flows')
  await settle()
  expect(read).toBeLessThan(300_000)
  response.body.destroy()
  expect(body.destroyed).toBe(true)
})

test('the bodies that are being copied share one limit', async () => {
  const bodies = [new PassThrough(), new PassThrough()]
  const { request } = await cached((_, number) => ({ body: bodies[number - 1] }), { size: 10_000 })
  const responses = Promise.all([request('/flows'), request('/switches')])
  for (const body of bodies) body.write(Buffer.alloc(6000))
  await settle()
  for (const body of bodies) body.end()
  expect((await responses).map(({ text }) => text.length)).toEqual([6000, 6000])
  expect([isHit(await request('/flows')), isHit(await request('/switches'))]).toEqual([true, false])
})
