import { expect, test } from 'vitest'
import { ok } from '../../support/api.ts'
import { scriptedClient, serveWithClient } from '../../support/client.ts'
import { NOTES, notesHandlers } from '../../support/notes-api.ts'

const params = { id: 1 }
const serveNotes = () => serveWithClient(NOTES, { handlers: notesHandlers() })
const write = async (client, text, more) => (await client.putNote({ params, body: { text }, ...more })).status

test('a write after a read cannot overwrite what someone else wrote in between, until it is read again', async () => {
  const { client, connect } = await serveNotes()
  await client.getNote({ params })
  await write(connect(), 'theirs')
  expect([await write(client, 'mine'), await write(client, 'mine')]).toEqual([412, 412])
  expect((await client.deleteNote({ params })).status).toBe(412)
  expect((await client.getNote({ params })).data.text).toBe('theirs')
  expect(await write(client, 'mine')).toBe(200)
})

test("each write builds on the tag of the client's own last one", async () => {
  const { client, sent } = await serveNotes()
  const made = await client.createNote({ body: { text: 'a' } })
  const changed = await client.putNote({ params: { id: 2 }, body: { text: 'b' } })
  expect((await client.deleteNote({ params: { id: 2 } })).status).toBe(204)
  expect(new Set([made.etag, changed.etag, undefined]).size).toBe(3)
  expect(sent.map(({ headers }) => headers['if-match'])).toEqual([undefined, made.etag, changed.etag])
})

test("a step that answers with the changed resource does not make the client's next write stale", async () => {
  const { client } = await serveNotes()
  await client.getNote({ params })
  await client.finishNote({ params })
  expect(await write(client, 'mine')).toBe(200)
})

test('`ifMatch` names the read to build on, or turns the check off', async () => {
  const { client, connect } = await serveNotes()
  const old = await client.getNote({ params })
  await write(connect(), 'theirs')
  expect(await write(client, 'forced', { ifMatch: false })).toBe(200)
  expect([await write(client, 'a', { ifMatch: old }), await write(client, 'a', { ifMatch: old.etag })]).toEqual([
    412, 412,
  ])
  await expect(write(client, 'a', { ifMatch: { etag: undefined } })).rejects.toThrow('has no entity tag')
})

test('a weak tag, which could never match, is not sent', async () => {
  const answers = [Response.json({}, { headers: { etag: 'W/"a"' } }), Response.json({})]
  const { client, sent } = await scriptedClient(NOTES, answers)
  await client.getNote({ params })
  await write(client, 'a')
  expect(sent[1].headers).not.toHaveProperty('if-match')
})

test('an action that declares If-Match quotes the tag of the resource above it', async () => {
  const responses = ok({ type: 'object', properties: { paid: { type: 'integer' } } })
  const parameters = [{ name: 'If-Match', in: 'header', required: true, schema: { type: 'string' } }]
  const paths = {
    '/orders/{id}': { get: { operationId: 'get', responses } },
    '/orders/{id}/payment': { post: { operationId: 'pay', parameters, responses } },
  }
  let paid = 0
  const get = () => ({ status: 200, body: { paid }, headers: { etag: `"v${paid}"` } })
  const pay = () => get(paid++)
  const { client } = await serveWithClient({ paths }, { handlers: { get, pay } })
  const status = async () => (await client.pay({ params })).status
  await client.get({ params })
  expect([await status(), await status()]).toEqual([200, 200])
  paid++
  expect([await status(), await status()]).toEqual([412, 412])
  await client.get({ params })
  expect(await status()).toBe(200)
})
