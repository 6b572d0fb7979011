import assert from 'node:assert/strict'
import Fastify from 'fastify'
import openapiGlue from 'fastify-openapi-glue'
import { adapted } from './handlers.js'

const serviceHandlers = adapted(
  (request) => request,
  ({ status, body }, _request, reply) => {
    reply.code(status)
    return body
  },
)

// Its manual says to turn strict mode off for a contract with OpenAPI's own keywords.
await Fastify({ logger: process.env.LOG_LEVEL === 'info', ajv: { customOptions: { strict: false } } })
  // Fastify compiles a serializer only for a route with a response schema.
  .addHook('onRoute', ({ url, schema }) => assert.ok(schema.response, `${url} has no response schema.`))
  .register(openapiGlue, { specification: process.argv[2], serviceHandlers })
  .listen({ port: process.env.PORT, host: '127.0.0.1' })
