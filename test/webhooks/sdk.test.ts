import { join } from 'node:path'
import { Webhook } from 'standardwebhooks'
import { expect, test } from 'vitest'
import { generateClient } from '../../src/generate/client/client.ts'
import { generateTypes } from '../../src/generate/handler-types.ts'
import { compile } from '../generate/compiler.ts'
import { json } from '../support/api.ts'
import { importClient } from '../support/client.ts'
import { load } from '../support/contracts.ts'
import { contractFile, projectRoot } from '../support/files.ts'
import { EVENTS, receiver, SECRET, sending } from '../support/webhooks.ts'

const OTHER = `whsec_${Buffer.alloc(32, 1).toString('base64')}`
const typed = (type, more = {}) => ({
  post: {
    requestBody: {
      required: true,
      ...json({ type: 'object', required: ['type'], properties: { type: { const: type }, ...more } }),
    },
  },
})
const TYPED = {
  ...EVENTS,
  paths: {},
  webhooks: { paid: typed('paid', { at: { type: 'string', format: 'date-time' } }), sent: typed('sent') },
}

/** As the Standard Webhooks library signs it. */
function signed(body, { age = 0, id = 'msg_1' } = {}) {
  const time = new Date(Date.now() - age * 1000)
  const signature = `v1a,other ${new Webhook(SECRET).sign(id, time, body)} v1,AAAA`
  return {
    body,
    headers: { 'Webhook-Id': id, 'webhook-timestamp': String(Math.floor(time / 1000)), 'webhook-signature': signature },
  }
}

test('the SDK verifies what the server sends, and names events that have the same schema', async () => {
  const [{ verifyEvent }, { webhooks }, { url, got }] = [
    await importClient(contractFile(EVENTS)),
    await sending(),
    await receiver(),
  ]
  for (const [index, name] of ['job.started', 'jobFailed', 'createJob.done'].entries()) {
    await webhooks.send(name, { to: url, body: { id: index, note: 'é' } })
    const { headers, raw } = (await got(index + 1))[index]
    const event = await verifyEvent({ headers, body: raw }, { secret: SECRET })
    expect(event).toEqual({
      name,
      id: headers['webhook-id'],
      timestamp: expect.any(Date),
      body: { id: index, note: 'é' },
    })
    if (index > 0)
      await expect(verifyEvent({ headers, body: raw }, { secret: SECRET, event: 'job.started' })).rejects.toThrow(
        'is not job.started',
      )
  }
  await expect(verifyEvent(signed('{}'), { secret: SECRET })).rejects.toThrow('Give `event`')
  expect((await verifyEvent(signed('{}'), { secret: SECRET, event: 'jobFailed' })).name).toBe('jobFailed')
})

test("the SDK accepts the library's signatures, and refuses whatever was changed", async () => {
  const { verifyEvent, EventVerificationError } = await importClient(contractFile(TYPED))
  const good = signed('{ "type": "sent" }')
  const request = new Request('http://127.0.0.1/', { method: 'POST', ...good })
  expect(await verifyEvent(request, { secret: [OTHER, SECRET] })).toMatchObject({
    name: 'sent',
    body: { type: 'sent' },
  })
  expect((await verifyEvent(signed(good.body, { age: 400 }), { secret: SECRET, tolerance: 900 })).name).toBe('sent')

  const withHeader = (name, value) => ({ ...good, headers: { ...good.headers, [name]: value } })
  for (const bad of [
    { ...good, body: '{"type":"sent"}' },
    withHeader('Webhook-Id', 'msg_2'),
    withHeader('webhook-timestamp', String(good.headers['webhook-timestamp'] - 1)),
    withHeader('webhook-signature', good.headers['webhook-signature'].replaceAll('v1,', 'v2,')),
    withHeader('webhook-signature', undefined),
    signed(good.body, { age: 400 }),
    signed(good.body, { age: -400 }),
    signed('{"type":"unknown"}'),
  ]) {
    await expect(verifyEvent(bad, { secret: SECRET })).rejects.toThrow(EventVerificationError)
  }
  await expect(verifyEvent(good, { secret: OTHER })).rejects.toThrow('No signature matches')
  await expect(verifyEvent(good, { secret: undefined })).rejects.toThrow(TypeError)
  await expect(verifyEvent({ ...good, body: { type: 'sent' } }, { secret: SECRET })).rejects.toThrow(
    'raw text or bytes',
  )
})

test('events are typed where they are sent and where they are received', async () => {
  const contract = await load({ ...TYPED, paths: EVENTS.paths })
  const sender = `import type { Webhooks } from 'specbound'
import type { Handlers, OutgoingEvents } from './types.ts'
declare const webhooks: Webhooks<OutgoingEvents>
await webhooks.send('paid', { body: { type: 'paid', at: new Date() }, owner: 'ann' })
export const createJob: Handlers['createJob'] = async (request) => {
  await webhooks.send('createJob.done', { request, body: { id: 1n } })
  return { status: 202 }
}
// @ts-expect-error
await webhooks.send('paid', { body: { type: 'sent' } })
// @ts-expect-error
await webhooks.send('paid', {})
// @ts-expect-error
await webhooks.send('lost', { body: { type: 'paid' } })`
  const receiving = `import { verifyEvent } from './client.ts'
const event = await verifyEvent(new Request(''), { secret: '' })
export const at: string | undefined = event.name === 'paid' ? event.body.at : undefined
export const id: number = (await verifyEvent({ headers: {}, body: '' }, { secret: '', event: 'createJob.done' })).body.id
// @ts-expect-error
event.body.at`
  const client = { 'client.ts': generateClient(contract), 'receiving.ts': receiving }
  expect(
    await compile(client, {
      lib: ['es2022', 'dom', 'dom.iterable', 'dom.asynciterable'],
      types: [],
      noUnusedLocals: true,
    }),
  ).toEqual({ 'client.ts': '', 'receiving.ts': '' })
  const loose = { exactOptionalPropertyTypes: false, noPropertyAccessFromIndexSignature: false, lib: ['es2023'] }
  const files = { ...client, 'types.ts': generateTypes(contract), 'sender.ts': sender }
  const errors = await compile(files, { ...loose, paths: { specbound: [join(projectRoot, 'src/index.ts')] } })
  expect(Object.values(errors).join('')).toBe('')
})
