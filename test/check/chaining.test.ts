import { expect, test } from 'vitest'
import { check } from '../../src/check/index.ts'
import { json } from '../support/api.ts'
import { mockOf, resource } from '../support/mock.ts'
import { body, inPath, integer, object, operation, refusals, routes, text } from './contracts.ts'
import { checkPlain, codes, results } from './plain-server.ts'

const made = (more = {}, status = 201) => ({
  responses: { [status]: { description: 'Made', ...json({}), ...more }, ...refusals },
})
const item = (name, schema) => ({
  parameters: [inPath(name, schema)],
  get: operation('read'),
  delete: operation('remove'),
})

async function expectAllPassed(contract, answer, options = {}) {
  const { report, requests } = await checkPlain(contract, answer, { write: true, ...options })
  expect(report.faults).toEqual([])
  expect(report.operations.filter(({ result }) => result !== 'passed')).toEqual([])
  return { report, requests }
}

/** A store at /things/{id}, whose POST is at `path` and answers as `reply` says. */
function store(path, reply, idOf = (count) => `k${count}`) {
  const things = new Set()
  let count = 0
  const answer = routes({
    [`POST ${path}`]: () => {
      const id = idOf(++count)
      things.add(id)
      return reply(id)
    },
    'GET /things/(.+)': ({ ids: [id] }) => (things.has(id) ? [200, {}] : [404]),
    'DELETE /things/(.+)': ({ ids: [id] }) => (things.delete(id) ? [200, {}] : [404]),
  })
  return { answer, things }
}

const link = { links: { Made: { operationId: 'read', parameters: { id: '$response.body#/ticket/number' } } } }

test.each([
  ['its Location', '/things', 'id', made(), (id) => [201, { id: 'other' }, { location: `things/${id}` }]],
  ['its id', '/things', 'thingId', made(), (id) => [201, { id }]],
  ['an id within an envelope', '/things', 'id', made({}, 200), (id) => [200, { data: { id } }]],
  ['a member named like the parameter', '/things', 'slug', made(), (slug) => [201, { id: 1, slug }]],
  ['a link of the contract', '/things', 'id', made(link), (number) => [201, { ticket: { number } }]],
  [
    'a self link from another path',
    '/signup',
    'id',
    made({ links: { self: link.links.Made } }),
    (number) => [201, { ticket: { number } }],
  ],
])('a new resource is found by %s, read and deleted', async (_, path, name, responses, reply) => {
  const contract = {
    paths: { [path]: { post: { operationId: 'create', ...responses } }, [`/things/{${name}}`]: item(name, text) },
  }
  const { answer, things } = store(path, reply)
  await expectAllPassed(contract, answer)
  expect(things.size).toBe(0)
})

test('an id of 64 bits keeps its digits', async () => {
  const contract = {
    paths: { '/things': { post: { operationId: 'create', ...made() } }, '/things/{id}': item('id', integer) },
  }
  const { answer, things } = store(
    '/things',
    (id) => [201, `{"id":${id}}`],
    (count) => String(2n ** 60n + BigInt(count)),
  )
  await expectAllPassed(contract, answer)
  expect(things.size).toBe(0)
})

test('a path that is read by name and deleted by id gets each its own, and spares a namesake', async () => {
  const requestBody = body(object({ name: { ...text, example: 'Ada' } }))
  const contract = {
    paths: {
      '/things': { post: { operationId: 'create', requestBody, ...made() } },
      '/things/{name}': { get: operation('read', {}, { parameters: [inPath('name', text)] }) },
      '/things/{id}': { delete: operation('remove', {}, { parameters: [inPath('id')] }) },
    },
  }
  const things = new Map([[1, { id: 1, name: 'Ada' }]])
  let lastId = 1
  const answer = routes({
    'POST /things': ({ json }) => {
      if (typeof json?.name !== 'string' || json.name === '') return [400]
      const data = { id: ++lastId, name: json.name }
      things.set(data.id, data)
      return [201, { data }, { location: `/things/${encodeURIComponent(data.name)}` }]
    },
    'GET /things/(.+)': ({ ids: [name] }) => {
      const data = [...things.values()].find((thing) => thing.name === name)
      return data ? [200, { data }] : [404]
    },
    'DELETE /things/(.+)': ({ ids: [id] }) => (things.delete(Number(id)) ? [200, {}] : [404]),
  })
  const { report } = await expectAllPassed(contract, answer)
  expect([...things.keys()]).toEqual([1])
  expect(report.leftBehind).toEqual([])
})

test('a PUT to a free address makes the resource', async () => {
  const things = new Set(['taken'])
  const contract = {
    paths: { '/things/{id}': { ...item('id', { ...text, example: 'taken' }), put: operation('set') } },
  }
  const answer = routes({
    'PUT /things/(.+)': ({ ids: [id] }) => things.add(id) && [200, {}],
    'GET /things/(.+)': ({ ids: [id] }) => (things.has(id) ? [200, {}] : [404]),
    'DELETE /things/(.+)': ({ ids: [id] }) => (things.delete(id) ? [200, {}] : [404]),
  })
  await expectAllPassed(contract, answer)
  expect([...things]).toEqual(['taken'])
})

test('steps that need a state are reached through the steps before them', async () => {
  const steps = {
    archive: ['published', 'archived'],
    publish: ['reviewed', 'published'],
    review: ['draft', 'reviewed'],
  }
  const paths = { '/texts': { post: { operationId: 'create', ...made() } } }
  for (const step of Object.keys(steps))
    paths[`/texts/{id}/${step}`] = { post: operation(step, {}, { parameters: [inPath('id')] }) }
  const states = []
  const answer = routes({
    'POST /texts': () => [201, { id: states.push('draft') - 1 }],
    'POST /texts/(\\d+)/(\\w+)': ({ ids: [id, step] }) => {
      if (states[id] !== steps[step][0]) return [409]
      states[id] = steps[step][1]
      return [200, {}]
    },
  })
  await expectAllPassed({ paths }, answer)
})

test('the result of a job is waited for', async () => {
  const contract = {
    paths: {
      '/jobs': { post: { operationId: 'start', ...made({}, 202) } },
      '/jobs/{id}/result': { get: operation('result', {}, { parameters: [inPath('id')] }) },
    },
  }
  let polls = 0
  const answer = routes({
    'POST /jobs': () => [202, { id: 700 }],
    'GET /jobs/700/result': () => (++polls > 2 ? [200, {}] : [404]),
  })
  await expectAllPassed(contract, answer)
})

test('the example is sent as it is, and given values win over it', async () => {
  const schema = { ...object({ currency: text, amount: integer }), example: { currency: 'EUR', amount: 3 } }
  const contract = { paths: { '/pay': { post: operation('pay', {}, { requestBody: body(schema) }) } } }
  const answer = (amount) =>
    routes({ 'POST /pay': ({ json }) => (json?.currency === 'EUR' && json.amount === amount ? [200, {}] : [422]) })
  await expectAllPassed(contract, answer(3))
  await expectAllPassed(contract, answer(40), { values: { 'pay.amount': '40' } })
  const { report } = await checkPlain(contract, answer(40), { write: true })
  expect(report.operations).toMatchObject([{ result: 'unexercised', reason: expect.stringMatching(/422.*--value/) }])
})

test('an upload gets a real image, or the file that is given', async () => {
  const schema = object({ file: { ...text, format: 'binary' } })
  const requestBody = { required: true, content: { 'multipart/form-data': { schema } } }
  const contract = { paths: { '/photos': { post: operation('upload', {}, { requestBody }) } } }
  const wanting = (name, start) =>
    routes({
      'POST /photos': async ({ bytes, headers }) => {
        const form = await new Response(bytes, { headers }).formData().catch(() => undefined)
        const file = form?.get('file')
        const content = file && Buffer.from(await file.arrayBuffer()).toString('hex')
        return file?.name === name && content.startsWith(start) ? [200, {}] : [422]
      },
    })
  await expectAllPassed(contract, wanting('sample.png', '89504e47'))
  const file = { name: 'me.jpg', type: 'image/jpeg', bytes: Buffer.from('ffd8ff00', 'hex') }
  await expectAllPassed(contract, wanting('me.jpg', 'ffd8ff00'), { values: { file } })
})

const owner = object({ id: { ...integer, readOnly: true }, name: text })
const pet = object({ id: { ...integer, readOnly: true }, name: text, ownerId: integer })
const related = {
  paths: {
    ...resource('/owners/{ownerId}', owner),
    ...resource('/pets/{id}', pet),
    ...resource('/owners/{ownerId}/notes/{noteId}', owner),
  },
}

test('nested and related resources of the stateful mock all pass', async () => {
  const { url, contract } = await mockOf(related, { stateful: true })
  const report = await check({ contract: contract.file, url, write: true, timeout: 60 })
  expect(report.faults).toEqual([])
  expect(new Set(Object.values(results(report)))).toEqual(new Set(['passed']))
})

test('a mock that remembers nothing neither fails nor passes', async () => {
  const { url, contract } = await mockOf({ paths: resource('/owners/{id}', owner) })
  const report = await check({ contract: contract.file, url, write: true, timeout: 60 })
  expect(codes(report.faults)).toEqual([])
  expect(new Set(report.operations.map(({ reason }) => reason))).toEqual(
    new Set(["The response came from a mock's examples."]),
  )
})
