import { deflateRawSync } from 'node:zlib'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { serve } from '../../support/api.ts'
import { walk } from '../../support/browse.ts'
import { collect, serveWithClient } from '../../support/client.ts'
import { SEED, scaled } from '../../support/generated-contracts.ts'
import { ANY_TEXT } from '../../support/generated-schemas.ts'
import { pagedList, STYLES, uuids } from '../../support/paged-lists.ts'

const upTo = (count) => Array.from({ length: count }, (_, id) => id)
const nextOf = ({ link = '' }) => link.match(/<([^>]*)>; rel="next"/)?.[1]
const IDS_IN = { json: /"id":(\d+)/g, hal: /"id":(\d+)/g, xml: /<id>(\d+)/g, csv: /^(\d+)\r?$/gm }

/** Follows `next` in the `Link` header, as a client does that knows nothing else. */
async function idsByLinks(request, first, format) {
  const ids = []
  for (let path = `${first}&format=${format}`; path; ) {
    const { status, headers, text } = await request(path)
    expect(status).toBe(200)
    // This is what nginx has room for by default.
    expect(JSON.stringify(headers).length).toBeLessThan(4000)
    ids.push(...[...text.matchAll(IDS_IN[format])].map(([, id]) => Number(id)))
    path = nextOf(headers)
  }
  return ids
}

const words = fc.array(fc.string({ unit: fc.constantFrom(...ANY_TEXT), minLength: 1 }), { maxLength: 60 })
const lists = fc.record({
  style: fc.constantFrom(...STYLES),
  total: fc.constantFrom('integer', 'string', 'none', 'bare'),
  explode: fc.boolean(),
  count: fc.nat(24),
  limit: fc.integer({ min: 3, max: 12 }),
  ids: fc.oneof(fc.nat(80).map(uuids), fc.nat(300).map(uuids), words),
  format: fc.constantFrom(...Object.keys(IDS_IN)),
})

test('the client and a follower of links each get every item exactly once', async () => {
  const property = fc.asyncProperty(lists, async (list) => {
    const { contract, handlers } = pagedList(list)
    const { client, sent, request } = await serveWithClient(contract, { handlers })
    const query = { limit: list.limit, ids: list.ids.length > 0 ? list.ids : undefined }
    expect((await collect(client.list.items({ query }))).map(({ id }) => id)).toEqual(upTo(list.count))
    expect(await idsByLinks(request, sent[0].url, list.format)).toEqual(upTo(list.count))
  })
  await fc.assert(property, { seed: SEED, numRuns: scaled(20), endOnFailure: true })
})

test.each(STYLES)('%s paging gives all 35 items on either side of each length of header', async (style) => {
  const ids = []
  const { contract, handlers } = pagedList({ style, count: 35, ids })
  const { client, sent, request } = await serveWithClient(contract, { handlers })
  for (const length of [19, 29, 45, 57, 59, 60, 61, 100, 350]) {
    ids.splice(0, ids.length, ...uuids(length))
    sent.length = 0
    expect(await collect(client.list.items({ query: { ids } }))).toHaveLength(35)
    expect(await idsByLinks(request, sent[0].url, 'json')).toEqual(upTo(35))
  }
})

test.each(['offset', 'page'])('%s paging goes by the total when pages are shorter than was asked', async (style) => {
  const { contract, handlers } = pagedList({ style, count: 35, ids: [], cap: 10 })
  const { request } = await serve(contract, { handlers })
  expect(await idsByLinks(request, '/list?limit=100', 'json')).toEqual(upTo(35))
})

/** These do not compress as `uuids` do. */
const randomUuids = (count) => fc.sample(fc.noBias(fc.uuid()), { numRuns: count, seed: 1 })
const LONG = { style: 'offset', count: 35, ids: randomUuids(150) }
const LONG_PATH = `/list?${LONG.ids.map((id) => `ids=${id}`).join('&')}`

test.for([40, 58, 80])('any instance follows the next link of a filter with %i UUIDs', async (count) => {
  const ids = randomUuids(count)
  const { contract, handlers } = pagedList({ ...LONG, ids })
  const [one, other] = [await serve(contract, { handlers }), await serve(contract, { handlers })]
  const path = `/list?${ids.map((id) => `ids=${id}`).join('&')}`
  const second = await other.request(nextOf((await one.request(path)).headers))
  expect(second.body.items.map(({ id }) => id)).toEqual(upTo(20).slice(10))
})

test('a compressed filter that is damaged, or unpacks to more than a request may hold, is refused', async () => {
  const { contract, handlers } = pagedList(LONG)
  const { request } = await serve(contract, { handlers })
  for (const packed of ['____', deflateRawSync(`ids=${'x'.repeat(1e6)}`).toString('base64url')])
    expect((await request(`/list?specbound-query=z.${packed}`)).body.detail).toContain('is damaged')
})

test('another instance refuses a link with a digest, and the client needs no one instance', async () => {
  const { contract, handlers } = pagedList(LONG)
  const one = await serveWithClient(contract, { handlers })
  const other = await serve(contract, { handlers })
  const refusal = await other.request(nextOf((await one.request(LONG_PATH)).headers))
  expect(refusal).toMatchObject({ status: 410, body: { type: 'urn:specbound:problem:link-expired' } })

  const fresh = async (url, init) => fetch(url.replace(one.origin, (await serve(contract, { handlers })).origin), init)
  expect(await collect(one.connect({ fetch: fresh }).list.items({ query: { ids: LONG.ids } }))).toHaveLength(35)
})

test('the server forgets the oldest queries rather than grow', async () => {
  const handlers = { list: () => ({ status: 200, body: { items: [{ id: 1 }], total: 9 } }) }
  const { request } = await serve(pagedList(LONG).contract, { handlers })
  const links = []
  const filler = randomUuids(420).join('')
  for (let n = 0; n < 280; n++) links.push(nextOf((await request(`/list?ids=${n}${filler}`)).headers))
  expect([(await request(links[0])).status, (await request(links.at(-1))).status]).toEqual([410, 200])
})

test('browse reaches the last page of plain JSON with a long filter', async () => {
  const { contract, handlers } = pagedList(LONG)
  const { origin } = await serve({ paths: contract.paths }, { handlers })
  const { code, text } = await walk(origin + LONG_PATH, ['next', 'next', 'next'])
  expect(code).toBe(0)
  expect(text).toMatch(/\b34\b/)
})
