import { expect, test } from 'vitest'
import { loadContract } from '../../src/contract/load.ts'
import { ok, ref } from '../support/api.ts'
import { contractFile } from '../support/files.ts'
import { body, inPath, integer, listOf, object, operation, refusals, routes, text } from './contracts.ts'
import { checkPlain, codes, results } from './plain-server.ts'

const write = { write: true, requireAll: true }

test.for([
  ['/queries', '/results'],
  ['/results', '/results'],
])('a 303 from POST %s leads to an item of %s, which is read and never deleted', async ([from, to]) => {
  const post = {
    operationId: 'ask',
    requestBody: body(object({ q: text })),
    responses: { 303: { description: 'See' }, ...refusals },
  }
  const item = { parameters: [inPath('id', text)], get: operation('read'), delete: operation('remove') }
  const answer = routes({
    [`POST ${from}`]: ({ json }) => (typeof json?.q === 'string' ? [303, undefined, { location: `${to}/k7` }] : [400]),
    [`GET ${to}/(.+)`]: ({ ids: [id] }) => (id === 'k7' ? [200, {}] : [404]),
  })
  const { report, requests } = await checkPlain({ paths: { [`${to}/{id}`]: item, [from]: { post } } }, answer, write)
  expect(results(report)).toEqual({ ask: 'passed', read: 'passed', remove: 'unexercised' })
  expect(requests.filter(({ method }) => method === 'DELETE')).toEqual([])
})

test('an item is added below an existing parent whose link offers that', async () => {
  const halls = [1, 2, 3].map((id) => ({ id, open: id === 3 }))
  const links = { book: { operationId: 'book', parameters: { id: '$response.body#/id' }, 'x-when': { open: [true] } } }
  const parameters = [inPath('id')]
  const contract = {
    paths: {
      '/halls': { get: operation('list', listOf(ref('Hall'))) },
      '/halls/{id}': {
        parameters,
        get: { operationId: 'read', responses: { ...ok(ref('Hall'), { links }), ...refusals } },
      },
      '/halls/{id}/bookings': { parameters, post: operation('book') },
      '/halls/{id}/bookings/{n}': { parameters: [...parameters, inPath('n')], get: operation('booking') },
    },
    components: { schemas: { Hall: object({ id: integer, open: { type: 'boolean' } }) } },
  }
  const answer = routes({
    'GET /halls': () => [200, halls],
    'GET /halls/(\\d+)': ({ ids: [id] }) => (halls[id - 1] ? [200, halls[id - 1]] : [404]),
    'POST /halls/(\\d+)/bookings': ({ ids: [id] }) => (id === '3' ? [200, { n: 1 }] : [409]),
    'GET /halls/3/bookings/1': () => [200, { n: 1 }],
  })
  expect(results((await checkPlain(contract, answer, write)).report).book).toBe('passed')
})

const volume = (more, path = '/volume/{level}', others = []) => ({
  paths: {
    [path]: {
      post: operation('set', {}, { parameters: [...others, inPath('level', { ...integer, maximum: 11 })], ...more }),
    },
  },
})
const noKey = { 'x-resource': { key: false } }
const strict = routes({
  'POST /volume/(.*)': ({ ids: [level] }) => (/^-?\d+$/.test(level) && level <= 11 ? [200, {}] : [400]),
})

test('a path parameter is taken for an id, and gets no made-up write', async () => {
  const { report, requests } = await checkPlain(volume(), strict, write)
  expect(results(report)).toEqual({ set: 'unexercised' })
  expect(requests.filter(({ method }) => method === 'POST')).toEqual([])
})

test('with key: false it is a value, whose limits are tested', async () => {
  expect((await checkPlain(volume(noKey), strict, write)).report).toMatchObject({ ok: true, faults: [] })
  const lax = routes({ 'POST /volume/(.*)': () => [200, {}] })
  expect(codes((await checkPlain(volume(noKey), lax, write)).report.faults)).toEqual(['invalid-accepted'])
})

test('key: false is refused on a path that also has an id', async () => {
  const contract = volume(noKey, '/radios/{id}/volume/{level}', [inPath('id')])
  await expect(loadContract(contractFile(contract))).rejects.toThrow('needs a path with one parameter')
})
