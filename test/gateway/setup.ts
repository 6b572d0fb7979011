import { once } from 'node:events'
import { createServer, request as httpRequest } from 'node:http'
import { onTestFinished } from 'vitest'
import { createGateway } from '../../src/gateway/index.ts'
import { json, memoryLogger, ok, ref } from '../support/api.ts'
import { contractFile } from '../support/files.ts'

const id = { name: 'id', in: 'path', required: true, schema: { type: 'integer', format: 'int64' } }
const name = { name: 'name', in: 'path', required: true, schema: { type: 'string' } }
const binary = { content: { 'application/octet-stream': { schema: { type: 'string', format: 'binary' } } } }
const empty = { 204: { description: 'Done' } }
const key = { name: 'Idempotency-Key', in: 'header', schema: { type: 'string' } }

export const contract = (more = {}) => ({
  openapi: '3.1.0',
  info: { title: 'Things', version: '1' },
  servers: [{ url: 'https://api.example.com/v1' }],
  'x-formats': ['hal', 'xml', 'yaml'],
  paths: {
    '/things': {
      get: {
        operationId: 'listThings',
        parameters: [
          { name: 'limit', in: 'query', schema: { type: 'integer', maximum: 50, default: 20 } },
          { name: 'q', in: 'query', schema: { type: 'string' } },
          { name: 'tag', in: 'query', schema: { type: 'array', items: { type: 'string' } } },
          { name: 'X-Tenant', in: 'header', schema: { type: 'string', pattern: '^[a-z]+$' } },
        ],
        responses: ok({ type: 'array', items: ref('Thing') }),
      },
      post: {
        operationId: 'createThing',
        parameters: [key],
        requestBody: { required: true, ...json(ref('Thing')) },
        responses: { 201: { description: 'Created', ...json(ref('Thing')) } },
      },
    },
    '/things/{id}': {
      parameters: [id],
      get: {
        operationId: 'getThing',
        responses: {
          ...ok(ref('Thing'), {
            links: { self: { operationId: 'getThing', parameters: { id: '$response.body#/id' } } },
          }),
          404: { description: 'None' },
        },
      },
      put: { operationId: 'putThing', requestBody: json(ref('Thing')), responses: ok(ref('Thing')) },
      patch: {
        operationId: 'patchThing',
        requestBody: { content: { 'application/merge-patch+json': { schema: ref('Thing') } } },
        responses: ok(ref('Thing')),
      },
      delete: { operationId: 'deleteThing', deprecated: true, responses: empty },
    },
    '/files/secret': { get: { operationId: 'getSecret', responses: ok() } },
    '/files/{name}': {
      parameters: [name],
      get: { operationId: 'getFile', responses: { 200: { description: 'OK', ...binary } } },
      put: { operationId: 'putFile', parameters: [key], requestBody: binary, responses: empty },
    },
    '/photos': {
      post: {
        operationId: 'addPhoto',
        requestBody: {
          content: {
            'multipart/form-data': {
              schema: {
                type: 'object',
                required: ['file', 'width'],
                properties: { file: { type: 'string', format: 'binary' }, width: { type: 'integer' } },
              },
            },
          },
        },
        responses: empty,
      },
    },
    '/report': { get: { operationId: 'getReport', responses: ok({ type: 'object', required: ['rows'] }) } },
    '/ping': { post: { operationId: 'ping', responses: empty } },
    '/events': {
      get: {
        operationId: 'watch',
        responses: { 200: { description: 'OK', content: { 'text/event-stream': { schema: { type: 'string' } } } } },
      },
    },
  },
  components: {
    schemas: {
      Thing: {
        type: 'object',
        required: ['name'],
        properties: {
          id: { type: 'integer', format: 'int64' },
          name: { type: 'string' },
          price: { type: 'number' },
          colour: { type: 'string', default: 'red' },
        },
      },
    },
    securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } },
  },
  ...more,
})

export function sendJson(res, body, status = 200, headers = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body)
  res.writeHead(status, { 'content-type': 'application/json', ...headers }).end(text)
}

/** A plain server that records what it receives. `respond` runs once the body is whole, unless `early` is set. */
export async function startUpstream(respond, { early = false, path = undefined } = {}) {
  const seen = []
  const server = createServer((req, res) => {
    const record = { method: req.method, url: req.url, headers: req.headers, chunks: [], isWhole: false }
    seen.push(record)
    res.on('close', () => Object.assign(record, { isClosed: true }))
    if (early) return respond(req, res, record)
    req.on('data', (chunk) => record.chunks.push(chunk))
    req.on('end', () => {
      Object.assign(record, { isWhole: true, body: Buffer.concat(record.chunks) })
      respond(req, res, record)
    })
  })
  await once(path ? server.listen(path) : server.listen(0, '127.0.0.1'), 'listening')
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections())
  onTestFinished(stop)
  return { seen, stop, server, origin: `http://127.0.0.1:${server.address().port}` }
}

/** Sends a request exactly as it is spelled, and decodes nothing. */
export function open(origin, path, { method = 'GET', headers = {} } = {}) {
  const request = httpRequest({ host: '127.0.0.1', port: new URL(origin).port, path, method, headers, agent: false })
  onTestFinished(() => void request.destroy())
  const response = once(request, 'response').then(([res]) => res)
  response.catch(() => {})
  return { request: request.on('error', () => {}), response }
}

export async function whole(res) {
  const bytes = Buffer.concat(await res.toArray())
  return {
    status: res.statusCode,
    headers: res.headers,
    bytes,
    text: bytes.toString(),
    get body() {
      return JSON.parse(bytes.toString())
    },
  }
}

/** A gateway at `/v1` in front of a recording upstream at `/inner`, with no cache unless the options ask for one. */
export async function startGateway(respond = (_, res) => sendJson(res, []), { early, document, ...options } = {}) {
  const upstream = await startUpstream(respond, { early })
  const logger = memoryLogger()
  const gateway = await createGateway({
    contract: contractFile(document ?? contract()),
    upstream: `${upstream.origin}/inner`,
    cacheSize: 0,
    logger,
    ...options,
  })
  onTestFinished(() => gateway.close())
  const { origin } = await gateway.listen({ port: 0 })
  async function send(path, { body, json: data, ...init } = {}) {
    const text = typeof data === 'string' ? data : JSON.stringify(data)
    const typed = data === undefined ? {} : { 'content-type': 'application/json' }
    const method = init.method ?? ((text ?? body) === undefined ? 'GET' : 'POST')
    const { request, response } = open(origin, path, { method, headers: { ...typed, ...init.headers } })
    request.end(text ?? body)
    return whole(await response)
  }
  const metrics = async () => (await send('/__gateway/metrics')).text
  const warnings = () => logger.lines.filter(({ level, requestId }) => level === 'warn' && requestId)
  return { gateway, origin, upstream, seen: upstream.seen, send, metrics, warnings, logger }
}
