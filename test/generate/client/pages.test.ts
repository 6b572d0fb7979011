import { expect, test } from 'vitest'
import { ok } from '../../support/api.ts'
import { collect, scriptedClient, serveWithClient } from '../../support/client.ts'

const ALL = [1, 2, 3, 4, 5]
const NUMBERS = { type: 'array', items: { type: 'integer' } }
const envelope = (members) => ({ type: 'object', properties: { items: NUMBERS, ...members } })

function listing(position, schema) {
  const query = (name, type) => ({ name, in: 'query', schema: { type } })
  const parameters = [query('limit', 'integer'), query('tag', 'string')]
  if (position) parameters.push(query(position, position === 'cursor' ? 'string' : 'integer'))
  return { paths: { '/list': { get: { operationId: 'list', parameters, responses: ok(schema) } } } }
}

const from = (start) => ALL.slice(start, start + 2)
const CURSORS = listing('cursor', envelope({ nextCursor: { type: ['string', 'null'] } }))

const STYLES = [
  [
    'a cursor',
    CURSORS,
    ({ cursor = 'at 0' }) => {
      const start = Number(cursor.slice(3))
      return { items: from(start), nextCursor: start < 4 ? `at ${start + 2}` : null }
    },
  ],
  [
    'an offset and a total',
    listing('offset', envelope({ total: { type: 'integer' } })),
    ({ offset = 0 }) => ({ items: from(Number(offset)), total: 5 }),
  ],
  ['numbered pages of a bare array', listing('page', NUMBERS), ({ page = 1 }) => from((page - 1) * 2)],
]

test.each(STYLES)("`items` walks %s by the server's links, and keeps the filter", async (_, contract, pageAt) => {
  const list = ({ query }) => ({ status: 200, body: pageAt(query) })
  const { client, sent } = await serveWithClient(contract, { handlers: { list } })
  expect(await collect(client.list.items({ query: { limit: 2, tag: 'a&b' } }))).toEqual(ALL)
  expect(sent.map(({ url }) => url.includes('tag=a%26b'))).toEqual([true, true, true])
})

test.each(STYLES)('`items` walks %s of a server that sends no links', async (_, contract, pageAt) => {
  const fetch = async (url) => Response.json(pageAt(Object.fromEntries(new URL(url).searchParams)))
  const { client } = await scriptedClient(contract, [], { fetch })
  expect(await collect(client.list.items({ query: { limit: 2 } }))).toEqual(ALL)
})

const page = (items, nextCursor, headers) => Response.json({ items, nextCursor }, { headers })

test('a page is fetched only when it is needed', async () => {
  const { client, sent } = await scriptedClient(CURSORS, [page([1, 2], 'b'), page([3])])
  for await (const item of client.list.items()) if (item === 2) break
  expect(sent).toHaveLength(1)
})

test('an empty page with a cursor is not the end', async () => {
  const { client } = await scriptedClient(CURSORS, [page([], 'b'), page([3])])
  expect((await collect(client.list.pages())).map(({ data }) => data.items)).toEqual([[], [3]])
})

test('a page that fails is thrown, so that a part never passes for the whole', async () => {
  const { client } = await scriptedClient(CURSORS, [page([1], 'b'), new Response(null, { status: 500 })])
  await expect(collect(client.list.items())).rejects.toMatchObject({ name: 'ProblemError', problem: { status: 500 } })
})

test('pages that go round in a circle are an error', async () => {
  const { client } = await scriptedClient(CURSORS, [page([1], 'b'), page([2], 'b')])
  await expect(collect(client.list.items())).rejects.toThrow('returns to a page that was already read')
})

test.each([
  ['a whole URL', 'http://127.0.0.1/v1/list?page=2'],
  ['a path', '/v1/list?page=2'],
  ['a query', '?page=2'],
])('a member `next` may hold %s', async (_, next) => {
  const contract = listing('cursor', envelope({ next: { type: ['string', 'null'] } }))
  const answers = [Response.json({ items: [1], next }), Response.json({ items: [2], next: null })]
  const { client, sent } = await scriptedClient(contract, answers)
  expect(await collect(client.list.items())).toEqual([1, 2])
  expect(sent[1].url).toBe('http://127.0.0.1/v1/list?page=2')
})

test('a member `next` is followed though the contract declares no parameter for it', async () => {
  const contract = listing(undefined, envelope({ next: { type: ['string', 'null'] } }))
  const answers = [Response.json({ items: [1], next: '/v1/list?x=2' }), Response.json({ items: [2], next: null })]
  expect(await collect((await scriptedClient(contract, answers)).client.list.items())).toEqual([1, 2])
})

test('a link to another origin gives its cursor, but is never called', async () => {
  const link = { link: '<http://127.0.0.1:9/v1/list?cursor=b>; rel="next"' }
  const { client, sent } = await scriptedClient(CURSORS, [page([1], undefined, link), page([2])])
  expect(await collect(client.list.items())).toEqual([1, 2])
  expect(sent[1].url).toBe('http://127.0.0.1/v1/list?cursor=b')
})

test('a server that ignores the page number is an error, not an endless walk', async () => {
  const answers = Array.from({ length: 9 }, () => Response.json([1, 2]))
  const { client } = await scriptedClient(listing('page', NUMBERS), answers, { retries: 0 })
  await expect(collect(client.list.items())).rejects.toThrow('returns to a page that was already read')
})

test('a server that drops `next` from a long header is counted on', async () => {
  const fetch = async (url) => {
    const offset = Number(new URL(url).searchParams.get('offset'))
    return Response.json(from(offset), { headers: { link: '</v1/list>; rel="first"' } })
  }
  const { client } = await scriptedClient(listing('offset', NUMBERS), [], { fetch })
  expect(await collect(client.list.items({ query: { tag: 'x'.repeat(1500) } }))).toEqual(ALL)
})

test('a server that has more items but names no next page is an error', async () => {
  const contract = listing('cursor', envelope({ has_more: { type: 'boolean' } }))
  const { client } = await scriptedClient(contract, [Response.json({ items: [1], has_more: true })])
  await expect(collect(client.list.items())).rejects.toThrow('does not say where')
})

test("a success that is no list, such as a proxy's sign-in page, is an error", async () => {
  const signIn = new Response('<h1>Sign in</h1>', { headers: { 'content-type': 'text/html' } })
  const { client } = await scriptedClient(CURSORS, [page([1], 'b'), signIn])
  await expect(collect(client.list.items())).rejects.toThrow('not a page of the list')
})

test('a cursor is used after a link, and a relation is read in any case', async () => {
  const answers = [page([1], undefined, { link: '<?tag=t&cursor=b>; rel=Next' }), page([2], 'c'), page([3])]
  const { client, sent } = await scriptedClient(CURSORS, answers)
  expect(await collect(client.list.items())).toEqual([1, 2, 3])
  expect(sent[2].url).toBe('http://127.0.0.1/v1/list?tag=t&cursor=c')
})
