import { expect, test } from 'vitest'
import { createApi } from '../../src/index.ts'
import { json } from '../support/api.ts'
import { contractFile } from '../support/files.ts'

test('every valid date-time can be returned as a Date, also where its year in UTC is not 0000 to 9999', async () => {
  const body = json({ type: 'array', items: { type: 'string', format: 'date-time' } })
  const post = { operationId: 'echo', requestBody: body, responses: { 200: { description: 'The times.', ...body } } }
  const api = await createApi({
    contract: contractFile({ openapi: '3.1.0', info: { title: 'T', version: '1' }, paths: { '/a': { post } } }),
    handlers: { echo: (request) => ({ status: 200, body: request.body.map((text) => new Date(text)) }) },
  })
  const times = [
    '9999-12-31T23:59:59.999Z',
    '9999-12-31T23:00:00.000-01:00',
    '9999-12-31T23:59:59.000-12:00',
    '9999-12-31T23:59:59.999-23:59',
    '0000-01-01T00:00:00.000Z',
    '0000-01-01T00:59:59.999+01:00',
    '0000-01-01T00:00:00.000+23:59',
  ]
  const headers = { 'content-type': 'application/json' }
  const response = await api.fetch('/a', { method: 'POST', headers, body: JSON.stringify(times) })
  expect(await response.json()).toEqual(times)
  await api.close()
})
