import { once } from 'node:events'
import { get } from 'node:http'
import { text as readText } from 'node:stream/consumers'
import express from 'express'
import { middleware as openApiValidator } from 'express-openapi-validator'
import multer from 'multer'
import { expect, onTestFinished, test } from 'vitest'
import { createApi } from '../../../src/index.ts'
import { call, json, memoryLogger, ok } from '../../support/api.ts'
import { plainServer } from '../../support/client.ts'
import { contractFile, folderWith } from '../../support/files.ts'
import { integer, object, text } from '../../support/mock.ts'
import { id } from '../../support/own-errors.ts'

const file = { type: 'string', format: 'binary' }
const upload = {
  content: { 'multipart/form-data': { schema: object({ title: text, photo: file }, ['title', 'photo']) } },
}
const pet = object({ name: text, legs: { ...integer, default: 4 } }, ['name'])
const CONTRACT = {
  openapi: '3.0.3',
  servers: [{ url: '/v1' }],
  paths: {
    '/pets': {
      get: {
        operationId: 'listPets',
        parameters: [
          { name: 'limit', in: 'query', schema: { ...integer, default: 20, maximum: 50 } },
          { name: 'tags', in: 'query', schema: { type: 'array', items: text } },
          { name: 'x-page', in: 'header', schema: integer },
        ],
        responses: ok(),
      },
      post: { operationId: 'addPet', requestBody: { required: true, ...json(pet) }, responses: ok() },
    },
    '/pets/{id}': { get: { operationId: 'getPet', parameters: [id], responses: ok() } },
    '/photos': { post: { operationId: 'addPhoto', requestBody: upload, responses: ok() } },
    '/scans': {
      put: { operationId: 'putScan', requestBody: { content: { 'image/png': { schema: file } } }, responses: ok() },
    },
  },
}

const described = ({ fieldname, originalname, mimetype, size, buffer }) => [
  fieldname,
  originalname,
  mimetype,
  size,
  String(buffer),
]

/** The app's own routes, which are the same whichever validator stands before them. */
function appWith(...before) {
  return express()
    .use(before)
    .get('/v1/pets', (req, res) => res.json({ query: req.query, page: req.headers['x-page'] }))
    .post('/v1/pets', express.json(), (req, res) => res.status(201).json(req.body))
    .get('/v1/pets/:id', (req, res) => {
      if (req.params.id === 13) throw Object.assign(new Error('Unlucky.'), { status: 410 })
      res.json([req.params, req.openapi.pathParams, req.openapi.expressRoute, req.openapi.schema.operationId])
    })
    .post('/v1/photos', (req, res) => res.json({ body: req.body, files: req.files.map(described) }))
    .put('/v1/scans', async (req, res) => res.json(await readText(req)))
    .get('/status', (_, res) => res.send('up'))
    .use((error, _req, res, _next) => res.status(error.status).json({ message: error.message }))
}

async function specbound(options = {}) {
  const api = await createApi({ contract: contractFile(CONTRACT), passUnhandled: true, ...options })
  onTestFinished(() => api.close())
  return api
}

function photo(fields = { title: 'Rex' }) {
  const body = new FormData()
  for (const [name, value] of Object.entries(fields)) body.set(name, value)
  body.set('photo', new File(['pixels'], 'rex.png', { type: 'image/png' }))
  return { method: 'POST', body }
}

test.each([
  ['after express.json()', [express.json()]],
  ['with no parser before it', []],
])('routes that were behind express-openapi-validator get the same requests, %s', async (_, parsers) => {
  const before = await plainServer(appWith(express.json(), ...openApiValidator({ apiSpec: contractFile(CONTRACT) })))
  const after = await plainServer(appWith(...parsers, (await specbound()).middleware))
  const cases = [
    [200, '/v1/pets'],
    [200, '/v1/pets?limit=5&tags=a', { headers: { 'x-page': '2' } }],
    [201, '/v1/pets', { json: { name: 'Rex' } }],
    [200, '/v1/pets/7'],
    [410, '/v1/pets/13'],
    [200, '/v1/photos', photo()],
    [200, '/v1/scans', { method: 'PUT', body: 'pixels', headers: { 'content-type': 'image/png' } }],
    [200, '/status'],
  ]
  for (const [status, path, init] of cases) {
    const [old, moved] = [await call(before + path, init), await call(after + path, init)]
    expect([path, old.status, moved.status]).toEqual([path, status, status])
    expect(moved.body ?? moved.text).toEqual(old.body ?? old.text)
  }
  for (const [path, init] of [
    ['/v1/pets?limit=51'],
    ['/v1/pets/x'],
    ['/v1/pets', { json: {} }],
    ['/v1/photos', photo({})],
  ])
    expect([(await call(before + path, init)).status, (await call(after + path, init)).status]).toEqual([400, 400])
})

test("a handler takes over its operation, and the log has the status of the app's route", async () => {
  const logger = memoryLogger()
  const api = await specbound({ handlers: { getPet: () => ({ status: 200, body: 'moved' }) }, logger })
  const origin = await plainServer(appWith(api.middleware))
  expect((await call(`${origin}/v1/pets/7`)).body).toBe('moved')
  const passed = await call(`${origin}/v1/pets`, { json: { name: 'Rex' }, headers: { accept: 'text/x-own' } })
  expect(passed.headers).not.toHaveProperty('content-security-policy')
  await expect
    .poll(() => logger.lines)
    .toMatchObject([
      { operation: 'getPet', status: 200 },
      { operation: 'addPet', status: 201, requestId: passed.headers['x-request-id'] },
    ])
  expect((await api.fetch('/v1/pets')).status).toBe(501)
})

test('a route in a nested router gets typed parameters, and one with its own multer gets the upload', async () => {
  const routes = express.Router()
  routes.get('/pets/:id', (req, res) => res.json(req.params))
  routes.post('/photos', multer().single('photo'), (req, res) => res.json([req.body, described(req.file)]))
  const origin = await plainServer(
    express()
      .use((await specbound()).middleware)
      .use('/v1', routes),
  )
  expect((await call(`${origin}/v1/pets/7`)).body).toEqual({ id: 7 })
  expect((await call(`${origin}/v1/photos`, photo())).body).toEqual([
    { title: 'Rex' },
    ['photo', 'rex.png', 'image/png', 6, 'pixels'],
  ])
})

test.each(['memory', 'disk'])(
  'an upload that multer has put in %s is validated, for a route and for a handler',
  async (place) => {
    const parser = multer(place === 'disk' ? { dest: folderWith() } : {}).any()
    const passing = await plainServer(appWith(parser, (await specbound()).middleware))
    expect((await call(`${passing}/v1/photos`, photo())).body.files).toHaveLength(1)
    expect((await call(`${passing}/v1/photos`, photo({}))).body.errors).toMatchObject([{ pointer: '/title' }])

    const addPhoto = async ({ body }) => ({ status: 200, body: [body.title, body.photo.name, await body.photo.text()] })
    const handling = await plainServer(appWith(parser, (await specbound({ handlers: { addPhoto } })).middleware))
    expect((await call(`${handling}/v1/photos`, photo())).body).toEqual(['Rex', 'rex.png', 'pixels'])
  },
)

test('a body that the app keeps as bytes is validated, and stays bytes', async () => {
  const app = express().use(express.raw({ type: '*/*' }), (await specbound()).middleware)
  const origin = await plainServer(app.post('/v1/pets', (req, res) => res.json(req.body.toString('latin1'))))
  expect((await call(`${origin}/v1/pets`, { json: { name: 'Rex' } })).body).toBe('{"name":"Rex"}')
  expect((await call(`${origin}/v1/pets`, { json: {} })).status).toBe(400)
})

test('no other spelling of a secured path reaches its route', async () => {
  const name = { name: 'name', in: 'path', required: true, schema: text }
  const contract = contractFile({
    servers: [{ url: '/v1' }],
    paths: {
      '/pets/mine': { get: { security: [{ token: [] }], responses: ok() } },
      '/pets/{name}': { get: { parameters: [name], responses: ok() } },
    },
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  })
  const api = await specbound({ contract, security: { token: () => null } })
  const routes = express.Router().get('/pets/mine', (_, res) => res.sendStatus(202))
  routes.get('/pets/:name', (_, res) => res.sendStatus(200))
  const [open, guarded] = [
    await plainServer(express().use('/v1', routes)),
    await plainServer(express().use(api.middleware).use('/v1', routes)),
  ]
  const statusOf = async (origin, path) => (await once(get(origin, { path }), 'response'))[0].resume().statusCode
  for (const path of ['/V1/pets/mine', '/v1/pets/MINE', '/v1/pets/mine#a', '/v1/pets\\mine#'])
    expect([path, await statusOf(open, path), await statusOf(guarded, path)]).toEqual([path, 202, 404])
  expect([await statusOf(guarded, '/v1/pets/mine/'), await statusOf(guarded, '/v1/pets/Rex')]).toEqual([401, 200])
})
