import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { request as httpRequest } from 'node:http'
import { join } from 'node:path'
import express from 'express'
import session from 'express-session'
import helmet from 'helmet'
import morgan from 'morgan'
import passport from 'passport'
import { Strategy } from 'passport-local'
import { expect, test } from 'vitest'
import { Problem } from '../../../src/index.ts'
import { call, json, memoryLogger, ok, serve } from '../../support/api.ts'
import { startCli } from '../../support/cli.ts'
import { plainServer } from '../../support/client.ts'
import { folderWith } from '../../support/files.ts'

const CONTRACT = {
  'x-formats': ['html'],
  paths: {
    '/news': {
      get: { operationId: 'news', 'x-cache': 'public, max-age=60', responses: ok({ type: 'object' }) },
      post: { operationId: 'echo', requestBody: json({ type: 'object', required: ['a'] }), responses: ok() },
    },
    '/me': { get: { operationId: 'me', security: [{ session: [] }], responses: ok() } },
  },
  components: { securitySchemes: { session: { type: 'apiKey', in: 'cookie', name: 'connect.sid' } } },
}

async function withMiddleware(middleware, { handlers, ...options } = {}) {
  const logger = memoryLogger()
  const served = await serve(CONTRACT, {
    handlers: {
      news: () => ({ status: 200, body: {} }),
      echo: ({ body }) => ({ status: 200, body }),
      me: ({ principal }) => ({ status: 200, body: principal }),
      ...handlers,
    },
    security: { session: (_, { raw }) => raw.user },
    middleware,
    logger,
    ...options,
  })
  return { ...served, lines: logger.lines }
}

test("helmet's headers are sent, but pages and Swagger UI keep the policy that they need", async () => {
  const policy = { useDefaults: false, directives: { defaultSrc: ['https://cdn.test'] } }
  const { request } = await withMiddleware([helmet({ contentSecurityPolicy: policy })], {
    publicUrl: 'https://api.test',
  })
  for (const path of ['/news', '/nowhere']) {
    expect((await request(path)).headers).toMatchObject({
      'content-security-policy': 'default-src https://cdn.test',
      'strict-transport-security': 'max-age=31536000; includeSubDomains',
      'x-frame-options': 'SAMEORIGIN',
    })
  }
  const plain = await withMiddleware([])
  for (const path of ['/news', '/docs/', '/docs/swagger-ui.css']) {
    const [ours, own] = [request, plain.request].map((send) => send(path, { headers: { accept: 'text/html' } }))
    expect((await ours).headers['content-security-policy']).toBe((await own).headers['content-security-policy'])
  }
  expect((await request('/docs/')).headers['cross-origin-opener-policy']).toBe('unsafe-none')
})

test('morgan logs the status that was sent, through a port and through api.fetch', async () => {
  const written = []
  const stream = { write: (line) => written.push(line.trim()) }
  const { request, api } = await withMiddleware([
    morgan(':remote-addr :method :url :status :res[content-length]', { stream }),
  ])
  await request('/news?a=1')
  await (await api.fetch('/news')).text()
  await expect.poll(() => written).toEqual(['127.0.0.1 GET /news?a=1 200 2', '127.0.0.1 GET /news 200 2'])
})

test('passport signs a user in to a session, which a verifier then finds', async () => {
  const login = new passport.Passport()
  login.use(new Strategy((id, password, done) => done(null, password === 'right' && { id })))
  login.serializeUser((user, done) => done(null, user.id))
  login.deserializeUser((id, done) => setImmediate(done, null, { id }))
  const routes = express.Router()
  routes.post('/login', express.json(), login.authenticate('local', { failWithError: true }), (_, res) =>
    res.sendStatus(204),
  )
  const sessions = session({ secret: 's', resave: false, saveUninitialized: false, cookie: { secure: true } })
  const { request, lines } = await withMiddleware([sessions, login.session(), routes], { trustProxy: ['loopback'] })
  const headers = { 'x-forwarded-proto': 'https' }

  const refused = await request('/login', { json: { username: 'ann', password: 'wrong' }, headers })
  expect(refused.body).toMatchObject({ status: 401, title: 'Unauthorized' })
  const signedIn = await request('/login', { json: { username: 'ann', password: 'right' }, headers })
  const cookie = signedIn.headers['set-cookie'].split(';')[0]
  expect((await request('/me', { headers: { cookie } })).body).toEqual({ id: 'ann' })
  expect((await request('/me', { headers: { cookie: 'connect.sid=forged' } })).status).toBe(401)
  const logged = lines.filter(({ message }) => message === 'request').map(({ path, status }) => `${path} ${status}`)
  expect(logged).toEqual(['/login 401', '/login 204', '/me 200', '/me 401'])
})

test("a response with a session's cookie is private, and a handler's cookie joins the others", async () => {
  const sessions = session({ secret: 's', resave: false, saveUninitialized: true })
  expect((await (await withMiddleware([sessions])).request('/news')).headers['cache-control']).toBe(
    'private, max-age=60',
  )

  const news = () => ({ status: 200, body: {}, headers: { 'set-cookie': 'own=1' } })
  const early = (_, res, next) => void (res.cookie('early', '1') && next())
  const { api } = await withMiddleware([early, sessions], { handlers: { news } })
  const cookies = (await api.fetch('/news')).headers.getSetCookie()
  expect(cookies.map((each) => each.split('=')[0])).toEqual(['early', 'own', 'connect.sid'])
})

test.each([
  ['a problem', new Problem(402, 'Pay first.'), 402, 'Pay first.'],
  ['an error with a status', Object.assign(new Error('No tenant.'), { status: 400, expose: true }), 400, 'No tenant.'],
  ['an error that is not exposed', Object.assign(new Error('secret'), { statusCode: 403 }), 403, 'Forbidden'],
  ['any other error', new Error('secret'), 500, 'The server failed. Its log has the cause, under this request id.'],
])('%s from middleware goes through formatError', async (_, error, status, message) => {
  for (const failing of [(_req, _res, next) => next(error), () => Promise.reject(error)]) {
    const formatError = (problem) => ({ body: { message: problem.message } })
    const { request } = await withMiddleware([failing], { formatError })
    expect(await request('/news')).toMatchObject({ status, body: { message } })
  }
})

test('middleware may rewrite the address, read the body, and handle its own errors', async () => {
  const rewrite = (req, _, next) => {
    req.url = req.url.replace('/acme', '')
    next()
  }
  const { request, origin } = await withMiddleware([
    rewrite,
    express.json(),
    (_error, _req, res, _next) => res.sendStatus(418),
  ])
  expect((await request('/acme/news', { json: { a: 1 } })).body).toEqual({ a: 1 })
  expect((await request('/news', { json: {} })).status).toBe(400)
  const headers = { 'content-type': 'application/json' }
  expect((await request('/news', { method: 'POST', body: '{', headers })).status).toBe(418)

  const waiting = httpRequest(`${origin}/news`, { method: 'POST', headers: { ...headers, expect: '100-continue' } })
  const [response] = await once(
    waiting.on('continue', () => waiting.end('{"a":1}')),
    'response',
  )
  expect(response.resume().statusCode).toBe(200)
})

test('middleware that hangs gives a timeout, and what it does afterwards has no effect', async () => {
  let resume
  let calls = 0
  const hanging = (_, res, next) => {
    resume = () => [res.json({}), next()]
  }
  const news = () => ({ status: 200, body: { calls: ++calls } })
  const { request } = await withMiddleware([hanging], { handlers: { news }, limits: { requestTime: 0.2 } })
  expect((await request('/news')).body.type).toBe('urn:specbound:problem:timeout')
  resume()
  await request('/news')
  expect(calls).toBe(0)
})

test("a preflight is not shown to middleware, and a page can read middleware's own refusal", async () => {
  const origin = 'https://app.test'
  const { request } = await withMiddleware([(_, res) => res.sendStatus(403)], { corsOrigins: [origin] })
  const preflight = await request('/news', {
    method: 'OPTIONS',
    headers: { origin, 'access-control-request-method': 'POST' },
  })
  expect(preflight.status).toBe(204)
  expect(await request('/news', { headers: { origin } })).toMatchObject({
    status: 403,
    headers: { 'access-control-allow-origin': origin },
  })
})

test("on a plain Node server, middleware still has Express's methods", async () => {
  const { api } = await withMiddleware([(req, res, next) => void (res.set('x-seen', req.path) && next())])
  const response = await call(`${await plainServer(api.middleware)}/news`)
  expect(response).toMatchObject({ status: 200, headers: { 'x-seen': '/news' } })
})

test('what is no function stops start-up', async () => {
  await expect(withMiddleware([helmet(), undefined])).rejects.toThrow('middleware[1] is not a function')
  await expect(withMiddleware([], { formatError: {} })).rejects.toThrow('formatError is not a function')
})

test('under serve --watch, edited middleware takes effect, and a misspelt option is named', async () => {
  const module = (mark) => `export default {
    handlers: { news: () => ({ status: 200, body: {} }) },
    middleware: [(req, res, next) => { res.set('x-mark', '${mark}'); next() }],
    corsOrigin: ['*'],
  }`
  const contract = {
    openapi: '3.1.0',
    info: { title: 'News', version: '1' },
    paths: { '/news': { get: CONTRACT.paths['/news'].get } },
  }
  const cwd = folderWith({ 'api.json': contract, 'handlers.mjs': module('first') })
  const { url, output } = await startCli(['serve', 'api.json', '--handlers', 'handlers.mjs', '--watch'], { cwd })
  const mark = async () => (await call(`${url}/news`)).headers['x-mark']
  expect(await mark()).toBe('first')
  expect(output.stdout).toContain('"corsOrigin" is not known, and is ignored. Did you mean "corsOrigins"?')
  writeFileSync(join(cwd, 'handlers.mjs'), module('second'))
  await expect.poll(mark, { timeout: 30_000 }).toBe('second')
})
