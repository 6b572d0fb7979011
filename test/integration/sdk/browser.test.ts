import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { generateClient } from '../../../src/generate/client/client.ts'
import { ok, startApi } from '../../support/api.ts'
import { openPage } from '../../support/browser.ts'
import { plainServer } from '../../support/client.ts'
import { contractFile, folderWith, projectRoot } from '../../support/files.ts'
import { NOTES, notesHandlers } from '../../support/notes-api.ts'

async function clientAsJavaScript(contract) {
  const cwd = folderWith({ 'client.ts': generateClient(await loadContract(contract)) })
  const flags = ['--target', 'es2020', '--module', 'es2020', '--lib', 'es2020,dom']
  execFileSync(process.execPath, [join(projectRoot, 'node_modules/typescript/bin/tsc'), 'client.ts', ...flags], { cwd })
  return readFileSync(join(cwd, 'client.js'))
}

test('a page on another origin creates, follows links, meets a conflict and gets past its own cache', async () => {
  const contract = contractFile(NOTES)
  const script = await clientAsJavaScript(contract)
  const site = await plainServer(({ url }, response) => {
    if (url === '/client.js') return response.setHeader('content-type', 'text/javascript').end(script)
    const load = "import { createClient } from '/client.js'; window.createClient = createClient"
    response.setHeader('content-type', 'text/html').end(`<script type="module">${load}</script>`)
  })
  const { url, request } = await startApi({ contract, handlers: notesHandlers(), corsOrigins: [site] })
  const page = await openPage()
  await page.exposeFunction('writeElsewhere', () => request('/v1/notes/2', { method: 'PUT', json: { text: 'theirs' } }))
  await page.goto(site)

  const seen = await page.evaluate(async (baseUrl) => {
    const api = window.createClient({ baseUrl })
    const params = { id: 2 }
    const made = await api.createNote({ body: { text: 'new' } })
    const read = await made.follow('self')
    await window.writeElsewhere()
    const stale = await api.putNote({ params, body: { text: 'mine' } })
    const fresh = await api.getNote({ params })
    const saved = await api.putNote({ params, body: { text: 'mine' } })
    const refused = await api.createNote({ body: { text: 5 } })
    return {
      statuses: [made, read, stale, saved, refused].map(({ status }) => status),
      texts: [read.data.text, fresh.data.text],
      finish: read.links.finish,
      fault: refused.problem.errors[0].pointer,
    }
  }, url)
  expect(seen).toEqual({
    statuses: [201, 200, 412, 200, 400],
    texts: ['new', 'theirs'],
    finish: `${url}/notes/2/finish`,
    fault: '/text',
  })
})

test('in a browser, no credential follows a redirect to another origin', async () => {
  const get = { operationId: 'get', parameters: [{ name: 'to', in: 'query', schema: {} }], responses: ok() }
  const script = await clientAsJavaScript(
    contractFile({
      paths: { '/it': { get } },
      security: [{ key: [] }, { token: [] }],
      components: {
        securitySchemes: {
          key: { type: 'apiKey', in: 'header', name: 'X-Key' },
          token: { type: 'http', scheme: 'bearer' },
        },
      },
    }),
  )
  const arrived = []
  const listener = ({ url, method, headers }, response) => {
    response.setHeader('access-control-allow-origin', '*').setHeader('access-control-allow-headers', '*, authorization')
    const to = new URL(url, 'http://127.0.0.1').searchParams.get('to')
    if (method === 'OPTIONS') return response.end()
    if (to) return response.writeHead(302, { location: to }).end()
    if (url === '/client.js') return response.setHeader('content-type', 'text/javascript').end(script)
    if (url.startsWith('/end')) arrived.push([url, headers['x-key'] ?? headers.authorization])
    response.setHeader('content-type', 'text/html').end('<p>Here</p>')
  }
  const [site, api, other] = await Promise.all([1, 2, 3].map(() => plainServer(listener)))
  const page = await openPage()
  await page.goto(site)
  await page.addScriptTag({ type: 'module', content: "import * as sdk from '/client.js'; window.sdk = sdk" })
  await page.waitForFunction(() => window.sdk)
  const call = (baseUrl, auth, to) =>
    page.evaluate(
      async ([options, query]) => (await window.sdk.createClient(options).get({ query })).problem?.title ?? 'OK',
      [{ baseUrl, auth, retries: 0 }, { to }],
    )
  expect([
    await call(api, { key: 'k' }, `${other}/end1`),
    await call(site, { key: 'k' }, `${other}/end2`),
    await call(site, { key: 'k' }, '/end3'),
    await call(api, { token: 't' }, `${other}/end4`),
  ]).toEqual(['Redirect Refused', 'No Answer', 'OK', 'OK'])
  expect(arrived).toEqual([
    ['/end3', 'k'],
    ['/end4', undefined],
  ])
})
