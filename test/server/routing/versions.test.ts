import { expect, test } from 'vitest'
import { ok, serve, startApi } from '../../support/api.ts'
import { contractFile } from '../../support/files.ts'

const version = (name, url) => ({
  contract: contractFile({
    info: { title: 'Shop', version: name },
    servers: [{ url }],
    paths: { '/a': { get: { operationId: 'a', responses: ok() } } },
  }),
  handlers: { a: () => ({ status: 200, body: name }) },
})

test.for([
  ['/api/v1/a', { 'api-version': '2' }, '1.4.0'],
  ['/api/v2/a', {}, '2.0.0'],
  ['/api/a', { 'api-version': '2' }, '2.0.0'],
  ['/api/a', { accept: 'application/vnd.shop.v2+json' }, '2.0.0'],
  ['/api/a', { accept: 'application/json; version=1' }, '1.4.0'],
])('%s with %j is answered by %s', async ([path, headers, name]) => {
  const { request } = await startApi({ versions: [version('1.4.0', '/api/v1'), version('2.0.0', '/api/v2')] })
  const answer = await request(path, { headers })
  expect([answer.body, answer.headers['api-version']]).toEqual([name, name])
})

test('where versions share a path the first is the default, caches are told, and an unknown one is named', async () => {
  const { request } = await startApi({ versions: [version('1', '/'), version('2', '/')] })
  const { body, headers } = await request('/a')
  expect([body, headers.vary]).toEqual(['1', 'API-Version, Accept'])
  expect((await request('/a', { headers: { 'api-version': '3' } })).body).toMatchObject({
    status: 400,
    detail: 'The versions are 1, 2.',
  })
  expect((await request('/openapi.json?version=2')).body.info.version).toBe('2')
})

test('two contracts that cannot be told apart stop start-up', async () => {
  await expect(startApi({ versions: [version('1', '/'), version('1', '/')] })).rejects.toThrow(
    'Two contracts are version 1',
  )
})

test('a deprecated operation announces it, even when it refuses', async () => {
  const get = { deprecated: true, 'x-deprecated-at': '2026-01-01', 'x-sunset': '2027-06-30', responses: ok() }
  const { status, headers } = await (await serve({ paths: { '/a': { get } } })).request('/a')
  expect([status, headers.deprecation, headers.sunset]).toEqual([501, '@1767225600', 'Wed, 30 Jun 2027 00:00:00 GMT'])
})
