import { buffer } from 'node:stream/consumers'
import { onTestFinished, vi } from 'vitest'
import { createCache } from '../../../src/gateway/cache/cache.ts'
import { Router } from '../../../src/server/routing/router.ts'
import { load } from '../../support/contracts.ts'

const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const json = (schema) => ({ description: 'OK', content: { 'application/json': { schema } } })
const get = (schema, more = {}) => ({ 'x-cache': 'public, max-age=60', responses: { 200: json(schema) }, ...more })
const listOf = (name) => ({ type: 'array', items: ref(name) })
const inPath = (...names) => names.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } }))
const record = (...names) => ({
  type: 'object',
  properties: Object.fromEntries(names.map((name) => [name, { type: 'string' }])),
})
const done = { responses: { 204: { description: 'Done' } } }

export const network = {
  paths: {
    '/switches': { get: get(listOf('Switch')) },
    '/switches/{switchId}': { parameters: inPath('switchId'), get: get(ref('Switch')) },
    '/switches/{switchId}/flows': {
      parameters: inPath('switchId'),
      get: get(listOf('Flow')),
      post: { requestBody: json(ref('Flow')), responses: { 201: json(ref('Flow')) } },
    },
    '/switches/{switchId}/flows/{id}': { parameters: inPath('switchId', 'id'), get: get(ref('Flow')), delete: done },
    '/flows': { get: get(listOf('Flow')) },
    '/version': { get: get({ type: 'string' }) },
    '/plain/{name}': { parameters: inPath('name'), get: { responses: { 200: json({}) } }, put: done },
    '/regional': { get: get({}, { parameters: [{ name: 'Region', in: 'header', schema: { type: 'string' } }] }) },
    '/report': {
      get: get({}, { responses: { 200: { description: 'OK', content: { 'text/csv': {}, 'text/html': {} } } } }),
    },
    '/me': { get: get({}, { 'x-cache': 'private, max-age=60', security: [{ key: [] }] }) },
    '/offers': { get: get({}, { 'x-cache': 'private, max-age=60' }) },
    '/device': { get: get({}, { security: [{ certificate: [] }] }) },
  },
  components: {
    schemas: { Switch: record('id', 'name'), Flow: record('id', 'match') },
    securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Pass' }, certificate: { type: 'mutualTLS' } },
  },
}

let loaded

/** Stops the clock, and gives the function that moves it on by some seconds. */
export function fakeClock() {
  vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'], now: Date.parse('2030-01-01T00:00:00Z') })
  onTestFinished(() => void vi.useRealTimers())
  return (seconds) => vi.advanceTimersByTime(seconds * 1000)
}

/** Lets everything run that waits for no time. */
export const settle = () => new Promise(setImmediate)

export function deferred() {
  const parts = {}
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }))
  return parts
}

/**
 * A cache in front of a function. `upstream.respond` gives any of a response's status, headers and body; the default
 * body is the number of the call. `upstream.calls` has the requests.
 */
export async function cached(respond = () => ({}), options = {}) {
  loaded ??= await load(network)
  const contract = options.contract ?? loaded
  const router = new Router()
  for (const operation of contract.operations) router.add(operation.method, operation.path, operation)
  const cache = await createCache({ contract, upstream: 'http://upstream.test/v1', ...options })
  onTestFinished(() => cache.close())
  const upstream = { calls: [], respond }
  const send = cache.wrap(async (request) => {
    const number = upstream.calls.push(request)
    const {
      status = 200,
      headers,
      body = status === 304 ? '' : `${number}`,
    } = (await upstream.respond(request, number)) ?? {}
    return { status, headers: { ...headers }, body: typeof body === 'string' ? Buffer.from(body) : body }
  })

  function open(line, headers = {}, more = {}) {
    const [method, url] = line.startsWith('/') ? ['GET', line] : line.split(' ')
    const { route: operation, values: pathValues } = router.find(method, url.replace(/\?.*/, ''))
    const all = { 'x-forwarded-host': 'api.test', ...headers }
    return send({ method, target: `/v1${url}`, headers: all, operation, pathValues, ...more })
  }

  async function request(...args) {
    const { status, headers, body } = await open(...args)
    const text = `${Buffer.isBuffer(body) ? body : await buffer(body)}`
    return { status, headers, text, cache: headers['cache-status']?.replace('specbound; ', '') }
  }

  return { upstream, open, request, text: async (...args) => (await request(...args)).text }
}

export const saying = (cacheControl, headers = {}) => ({ headers: { 'cache-control': cacheControl, ...headers } })
