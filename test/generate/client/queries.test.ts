import { join } from 'node:path'
import {
  dehydrate,
  hydrate,
  InfiniteQueryObserver,
  MutationObserver,
  QueryClient,
  QueryObserver,
  skipToken,
} from '@tanstack/react-query'
import { expect, onTestFinished, test, vi } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { generateClient } from '../../../src/generate/client/client.ts'
import { generateQueries } from '../../../src/generate/client/queries.ts'
import { createMock } from '../../../src/mock/index.ts'
import { contractFile, folderWith } from '../../support/files.ts'
import { PETS } from './pets-api.ts'

let modules: Promise<object> | undefined

async function generate() {
  const contract = await loadContract(contractFile(PETS))
  const folder = folderWith({ 'index.ts': generateClient(contract), 'query.ts': generateQueries(contract) })
  return { ...(await import(join(folder, 'index.ts'))), ...(await import(join(folder, 'query.ts'))) }
}

async function setUp(fetch, { baseUrl = 'http://localhost', scope } = {}) {
  modules ??= generate()
  const sdk = await modules
  const api = sdk.createQueries(sdk.createClient({ baseUrl, fetch, retries: 0 }), { scope })
  const cache = new QueryClient()
  onTestFinished(() => cache.clear())
  const mutate = (id, request, more) =>
    new MutationObserver(cache, { ...api[id].mutationOptions(), ...more }).mutate(request)
  return { ...sdk, api, cache, mutate }
}

const answering = (status) => async () => new Response(null, { status })

/** The request for a path's template, with these values in turn. */
function requestFor(id, values) {
  return { params: Object.fromEntries([...id.matchAll(/\{(\w+)\}/g)].map(([, name], at) => [name, values[at]])) }
}

/** Fills the cache with every read, for ids 1 and 2, and gives the URLs that a mutation on id 1 then invalidates. */
async function invalidatedBy(id, status = 204) {
  const { api, cache, mutate } = await setUp(answering(status))
  const urls = new Map()
  for (const read of Object.keys(api).filter((each) => each.startsWith('get '))) {
    for (const value of [1, 2]) {
      const { queryKey } = api[read].queryOptions(requestFor(read, [value, value]))
      cache.setQueryData(queryKey, {})
      urls.set(read.slice('get '.length).replace(/\{\w+\}/g, value), queryKey)
    }
  }
  await mutate(id, requestFor(id, [1, 1]), { onSuccess() {} }).catch(() => {})
  return [...urls].flatMap(([url, key]) => (cache.getQueryState(key).isInvalidated ? url : [])).sort()
}

const PET_LISTS = '/pets /pets/count /owners/1/pets /owners/2/pets /featured'
const NESTED_PETS = '/owners/1/pets/1 /owners/2/pets/2'

test.each([
  ['post /clinics', '/clinics'],
  ['patch /clinics/{id}', '/clinics /clinics/1'],
  [
    'delete /clinics/{id}',
    `/clinics /clinics/1 /pets /pets/1 /pets/2 /owners/1/pets /owners/2/pets ${NESTED_PETS} /featured`,
  ],
  ['post /pets', PET_LISTS],
  ['put /pets/{id}', `${PET_LISTS} /pets/1 /pets/1/photo ${NESTED_PETS}`],
  ['post /pets/{petId}/adoption', `${PET_LISTS} /pets/1 /pets/1/photo ${NESTED_PETS}`],
  ['post /pets/import', `${PET_LISTS} /pets/1 /pets/2 /pets/1/photo /pets/2/photo ${NESTED_PETS}`],
  ['post /owners/{ownerId}/notes', '/owners /owners/1 /owners/1/notes'],
  ['put /owners/{ownerId}/notes/{noteId}', '/owners /owners/1 /owners/1/notes /owners/1/notes/1'],
  ['post /owners/{ownerId}/pets', '/pets /pets/count /owners/1/pets /featured /owners /owners/1'],
  ['put /owners/{ownerId}', '/me /owners /owners/1 /owners/1/notes /owners/1/notes/1 /owners/1/pets /owners/1/pets/1'],
  ['put /settings/theme', '/settings'],
])('%s invalidates %s and nothing else', async (id, urls) => {
  expect(await invalidatedBy(id)).toEqual(urls.split(' ').sort())
})

test('a write to /me invalidates the records that /me is one of', async () => {
  expect(await invalidatedBy('patch /me')).toEqual(expect.arrayContaining(['/me', '/owners', '/owners/2']))
})

test.each([
  [400, []],
  [403, []],
  [412, ['/clinics', '/clinics/1']],
  [502, ['/clinics', '/clinics/1']],
])('after a %i, a mutation invalidates %j', async (status, urls) => {
  expect(await invalidatedBy('put /clinics/{id}', status)).toEqual(urls)
})

test("a mutation leaves alone another scope's queries and the application's own", async () => {
  const { cache, mutate } = await setUp(answering(204))
  const other = await setUp(answering(204), { baseUrl: 'http://localhost/other' })
  const keys = [other.api['get /clinics'].queryOptions().queryKey, ['own'], []]
  for (const key of keys) cache.setQueryData(key, {})
  await mutate('post /clinics')
  expect(keys.map((key) => cache.getQueryState(key).isInvalidated)).toEqual([false, false, false])
})

test('a first fetch that a write overtakes is made again', async () => {
  const slow = []
  const fetch = (_, { method }) => (method === 'GET' ? new Promise((resolve) => slow.push(resolve)) : answering(204)())
  const { api, cache, mutate } = await setUp(fetch)
  const observer = new QueryObserver(cache, api['get /clinics'].queryOptions())
  onTestFinished(observer.subscribe(() => {}))
  await vi.waitUntil(() => slow[0])
  await mutate('post /clinics')
  slow[0](Response.json([]))
  await vi.waitUntil(() => slow[1])
  slow[1](Response.json([{ id: 1 }]))
  await vi.waitFor(() => expect(observer.getCurrentResult().data).toEqual([{ id: 1 }]))
  expect(slow).toHaveLength(2)
})

test('requests that are sent alike share a key, and a filter matches by part of it', async () => {
  const { api, cache } = await setUp(async () => Response.json({ items: [] }))
  const pets = api['get /pets']
  expect(pets.queryOptions({ query: { limit: undefined }, headers: {} }).queryKey).toEqual(pets.queryOptions().queryKey)
  await cache.fetchQuery(pets.queryOptions({ query: { limit: 1, offset: 2 } }))
  await cache.fetchQuery(pets.queryOptions({ query: { offset: 2, limit: 1 } }))
  await cache.fetchQuery(pets.queryOptions())
  await cache.fetchInfiniteQuery(pets.infiniteQueryOptions({ query: { limit: 1 } }))
  const count = (request) => cache.getQueriesData(pets.queryFilter(request)).length
  expect([count(), count({ query: { limit: 1 } }), count({ query: { offset: 2 } })]).toEqual([3, 2, 1])
  expect(new QueryObserver(cache, pets.queryOptions(skipToken)).getCurrentResult()).toMatchObject({
    data: undefined,
    isEnabled: false,
  })
})

test('a cancelled query aborts its request', async () => {
  const signals = []
  const { api, cache } = await setUp((_, { signal }) => new Promise(() => signals.push(signal)))
  cache.prefetchQuery(api['get /pets'].queryOptions())
  cache.prefetchInfiniteQuery(api['get /pets'].infiniteQueryOptions())
  await vi.waitUntil(() => signals[1])
  await cache.cancelQueries()
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, true])
})

test("a failure is the client's ProblemError with its status and body, and no body is null", async () => {
  const { api, cache, mutate, ProblemError } = await setUp(async (url) =>
    url.endsWith('/photo') ? answering(204)() : Response.json({ title: 'Gone' }, { status: 410 }),
  )
  const errors = await Promise.all(
    [
      cache.fetchQuery(api['get /pets'].queryOptions()),
      cache.fetchInfiniteQuery(api['get /pets'].infiniteQueryOptions()),
      mutate('post /pets/import'),
    ].map((each) => each.catch((error) => error)),
  )
  for (const error of errors) {
    expect(error).toBeInstanceOf(ProblemError)
    expect(error).toMatchObject({ status: 410, problem: { title: 'Gone' }, body: { title: 'Gone' } })
  }
  expect(await cache.fetchQuery(api['get /pets/{id}/photo'].queryOptions({ params: { id: 1 } }))).toBe(null)
})

test('pages that a server fetched and stored go on in a browser at another address', async () => {
  const mock = await createMock({ contract: contractFile(PETS), stateful: true })
  onTestFinished(() => mock.close())
  const server = await setUp(mock.fetch, { baseUrl: 'http://127.0.0.1:1', scope: 'pets' })
  for (const name of 'abcde') await server.mutate('post /pets', { body: { name } })
  const optionsOf = ({ api }) => api['get /pets'].infiniteQueryOptions({ query: { limit: 2 } })
  await server.cache.fetchInfiniteQuery(optionsOf(server))

  const origins = new Set()
  const browser = await setUp((url, init) => origins.add(new URL(url).origin) && mock.fetch(url, init), {
    scope: 'pets',
  })
  hydrate(browser.cache, JSON.parse(JSON.stringify(dehydrate(server.cache))))
  const observer = new InfiniteQueryObserver(browser.cache, optionsOf(browser))
  while (observer.getCurrentResult().hasNextPage) await observer.fetchNextPage({ throwOnError: true })
  const { pages } = observer.getCurrentResult().data
  expect(pages.flatMap(({ items }) => items.map(({ name }) => name)).slice(-5)).toEqual([...'abcde'])
  expect([pages[0].items.length, [...origins]]).toEqual([2, ['http://localhost']])
})

test.each([
  ['links back to an earlier page', () => Response.json({ items: [{}] }, { headers: { link: '</pets>; rel=next' } })],
  ['ignores the offset', () => Response.json({ items: [{}] })],
])('an infinite query fails, and shows nothing twice, if the server %s', async (_, answer) => {
  const { api, cache } = await setUp(async () => answer())
  const observer = new InfiniteQueryObserver(cache, api['get /pets'].infiniteQueryOptions())
  await observer.refetch()
  const { error, data } = await observer.fetchNextPage()
  expect([error.message, data.pages.length]).toEqual([
    expect.stringContaining('returns to a page that was already read'),
    1,
  ])
})

test('createQueries refuses what is no client', async () => {
  const { createQueries } = await setUp(answering(204))
  expect(() => createQueries({ baseUrl: '/' })).toThrow('takes a client')
})
