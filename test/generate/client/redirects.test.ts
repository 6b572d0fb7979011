import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { json, ok } from '../../support/api.ts'
import { importClient, plainServer } from '../../support/client.ts'
import { contractFile } from '../../support/files.ts'

const CONTRACT = {
  paths: { '/it': { post: { operationId: 'post', requestBody: json({}), responses: ok() } } },
  security: [{ bearer: [], header: [], query: [], cookie: [] }],
  components: {
    securitySchemes: {
      bearer: { type: 'http', scheme: 'bearer' },
      header: { type: 'apiKey', in: 'header', name: 'X-API-Key' },
      query: { type: 'apiKey', in: 'query', name: 'key' },
      cookie: { type: 'apiKey', in: 'cookie', name: 'session' },
    },
  },
}
const auth = { bearer: 'secret1', header: 'secret2', query: "secret3 '", cookie: 'secret4' }

/** Posts to the first of two servers. `routes` gives the status and `Location` of the paths that redirect. */
async function postThrough(routes, options) {
  const seen = []
  const listener = async (req, res) => {
    const { method, url, headers } = req
    const secrets = JSON.stringify([url, headers]).match(/secret\d/g) ?? []
    seen.push({ method, url, body: await text(req), type: headers['content-type'], secrets: secrets.length })
    const [path, query] = url.split('?')
    const [status = 200, location = ''] = routes({ home, other, query })[path] ?? []
    res.writeHead(status, { location, 'content-type': 'application/json' }).end('{"done":true}')
  }
  const [home, other] = [await plainServer(listener), await plainServer(listener)]
  const { createClient } = await importClient(contractFile(CONTRACT))
  const client = createClient({ baseUrl: home, auth, headers: { 'x-own': 'secret5' }, ...options })
  return { seen, result: await client.post({ body: { a: 1 } }) }
}

const AS_GET = { method: 'GET', body: '', type: undefined }
const AS_POST = { method: 'POST', body: '{"a":1}', type: 'application/json' }

test.each([
  [301, AS_GET],
  [302, AS_GET],
  [303, AS_GET],
  [307, AS_POST],
  [308, AS_POST],
])('a %i to another origin is followed with no credential', async (status, request) => {
  const { seen, result } = await postThrough(({ other, query }) => ({ '/it': [status, `${other}/b?${query}&x=%20`] }))
  expect(result.data).toEqual({ done: true })
  expect(seen[0].secrets).toBe(5)
  expect(seen[1]).toEqual({ ...request, url: '/b?x=%20', secrets: 0 })
})

test('credentials follow a redirect within the origin, and do not come back from another', async () => {
  const { seen } = await postThrough(({ home, other, query }) => ({
    '/it': [307, `/a?${query}`],
    '/a': [307, `${other}/b`],
    '/b': [307, `${home}/c`],
  }))
  expect(seen.map(({ secrets }) => secrets)).toEqual([5, 5, 0, 0])
})

test("a credential that the caller's own `fetch` adds stays with the origin too", async () => {
  const signing = (url, init) => fetch(url, { ...init, headers: [...init.headers, ['x-signature', 'secret6']] })
  const { seen } = await postThrough(({ other }) => ({ '/it': [303, `${other}/b`] }), { fetch: signing })
  expect(seen.map(({ secrets }) => secrets)).toEqual([6, 0])
})

test.each([
  ['/it', 21, 'more than 20 times'],
  ['data:text/plain,x', 1, 'no HTTP URL'],
])('a redirect to %s is a failure', async (location, count, detail) => {
  const { seen, result } = await postThrough(() => ({ '/it': [307, location] }))
  expect(result.problem).toMatchObject({
    title: 'Redirect Refused',
    status: 0,
    detail: expect.stringContaining(detail),
  })
  expect(seen).toHaveLength(count)
})
