import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { resourcesOf } from '../../../src/contract/resources/infer.ts'
import { projectFiles } from '../../../src/generate/project/project-files.ts'
import { json, ok, ref, serve } from '../../support/api.ts'
import { contractFile, folderWith } from '../../support/files.ts'
import { integer, object, resource, serial, text } from '../../support/mock.ts'

const load = (contract) => loadContract(contractFile(contract))
const Pet = object({ id: serial, name: text, ownerId: integer }, ['id', 'name'])

test('nested and top-level paths of one record share an entity, and know their parent', async () => {
  const paths = {
    ...resource('/pets/{id}', Pet),
    ...resource('/owners/{id}', object({ id: serial })),
    ...resource('/owners/{owner}/pets/{petId}', Pet),
  }
  const contract = await load({ paths })
  const model = resourcesOf(contract)
  const [pets, owners, nested] = model.resources
  expect(nested.entity).toBe(pets.entity)
  expect(nested.parents).toEqual([{ path: '/owners', resource: owners, foreignKey: 'ownerId' }])
  expect(model.referencedBy('previous_owner_id')).toBe(owners)
  expect(contract.operations.slice(0, 6).map((each) => model.actionOf(each).role)).toEqual([
    'list',
    'create',
    'read',
    'replace',
    'patch',
    'delete',
  ])
  expect(resourcesOf(contract)).toBe(model)
})

test.for([
  ['petName', ['id', 'name'], ['name']],
  ['pet_id', ['id', 'name'], ['id']],
  ['id', ['petId', 'name'], ['petId']],
  ['login', ['id', 'name'], undefined],
  ['shopKey', ['id', 'key'], undefined],
])('{%s} among the fields %j stands for %j', async ([parameter, fields, key]) => {
  const contract = await load({
    paths: resource(`/pets/{${parameter}}`, object(Object.fromEntries(fields.map((name) => [name, text])))),
  })
  const model = resourcesOf(contract)
  expect(model.actionOf(model.resources[0].read).key).toEqual(key)
})

test.for([
  ['data', ref('Pet')],
  ['pet', Pet],
])('init writes the columns of a record that is wrapped in "%s"', async ([wrapper, schema]) => {
  const contract = await load({
    paths: resource('/pets/{id}', object({ [wrapper]: schema }), { list: { type: 'array', items: schema } }),
    components: { schemas: { Pet } },
  })
  const models = projectFiles(folderWith(), contract)['prisma/schema.prisma'].match(/^model [^}]*\}/gm)
  expect(models.map((model) => model.replace(/\s+/g, ' '))).toEqual([
    'model Pet { id Int @id @default(autoincrement()) name String ownerId Int? }',
  ])
})

test("a wrapped record's links reach its create and the items of its list", async () => {
  const wrapped = object({ data: ref('Pet') })
  const links = { again: { operationId: 'read', parameters: { id: '$response.body#/data/ownerId' } } }
  const paths = {
    '/pets': {
      get: { operationId: 'list', responses: ok({ type: 'array', items: ref('Pet') }) },
      post: { operationId: 'create', responses: { 201: { description: 'Made', ...json(wrapped) } } },
    },
    '/pets/{id}': {
      parameters: [{ name: 'id', in: 'path', required: true, schema: integer }],
      get: { operationId: 'read', responses: ok(wrapped, { links }) },
    },
  }
  const data = { id: 3, name: 'Rex', ownerId: 8 }
  const handlers = {
    list: () => ({ status: 200, body: [data] }),
    create: () => ({ status: 201, body: { data } }),
    read: () => ({ status: 200, body: { data } }),
  }
  const { request } = await serve({ 'x-formats': ['hal'], paths, components: { schemas: { Pet } } }, { handlers })
  expect((await request('/pets', { method: 'POST' })).headers.location).toBe('/pets/3')
  const { body } = await request('/pets', { headers: { accept: 'application/hal+json' } })
  expect(Object.values(body._embedded)[0][0]._links).toMatchObject({
    self: { href: '/pets/3' },
    again: { href: '/pets/8' },
  })
})

test("init gives the fields of a union's branches optional columns", async () => {
  const Shape = {
    ...object({ id: serial }),
    oneOf: [object({ side: integer }, ['side']), object({ radius: integer }, ['radius'])],
  }
  const contract = await load({ paths: resource('/shapes/{id}', Shape) })
  expect(projectFiles(folderWith(), contract)['prisma/schema.prisma']).toMatch(/side +Int\?\n +radius +Int\?/)
})
