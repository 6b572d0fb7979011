import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { call } from '../support/api.ts'
import { startCli } from '../support/cli.ts'
import { folderWith, projectRoot } from '../support/files.ts'
import { sendJson, startUpstream } from './setup.ts'

const page = readFileSync(join(projectRoot, 'docs/guides/gateway.md'), 'utf8')
const files = [...page.matchAll(/^```(?:js|yaml)\n(?:\/\/|#) (\S+)\n(.*?)^```$/gms)].map(([, name, text]) => [
  name,
  text,
])
const [first, reporting, migrating] = [...page.matchAll(/npx specbound (gateway .*)$/gm)].map(([, line]) => line)

/** Runs one of the guide's commands in front of a server that stores whatever it is sent. */
async function start(command) {
  const books = []
  const upstream = await startUpstream((req, res, { body }) => {
    if (req.method === 'GET') return sendJson(res, books)
    books.push(JSON.parse(body))
    res.writeHead(204).end()
  })
  const cwd = folderWith({ ...Object.fromEntries(files), 'package.json': { type: 'module' } })
  const args = command.replace('http://127.0.0.1:8080', upstream.origin).split(' ')
  const { origin, stop } = await startCli(args, { cwd, env: { BOOKS_KEY: 'k' } })
  const send = (path, init) => call(origin + path, { headers: { 'x-key': 'k' }, ...init })
  return { send, stop, calls: () => upstream.seen.map(({ method, url }) => `${method} ${url}`) }
}

test("the guide's first command validates, converts and caches", async () => {
  const { send, calls, stop } = await start(first)
  expect((await send('/v1/books', { json: { title: 5 } })).status).toBe(400)
  expect((await send('/v1/books', { json: { title: 'Emma' } })).status).toBe(204)
  expect((await send('/v1/books?format=yaml')).text).toBe('- title: Emma\n')
  expect((await send('/v1/books')).body).toEqual([{ title: 'Emma' }])
  expect((await send('/docs/')).text).toContain('swagger-ui')
  expect(calls()).toEqual(['POST /api/books', 'GET /api/books'])
  expect(await stop()).toBe(0)
})

test("the guide's report-only command gives the counts that it shows", async () => {
  const { send } = await start(reporting)
  expect((await send('/v1/books', { json: { title: 5 } })).status).toBe(204)
  expect((await send('/v1/books')).body).toEqual([{ title: 5 }])
  const counts = async () => (await send('/__gateway/metrics')).text.match(/^gateway_.*/gm)
  await vi.waitFor(async () => expect(await counts()).toEqual(page.match(/^gateway_.*/gm)))
})

test("the guide's module checks keys, and takes over one operation", async () => {
  const { send, calls } = await start(migrating)
  expect((await send('/v1/books', { headers: { 'x-key': 'wrong' } })).status).toBe(401)
  await send('/v1/books')
  expect((await send('/v1/books', { json: { title: 'Emma' } })).status).toBe(204)
  await send('/v1/books')
  expect(calls()).toEqual(['GET /api/books', 'GET /api/books'])
})
