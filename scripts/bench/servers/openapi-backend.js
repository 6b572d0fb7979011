import express from 'express'
import { OpenAPIBackend } from 'openapi-backend'
import { adapted } from './handlers.js'

const api = new OpenAPIBackend({ definition: process.argv[2] })
api.register({
  ...adapted(
    ({ request: { params, query, requestBody } }) => ({ params, query, body: requestBody }),
    ({ status, body }, _context, _req, res) => void res.status(status).json(body),
  ),
  validationFail: (context, _req, res) => res.status(400).json({ errors: context.validation.errors }),
  notFound: (_context, _req, res) => res.status(404).json({}),
})
await api.init()

express()
  .use(express.json())
  .use((req, res) => api.handleRequest(req, req, res))
  .listen(process.env.PORT, '127.0.0.1')
