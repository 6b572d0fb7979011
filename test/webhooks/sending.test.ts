import { expect, test, vi } from 'vitest'
import { Prisma } from '../../generated/prisma/client.ts'
import { createApi, createWebhooks } from '../../src/index.ts'
import { AddressPolicy } from '../../src/webhooks/addresses.ts'
import { retryDelay } from '../../src/webhooks/attempt.ts'
import { memoryWebhookStore } from '../../src/webhooks/memory-store.ts'
import { readWebhookSettings } from '../../src/webhooks/settings.ts'
import { Transport } from '../../src/webhooks/transport.ts'
import { Worker } from '../../src/webhooks/worker.ts'
import { json, memoryLogger, ok } from '../support/api.ts'
import { load, openApiFaults, placesOf } from '../support/contracts.ts'
import { contractFile } from '../support/files.ts'
import { EVENTS, receiver, SECRET, sending, verified } from '../support/webhooks.ts'

const job = { body: { id: 1 } }
const text = { type: 'string' }
const withWebhook = (item) => ({ contract: { ...EVENTS, webhooks: { it: item } } })

test('a send that is never awaited is reported at shutdown, even without a logger', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  const webhooks = createWebhooks()
  const api = await createApi({ contract: contractFile(EVENTS), handlers: {}, webhooks, logger: false })
  await webhooks.send('job.started', job)
  webhooks.send('jobFailed', job)
  await api.close()
  const warnings = warn.mock.calls.map(([message]) => message)
  warn.mockRestore()
  expect(warnings).toEqual([expect.stringContaining("`webhooks.send('jobFailed')` was not awaited")])
})

test('a payload is converted as a response is, and goes with the declared method, parameters and media type', async () => {
  const properties = {
    id: { type: 'integer', readOnly: true },
    day: { type: 'string', format: 'date' },
    price: text,
    password: { type: 'string', writeOnly: true },
  }
  const parameters = [
    { name: 'X-Tags', in: 'header', required: true, schema: { type: 'array', items: text } },
    { name: 'webhook-id', in: 'header', required: true, schema: text },
    { name: 'v', in: 'query', required: true, schema: { type: 'integer', default: 2 } },
  ]
  const content = {
    'application/cloudevents+json': { schema: { type: 'object', additionalProperties: false, properties } },
  }
  const { webhooks } = await sending(withWebhook({ put: { parameters, requestBody: { content } } }))
  const { url, got } = await receiver()
  const body = { id: 2n ** 63n, day: new Date(0), price: new Prisma.Decimal('0.10'), password: 'x', internal: 1 }
  const headers = { 'X-Tags': ['a', 'b\r\nc: d'], authorization: 'Bearer t', host: 'other', 'webhook-id': 'mine' }
  await webhooks.send('it', { to: `${url}/in?a=1#part`, body, headers })
  const [request] = await got(1)
  expect(request).toMatchObject({
    method: 'PUT',
    url: '/in?a=1&v=2',
    text: '{"id":9223372036854775808,"day":"1970-01-01","price":"0.1"}',
  })
  expect(request.headers).toMatchObject({
    'content-type': 'application/cloudevents+json',
    'x-tags': 'a,b%0D%0Ac: d',
    authorization: 'Bearer t',
    host: new URL(url).host,
    'webhook-id': expect.stringMatching(/^msg_\w{32}_it$/),
  })
  await expect(webhooks.send('it', { to: url, body })).rejects.toThrow('header/x-tags is required')
})

test.each([
  ['application/x-www-form-urlencoded', { type: 'object' }, { a: 'b c' }, 'a=b%20c'],
  [
    'application/xml',
    { type: 'object', xml: { name: 'job' }, properties: { a: text } },
    { a: '<' },
    '<job><a>&lt;</a></job>',
  ],
  ['text/plain', text, 'é', 'é'],
  ['application/octet-stream', { type: 'string', format: 'binary' }, Buffer.from('bytes'), 'bytes'],
])('a payload can be %s', async (type, schema, body, written) => {
  const { webhooks } = await sending(withWebhook({ post: { requestBody: { content: { [type]: { schema } } } } }))
  const { url, got } = await receiver()
  await webhooks.send('it', { to: url, body })
  expect(await got(1)).toMatchObject([{ headers: { 'content-type': type }, text: expect.stringContaining(written) }])
})

test('an event is checked even with response checks off and no subscriber, and the error has no value in it', async () => {
  const { webhooks } = await sending({ server: () => ({ checkResponses: false }) })
  await expect(webhooks.send('jobFailed', { body: { id: 'private' } })).rejects.toThrow(
    /^The event "jobFailed" breaks the contract: body\/id must be integer\.$/,
  )
  await expect(webhooks.send('jobFailed', {})).rejects.toThrow('body is required')
  await expect(webhooks.send('done', job)).rejects.toThrow('Did you mean "createJob.done"?')
  await expect(webhooks.send('createJob.done', job)).rejects.toThrow('needs `request`')
  await expect(webhooks.endpoints.create({ url: 'https://a.example', events: ['jobFaild'] })).rejects.toMatchObject({
    status: 422,
  })
})

test("a callback goes to the request's URL, signed with its owner's secrets, and a URL that is refused is a 422", async () => {
  const other = `whsec_${Buffer.alloc(24, 9).toString('base64')}`
  const { post, webhooks } = await sending({
    secrets: ({ owner }) => (owner === 'ann' ? [SECRET, other] : []),
    server: (webhooks) => ({
      handlers: {
        async createJob(request) {
          await webhooks.send('createJob.done', { request, owner: 'ann', ...job })
          return { status: 202 }
        },
      },
    }),
  })
  const { url, got } = await receiver()
  expect([(await post({})).status, (await post({ url })).status]).toEqual([202, 202])
  const [request] = await got(1)
  expect([verified(request, SECRET), verified(request, other)]).toEqual([job.body, job.body])
  expect(await (await post({ url: 'nonsense' })).json()).toMatchObject({
    status: 422,
    type: 'urn:specbound:problem:invalid-webhook-url',
  })
  expect((await webhooks.deliveries.list()).items).toHaveLength(1)
})

test.each([
  ['{$request.query.to}/a/{$request.path.id}', 'https://b.example/x/a/7'],
  ['$request.header.X-Url', 'https://c.example/?k=1'],
  ['https://a.example/{$request.body#/odd}?e={$request.body#/odd}', 'https://a.example/a%2F%40%26%23?e=a%2F%40%26%23'],
  ['https://{$request.body#/host}/done', 'https://d.example:81/done'],
  ['https://a.example/{$response.body#/id}/{$response.header.ETag}', 'https://a.example/9/v1'],
  ['https://a.example/{$request.body#/absent}', undefined],
])('the callback URL %s is %s', async (expression, expected) => {
  const post = { ...EVENTS.paths['/jobs'].post, callbacks: { done: { [expression]: { post: {} } } } }
  const { webhooks } = await sending({ contract: { ...EVENTS, paths: { '/jobs': { post } } } })
  const request = {
    operationId: 'createJob',
    params: { id: 7 },
    query: { to: 'https://b.example/x' },
    headers: { 'x-url': 'https://c.example/?k=1' },
    body: { odd: 'a/@&#', host: 'd.example:81' },
  }
  expect(webhooks.callbackUrl('createJob.done', request, { body: { id: 9 }, headers: { etag: 'v1' } })).toBe(expected)
})

test('a redirect is not followed, a proxy in the environment is not used, and logs and metrics hold no secret', async () => {
  const elsewhere = await receiver()
  for (const name of ['HTTP_PROXY', 'http_proxy']) vi.stubEnv(name, elsewhere.url)
  const { webhooks, ended, lines, api } = await sending({ retryDelays: [0] })
  const { url } = await receiver(() => [307, { location: elsewhere.url }])
  const { secret } = await webhooks.endpoints.create({ url: `${url}/token-in-path` })
  await webhooks.send('jobFailed', { body: { id: 1, note: 'private note' } })
  expect(await ended('failed')).toMatchObject([{ responseStatus: 307, error: expect.stringContaining('not followed') }])
  vi.unstubAllEnvs()
  expect(elsewhere.requests).toEqual([])
  expect(lines).toContainEqual(expect.objectContaining({ message: 'A webhook failed', origin: url, attempt: 2 }))
  for (const hidden of [secret, 'token-in-path', 'private note']) expect(JSON.stringify(lines)).not.toContain(hidden)
  const metrics = await (await api.fetch('/metrics')).text()
  for (const outcome of ['retry', 'failed'])
    expect(metrics).toContain(`webhook_attempts_total{event="jobFailed",outcome="${outcome}"} 1\n`)
})

test('an attempt ends at the time limit', async () => {
  const [{ webhooks, ended }, { url }] = [
    await sending({ timeout: 0.05, retryDelays: [] }),
    await receiver(() => undefined),
  ]
  await webhooks.send('jobFailed', { ...job, to: url })
  expect(await ended('failed')).toMatchObject([{ error: 'There was no response within 0.05 seconds.' }])
})

test('a large response is not read to its end', async () => {
  const { webhooks, ended } = await sending({ timeout: 600 })
  const { url } = await receiver((_, __, res) => void res.write(Buffer.alloc(200_000)))
  await webhooks.send('jobFailed', { ...job, to: url })
  expect(await ended('delivered')).toMatchObject([{ attempts: 1 }])
})

test('a delay has jitter, and Retry-After in either form lengthens it by up to a day', () => {
  const delays = Array.from({ length: 50 }, () => retryDelay([1, 100], 2))
  expect(delays.every((delay) => delay >= 100 && delay <= 120) && new Set(delays).size > 1).toBe(true)
  expect(retryDelay([1], 2, '5')).toBeUndefined()
  expect(
    ['90', '99999999999', '-1', 'soon', 'Sun Nov  6 08:49:37 1994'].map((header) => retryDelay([0], 1, header)),
  ).toEqual([90, 86_400, 0, 0, 0])
  expect(retryDelay([0], 1, new Date(Date.now() + 500_000).toUTCString())).toBeCloseTo(500, -1)
})

test('closing the API delivers what is due in memory, and reports what is lost', async () => {
  const { webhooks, api, lines } = await sending({ retryDelays: [600] })
  const { url, requests } = await receiver((request) => (request.url === '/down' ? 500 : 200))
  for (const path of [...'abcdefgh', 'down']) await webhooks.send('jobFailed', { ...job, to: `${url}/${path}` })
  await api.close()
  expect(requests).toHaveLength(9)
  expect(lines.at(-1)).toMatchObject({ level: 'warn', deliveries: 1 })
  await expect(webhooks.send('jobFailed', job)).rejects.toThrow('No running API')
})

test('an attempt that outlasts a shutdown goes back to the store, and does not count', async () => {
  const [store, { url, got }] = [memoryWebhookStore(), await receiver(() => undefined)]
  await store.add({
    eventId: 'e',
    event: 'e',
    owner: null,
    url,
    method: 'POST',
    query: '',
    headers: {},
    body: Buffer.of(),
  })
  const settings = readWebhookSettings({ store, secrets: [SECRET] })
  const worker = new Worker(settings, new Transport(new AddressPolicy(['loopback'])), memoryLogger())
  await got(1)
  await worker.stop(1)
  expect(await store.deliveries({ limit: 1 })).toMatchObject([{ status: 'pending', attempts: 0 }])
  expect(await store.due([], 1, 1)).toHaveLength(1)
})

test('mistakes in the set-up are named', async () => {
  expect(() => createWebhooks({ secrets: ['short'] })).toThrow('openssl rand')
  expect(() => createWebhooks({ store: Promise.resolve() })).toThrow('await database.webhookStore()')
  expect(() => createWebhooks({ retryDelay: [1] })).toThrow('Did you mean "retryDelays"?')
  expect(() => readWebhookSettings({}, { WEBHOOK_RETRY_DELAYS: '5s' })).toThrow('list of seconds')
  await expect(createApi({ contract: contractFile(EVENTS), webhooks: {} })).rejects.toThrow('createWebhooks()')
  const { webhooks } = await sending({ secrets: [] })
  await expect(webhooks.send('jobFailed', { ...job, to: 'https://a.example' })).rejects.toThrow('Set WEBHOOK_SECRETS')
})

test.each([
  ['3.1.0', 'webhooks'],
  ['3.0.3', 'x-webhooks'],
])('in OpenAPI %s, %s and callbacks are in the model and in /openapi.json, with no warning', async (openapi, key) => {
  const { webhooks, ...rest } = EVENTS
  const both = { ...webhooks.jobFailed, delete: { responses: ok() } }
  const contract = { ...rest, openapi, [key]: { ...webhooks, jobFailed: both } }
  const { outbound, warnings } = await load(contract)
  expect(outbound.map(({ id }) => id)).toEqual(['job.started', 'jobFailed', 'jobFailed.delete', 'createJob.done'])
  expect(warnings).toEqual([])
  const served = await (await (await sending({ contract })).api.fetch('/openapi.json')).json()
  expect([served[key], served.paths['/jobs'].post.callbacks]).toEqual([
    contract[key],
    EVENTS.paths['/jobs'].post.callbacks,
  ])
  expect(await openApiFaults(served)).toEqual([])
})

test('an error inside a webhook is a warning, since the API can be served without it', async () => {
  const { warnings } = await load(withWebhook({ post: { requestBody: json({}), responses: { fine: {} } } }).contract)
  expect(placesOf(warnings)).toEqual([expect.stringContaining('bad-status')])
})

test.each([
  ['a reference to nothing', { it: { post: { requestBody: json({ $ref: '#/components/schemas/Gone' }) } } }],
  ['a reference to a missing file', { it: { $ref: 'gone.yaml' } }],
  ['a wrong value', { it: { post: { requestBody: { required: 'maybe', ...json({}) } } } }],
  ['a list', ['paid', 'sent']],
  ['text', { paid: 'When it is paid.' }],
])('a contract whose x-webhooks holds %s is still served', async (_, extension) => {
  const { webhooks, ...rest } = EVENTS
  const { api } = await sending({ contract: { ...rest, openapi: '3.0.3', 'x-webhooks': extension } })
  expect((await api.fetch('/openapi.json')).status).toBe(200)
})
