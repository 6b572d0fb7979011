import express from 'express'
import { expect, onTestFinished, test } from 'vitest'
import { call, ok, serve, startApi } from '../support/api.ts'
import { contractFile } from '../support/files.ts'

const contract = (url, version = '1.0.0') => ({
  info: { title: 'Test', version },
  servers: [{ url }],
  paths: { '/pets': { get: { operationId: 'list', responses: ok() } } },
})
const where = ({ status, headers }) => `${status} ${headers.location}`

test("the server's root leads to the API, behind a proxy too", async () => {
  const { request } = await serve(contract('/api/v1'), { trustProxy: 'loopback' })
  expect(where(await request('/?format=hal'))).toBe('302 /api/v1?format=hal')
  expect(where(await request('/', { method: 'HEAD', headers: { 'x-forwarded-prefix': '/x' } }))).toBe('302 /x/api/v1')
  expect((await request('/', { redirect: 'follow' })).body._links.list.href).toBe('/api/v1/pets')
  expect((await request('/', { method: 'POST' })).status).toBe(404)
})

test('with several versions it leads to the first, or to the one that is asked for', async () => {
  const versions = ['1', '2'].map((n) => ({ contract: contractFile(contract(`/api/v${n}`, `${n}.0.0`)), handlers: {} }))
  const { request } = await startApi({ versions })
  expect(where(await request('/'))).toBe('302 /api/v1')
  expect(where(await request('/', { headers: { 'api-version': '2' } }))).toBe('302 /api/v2')
})

test('it is left alone where the API starts there, and in an existing app', async () => {
  expect((await (await serve(contract('/'))).request('/')).status).toBe(200)
  const { api } = await serve(contract('/api/v1'))
  const server = express()
    .use(api.middleware)
    .get('/', (_, res) => res.send('mine'))
    .listen(0, '127.0.0.1')
  onTestFinished(() => void server.close())
  await new Promise((resolve) => server.once('listening', resolve))
  expect((await call(`http://127.0.0.1:${server.address().port}/`)).text).toBe('mine')
})
