import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { generateClient } from '../../../src/generate/client/client.ts'
import { generateQueries } from '../../../src/generate/client/queries.ts'
import { ref, startApi } from '../../support/api.ts'
import { openPage } from '../../support/browser.ts'
import { plainServer } from '../../support/client.ts'
import { contractFile, folderWith, projectRoot } from '../../support/files.ts'
import { integer, object, query, resource, serial, stateful } from '../../support/mock.ts'

const paths = resource('/tasks/{id}', ref('Task'), { parameters: query({ limit: integer, offset: integer }) })
// The browser may keep these for ten minutes, so a refetch must go past its cache.
Object.assign(paths['/tasks'].get, { operationId: 'listTasks', 'x-cache': 'private, max-age=600' })
Object.assign(paths['/tasks/{id}'].get, { operationId: 'getTask', 'x-cache': 'private, max-age=600' })
paths['/tasks'].post.operationId = 'createTask'
paths['/tasks/{id}'].put.operationId = 'renameTask'
paths['/tasks/{id}'].delete.operationId = 'deleteTask'
const Task = object({ id: serial, title: { type: 'string', minLength: 1 } }, ['id', 'title'])

/** Serves a page that runs `source`, bundled with the contract's generated modules. */
async function siteWith(contract, source) {
  const folder = folderWith({
    'index.ts': generateClient(contract),
    'query.ts': generateQueries(contract),
    'page.tsx': source,
  })
  const { outputFiles } = await build({
    entryPoints: [join(folder, 'page.tsx')],
    nodePaths: [join(projectRoot, 'node_modules')],
    bundle: true,
    jsx: 'automatic',
    write: false,
  })
  return plainServer(({ url }, response) => {
    if (url === '/page.js') return response.setHeader('content-type', 'text/javascript').end(outputFiles[0].text)
    response.setHeader('content-type', 'text/html').end('<body><script src="/page.js"></script>')
  })
}

test('a React page lists, pages, creates, meets a conflict and deletes, against the stateful mock', async () => {
  const mock = await stateful({ paths, components: { schemas: { Task } } })
  for (const { id } of (await mock.get('/tasks?limit=100')).body) await mock.remove(`/tasks/${id}`)
  for (const title of ['a', 'b', 'c']) await mock.post('/tasks', { title })
  const site = await siteWith(mock.contract, readFileSync(new URL('react-page.tsx', import.meta.url), 'utf8'))
  const page = await openPage()
  const errors = []
  page.on('pageerror', (error) => errors.push(error))
  const shows = (selector, ...texts) =>
    expect.poll(() => page.locator(selector).allTextContents(), { timeout: 30_000 }).toEqual(texts)
  const press = (name) => page.getByRole('button', { name }).click()

  await page.goto(`${site}/?api=${mock.url}`)
  await shows('li', 'a', 'b')
  await press('More')
  await shows('li', 'a', 'b', 'c')
  await shows('button', 'Add')

  await press('Add')
  await shows('#refusal', '/title')
  await page.fill('input', 'd')
  await press('Add')
  await shows('li', 'a', 'b', 'c', 'd')
  await shows('h1', 'd')

  const { id } = (await mock.get('/tasks')).body.at(-1)
  await mock.put(`/tasks/${id}`, { title: 'theirs' })
  await press('Rename')
  await shows('#conflict', '412')
  await shows('h1', 'theirs')
  await press('Rename')
  await shows('h1', 'renamed')
  await shows('li', 'a', 'b', 'c', 'renamed')

  await press('Delete')
  await shows('li', 'a', 'b', 'c')
  await shows('h1', 'Error 404')
  expect(errors).toEqual([])
})

test('a page on another origin resumes a broken event stream', async () => {
  const parameters = [{ name: 'Last-Event-ID', in: 'header', schema: integer }]
  const responses = { 200: { description: 'News', content: { 'text/event-stream': { schema: { type: 'string' } } } } }
  const contract = contractFile({ paths: { '/feed': { get: { operationId: 'watch', parameters, responses } } } })
  const site = await siteWith(await loadContract(contract), "import * as sdk from './index.ts'; window.sdk = sdk")
  let fail = () => {}
  async function* after(id) {
    yield { data: `event ${id + 1}`, id: id + 1, retry: 1 }
    if (id < 2) await new Promise((_, reject) => (fail = () => reject(new Error('The source is gone.'))))
  }
  const watch = ({ headers }) => ({ status: 200, body: after(headers['last-event-id'] ?? 0) })
  const { url } = await startApi({ contract, handlers: { watch }, corsOrigins: [site] })
  const page = await openPage()
  await page.exposeFunction('breakStream', () => fail())
  await page.goto(site)
  const seen = await page.evaluate(async (baseUrl) => {
    const all = []
    for await (const { data } of (await window.sdk.createClient({ baseUrl }).watch()).data) {
      all.push(data)
      await window.breakStream()
    }
    return all
  }, url)
  expect(seen).toEqual(['event 1', 'event 2', 'event 3'])
})
