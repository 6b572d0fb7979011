import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { projectFiles } from '../../../src/generate/project/project-files.ts'
import { json, ok, ref } from '../../support/api.ts'
import { contractFile, folderWith } from '../../support/files.ts'

const get = (operationId, schema) => ({ get: { operationId, responses: ok(schema) } })
const item = (operationId, schema) => ({
  parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
  ...get(operationId, schema),
})
const filesFor = async (contract, project = '/code/Café API') =>
  projectFiles(project, await loadContract(contractFile(contract)))

test('each resource gets a handler file, whatever its path looks like', async () => {
  const paths = {
    '/': get('home'),
    '/api/v2/lineItems': get('listLines'),
    '/line-items/{id}': item('getLine'),
    '/con': get('con'),
    '/index': get('index'),
  }
  const files = await filesFor({ paths })
  const handlers = Object.keys(files).flatMap((path) => path.match(/^src\/handlers\/(.*)/)?.[1] ?? [])
  expect(handlers).toEqual(['con-resource.ts', 'index.ts', 'line-items.ts', 'root.ts'])
  expect(files['src/handlers/line-items.ts']).toContain("  | 'listLines'\n  | 'getLine'\n")
})

test('the project is named after its folder, and no mark of a template is left in it', async () => {
  const components = { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } }
  const files = await filesFor({ paths: { '/a': get('a') }, security: [{ token: [] }], components })
  expect(JSON.parse(files['package.json']).name).toBe('cafe-api')
  expect(files['README.md']).toMatch(/^# cafe-api\n[\s\S]*--mock-missing[\s\S]*API_TOKEN/)
  expect(
    Object.values(files)
      .join('')
      .match(/\$[A-Z]+\$/g),
  ).toBeNull()
})

test('a contract in several files is copied with its layout, and one in the project is left where it is', async () => {
  const head = { openapi: '3.1.0', info: { title: 'T', version: '1' } }
  const folder = folderWith({
    'v1/my api.yaml': { ...head, paths: { '/a': get('a', { $ref: '../common/a.yaml' }) } },
    'common/a.yaml': 'type: string # kept',
  })
  const contract = await loadContract(join(folder, 'v1/my api.yaml'))
  const copied = projectFiles(folderWith(), contract)
  expect(String(copied['spec/common/a.yaml'])).toBe('type: string # kept')
  expect(JSON.parse(copied['package.json']).scripts.start).toContain('serve "spec/v1/my api.yaml" ')

  const inPlace = projectFiles(folder, contract)
  expect(Object.keys(inPlace).filter((path) => path.startsWith('spec/'))).toEqual([])
  expect(JSON.parse(inPlace['package.json']).scripts.start).toContain('serve "v1/my api.yaml" ')
})

test('a file name that a shell would expand is refused', async () => {
  const file = contractFile({ paths: {} })
  const folder = folderWith({ '$HOME.yaml': readFileSync(file) })
  const contract = await loadContract(join(folder, '$HOME.yaml'))
  expect(() => projectFiles(dirname(file), contract)).toThrow('An npm script cannot name')
})

test('a table is guessed for each thing that is read by its id, and none for a page', async () => {
  const Pet = {
    type: 'object',
    required: ['id', 'name'],
    properties: {
      id: { type: 'integer', readOnly: true },
      name: { type: 'string' },
      'date of birth': { type: 'string', format: 'date' },
      price: { type: 'string', format: 'decimal' },
      state: { enum: ['new', 'sold'], default: 'new' },
      coat: { type: 'string', enum: ['short-haired', 'long'] },
      tags: { type: 'array', items: { type: 'string' } },
      owner: { type: 'object' },
      createdAt: { type: 'string', format: 'date-time', readOnly: true },
    },
  }
  const pets = {
    ...get('listPets', { type: 'object', properties: { items: { type: 'array', items: ref('Pet') } } }),
    post: { operationId: 'addPet', requestBody: json(ref('Pet')), responses: ok(ref('Pet')) },
  }
  const paths = { '/pets': pets, '/pets/{id}': item('getPet', ref('Pet')) }
  const schema = (await filesFor({ paths, components: { schemas: { Pet } } }))['prisma/schema.prisma']
  expect(schema.slice(schema.indexOf('model'))).toBe(`model Pet {
  id          Int      @id @default(autoincrement())
  name        String
  dateOfBirth String?
  price       Decimal?
  state       PetState
  coat        String?  // A Prisma enum cannot hold these values, so cast this field to the contract's type.
  tags        String[]
  owner       Json?
  createdAt   DateTime @default(now())
}

enum PetState {
  new
  sold
}
`)
})
