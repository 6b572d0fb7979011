import { expect, test } from 'vitest'
import { json, ok } from '../../support/api.ts'
import { scriptedClient, serveWithClient } from '../../support/client.ts'
import { NOTES, notesHandlers } from '../../support/notes-api.ts'

const params = { id: 1 }
const serveNotes = () => serveWithClient(NOTES, { handlers: notesHandlers() })
const write = async (client, text, more) => (await client.putNote({ params, body: { text }, ...more })).status

test('a write after a read cannot overwrite what someone else wrote in between, until it is read again', async () => {
  const { client, connect } = await serveNotes()
  await client.getNote({ params })
  await write(connect(), 'theirs')
  expect([await write(client, 'mine'), await write(client, 'mine')]).toEqual([412, 412])
  expect((await client.deleteNote({ params })).status).toBe(412)
  expect((await client.getNote({ params })).data.text).toBe('theirs')
  expect(await write(client, 'mine')).toBe(200)
})

test("each write builds on the tag of the client's own last one", async () => {
  const { client, sent } = await serveNotes()
  const made = await client.createNote({ body: { text: 'a' } })
  const changed = await client.putNote({ params: { id: 2 }, body: { text: 'b' } })
  expect((await client.deleteNote({ params: { id: 2 } })).status).toBe(204)
  expect(new Set([made.etag, changed.etag, undefined]).size).toBe(3)
  expect(sent.map(({ headers }) => headers['if-match'])).toEqual([undefined, made.etag, changed.etag])
})

test("a step that answers with the changed resource does not make the client's next write stale", async () => {
  const { client } = await serveNotes()
  await client.getNote({ params })
  await client.finishNote({ params })
  expect(await write(client, 'mine')).toBe(200)
})

test('`ifMatch` names the read to build on, or turns the check off', async () => {
  const { client, connect } = await serveNotes()
  const old = await client.getNote({ params })
  await write(connect(), 'theirs')
  expect(await write(client, 'forced', { ifMatch: false })).toBe(200)
  expect([await write(client, 'a', { ifMatch: old }), await write(client, 'a', { ifMatch: old.etag })]).toEqual([
    412, 412,
  ])
  await expect(write(client, 'a', { ifMatch: { etag: undefined } })).rejects.toThrow('has no entity tag')
})

test('a weak tag, which could never match, is not sent', async () => {
  const answers = [Response.json({}, { headers: { etag: 'W/"a"' } }), Response.json({})]
  const { client, sent } = await scriptedClient(NOTES, answers)
  await client.getNote({ params })
  await write(client, 'a')
  expect(sent[1].headers).not.toHaveProperty('if-match')
})

test('an action that declares If-Match quotes the tag of the resource above it', async () => {
  const responses = ok({ type: 'object', properties: { paid: { type: 'integer' } } })
  const parameters = [{ name: 'If-Match', in: 'header', required: true, schema: { type: 'string' } }]
  const paths = {
    '/orders/{id}': { get: { operationId: 'get', responses } },
    '/orders/{id}/payment': { post: { operationId: 'pay', parameters, responses } },
  }
  let paid = 0
  const get = () => ({ status: 200, body: { paid }, headers: { etag: `"v${paid}"` } })
  const pay = () => get(paid++)
  const { client } = await serveWithClient({ paths }, { handlers: { get, pay } })
  const status = async () => (await client.pay({ params })).status
  await client.get({ params })
  expect([await status(), await status()]).toEqual([200, 200])
  paid++
  expect([await status(), await status()]).toEqual([412, 412])
  await client.get({ params })
  expect(await status()).toBe(200)
})

const securitySchemes = {
  token: { type: 'http', scheme: 'bearer' },
  key: { type: 'apiKey', in: 'header', name: 'X-Badge' },
  inQuery: { type: 'apiKey', in: 'query', name: 'k' },
  inCookie: { type: 'apiKey', in: 'cookie', name: 'sid' },
}
const anyScheme = [{}, ...Object.keys(securitySchemes).map((name) => ({ [name]: [] }))]
const ifMatchHeader = (required) => ({ name: 'If-Match', in: 'header', required, schema: { type: 'string' } })

/** One document. Its PUT says nothing of If-Match, its PATCH declares it, and its POST requires it. */
function documentApi(readSecurity = anyScheme) {
  const responses = ok({ type: 'object' })
  const links = { edit: { operationId: 'put' } }
  const item = {
    get: { operationId: 'get', security: readSecurity, responses: ok({ type: 'object' }, { links }) },
    put: { operationId: 'put', responses },
    patch: { operationId: 'patch', parameters: [ifMatchHeader(false)], responses },
    post: { operationId: 'post', parameters: [ifMatchHeader(true)], requestBody: json({ type: 'object' }), responses },
  }
  return { paths: { '/doc': item }, security: anyScheme, components: { securitySchemes } }
}

const tagged = (...tags) => tags.map((tag) => Response.json({}, { headers: { etag: `"${tag}"` } }))
const tagsIn = (sent) => sent.filter(({ method }) => method !== 'GET').map(({ headers }) => headers['if-match'])

test.each(Object.keys(securitySchemes))(
  'a tag is not sent once the function for %s gives another value',
  async (name) => {
    let secret = 'old'
    const { client, sent } = await scriptedClient(documentApi(), tagged(1, 2, 3, 4), { auth: { [name]: () => secret } })
    await client.get()
    await client.put()
    secret = 'new'
    await client.put()
    await client.put()
    expect(tagsIn(sent)).toEqual(['"1"', undefined, '"3"'])
  },
)

test.each([
  ['Authorization', (who) => ({ headers: { Authorization: who } })],
  ["a scheme's header", (who) => ({ headers: { 'x-badge': who } })],
  ['a key that the contract does not know', (who) => ({ headers: { 'X-API-Key': who } })],
  ['a cookie', (who) => ({ cookies: { any: who } })],
  ['a key in the query', (who) => ({ query: { k: who } })],
])('users who share a client and pass %s are each sent only their own tag', async (_, as) => {
  const { client, sent } = await scriptedClient(documentApi(), tagged('ann', 'bob', 3, 4, 5, 6))
  await client.get(as('ann'))
  await client.get(as('bob'))
  for (const request of [as('eve'), {}, as('ann'), as('bob')]) await client.put(request)
  expect(tagsIn(sent)).toEqual([undefined, undefined, '"ann"', '"bob"'])
})

test('a header that is no credential does not cost a write its tag', async () => {
  const { client, sent } = await scriptedClient(documentApi(), tagged(1, 2))
  await client.get({ headers: { 'x-request-id': 'a' } })
  await client.put({ headers: { 'x-request-id': 'b', 'x-csrf-token': 'c', 'x-author': 'd' } })
  expect(tagsIn(sent)).toEqual(['"1"'])
})

test('a retry with a new token is not sent the tag of the old one', async () => {
  const tokens = ['old', 'old', 'new']
  const answers = [...tagged(1), new Response(null, { status: 503, headers: { 'retry-after': '0' } }), ...tagged(2)]
  const { client, sent } = await scriptedClient(documentApi(), answers, { auth: { token: () => tokens.shift() } })
  await client.get()
  await client.put()
  expect(tagsIn(sent)).toEqual(['"1"', undefined])
})

test("an anonymous read's tag goes with a signed-in write only if the caller passes it", async () => {
  const { client, sent } = await scriptedClient(documentApi([]), tagged(1, 2, 3, 4, 5, 6), { auth: { token: 't' } })
  await client.get()
  await client.put()
  // This read also outdates the tag of the write, which no later read could renew.
  const read = await client.get()
  await client.put()
  await read.follow('edit')
  await client.put({ ifMatch: read })
  expect(tagsIn(sent)).toEqual([undefined, undefined, undefined, '"3"'])
})

test('a write that requires If-Match works after a public read, unless the resource has changed', async () => {
  let version = 1
  const get = () => ({ status: 200, body: { version } })
  const handlers = { get, put: get, patch: get, post: () => get(version++) }
  const security = Object.fromEntries(Object.keys(securitySchemes).map((name) => [name, () => ({ id: 1 })]))
  const { client, sent } = await serveWithClient(documentApi([]), { handlers, security }, { auth: { token: 't' } })
  const read = await client.get()
  expect((await client.post({ body: {} })).status).toBe(200)
  expect(sent.map(({ method, headers }) => [method, headers.authorization, headers['if-match']])).toEqual([
    ['GET', undefined, undefined],
    ['POST', 'Bearer t', undefined],
    ['GET', 'Bearer t', undefined],
    ['POST', 'Bearer t', read.etag],
  ])
  version++
  await client.get()
  version++
  const refused = await client.post({ body: {} })
  expect([refused.status, version]).toEqual([428, 4])
  expect(refused.problem.detail).toContain('read it again, or pass ifMatch')
})

test.each([
  [undefined, ['"1"', '"2"']],
  ['always', ['"1"', '"2"']],
  ['declared', [undefined, '"2"']],
  [false, [undefined, undefined]],
])("with the client's ifMatch at %s, writes are sent %j, and always a tag that is passed", async (ifMatch, tags) => {
  const { client, sent } = await scriptedClient(documentApi(), tagged(1, 2, 3, 4), { ifMatch })
  await (await client.get()).follow('edit')
  await client.patch()
  await client.put({ ifMatch: '"mine"' })
  expect(tagsIn(sent)).toEqual([...tags, '"mine"'])
})

test('a 412 names the option if the client chose the tag, and the option ends it where each read differs', async () => {
  let views = 0
  const handlers = { ...notesHandlers(), getNote: () => ({ status: 200, body: { id: 1, text: `${views++} views` } }) }
  const { client, connect } = await serveWithClient(NOTES, { handlers })
  const put = async (api, more) => {
    await api.getNote({ params })
    return api.putNote({ params, body: { text: 'a' }, ...more })
  }
  const refused = await put(client)
  expect(refused.problem.detail).toMatch(/^The resource has changed.* ifMatch to 'declared' or false\.$/)
  expect(refused.body.detail).not.toContain('ifMatch')
  expect((await put(client, { ifMatch: '"a"' })).problem.detail).not.toContain('ifMatch')
  expect((await put(connect({ ifMatch: 'declared' }))).status).toBe(200)
  expect(() => connect({ ifMatch: 'never' })).toThrow("must be 'always', 'declared' or false")
})
