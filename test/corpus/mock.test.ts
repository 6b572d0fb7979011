import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { loadContract } from '../../src/contract/load.ts'
import { essenceOf, kindOf, mediaFor } from '../../src/contract/media-type.ts'
import { responseFor, successResponses } from '../../src/contract/operations.ts'
import { snapshotOf } from '../../src/mock/state/storage/snapshot.ts'
import { folderWith } from '../support/files.ts'
import { mockFile, startMock } from '../support/mock.ts'
import { readOriginal } from './original-schemas.ts'
import { corpus, entries, requestFor } from './requests.ts'

/** No other tool here reads RAML, so its schemas are those of the conversion to OpenAPI. */
const originalOf = ({ file, document }) => readOriginal(file.endsWith('.raml') ? structuredClone(document) : file)

/** Why an answer is not a success that fits the contract, if it is not. */
function misfitOf(original, operation, { status, headers, text, body }) {
  const response = responseFor(operation, status)
  const successes = successResponses(operation)
  const isWanted = successes.length > 0 ? status < 400 && successes.includes(response) : response || status === 200
  if (!isWanted || !headers['specbound-mock']) return `${status} ${text.slice(0, 300)}`
  const absent = response?.headers.find(({ name, required }) => required && !(name in headers))
  if (absent) return `no ${absent.name} header`
  if (!response?.content.length || [204, 304].includes(status) || operation.method === 'HEAD') return undefined
  const type = essenceOf(headers['content-type'] ?? '')
  const media = type && mediaFor(response.content, type)
  if (!media) return `the type "${type}" is not declared`
  if (kindOf(type) !== 'json') return text === '' ? 'an empty body' : undefined
  return original.errorIn(operation, status, type, body)
}

async function* exchangesWith({ contract, request }, operations = contract.operations) {
  for (const operation of operations) {
    const { url, ...init } = requestFor(contract, operation) ?? {}
    yield { name: `${operation.method} ${operation.path}`, operation, init, answer: url && (await request(url, init)) }
  }
}

const ROLES = ['create', 'list', 'read', 'replace', 'patch', 'delete']
const MODES = { static: {}, dynamic: { dynamic: true, seed: 'corpus' } }
const results = { static: { fitting: 0, rest: [] }, dynamic: { fitting: 0, rest: [] } }

describe.for(entries)('the mock of $entry', ({ entry, operations }) => {
  let contract
  let original
  beforeAll(async () => {
    contract = await loadContract(join(corpus, entry))
    original = await originalOf(contract)
    return () => {
      original = undefined
      contract = undefined
    }
  })

  test.for(Object.keys(MODES))('starts and gives %s answers', async (mode) => {
    let fitting = 0
    for await (const { name, operation, answer } of exchangesWith(await startMock(contract, MODES[mode]))) {
      const misfit = answer ? misfitOf(original, operation, answer) : 'no valid request was found'
      if (misfit) results[mode].rest.push(`  ${entry}: ${name}: ${misfit}`)
      else fitting++
    }
    results[mode].fitting += fitting
    expect(fitting).toBeGreaterThan(operations / 2)
  })

  test('creates items that fit the contract, reads them back, and starts again from its data file', async () => {
    const data = join(folderWith(), 'data.json')
    const mock = await startMock(contract, { data })
    const { routes } = mock.mock.state.routing
    const inOrder = ROLES.flatMap((role) => [...routes.keys()].filter((each) => routes.get(each).role === role))
    const faults = []
    for await (const { name, operation, init, answer } of exchangesWith(mock, inOrder)) {
      const { role, resource } = routes.get(operation)
      // A made-up id may well name nothing, or something that is there already.
      if (!answer || /There is (no|already)/.test(answer.text) || (answer.status > 400 && role !== 'create')) continue
      if (answer.status === 404 || !answer.headers['specbound-mock']) continue
      const misfit = misfitOf(original, operation, answer)
      if (misfit) faults.push(`${name}: ${misfit}`)
      if (role !== 'create' || !resource.read || misfit || init.body === '[]') continue
      const read = resource.read
      const { url, headers } = requestFor(contract, read)
      const path = answer.headers.location.slice(contract.basePath.length) + url.replace(/^[^?]*/, '')
      const unread = misfitOf(original, read, await mock.get(path, headers))
      if (unread) faults.push(`${name}, then GET ${path}: ${unread}`)
    }
    expect(faults).toEqual([])
    const saved = ({ mock }) => snapshotOf(mock.state.current())
    expect(saved(await startMock(contract, { data }))).toEqual(saved(mock))
  })
})

test.for(Object.keys(MODES))('every operation gives a %s answer that fits the contract', (mode) => {
  const { fitting, rest } = results[mode]
  const total = entries.reduce((sum, { operations }) => sum + operations, 0)
  const figure = `${mode} mock: ${fitting} of ${total} operations fit (${((100 * fitting) / total).toFixed(2)}%)`
  process.stdout.write(`${[figure, ...rest].join('\n')}\n`)
  expect(rest).toEqual([])
  expect(fitting).toBe(total)
})

test.for([
  ['a wrong type', (pet) => ({ ...pet, name: 7 }), /name.*string/],
  ['a missing field', ({ photoUrls, ...pet }) => pet, /photoUrls/],
  ['a value outside an enum', (pet) => ({ ...pet, status: 'lost' }), /status/],
  ['a wrong type behind a reference', (pet) => ({ ...pet, tags: [{ id: 'one' }] }), /tags\/0\/id/],
])('a body with %s is found out', async ([, spoil, error]) => {
  const { contract, request } = await mockFile(join(corpus, 'openapi/swagger-petstore/openapi.yaml'))
  const [original, operation] = [await originalOf(contract), contract.operations.find(({ id }) => id === 'getPetById')]
  const { url, ...init } = requestFor(contract, operation)
  const answer = await request(url, init)
  expect(misfitOf(original, operation, answer)).toBeUndefined()
  expect(misfitOf(original, operation, { ...answer, body: spoil(answer.body) })).toMatch(error)
})

const SCENARIOS = [
  {
    entry: 'openapi/swagger-petstore/openapi.yaml',
    path: '/pet',
    list: '/pet/findByStatus?status=available',
    sent: { name: 'Rex', photoUrls: [], status: 'available' },
    update: (mock, made) => mock.put('/pet', { ...made, name: 'Changed' }),
  },
  {
    entry: 'openapi/spring-petclinic/openapi.yml',
    path: '/owners',
    list: '/owners?lastName=Costa',
    sent: { firstName: 'Ada', lastName: 'Costa', address: '1 Quay St.', city: 'Bergen', telephone: '6085551023' },
    update: (mock, { id, pets, ...fields }) => mock.put(`/owners/${id}`, { ...fields, firstName: 'Changed' }),
    field: 'firstName',
  },
  {
    entry: 'openapi/redocly-museum/openapi.yaml',
    path: '/special-events',
    list: '/special-events?startDate=2027-01-01&endDate=2027-12-31',
    sent: { name: 'Knots', location: 'Hall', eventDescription: 'Tie them.', dates: ['2027-05-04'], price: 5 },
    update: (mock, { eventId }) =>
      mock.request(`/special-events/${eventId}`, { method: 'PATCH', json: { name: 'Changed' } }),
    key: 'eventId',
    authorization: `Basic ${btoa('any:thing')}`,
  },
]

test.for(SCENARIOS)('$path of $entry can be created, read, listed, updated and deleted', async (scenario) => {
  const { entry, path, list, sent, update, key = 'id', field = 'name', authorization = 'Bearer any' } = scenario
  const mock = await mockFile(join(corpus, entry), { stateful: true, headers: { authorization } })
  const { body: made } = await mock.post(path, sent)
  const item = `${path}/${made[key]}`
  expect(made).toMatchObject(sent)
  expect(await mock.get(item)).toMatchObject({ status: 200, body: made })
  expect((await mock.get(list)).body).toEqual([made])
  expect([200, 204]).toContain((await update(mock, made)).status)
  expect((await mock.get(item)).body).toEqual({ ...made, [field]: 'Changed' })
  expect([200, 204]).toContain((await mock.remove(item)).status)
  expect((await mock.get(item)).status).toBe(404)
  expect((await mock.get(list)).body).toEqual([])
})
