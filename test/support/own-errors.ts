import { json, ok, ref } from './api.ts'

export const note = {
  type: 'object',
  required: ['text'],
  properties: { id: { type: 'integer' }, text: { type: 'string' } },
}
export const id = { name: 'id', in: 'path', required: true, schema: { type: 'integer' } }
export const failure = { description: 'Failed', ...json(ref('Failure')) }

/** A contract whose errors have this schema, and whose invalid requests are 422. */
export const withErrors = (Failure) => ({
  paths: {
    '/notes': {
      post: {
        operationId: 'addNote',
        parameters: [{ name: 'Idempotency-Key', in: 'header', schema: { type: 'string' } }],
        requestBody: { required: true, ...json(note) },
        responses: { ...ok(note), 422: failure },
      },
    },
    '/notes/{id}': {
      parameters: [id],
      get: { operationId: 'getNote', responses: { ...ok(note), 404: failure } },
      put: {
        operationId: 'putNote',
        security: [{ token: ['write'] }],
        requestBody: json(note),
        responses: { ...ok(note), 401: failure, 404: failure },
      },
    },
  },
  components: { schemas: { Failure }, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
})

export const LIST_OF_TEXTS = {
  type: 'object',
  required: ['errors'],
  additionalProperties: false,
  properties: { errors: { type: 'array', items: { type: 'string' } } },
}
