import { expect, test } from 'vitest'
import { download } from '../../../src/index.ts'
import { memoryLogger, ok, startApi } from '../../support/api.ts'
import { openPage } from '../../support/browser.ts'
import { plainServer } from '../../support/client.ts'
import { contractFile } from '../../support/files.ts'

async function pageOnAnotherOrigin(options) {
  const site = await plainServer((_, response) => response.setHeader('content-type', 'text/html').end())
  const { origin } = await startApi({ ...options, corsOrigins: [site] })
  const page = await openPage()
  await page.goto(site)
  return (path, init) =>
    page.evaluate(
      async ([url, init]) => {
        const response = await fetch(url, init)
        return { status: response.status, text: await response.text(), headers: Object.fromEntries(response.headers) }
      },
      [origin + path, init],
    )
}

test.for([
  ['share a base path', () => '/api'],
  ['have base paths of their own', (number) => `/api/v${number}`],
])('a page chooses with API-Version among versions that %s', async ([, baseOf]) => {
  const version = (number, paths) => ({
    contract: contractFile({
      openapi: '3.1.0',
      info: { title: 'A', version: `${number}` },
      servers: [{ url: baseOf(number) }],
      paths,
    }),
    handlers: Object.fromEntries(
      ['read', 'write', 'more'].slice(0, 2 * number - 1).map((id) => [id, () => ({ status: 200, body: number })]),
    ),
  })
  const operation = (operationId) => ({ operationId, responses: ok() })
  const call = await pageOnAnotherOrigin({
    versions: [
      version(1, { '/a': { get: operation('read') } }),
      version(2, { '/a': { get: operation('read'), put: operation('write') }, '/b': { get: operation('more') } }),
    ],
  })
  const headers = { 'api-version': '2', 'x-request-id': 'mine' }
  const expected = { status: 200, text: '2', headers }
  expect(await call('/api/a', { headers })).toMatchObject(expected)
  expect(await call('/api/a', { headers, method: 'PUT' })).toMatchObject(expected)
  expect(await call('/api/b', { headers })).toMatchObject(expected)
  expect((await call('/api/a', { headers: { 'api-version': '9' } })).status).toBe(400)
})

test("a page reads a file's headers after a 304 too, and asks for a part of it", async () => {
  const logger = memoryLogger()
  const responses = { 200: { description: 'OK', content: { 'application/pdf': {} } } }
  const call = await pageOnAnotherOrigin({
    contract: contractFile({ openapi: '3.1.0', paths: { '/file': { get: { operationId: 'file', responses } } } }),
    handlers: { file: () => ({ status: 200, body: download('0123456789', { name: 'a.pdf' }) }) },
    logger,
  })
  const file = { text: '0123456789', headers: { 'content-disposition': 'attachment; filename="a.pdf"' } }
  const [first, second] = [await call('/file'), await call('/file')]
  expect([first, second]).toMatchObject([file, file])
  expect(logger.lines.filter(({ method }) => method === 'GET').map(({ status }) => status)).toEqual([200, 304])
  const part = await call('/file', {
    cache: 'no-store',
    headers: { range: 'bytes=-2', 'if-range': first.headers.etag },
  })
  expect(part).toMatchObject({ status: 206, text: '89', headers: { 'content-range': 'bytes 8-9/10' } })
})
