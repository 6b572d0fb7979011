import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { folderWith } from '../../support/files.ts'
import { mockFile, mockOf, object, resource, serial, text } from '../../support/mock.ts'

const fixture = (name) => join(import.meta.dirname, 'fixtures', name)
const fileWith = (content) => join(folderWith({ 'data.json': content }), 'data.json')

async function expectWhole({ get }) {
  expect((await get('/books/2')).body).toEqual({ ok: true, book: { id: 2, title: 'Dune', pages: 412 } })
  expect((await get('/books/3')).body).toEqual({ ok: true, book: { id: 3, title: 'Emma', pages: 474 } })
  expect((await get('/books/1')).status).toBe(404)
  expect((await get('/licences/north')).body).toEqual({ key: 'north', seats: 5 })
  expect((await get('/licences/south')).body).toEqual({ key: 'south', seats: 9 })
  expect((await get('/files/9/comments')).body).toEqual([{ id: 1, text: 'Blurred' }])
}

test('a data file of version 0.1.0 opens with every item at its address, also after it is saved again', async () => {
  const data = fileWith(readFileSync(fixture('library-0.1.0.json')))
  const mock = await mockFile(fixture('library.yaml'), { data })
  await expectWhole(mock)
  expect((await mock.post('/books', { title: 'New' })).headers.location).toBe('/books/5')
  await expectWhole(await mockFile(fixture('library.yaml'), { data }))
})

test('collections that were saved with ids of their own still open once they share their items', async () => {
  const Pet = object({ id: serial, name: text })
  const paths = { ...resource('/pets/{id}', Pet), ...resource('/homes/{homeId}/pets/{id}', Pet) }
  const data = fileWith({ '/homes/1/pets': [{ id: 1, name: 'Rex' }], '/pets': [{ id: 1, name: 'Tom' }], $seed: {} })
  const { get } = await mockOf({ paths }, { data })
  expect((await get('/pets')).body.map(({ name }) => name)).toEqual(['Rex', 'Tom'])
})

test('an item that was saved inside the wrapper it was sent in keeps its own fields and its address', async () => {
  const wrapped = object({ status: text, book: object({ id: serial, title: text, status: text }) })
  const book = { id: 47, title: 'Dune', status: 'lent' }
  const data = fileWith({ '/books': [{ status: 'fine', book, id: 1 }], $seed: {} })
  const { get } = await mockOf({ paths: resource('/books/{id}', wrapped, { list: {} }) }, { data })
  expect((await get('/books/1')).body.book).toEqual({ ...book, id: 1 })
})
