import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ok } from '../../support/api.ts'
import { scriptedClient, serveWithClient } from '../../support/client.ts'

const GROUPS = { path: 'params', query: 'query', header: 'headers', cookie: 'cookies' }
const SCHEMAS = {
  text: { type: 'string' },
  number: { type: 'number' },
  flag: { type: 'boolean' },
  list: { type: 'array', items: { type: 'string' } },
  numbers: { type: 'array', items: { type: 'number' } },
  object: { type: 'object', properties: { a: { type: 'string' }, n: { type: 'number' }, b: { type: 'boolean' } } },
}
const ALL = Object.keys(SCHEMAS)

/** Each place and style of OpenAPI, with the kinds of value that it is defined for. */
const CASES = [
  ['path', 'simple', [false, true], ALL],
  ['path', 'label', [false, true], ALL],
  ['path', 'matrix', [false, true], ALL],
  ['query', 'form', [false, true], ALL],
  ['query', 'spaceDelimited', [false], ['list', 'numbers', 'object']],
  ['query', 'pipeDelimited', [false], ['list', 'numbers', 'object']],
  ['query', 'deepObject', [true], ['object']],
  ['header', 'simple', [false, true], ALL],
  ['cookie', 'form', [false, true], ALL],
  ...Object.keys(GROUPS).map((place) => [place, 'json', [false], ALL]),
].flatMap(([place, style, explodes, kinds]) =>
  explodes.flatMap((explode) =>
    kinds.map((kind) => ({ id: [place, style, explode, kind].join('_'), place, style, explode, kind })),
  ),
)

function contractFor(cases) {
  const paths = cases.map(({ id, place, style, explode, kind, schema = SCHEMAS[kind] }) => {
    const how = style === 'json' ? { content: { 'application/json': { schema } } } : { style, explode, schema }
    const parameters = [{ name: 'v', in: place, required: true, ...how }]
    return [`/${id}${place === 'path' ? '/{v}' : ''}`, { get: { operationId: id, parameters, responses: ok() } }]
  })
  return { paths: Object.fromEntries(paths) }
}

function serveCases(cases) {
  const echo = (place) => (request) => ({ status: 200, body: { value: request[GROUPS[place]].v } })
  const handlers = Object.fromEntries(cases.map(({ id, place }) => [id, echo(place)]))
  return serveWithClient(contractFor(cases), { handlers })
}

function valuesFor({ place, style, kind }) {
  // Some text has no spelling: a header has no escapes, and an escaped space or bar is those styles' separator.
  const isRaw = place === 'header' && style !== 'json'
  const units = isRaw ? [...'aZ0/%;+"'] : [...'aZ0 ,.;=&/?#%+|[]"\\é漢', '😀']
  const separator = { spaceDelimited: ' ', pipeDelimited: '|' }[style]
  const unit = fc.constantFrom(...units.filter((each) => each !== separator))
  const text = fc.string({ unit, minLength: 1, maxLength: 8 }).filter((each) => !/^\.+$/.test(each))
  const number = fc.integer({ min: -1e6, max: 1e6 }).map((each) => each / 8)
  const some = (item) => fc.array(item, { minLength: 1, maxLength: 3 })
  const object = fc.record({ a: text, n: number, b: fc.boolean() }, { noNullPrototype: true })
  const arbitrary = { text, number, flag: fc.boolean(), list: some(text), numbers: some(number), object }[kind]
  return fc.sample(arbitrary, { seed: 1, numRuns: kind === 'flag' ? 2 : 6 })
}

test('every style of parameter, in every place, reaches the handler as the value that the caller gave', async () => {
  const { client } = await serveCases(CASES)
  expect(CASES).toHaveLength(103)
  for (const each of CASES) {
    for (const value of valuesFor(each)) {
      const result = await client[each.id]({ [GROUPS[each.place]]: { v: value } })
      expect.soft(result.data ?? result.problem, each.id).toEqual({ value })
    }
  }
})

test('a deep object keeps its nested members and lists', async () => {
  const schema = { type: 'object', properties: { price: SCHEMAS.object, tags: SCHEMAS.list } }
  const { client } = await serveCases([{ id: 'find', place: 'query', style: 'deepObject', explode: true, schema }])
  const value = { price: { n: 2.5, b: false }, tags: ['a&b', 'c'] }
  expect((await client.find({ query: { v: value } })).data).toEqual({ value })
})

const LIST = ['blue', 'black']
const COLOUR = { R: 100, G: 200 }

test.each([
  ['path', 'simple', false, 'blue,black', 'R,100,G,200'],
  ['path', 'simple', true, 'blue,black', 'R=100,G=200'],
  ['path', 'label', false, '.blue,black', '.R,100,G,200'],
  ['path', 'label', true, '.blue.black', '.R=100.G=200'],
  ['path', 'matrix', false, ';v=blue,black', ';v=R,100,G,200'],
  ['path', 'matrix', true, ';v=blue;v=black', ';R=100;G=200'],
  ['query', 'form', false, 'v=blue,black', 'v=R,100,G,200'],
  ['query', 'form', true, 'v=blue&v=black', 'R=100&G=200'],
  ['query', 'spaceDelimited', false, 'v=blue%20black', 'v=R%20100%20G%20200'],
  ['query', 'pipeDelimited', false, 'v=blue|black', 'v=R|100|G|200'],
])('in the %s, style %s with explode %s is spelled as OpenAPI says', async (place, style, explode, ...spellings) => {
  const contract = contractFor([{ id: 'it', place, style, explode, schema: {} }])
  const { client, sent } = await scriptedClient(contract, [Response.json({}), Response.json({})])
  for (const value of [LIST, COLOUR]) await client.it({ [GROUPS[place]]: { v: value } })
  expect(sent.map(({ url }) => url.slice('http://127.0.0.1/v1/it/'.length))).toEqual(spellings)
})

test.each([undefined, null, '', '.', '..'])('the path parameter %j is refused before anything is sent', async (v) => {
  const contract = contractFor([{ id: 'it', place: 'path', style: 'simple', explode: false, kind: 'text' }])
  const { client, sent } = await scriptedClient(contract, [])
  await expect(client.it({ params: { v } })).rejects.toThrow('the path parameter "v" must be given')
  expect(sent).toEqual([])
})

test('a date with no time goes and comes back as the same text', async () => {
  const schema = { type: 'string', format: 'date' }
  const { client } = await serveCases([{ id: 'on', place: 'query', style: 'form', explode: true, schema }])
  expect((await client.on({ query: { v: '2024-02-29' } })).data).toEqual({ value: '2024-02-29' })
})

const DATE = { type: ['string', 'null'], format: 'date' }

test.each([
  ['is left out of a date', { schema: DATE }, null, ''],
  ['is left out where the schema has no null', { schema: { type: 'integer' } }, null, ''],
  ['is left out of an object', { style: 'deepObject', schema: { properties: { on: DATE } } }, { on: null }, ''],
  ['is empty in a number', { schema: { type: ['integer', 'null'] } }, null, '?v='],
  ['is empty where a value is required', { schema: DATE, required: true }, null, '?v='],
  ['is empty where the default would apply', { schema: { ...DATE, default: '2020-01-01' } }, null, '?v='],
])('null in a query %s', async (_, parameter, v, query) => {
  const get = { operationId: 'get', parameters: [{ name: 'v', in: 'query', ...parameter }], responses: ok() }
  const { client, sent } = await scriptedClient({ paths: { '/it': { get } } }, [Response.json({})])
  await client.get({ query: { v } })
  expect(sent[0].url).toBe(`http://127.0.0.1/v1/it${query}`)
})

test('a cookie of style cookie is sent as it is, and refused if it would start another', async () => {
  const contract = { openapi: '3.2.0', ...contractFor([{ id: 'it', place: 'cookie', style: 'cookie', kind: 'text' }]) }
  const { client, sent } = await scriptedClient(contract, [Response.json({})])
  await client.it({ cookies: { v: 'a/b=%41' } })
  await expect(client.it({ cookies: { v: 'a; admin=1' } })).rejects.toThrow('no semicolon')
  expect(sent.map(({ headers }) => headers.cookie)).toEqual(['v=a/b=%41'])
})
