import { expect, onTestFinished, test, vi } from 'vitest'
import { Problem } from '../../../src/index.ts'
import { ok, serve } from '../../support/api.ts'
import { as, notesContract, serveNotes } from '../../support/notes.ts'

const NOTE = '/api/notes/1'
const put = (text, headers) => ({ method: 'PUT', json: { text }, headers })
const patch = (json, headers) => ({
  method: 'PATCH',
  json,
  headers: { 'content-type': 'application/merge-patch+json', ...headers },
})

test.for([
  ['PUT', (headers) => put('new', headers), 200],
  ['PATCH', (headers) => patch({ text: 'new' }, headers), 200],
  ['DELETE', (headers) => ({ method: 'DELETE', headers }), 204],
])('%s goes ahead only with the current tag', async ([, write, status]) => {
  const { request, notes } = await serveNotes()
  const { etag } = (await request(NOTE)).headers
  for (const tag of ['"stale"', `W/${etag}`, 'nonsense'])
    expect((await request(NOTE, write({ 'if-match': tag }))).status).toBe(412)
  expect(notes.get(1).text).toBe('one')
  expect((await request(NOTE, write({ 'if-match': `"other", ${etag}` }))).status).toBe(status)
})

test.for(['hal', 'xml', 'csv'])('the tag of the %s representation serves in If-Match', async (format) => {
  const { request } = await serveNotes()
  const headers = { 'if-match': (await request(`${NOTE}?format=${format}`)).headers.etag }
  expect((await request(NOTE, put('new', headers))).status).toBe(200)
  expect((await request(NOTE, put('newer', headers))).status).toBe(412)
})

test('a write answers with the tag that the next one needs', async () => {
  const { request } = await serveNotes()
  const { etag } = (await request(NOTE, put('new'))).headers
  expect(etag).toBe((await request(NOTE)).headers.etag)
})

test('so does a POST that answers with a resource, even where the GET has tags of its own', async () => {
  const getNote = ({ params }) => ({ status: 200, body: notes.get(params.id), headers: { etag: 'own' } })
  const { request, notes } = await serveNotes({ handlers: { getNote } })
  const made = (await request('/api/notes', { json: { text: 'a' } })).headers
  expect((await request(made.location, put('b', { 'if-match': made.etag }))).status).toBe(200)
  expect((await request(made.location, put('c', { 'if-match': made.etag }))).status).toBe(412)
  const step = (await request(`${NOTE}/publication`, { ...as('editor'), json: { channel: 'web' } })).headers
  expect((await request(step['content-location'], put('b', { 'if-match': step.etag }))).body.id).toBe(1)
})

test('of 20 racing writes with one tag exactly one wins', async () => {
  const { request, notes } = await serveNotes()
  const headers = { 'if-match': (await request(NOTE)).headers.etag }
  const answers = await Promise.all(
    Array.from({ length: 20 }, (_, n) =>
      request(n % 2 ? NOTE : '/api/notes/01', n % 3 ? put(`w${n}`, headers) : patch({ text: `w${n}` }, headers)),
    ),
  )
  expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(19).fill(412)])
  expect(notes.get(1).text).toBe(answers.find(({ status }) => status === 200).body.text)
})

test('a required If-Match is a 428 when it is missing', async () => {
  const contract = notesContract()
  contract.paths['/notes/{id}'].put.parameters = [
    { name: 'If-Match', in: 'header', required: true, schema: { type: 'string' } },
  ]
  const { request } = await serveNotes({ contract })
  expect((await request(NOTE, put('new'))).body.type).toBe('urn:specbound:problem:precondition-required')
  expect((await request(NOTE, put('new', { 'if-match': '*' }))).status).toBe(200)
})

test('If-None-Match: * creates and never overwrites, and a write to nothing is a 404', async () => {
  const { request } = await serveNotes()
  expect((await request(NOTE, put('new', { 'if-none-match': '*' }))).status).toBe(412)
  expect((await request('/api/notes/9', put('new', { 'if-match': '"x"' }))).status).toBe(404)
  expect((await request('/api/notes/9', patch({ text: 'new' }))).status).toBe(404)
  expect((await request('/api/notes/9', put('new', { 'if-none-match': '*' }))).status).toBe(200)
})

test('a merge patch reaches the handler merged, and null removes a member', async () => {
  const { request } = await serveNotes()
  await request(NOTE, patch({ style: { colour: 'red', size: 2 } }))
  const { body } = await request(NOTE, patch({ id: 9, style: { colour: null } }))
  expect(body).toEqual({ id: 1, status: 'draft', text: 'one', style: { size: 2 } })
})

test('a member that may be null is set to null, even a required one, so that storing the body clears it', async () => {
  const contract = notesContract()
  contract.components.schemas.Note.properties.text = { type: ['string', 'null'] }
  const { request } = await serveNotes({ contract })
  expect((await request(NOTE, patch({ text: null }))).body).toEqual({ id: 1, status: 'draft', text: null })
})

test('the merged result is validated', async () => {
  const { request } = await serveNotes()
  expect((await request(NOTE, patch({ text: null }))).body.errors).toMatchObject([
    { pointer: '/text', code: 'required' },
  ])
  expect((await request(NOTE, patch({ style: { size: 'big' } }))).body.errors).toMatchObject([
    { pointer: '/style/size' },
  ])
})

test('racing patches of different members lose nothing', async () => {
  const { request, notes } = await serveNotes()
  await Promise.all(
    [{ text: 'new' }, { style: { size: 1 } }, { style: { colour: 'red' } }].map((each) => request(NOTE, patch(each))),
  )
  expect(notes.get(1)).toMatchObject({ text: 'new', style: { size: 1, colour: 'red' } })
})

test('a patch that loses a race with another process is merged again, with the new version', async () => {
  let stored = 1
  const getNote = () => ({ status: 200, body: { id: 1, text: `v${stored}` }, headers: { etag: stored } })
  const patchNote = ({ version, body }) => {
    if (stored === 1) stored++
    if (version !== String(stored)) throw new Problem(412)
    return { status: 200, body: { id: 1, ...body } }
  }
  const { request } = await serveNotes({ handlers: { getNote, patchNote } })
  expect((await request(NOTE, patch({ style: {} }))).body).toEqual({ id: 1, text: 'v2', style: {} })
})

const MODIFIED = new Date('2026-11-06T08:49:37.500Z')
const done = { responses: { 204: { description: 'Done' } } }
const header = (name, required = false) => ({ name, in: 'header', required, schema: { type: 'string' } })

/** Serves the paths with a GET whose tag is a version, and writes that raise it. */
async function serveVersioned(paths, { modified = MODIFIED, ...options } = {}) {
  const state = { version: 1 }
  const handlers = {}
  for (const [path, item] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(item)) {
      const operationId = `op${Object.keys(handlers).length}`
      item[method] = { ...(method === 'get' ? { responses: ok() } : done), ...operation, operationId }
      handlers[operationId] = async ({ params }) => {
        if (params.id === 9) return { status: 404 }
        if (method === 'get')
          return { status: 200, body: {}, headers: { etag: state.version, 'last-modified': modified } }
        await new Promise(setImmediate)
        state.version++
        return { status: 204 }
      }
    }
    if (path.includes('{id}'))
      item.parameters = [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }]
  }
  const components = { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'key' } } }
  const { request } = await serve({ paths, components }, { handlers, ...options })
  return { state, send: async (method, path, headers) => (await request(path, { method, headers })).status }
}

test.for(['/a/{id}', '/a/{id}/publish', '/a/{id}/actions/publish', '/a/{id}:publish'])(
  'POST %s goes ahead only with the current tag of the resource',
  async (template) => {
    const paths = { '/a/{id}': { get: {} } }
    paths[template] = { ...paths[template], post: { parameters: [header('If-Match', true)] } }
    const { send, state } = await serveVersioned(paths)
    const path = template.replace('{id}', '1')
    expect(await send('POST', path)).toBe(428)
    expect(await send('POST', path, { 'if-match': '"stale"' })).toBe(412)
    expect(await send('POST', template.replace('{id}', '9'), { 'if-match': '"1"' })).toBe(404)
    expect(state.version).toBe(1)
    expect(await send('POST', path, { 'if-match': '"1"' })).toBe(204)
  },
)

test('of racing actions and replacements with one tag exactly one wins', async () => {
  const { send } = await serveVersioned({ '/a/{id}': { get: {}, put: {} }, '/a/{id}/publish': { post: {} } })
  const write = (n) => send(...(n % 2 ? ['PUT', '/a/1'] : ['POST', '/a/1/publish']), { 'if-match': '"1"' })
  const statuses = await Promise.all(Array.from({ length: 10 }, (_, n) => write(n)))
  expect(statuses.sort()).toEqual([204, ...Array(9).fill(412)])
})

const CONDITIONS = [
  ['If-Match', '"1"'],
  ['If-None-Match', '*'],
  ['If-Unmodified-Since', 'Fri, 06 Nov 2026 08:49:37 GMT'],
]

test.for(['put', 'patch', 'delete', 'post'].flatMap((method) => CONDITIONS.map((each) => [method, ...each])))(
  'with no GET, a %s refuses %s unless the contract leaves it to the handler',
  async ([method, name, value]) => {
    const { send } = await serveVersioned({
      '/a': { [method]: {} },
      '/b': { [method]: { parameters: [header(name)] } },
    })
    expect(await send(method.toUpperCase(), '/a', { [name]: value })).toBe(412)
    expect(await send(method.toUpperCase(), '/b', { [name]: value })).toBe(204)
  },
)

test('x-preconditions leaves them to the handler even where there is a GET', async () => {
  const { send } = await serveVersioned({ '/a': { get: {}, post: { 'x-preconditions': 'handler' } } })
  expect(await send('POST', '/a', { 'if-match': '"its own"' })).toBe(204)
})

test('a precondition tells nothing about a list that the client may not read', async () => {
  const paths = { '/a': { get: { security: [{ key: [] }] }, post: {} } }
  const { send } = await serveVersioned(paths, { security: { key: () => null } })
  expect(await send('POST', '/a', { 'if-match': '"1"' })).toBe(412)
})

test.for([
  ['Fri, 06 Nov 2026 08:49:36 GMT', 412],
  ['Fri, 06 Nov 2026 08:49:37 GMT', 204],
  ['Friday, 06-Nov-26 08:49:36 GMT', 412],
  ['Friday, 06-Nov-26 08:49:37 GMT', 204],
  ['Friday, 06-Nov-65 08:49:37 GMT', 204],
  ['Sunday, 06-Nov-94 08:49:37 GMT', 412],
  ['Fri Nov  6 08:49:36 2026', 412],
  ['Fri Nov  6 08:49:37 2026', 204],
  ['Tue, 31 Nov 2026 08:49:37 GMT', 400],
  ['2026-11-06T08:49:36Z', 400],
])('If-Unmodified-Since: %s gives %i in any time zone', async ([date, status]) => {
  vi.stubEnv('TZ', 'Asia/Tokyo')
  onTestFinished(() => vi.unstubAllEnvs())
  const { send } = await serveVersioned({ '/a': { get: {}, put: {} } })
  expect(await send('PUT', '/a', { 'if-unmodified-since': date })).toBe(status)
})

test('a write is refused when its precondition cannot be evaluated', async () => {
  const { send } = await serveVersioned({ '/a': { get: {}, put: {} } }, { modified: null })
  expect(await send('PUT', '/a', Object.fromEntries(CONDITIONS.slice(2)))).toBe(412)
  expect(await send('PUT', '/a', { 'if-none-match': '1' })).toBe(400)
})
