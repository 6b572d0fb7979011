import { describe, expect, test } from 'vitest'
import { check } from '../../../src/check/index.ts'
import { loadContract } from '../../../src/contract/load.ts'
import { resourcesOf } from '../../../src/contract/resources/infer.ts'
import { projectFiles } from '../../../src/generate/project/project-files.ts'
import { checkPlain } from '../../check/plain-server.ts'
import { json, ok, ref, serve } from '../../support/api.ts'
import { contractFile, folderWith } from '../../support/files.ts'
import { integer, object, resource, serial, stateful, text } from '../../support/mock.ts'

describe('a contract from which nothing could be guessed', () => {
  const body = object({ served: text, entry: ref('Record') }, ['entry'])
  const refused = { '4XX': { description: 'Refused' } }
  const hints = { name: 'book', collection: '/catalogue', wrapper: 'entry' }
  const contract = {
    paths: {
      '/catalogue': {
        get: {
          operationId: 'list',
          'x-resource': { role: 'list', wrapper: 'held' },
          responses: ok(
            object({
              held: { type: 'array', items: ref('Record') },
              notices: { type: 'array', items: object({ text }) },
            }),
          ),
        },
      },
      '/acquire': {
        post: {
          operationId: 'create',
          'x-resource': { ...hints, role: 'create' },
          requestBody: { required: true, ...json(body) },
          responses: { 201: { description: 'Made', ...json(body) }, ...refused },
        },
      },
      '/stacks/{ref}': {
        'x-resource': { ...hints, key: 'isbn' },
        parameters: [{ name: 'ref', in: 'path', required: true, schema: text }],
        get: { operationId: 'read', responses: { ...ok(body), ...refused } },
        delete: { operationId: 'remove', responses: { 204: { description: 'Gone' }, ...refused } },
      },
    },
    components: { schemas: { Record: object({ id: integer, isbn: text, title: text }, ['isbn', 'title']) } },
  }
  const entry = { id: 5, isbn: '978-0', title: 'Dune' }

  test('is obeyed by the mock, the server, init and check', async () => {
    const mock = await stateful(contract)
    expect((await mock.post('/acquire', { entry })).headers.location).toBe('/stacks/978-0')
    expect((await mock.get('/stacks/978-0')).body).toEqual({ entry })
    expect((await mock.get('/catalogue')).body.held).toEqual([entry])
    expect((await check({ contract: contractFile(contract), url: mock.url, write: true })).faults).toEqual([])

    const reply = (status) => () => ({ status, body: { entry } })
    const handlers = {
      create: reply(201),
      read: reply(200),
      list: () => ({ status: 200, body: {} }),
      remove: () => ({ status: 204 }),
    }
    const { request } = await serve(contract, { handlers })
    expect((await request('/acquire', { json: { entry } })).headers.location).toBe('/stacks/978-0')

    const schema = projectFiles(folderWith(), mock.contract)['prisma/schema.prisma']
    expect(schema).toMatch(/model Book \{\n +id +Int\?\n +isbn +String +@id.*\n +title +String\n\}/)

    // This server sends no Location, so only the stated key and wrapper lead to the new book.
    const { requests } = await checkPlain(
      contract,
      ({ method }) => (method === 'POST' ? [201, { entry }] : method === 'DELETE' ? [204] : [200, { entry }]),
      { write: true },
    )
    expect([...new Set(requests.filter(({ method }) => method === 'DELETE').map(({ path }) => path))]).toContain(
      '/stacks/978-0',
    )
  })
})

const Pet = object({ id: serial, name: text, keeper: integer })
const petsWith = (hints, at = '/pets/{id}', method = undefined) => {
  const paths = { ...resource('/pets/{id}', Pet), ...resource('/homes/{homeId}/pets/{id}', Pet) }
  Object.assign(method ? paths[at][method] : paths[at], { 'x-resource': hints })
  return { paths }
}

test('the role none leaves an operation to the examples', async () => {
  const { post, remove } = await stateful(petsWith({ role: 'none' }, '/pets/{id}', 'delete'))
  await post('/pets', {})
  expect((await remove('/pets/1')).headers['specbound-mock']).toBe('static')
})

test("parentKey names the field for the parent's id", async () => {
  const { post } = await stateful(petsWith({ parentKey: 'keeper' }, '/homes/{homeId}/pets'))
  expect((await post('/homes/4/pets', {})).body).toEqual({ id: 1, keeper: 4 })
})

test("the role create makes a POST to an item's address create it, though it declares no 201", async () => {
  const paths = resource('/pets/{id}', Pet)
  paths['/pets/{id}'].post = { ...paths['/pets/{id}'].put, 'x-resource': { role: 'create' } }
  const { post, get } = await stateful({ paths })
  await post('/pets/7', { name: 'Rex' })
  expect((await get('/pets/7')).body).toEqual({ id: 7, name: 'Rex' })
})

test('a create that belongs to no collection is refused', async () => {
  const paths = { '/enrol': { post: { 'x-resource': { role: 'create' }, responses: ok(Pet) } } }
  await expect(loadContract(contractFile({ paths }))).rejects.toThrow('Add it, like `collection: /books`')
})

test('wrapper: false keeps a body whole', async () => {
  const paths = resource('/events/{id}', object({ data: object({ level: text }) }))
  for (const item of Object.values(paths)) item['x-resource'] = { wrapper: false }
  const [{ entity }] = resourcesOf(await loadContract(contractFile({ paths }))).resources
  expect([...entity.shape.properties.keys()]).toEqual(['data'])
})

test('a RAML annotation states the same', async () => {
  const raml = `#%RAML 1.0
title: T
mediaType: application/json
annotationTypes: { resource: object }
/books/{ref}:
  (resource): { key: isbn }
  get: { responses: { 200: { body: { properties: { id: integer, isbn: string } } } } }
`
  const contract = await loadContract(`${folderWith({ 'api.raml': raml })}/api.raml`)
  expect(resourcesOf(contract).resources[0].entity.key).toEqual(['isbn'])
})

test.for([
  [{ kee: 'name' }, 'has no field "kee"', 'Did you mean "key"?'],
  [{ key: 5 }, 'must be a name', 'key: isbn'],
  [{ key: 'nam' }, 'have no field "nam"', 'Did you mean "name"?'],
  [{ role: 'craete' }, 'is not a role', 'Did you mean "create"?'],
  [{ role: 'delete' }, 'A GET cannot have the role', 'Use list, read or none'],
  [{ wrapper: 'data' }, 'No body here has the field "data"', 'Name the field'],
  [{ wrapper: true }, 'must be a field name or false', 'wrapper: data'],
  [{ collection: 'pets' }, 'must be a path', 'collection: /books'],
  [{ collection: '/pest' }, 'is not a path of this contract', 'Did you mean "/pets"?'],
  [{ collection: '/homes/{homeId}/pets' }, 'does not have the same parents', 'the same `name`'],
  [{ parentKey: 'keeper' }, 'has no parent', 'Remove `parentKey`'],
])('%j is refused at its line, with a remedy', async ([hints, message, remedy]) => {
  const { findings } = await loadContract(contractFile(petsWith(hints))).catch((error) => error)
  expect(findings).toMatchObject([
    { code: 'bad-extension', message: expect.stringContaining(message), remedy: expect.stringContaining(remedy) },
  ])
  expect(findings[0].position.excerpt).toContain(`"${Object.keys(hints)[0]}":`)
})

test.for(['pets', { name: 'Animal', permissions: ['read'] }])("another tool's %j is only a warning", async (value) => {
  const contract = await loadContract(contractFile(petsWith(value)))
  expect(contract.warnings.map(({ code }) => code)).toEqual(['foreign-extension'])
  expect(resourcesOf(contract).resources[0].name).toBe('pet')
})
