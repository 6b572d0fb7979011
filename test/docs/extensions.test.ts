import { readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, posix } from 'node:path'
import { Ajv } from 'ajv'
import { load as parse } from 'js-yaml'
import { describe, expect, test } from 'vitest'
import { contractSchema, partSchema } from '../../scripts/editor-schema/schemas.ts'
import { ContractError } from '../../src/contract/findings.ts'
import { load } from '../support/contracts.ts'
import { projectRoot } from '../support/files.ts'
import { matchesIn, readProjectFile, sourcesIn } from '../support/sources.ts'

// By the package's own name, so that `exports` is tested too.
const require = createRequire(import.meta.url)
const [whole, part] = ['openapi.json', 'openapi-part.json'].map((name) => require(`specbound/schemas/${name}`))
const ajv = new Ajv({ strict: false, inlineRefs: false }).addSchema(whole, 'openapi.json')
const [isContract, isPart] = [ajv.getSchema('openapi.json'), ajv.compile(part)]
const page = readProjectFile('docs/extensions.md')

test('the schemas are what npm run generate writes, and are in the package', () => {
  expect([whole, part]).toEqual([contractSchema(), partSchema()])
  expect(JSON.parse(readProjectFile('package.json')).files).toContain('schemas')
})

test("the example contract points to the schema from a new project's spec folder", () => {
  const [, path] = readProjectFile('templates/example/openapi.yaml').match(/^# yaml-language-server: \$schema=(.*)/)
  expect(require(posix.join('spec', path).replace(/^node_modules\//, ''))).toBe(whole)
})

test('the page and the schema have exactly the extensions that the source reads', () => {
  const readers = sourcesIn('src/contract', 'src/media', 'src/samples', 'src/mock', 'src/generate')
  const named = matchesIn(readers, /'(x-[a-z-]*[a-z])'/g)
  const ajvKeywords = matchesIn(readers, /keyword: '(x-[a-z-]+)'/g)
  const read = named.filter((name) => !ajvKeywords.includes(name))
  for (const name of read) expect(page).toContain(`\`${name}\``)

  const inOpenApi = read.filter((name) => name !== 'x-deprecated')
  expect(matchesIn([{ text: page }], /^## `(x-.*)`$/gm)).toEqual(inOpenApi)
  expect(matchesIn([{ text: page }], /^\| \[`(x-.*?)`\]/gm)).toEqual(inOpenApi)
  const described = Object.entries({ ...whole.properties, ...whole.definitions }).filter(([, each]) => each.description)
  expect(described.map(([name]) => name).sort()).toEqual(inOpenApi)
})

test('the schemas accept every contract in spec/ and templates/', () => {
  const files = ['spec', 'templates/example'].flatMap((folder) =>
    readdirSync(join(projectRoot, folder), { recursive: true })
      .filter((name) => name.endsWith('.yaml'))
      .map((name) => `${folder}/${name}`),
  )
  expect(files.length).toBeGreaterThan(20)
  const errors = files.flatMap((file) => {
    const document = parse(readProjectFile(file))
    const validate = document.openapi ? isContract : isPart
    return validate(document) ? [] : [{ file, errors: validate.errors }]
  })
  expect(errors).toEqual([])
})

/** A contract with the given fields in each place. */
function contractWith({ top, path, operation, response, link, schema }) {
  const book = { type: 'object', properties: { isbn: { type: 'string' }, status: { type: 'string', ...schema } } }
  const body = { ...book, properties: { ...book.properties, data: structuredClone(book) } }
  const links = { again: { operationId: 'getBook', parameters: { id: '$request.path.id' }, ...link } }
  const found = { description: 'A book.', content: { 'application/json': { schema: body } }, links, ...response }
  const parameters = [{ name: 'id', in: 'path', required: true, schema: { type: 'string' } }]
  const get = { operationId: 'getBook', parameters, responses: { 200: found }, ...operation }
  return {
    openapi: '3.0.3',
    info: { title: 'Books', version: '1' },
    paths: { '/users/{id}': { get, ...path } },
    ...top,
  }
}

const loadsCleanly = (contract) =>
  load(contract).then(
    ({ warnings }) => warnings.length === 0,
    (error) => (error instanceof ContractError ? false : Promise.reject(error)),
  )

/** An extension, its place, values that it takes, and values that it does not. */
const VALUES = [
  ['x-formats', 'top', [['hal', 'html'], 'xml', ['json'], []], [['hall'], 'pdf', { hal: true }]],
  ['x-rate-limit', 'top', [{ limit: 1, window: 60 }], [{ limit: 0, window: 60 }, { limit: 5 }, 100]],
  [
    'x-rate-limit',
    'operation',
    [{ limit: 5, window: 1 }],
    [
      { limit: 1.5, window: 1 },
      { limit: 5, window: '1m' },
    ],
  ],
  ['x-cache', 'operation', ['no-store', 'Public,max-age=60', 'private="a, b"'], ['max-age=soon', 'a; b', '', 60]],
  ['x-preconditions', 'operation', ['handler'], ['server', true]],
  ['x-sunset', 'top', ['2027-12-31', '2028-02-29'], ['2027-02-30', '2027-04-31', '2027-13-01', 'June', 2027]],
  ['x-sunset', 'operation', ['2027-06-30T12:00:00Z', '2027-06-30T12:00+02:00'], ['2027-06-30T12:00:00']],
  ['x-deprecated-at', 'operation', ['2026-01-01'], ['01/01/2026', true]],
  ['x-shared', 'top', [true], ['write']],
  ['x-shared', 'path', ['read'], [1]],
  ['x-shared', 'operation', [false], [['read']]],
  ['x-resource', 'path', [{ name: 'book', key: 'isbn' }, { wrapper: false }], [{ name: ' ' }, { key: true }, 'book']],
  [
    'x-resource',
    'operation',
    [{ role: 'none' }, { collection: '/users' }],
    [{ role: 'get' }, { collection: 'users' }, { keys: 'isbn' }],
  ],
  [
    'x-when',
    'link',
    [{ status: ['new', null] }, { 'data.status': 1 }],
    ['new', { status: { not: 'new' } }, { status: [[1]] }],
  ],
  ['x-reference', 'schema', ['/users', false], ['users', true]],
  ['x-pattern-message', 'schema', [], ['has no pattern beside it']],
  ['x-cache', 'top', [], ['no-store']],
  ['x-cache', 'response', [], ['no-store']],
  ['x-formats', 'operation', [], [['xml']]],
  ['x-rate-limit', 'path', [], [{ limit: 1, window: 1 }]],
  ['x-other-tool', 'operation', [{ any: 'value' }], []],
]

test.each(VALUES)('the schema and the loader agree on %s in the place "%s"', async (name, place, good, bad) => {
  for (const value of [...good, ...bad]) {
    const contract = contractWith({ [place]: { [name]: value } })
    const isGood = good.includes(value)
    const verdicts = { value, schema: isContract(contract), loader: await loadsCleanly(contract) }
    expect(verdicts).toEqual({ value, schema: isGood, loader: isGood })
  }
})

test("the page's examples pass the schema and the loader", async () => {
  const example = (name) => parse(page.split(`## \`${name}\``)[1].match(/```yaml\n([^`]*)/)[1])
  const examples = (names) => Object.assign({}, ...names.split(' ').map(example))
  const contract = contractWith({
    top: examples('x-formats x-rate-limit x-webhooks'),
    operation: examples('x-cache x-preconditions x-deprecated-at x-sunset x-shared x-resource'),
    link: example('x-when'),
    schema: examples('x-pattern-message x-reference x-links x-faker'),
  })
  expect(isContract(contract)).toBe(true)
  expect((await load(contract)).warnings).toEqual([])
})

test('the RAML spellings on the page have their effect', async () => {
  const { formats, operations, schemas, warnings } = await load(`#%RAML 1.0
title: Books
mediaType: application/json
(formats): [xml]
(rate-limit): { limit: 5, window: 60 }
types:
  Book:
    xml: { x-links: true }
    properties:
      id: { pattern: '^b', (pattern-message): must start with b, (reference): false, (faker): string.uuid }
/books/{id}:
  (shared):
  (resource): { name: volume }
  get:
    (cache): no-store
    (preconditions): handler
    (deprecated):
    (deprecated-at): 2026-01-01
    (sunset): 2027-06-30
    responses: { 200: { body: Book } }
`)
  expect({ formats, warnings }).toEqual({ formats: ['xml'], warnings: [] })
  expect(operations[0]).toMatchObject({
    rateLimit: { limit: 5, window: 60 },
    shared: true,
    resource: { name: 'volume' },
    cache: 'no-store',
    ownPreconditions: true,
    deprecated: true,
    deprecatedAt: Date.UTC(2026, 0, 1),
    sunset: Date.UTC(2027, 5, 30),
  })
  expect(schemas.Book).toMatchObject({
    xml: { 'x-links': true },
    properties: { id: { 'x-pattern-message': 'must start with b', 'x-reference': false, 'x-faker': 'string.uuid' } },
  })
})

describe('in a file that is part of a contract', () => {
  const shapes = {
    'a path item': (value) => ({ get: { 'x-cache': value } }),
    'an operation': (value) => ({ operationId: 'a', 'x-cache': value }),
    'a map of path items': (value) => ({ item: { parameters: [], get: { 'x-cache': value } } }),
    'a schema': (value) => ({ type: 'object', properties: { a: { pattern: 'a', 'x-pattern-message': value } } }),
    'a map of schemas': (value) => ({ A: { type: 'string', pattern: 'a', 'x-pattern-message': value } }),
    'a group of responses': (value) => ({ responses: { A: { links: { next: { 'x-when': { a: value } } } } } }),
  }
  test.each(Object.entries(shapes))('the extensions of %s are checked', (_, shape) => {
    expect([isPart(shape('private')), isPart(shape({}))]).toEqual([true, false])
  })
})
