import { once } from 'node:events'
import { createServer } from 'node:http'
import { basename, join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { lintContract } from '../../../src/contract/lint/lint.ts'
import { loadContract } from '../../../src/contract/load.ts'
import { fitting, operationOf, placesOf, refusal } from '../../support/contracts.ts'
import { folderWith } from '../../support/files.ts'

const HEAD = 'openapi: 3.1.0\ninfo: { title: Notes, version: "1" }\n'
const NOTES = `${HEAD}paths:
  /notes:
    get:
      operationId: list
      tags: [notes]
      parameters:
        - { name: debug, in: query, schema: { type: boolean } }
        - { name: trace, in: query, schema: { type: boolean } }
        - { name: limit, in: query, schema: { type: integer } }
      responses: { 200: { description: OK } }
    delete:
      operationId: clear
      x-internal: true
      responses: { 204: { description: Gone } }
components:
  schemas:
    Note: { type: object, required: [id], properties: { id: { type: string } } }
`

/** The first action is on line 4. */
const overlay = (actions) => `overlay: 1.0.0\ninfo: { title: Ours, version: "1" }\nactions:${actions}\n`

function filesOf(contract, actions, others = {}) {
  const overlays = [actions].flat().map((each, index) => [`ours/overlay${index + 1}.yaml`, overlay(each)])
  const folder = folderWith({ 'api.yaml': contract, ...Object.fromEntries(overlays), ...others })
  return [join(folder, 'api.yaml'), { overlays: overlays.map(([name]) => join(folder, name)) }]
}
const load = (...given) => loadContract(...filesOf(...given))
const namesOf = (contract, route) => operationOf(contract, route).parameters.map(({ name }) => name)

test('an update merges objects, replaces scalars, and adds to lists', async () => {
  const contract = await load(
    NOTES,
    `
  - target: $
    update: { info: { version: 1.10 }, paths: , components: { schemas: { Note: { required: [id, text] } } } }
  - target: $.paths.*.get.parameters
    update: { name: q, in: query, schema: { type: string } }
  - target: $.paths.*.get.tags
    update: [a, b]
  - target: $.paths.*.get.operationId
    update: listNotes`,
  )
  expect(contract).toMatchObject({ title: 'Notes', version: '1.10' })
  expect(contract.document.components.schemas.Note).toMatchObject({ type: 'object', required: ['id', 'text'] })
  expect(namesOf(contract, 'GET /notes')).toEqual(['debug', 'trace', 'limit', 'q'])
  expect(operationOf(contract, 'GET /notes')).toMatchObject({ id: 'listNotes', tags: ['notes', 'a', 'b'] })
})

test('a removal takes out every match, once, and wins over an update', async () => {
  const contract = await load(
    NOTES,
    `
  - { target: "$..parameters[0, 0, ?@.schema.type == 'boolean']", remove: true }
  - { target: "$.paths.*[?@.x-internal == true]", remove: true, update: { summary: Kept } }`,
  )
  expect(contract.operations.map(({ id }) => id)).toEqual(['list'])
  expect(namesOf(contract, 'GET /notes')).toEqual(['limit'])
})

test('each action and each overlay sees the result of those before it, and the files are listed for watching', async () => {
  const contract = await load(NOTES, [
    `
  - { target: $..tags, remove: true }
  - { target: $.paths.*.*, update: { tags: [first] } }`,
    `
  - { target: "$.paths.*[?@.operationId == 'list'].tags", update: second }`,
  ])
  expect(contract.operations.map(({ tags }) => tags)).toEqual([['first', 'second'], ['first']])
  expect(contract.files.map((file) => basename(file))).toEqual(['api.yaml', 'overlay1.yaml', 'overlay2.yaml'])
})

test('a change to one use of a YAML alias leaves the others alone', async () => {
  const contract = await load(
    `${HEAD}paths:
  /a: { get: &get { parameters: [{ name: x, in: query, schema: {} }], responses: { 200: { description: OK } } } }
  /b: { get: *get }
  /c: { get: { <<: *get } }`,
    `
  - { target: "$.paths['/a'].get.parameters", update: { name: a, in: query, schema: {} } }
  - { target: "$.paths['/c'].get.parameters[0]", update: { name: c } }`,
  )
  expect(['a', 'b', 'c'].map((path) => namesOf(contract, `GET /${path}`))).toEqual([['x', 'a'], ['x'], ['c']])
})

test('an error in one use of an alias stays in the contract when an overlay fixes another use', async () => {
  const contract = `${HEAD}components: { schemas: { A: &bad { $ref: '#/gone' }, B: *bad, C: {} } }`
  const actions = `\n  - { target: $.components.schemas.A, update: { $ref: '#/components/schemas/C' } }`
  expect((await refusal(load(contract, actions))).places).toEqual(['api.yaml:3 unresolved-ref'])
})

test('a field called __proto__ is only a field, and a filter runs no code', async () => {
  const contract = await load(
    NOTES,
    `
  - { target: $.components.schemas.Note.properties, update: { __proto__: { type: integer } } }
  - { target: $.info.constructor, update: { polluted: true } }`,
  )
  expect(Object.keys(contract.document.components.schemas.Note.properties)).toEqual(['id', '__proto__'])
  expect([{}.type, Object.polluted]).toEqual([undefined, undefined])
  const { places } = await refusal(load(NOTES, '\n  - { target: "$.paths[?(process.exit(1))]", remove: true }'))
  expect(places).toEqual(['overlay1.yaml:4 bad-overlay'])
})

describe('positions', () => {
  test('a target that matches nothing is a warning, and the other actions still apply', async () => {
    const contract = await load(
      NOTES,
      `
  - { target: "$.paths['/gone']", remove: true }
  - { target: $.info, update: { title: Ours } }`,
    )
    expect(placesOf(contract.warnings)).toEqual(['overlay1.yaml:4 overlay-no-match'])
    expect(contract.title).toBe('Ours')
  })

  test('a bad value points into the overlay that added or replaced it', async () => {
    const contract = NOTES.replace('id: { type: string }', "id: { $ref: '#/components/schemas/Note' }")
    const { places } = await refusal(
      load(contract, [
        `
  - target: $.components.schemas.Note.properties
    update:
      author:
        $ref: '#/components/schemas/Author'`,
        `
  - target: $.components.schemas.Note.properties.id
    update:
      $ref: '#/components/schemas/Id'`,
      ]),
    )
    expect(places.sort()).toEqual(['overlay1.yaml:7 unresolved-ref', 'overlay2.yaml:6 unresolved-ref'])
  })

  test("lint finds a bad scalar in the overlay, and the contract's own on its line after items were removed", async () => {
    const files = filesOf(
      NOTES.replace('{ name: limit, in: query, schema: { type: integer } }', "{ $ref: '#/nowhere' }").replace(
        '[notes]',
        '[notes,\n        [wrong]]',
      ),
      `
  - { target: '$..parameters[0]', remove: true }
  - { target: '$..tags[0]', remove: true }
  - target: $.paths.*.get
    update:
      summary: Fine
      deprecated: perhaps`,
    )
    const faults = (await lintContract(...files)).filter(({ severity }) => severity !== 'advice')
    expect(placesOf(faults).map((place) => place.split(' ')[0])).toEqual([
      'api.yaml:8',
      'api.yaml:12',
      'overlay1.yaml:9',
    ])
  })

  test.each([
    ['{ target: "$.paths./notes", remove: true }', 'Names with symbols need brackets'],
    ['{ target: "info", remove: true }', 'This JSONPath query cannot be used'],
    ['{ update: {} }', 'This action has no `target`'],
    ['{ target: $.info, remove: "true" }', '`remove` must be true or false'],
    ['{ target: $, remove: true }', 'The whole contract cannot be removed'],
    ['{ target: $.info, update: text }', '`update` must be an object too'],
  ])('the action %s is an error on its line', async (action, message) => {
    expect(await refusal(load(NOTES, `\n  - ${action}`))).toEqual({
      message: expect.stringContaining(message),
      places: ['overlay1.yaml:4 bad-overlay'],
    })
  })

  test.each([
    ['{ target: $.info, updates: {} }', 'Did you mean "update"?'],
    ['{ target: $.paths.*.get, update: { parameters: [] } }', 'remove it in an earlier action'],
  ])('the action %s, which does nothing, is a warning', async (action, remedy) => {
    expect((await load(NOTES, `\n  - ${action}`)).warnings[0].remedy).toContain(remedy)
  })

  test.each([
    ['', 'o.yaml:1 bad-overlay'],
    [NOTES, 'o.yaml:1 bad-overlay'],
    ['actions: []\noverlay: 2.0.0', 'o.yaml:2 bad-overlay'],
    ['overlay: 1.0.0\nactions: {}', 'o.yaml:2 bad-overlay'],
    ['overlay: 1.0.0\noverlay: 1.0.0', 'o.yaml:2 syntax'],
  ])('a file that is no overlay is refused (%#)', async (text, place) => {
    const folder = folderWith({ 'api.yaml': NOTES, 'o.yaml': text })
    const loading = loadContract(join(folder, 'api.yaml'), { overlays: [join(folder, 'o.yaml')] })
    expect((await refusal(loading)).places).toEqual([place])
  })

  test('a missing overlay is named', async () => {
    const [file] = filesOf(NOTES, [])
    await expect(loadContract(file, { overlays: ['gone.yaml'] })).rejects.toThrow(/no overlay at .*gone\.yaml/)
  })
})

test('an overlay can fix a contract that does not load without it', async () => {
  const broken = NOTES.replace('id: { type: string }', 'id: { $ref: gone.yaml }, tag: { $ref: "#Tag" }')
  const contract = await load(
    broken,
    `
  - { target: "$..[?@['$ref'] == 'gone.yaml']", remove: true }
  - { target: $.components.schemas, update: { Label: { $anchor: Tag, type: string } } }`,
  )
  expect(
    fitting(
      contract,
      'Note',
      [1, 'a'].map((tag) => ({ id: 1, tag })),
    ),
  ).toEqual([{ id: 1, tag: 'a' }])
  expect(contract.warnings.filter(({ code }) => code.includes('ref'))).toEqual([])
})

describe('a contract of several files', () => {
  const main = `${HEAD}paths:
  /a: { $ref: paths/a.yaml }
  /b: { $ref: paths/b.yaml }
components: { schemas: { Note: { $ref: note.yaml }, Id: { type: integer } } }`
  const path = `get:
  parameters: [{ $ref: ../limit.yaml }]
  responses: { 200: { description: OK, content: { application/json: { schema: { $ref: ../note.yaml } } } } }`
  const others = {
    'paths/a.yaml': path,
    'paths/b.yaml': path,
    'limit.yaml': '{ name: limit, in: query, schema: { enum: [1] }, x-uses: [] }',
    'note.yaml':
      'type: object\nproperties: { parent: { $ref: note.yaml }, id: { $ref: "#/$defs/id" } }\n$defs: { id: {} }',
  }

  test('is changed through its references, and a filter sees what they lead to', async () => {
    const contract = await load(
      main,
      `
  - { target: "$.paths['/a'].get", update: { operationId: getA } }
  - { target: "$.paths['/b'].get.parameters[?@.name == 'limit']", remove: true }
  - { target: "$..[?@.type == 'object']", update: { required: [id] } }`,
      others,
    )
    expect(operationOf(contract, 'GET /a').id).toBe('getA')
    expect([namesOf(contract, 'GET /a'), namesOf(contract, 'GET /b')]).toEqual([['limit'], []])
    expect(fitting(contract, 'Note', [{}, { id: 1, parent: {} }, { id: 1 }])).toEqual([{ id: 1 }])
  })

  test('has a shared part changed once, however many matches lead to it', async () => {
    const actions = '\n  - { target: "$.paths.*.get.parameters[0]", update: { x-uses: [a], x-new: { list: [b] } } }'
    const { document } = await load(main, actions, others)
    expect(document.paths['/b'].get.parameters[0]).toMatchObject({ 'x-uses': ['a'], 'x-new': { list: ['b'] } })
  })

  test('has a shared part changed by each field of one update that leads to it', async () => {
    const schema = (name) =>
      `{ get: { responses: { 200: { content: { application/json: { schema: { required: [${name}] } } } } } } }`
    const contract = await load(
      main,
      `\n  - { target: $.paths, update: { /a: ${schema('a')}, /b: ${schema('b')} } }`,
      others,
    )
    expect(contract.document.components.schemas.Note.required).toEqual(['a', 'b'])
  })

  test('reads the references of an overlay from the main file, wherever they are put', async () => {
    const contract = await load(
      main,
      `
  - { target: $.components.schemas.Note.properties.id, update: { $ref: '#/components/schemas/Id' } }
  - { target: "$.paths['/a'].get.parameters", update: { $ref: ours/q.yaml } }`,
      { ...others, 'ours/q.yaml': '{ name: q, in: query, schema: {} }' },
    )
    expect(fitting(contract, 'Note', [{ id: 'a' }, { id: 1 }])).toEqual([{ id: 1 }])
    expect(namesOf(contract, 'GET /a')).toEqual(['limit', 'q'])
  })

  test('is searched in bounded time when all of its schemas refer to each other', async () => {
    const names = Array.from({ length: 12 }, (_, index) => `s${index}.yaml`)
    const properties = Object.fromEntries(names.map((name) => [name, { $ref: name }]))
    const files = Object.fromEntries(names.map((name) => [name, { type: 'object', properties }]))
    const actions = `\n  - { target: "$..[?@.type == 'object']", update: { title: Seen } }`
    const { document } = await load(`${HEAD}components: { schemas: { s0: { $ref: s0.yaml } } }`, actions, files)
    expect(Object.values(document.components.schemas).map(({ title }) => title)).toEqual(Array(12).fill('Seen'))
  })

  test('is changed once when its remote files take several rounds to fetch', async () => {
    const server = createServer(({ url }, res) => res.end(url === '/a.yaml' ? path : others[url.slice(1)]))
    await once(server.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => server.close())
    const [file, options] = filesOf(
      `${HEAD}x-list: []\npaths: { /a: { $ref: 'http://127.0.0.1:${server.address().port}/a.yaml' } }`,
      `
  - { target: $.x-list, update: once }
  - { target: $.paths.*.get.parameters, update: { name: q, in: query, schema: {} } }`,
    )
    const contract = await loadContract(file, { ...options, allowRemoteRefs: true })
    expect([contract.document['x-list'], namesOf(contract, 'GET /a')]).toEqual([['once'], ['limit', 'q']])
    expect(placesOf(contract.warnings).filter((place) => place.includes('overlay'))).toEqual([])
  })
})

test('Swagger 2.0 is changed in its own terms', async () => {
  const contract = await load(
    'swagger: "2.0"\ninfo: { title: Old, version: "1" }\npaths: {}\ndefinitions: { Note: { type: object } }',
    `
  - { target: $, update: { basePath: /v2 } }
  - { target: $.definitions.Note, update: { required: [id] } }`,
  )
  expect(contract.basePath).toBe('/v2')
  expect(fitting(contract, 'Note', [{}, { id: 1 }])).toEqual([{ id: 1 }])
})

test('RAML is changed as the OpenAPI that it converts to, and errors still point into the overlay', async () => {
  const raml = `#%RAML 1.0
title: Notes
types: { Note: { properties: { id: string } } }
traits: { paged: { queryParameters: { limit: integer } } }
/a: { get: { is: [paged] } }
/b: { get: { is: [paged] } }`
  const contract = await load(
    raml,
    `
  - { target: "$.paths['/a'].get.parameters[0]", update: { name: size } }
  - { target: $.components.schemas.Note.properties.id, update: { minLength: 2 } }`,
  )
  expect([namesOf(contract, 'GET /a'), namesOf(contract, 'GET /b')]).toEqual([['size'], ['limit']])
  expect(fitting(contract, 'Note', [{ id: 'a' }, { id: 'ab' }])).toEqual([{ id: 'ab' }])
  const bad = `\n  - { target: $.components.schemas.Note.properties.id, update: { $ref: '#/components/schemas/Id' } }`
  expect((await refusal(load(raml, bad))).places).toEqual(['overlay1.yaml:4 unresolved-ref'])
})
