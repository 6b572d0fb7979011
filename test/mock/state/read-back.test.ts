import { join } from 'node:path'
import { expect, test } from 'vitest'
import { json, ok } from '../../support/api.ts'
import { folderWith } from '../../support/files.ts'
import { integer, mockOf, object, query, resource, serial, stateful, text } from '../../support/mock.ts'

const boolean = { type: 'boolean' }
const listOf = (items) => ({ type: 'array', items })
const inPath = (...names) => names.map((name) => ({ name, in: 'path', required: true, schema: text }))
const post = (sent, shown) => ({ requestBody: json(sent), responses: { 201: { description: 'Made', ...json(shown) } } })
const books = (sent, shown) => ({
  '/books': { post: post(sent, shown) },
  '/books/{id}': { parameters: inPath('id'), get: { responses: ok(shown) } },
})
const Book = object({ id: serial, title: text })
const dune = { id: 1, title: 'Dune' }

test.for([
  [
    { ok: boolean, book: Book },
    { ok: true, book: dune },
  ],
  [
    { success: boolean, message: text, volume: Book },
    { success: true, volume: dune },
  ],
  [{ book: Book, token: text }, { book: dune }],
  [
    { status: integer, book: Book, warnings: listOf(object({ text })) },
    { status: 200, book: dune },
  ],
  [{ data: object({ book: Book }) }, { data: { book: dune } }],
])('a book reads back inside its wrapper %#', async ([fields, body]) => {
  const mock = await stateful({ paths: books(Book, object(fields)) })
  const { headers } = await mock.post('/books', { title: 'Dune' })
  expect((await mock.get(headers.location)).body).toEqual(body)
})

test('a change of one nested object is not taken for a wrapper', async () => {
  const address = object({ city: text })
  const paths = resource('/users/{id}', object({ id: serial, name: text, address }))
  paths['/users/{id}'].patch.requestBody = json(object({ address }))
  const { post, request, get } = await stateful({ paths })
  await post('/users', { name: 'Ada' })
  await request('/users/1', { method: 'PATCH', json: { address: { city: 'Bergen' } } })
  expect((await get('/users/1')).body).toEqual({ id: 1, name: 'Ada', address: { city: 'Bergen' } })
})

const Author = object({ id: integer, name: text }, ['id'])
const expanding = {
  paths: {
    ...resource('/authors/{id}', Author),
    ...books(
      object({ author: integer, status: text, tags: listOf(text), shelfId: integer, year: integer }),
      object(
        {
          id: serial,
          author: Author,
          status: object({ id: integer, code: text }),
          tags: listOf(object({ name: text })),
          shelf: object({ id: integer }, ['id']),
          year: text,
        },
        ['shelf'],
      ),
    ),
  },
}

test('an id or a name reads back in the object that the response has for it, also after a restart', async () => {
  const data = join(folderWith(), 'data.json')
  const mock = await mockOf(expanding, { data })
  await mock.post('/books', { author: 7, status: 'lent', tags: ['old'], shelfId: 3, year: 1965 })
  const book = {
    id: 1,
    author: { id: 7 },
    status: { code: 'lent' },
    tags: [{ name: 'old' }],
    shelf: { id: 3 },
    year: '1965',
  }
  expect((await mock.get('/books/1')).body).toEqual(book)
  expect((await (await mockOf(expanding, { data })).get('/books/1')).body).toEqual(book)
})

test('an id of a stored item shows that item as it is now', async () => {
  const { post, put, get } = await stateful(expanding)
  await post('/authors', { id: 7, name: 'Frank' })
  await post('/books', { author: 7 })
  await put('/authors/7', { id: 7, name: 'Frank Herbert' })
  expect((await get('/books/1')).body.author).toEqual({ id: 7, name: 'Frank Herbert' })
})

const Keyed = object({ id: serial, key: text, name: text })

test.for(['', '/shops'])("a record keeps its own key under '%s/{shopKey}'", async (prefix) => {
  const shop = { parameters: inPath('shopKey'), get: { responses: ok(object({ key: text, city: text })) } }
  const paths = { [`${prefix}/{shopKey}`]: shop, ...resource(`${prefix}/{shopKey}/products/{id}`, Keyed, { id: text }) }
  const { post, get } = await stateful({ paths })
  const { headers } = await post(`${prefix}/north/products`, { key: 'kettle' })
  expect((await get(headers.location)).body).toEqual({ id: 1, key: 'kettle' })
})

test('a record that is put at the key of something else keeps its own', async () => {
  const Licence = object({ key: text, seats: integer })
  const item = { parameters: inPath('shopKey'), get: { responses: ok(Licence) }, put: post(Licence, Licence) }
  const { put, get } = await stateful({ paths: { '/licences/{shopKey}': item } })
  await put('/licences/north', { key: 'A-1', seats: 5 })
  expect((await get('/licences/north')).body).toEqual({ key: 'A-1', seats: 5 })
})

const File = object({ id: serial, folderId: text, name: text })
const upload = { parameters: inPath('folderId'), post: post(File, File) }
const reading = (...names) => ({ parameters: inPath(...names), get: { responses: ok(File) } })

test.for([
  ['/files/2', { '/files/{folderId}': upload, '/files/{id}': reading('id') }],
  ['/files/docs/2', { '/files/{folderId}': upload, '/files/{folderId}/{id}': reading('folderId', 'id') }],
])('a POST to a folder with a 201 creates a file at %s', async ([location, paths]) => {
  const { post, get } = await stateful({ paths })
  await post('/files/docs', { name: 'a' })
  expect(await post('/files/docs', { name: 'b' })).toMatchObject({ status: 201, headers: { location } })
  expect((await get(location)).body).toEqual({ id: 2, folderId: 'docs', name: 'b' })
})

test('a folder lists the files that were posted to it', async () => {
  const { post, get } = await stateful({
    paths: { '/files/{folderId}': { ...upload, get: { responses: ok(listOf(File)) } } },
  })
  await post('/files/docs', { name: 'a' })
  await post('/files/music', { name: 'b' })
  expect((await get('/files/docs')).body).toEqual([{ id: 1, folderId: 'docs', name: 'a' }])
})

test("a POST with a 201 to an item's own address creates it, and then changes it", async () => {
  const Profile = object({ userId: text, bio: text, city: text })
  const item = { parameters: inPath('userId'), get: { responses: ok(Profile) }, post: post(Profile, Profile) }
  const mock = await stateful({ paths: { '/profiles/{userId}': item } })
  await mock.post('/profiles/ada', { bio: 'Counts' })
  await mock.post('/profiles/ada', { city: 'London' })
  expect((await mock.get('/profiles/ada')).body).toEqual({ userId: 'ada', bio: 'Counts', city: 'London' })
})

test('two versions of one resource each read back their own nested fields', async () => {
  const version = (spec) => object({ id: serial, spec: object(spec) })
  const paths = {
    ...resource('/v1/jobs/{id}', version({ cpu: integer })),
    ...resource('/v2/jobs/{id}', version({ metric: text })),
  }
  const { post, get } = await stateful({ paths })
  await post('/v2/jobs', { spec: { metric: 'memory' } })
  expect((await get('/v2/jobs/1')).body).toEqual({ id: 1, spec: { metric: 'memory' } })
})

test("a query parameter's default does not overwrite a stored field", async () => {
  const paths = resource('/pets/{id}', object({ id: serial, name: text, status: text }))
  paths['/pets/{id}'].post = {
    parameters: query({ name: text, status: { ...text, default: 'new' } }),
    responses: ok({}),
  }
  const { post, request, get } = await stateful({ paths })
  await post('/pets', { name: 'Rex', status: 'sold' })
  await request('/pets/1?name=Max', { method: 'POST' })
  expect((await get('/pets/1')).body).toEqual({ id: 1, name: 'Max', status: 'sold' })
})
