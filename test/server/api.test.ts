import { once } from 'node:events'
import express from 'express'
import { expect, onTestFinished, test } from 'vitest'
import { createApi, SetupError } from '../../src/index.ts'
import { requestId } from '../../src/server/http/request-id.ts'
import { call, memoryLogger } from '../support/api.ts'
import { contractFile } from '../support/files.ts'
import { as, notesCode, notesContract, serveNotes } from '../support/notes.ts'

async function mounted(prefix, contract = notesContract()) {
  const { handlers, security } = notesCode()
  const api = await createApi({ contract: contractFile(contract), handlers, security })
  const app = express()
    .use(express.json())
    .use(prefix, api.middleware)
    .use((_, res) => res.send('the app'))
  const server = app.listen(0, '127.0.0.1')
  onTestFinished(() => server.close().closeAllConnections())
  await once(server, 'listening')
  return (path, init) => call(`http://127.0.0.1:${server.address().port}${path}`, init)
}

test('mounted in an Express app, links, Location and the docs carry the prefix', async () => {
  const request = await mounted('/old')
  expect((await request('/old/api/notes/1')).headers.link).toContain('</old/api/notes/1>; rel="self"')
  expect((await request('/old/api/notes', { json: { text: 'a' } })).headers.location).toBe('/old/api/notes/4')
  expect((await request('/old/openapi.json')).body.servers).toEqual([{ url: '/old/api' }])
  expect((await request('/old/docs')).headers.location).toBe('/old/docs/')
})

test('a body that the app has already parsed is validated all the same', async () => {
  const request = await mounted('/')
  expect((await request('/api/notes', { json: { text: 1 } })).body.errors).toMatchObject([{ pointer: '/text' }])
})

test("other paths, and the site's root, go on to the app untouched", async () => {
  const request = await mounted('/', { ...notesContract(), servers: [{ url: '/' }] })
  for (const path of ['/', '/about']) {
    const { text, headers } = await request(path)
    expect([text, headers['content-security-policy']]).toEqual(['the app', undefined])
  }
})

test('a contract that cannot be read is a SetupError', async () => {
  await expect(createApi({ contract: 'no-such-file.yaml' })).rejects.toBeInstanceOf(SetupError)
})

test('each request is logged once under its id, without its query or credentials', async () => {
  const logger = memoryLogger()
  const { request } = await serveNotes({ logger })
  const { headers } = await request('/api/notes?q=hunter2', as('hunter2', { 'x-request-id': 'trace-1' }))
  expect(headers['x-request-id']).toBe('trace-1')
  expect(logger.lines).toMatchObject([
    { requestId: 'trace-1', method: 'GET', path: '/api/notes', operation: 'listNotes', status: 200 },
  ])
  expect(JSON.stringify(logger.lines)).not.toContain('hunter2')
})

test('no two requests get the same id', () => {
  const ids = Array.from({ length: 1000 }, () => requestId(undefined))
  expect(new Set(ids.filter((id) => /^[\da-f]{32}$/.test(id))).size).toBe(1000)
})

test("a caller's request id is kept only if it is plain, and every answer has the security headers", async () => {
  const { headers } = await (await serveNotes()).request('/nothing', { headers: { 'x-request-id': '<b> "x"' } })
  expect(headers['x-request-id']).toMatch(/^[\w-]{16,}$/)
  expect(headers).toMatchObject({
    'x-content-type-options': 'nosniff',
    'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  })
  expect(headers['x-powered-by']).toBeUndefined()
})
