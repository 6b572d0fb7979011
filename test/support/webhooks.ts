import { createServer } from 'node:http'
import { Webhook } from 'standardwebhooks'
import { onTestFinished, vi } from 'vitest'
import { createApi, createWebhooks } from '../../src/index.ts'
import { json, memoryLogger, ok, ref } from './api.ts'
import { contractFile } from './files.ts'

export const SECRET = `whsec_${Buffer.alloc(32, 7).toString('base64')}`

/** An HTTP server on loopback that keeps what it gets. `respond` gives a status, or [status, headers], or waits. */
export async function receiver(respond = () => 204) {
  const requests = []
  const server = createServer(async (req, res) => {
    const raw = Buffer.concat(await req.toArray().catch(() => []))
    const request = { method: req.method, url: req.url, headers: req.headers, raw, text: raw.toString() }
    requests.push(request)
    const reply = await respond(request, requests.length, res)
    if (reply) res.writeHead(...[reply].flat()).end()
  })
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => {
    server.closeAllConnections()
    server.close()
  })
  const got = async (count, timeout) => (await until(() => requests.length >= count, timeout)) && requests
  return { url: `http://127.0.0.1:${server.address().port}`, requests, got }
}

export const until = (condition, timeout = 15_000) => vi.waitUntil(condition, { timeout, interval: 10 })

/** The payload, if the Standard Webhooks library accepts its signature. */
export const verified = ({ text, headers }, secret) => new Webhook(secret).verify(text, headers)

const event = (schema, more = {}) => ({ requestBody: { required: true, ...json(schema) }, responses: ok(), ...more })

export const EVENTS = {
  openapi: '3.1.0',
  info: { title: 'Jobs', version: '1' },
  paths: {
    '/jobs': {
      post: {
        operationId: 'createJob',
        parameters: [{ name: 'Idempotency-Key', in: 'header', schema: { type: 'string' } }],
        requestBody: json({ type: 'object', properties: { url: { type: 'string' }, note: { type: 'string' } } }),
        responses: { 202: { description: 'Accepted' }, 409: { description: 'Refused' } },
        callbacks: { done: { '{$request.body#/url}': { post: event(ref('Job')) } } },
      },
    },
  },
  webhooks: { 'job.started': { post: event(ref('Job')) }, jobFailed: { post: event(ref('Job')) } },
  components: {
    schemas: {
      Job: { type: 'object', required: ['id'], properties: { id: { type: 'integer' }, note: { type: 'string' } } },
    },
  },
}

/** An API with webhooks that may call loopback, and retry at once. It runs until the test ends. */
export async function sending({ contract = EVENTS, server = () => ({}), ...options } = {}) {
  const webhooks = createWebhooks({ allow: ['loopback'], secrets: [SECRET], retryDelays: [0, 0], ...options })
  const logger = memoryLogger()
  const api = await createApi({ contract: contractFile(contract), webhooks, logger, ...server(webhooks) })
  onTestFinished(() => api.close())
  const ended = (status, count = 1) =>
    until(async () => {
      const { items } = await webhooks.deliveries.list({ status, limit: 1000 })
      return items.length >= count && items
    })
  const post = (body, headers = {}) =>
    api.fetch('/jobs', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    })
  return { api, webhooks, lines: logger.lines, ended, post }
}
