import { expect, test } from 'vitest'
import { serveNotes } from '../../support/notes.ts'

const APP = 'https://app.example'
const preflight = (origin) => ({
  method: 'OPTIONS',
  headers: { origin, 'access-control-request-method': 'POST', 'access-control-request-headers': 'authorization' },
})

test('a listed origin passes a preflight with no credentials, and may read the headers of any answer', async () => {
  const { request } = await serveNotes({ corsOrigins: [APP] })
  expect(await request('/api/notes/1/publication', preflight(APP))).toMatchObject({
    status: 204,
    headers: {
      'access-control-allow-origin': APP,
      'access-control-allow-methods': 'POST, OPTIONS',
      'access-control-allow-headers': 'authorization',
    },
  })
  const { headers } = await request('/api/notes/1', { headers: { origin: APP } })
  expect(headers['access-control-expose-headers'].split(', ')).toEqual(
    expect.arrayContaining(['etag', 'link', 'x-request-id']),
  )
  expect((await request('/api/notes/9', { headers: { origin: APP } })).headers['access-control-allow-origin']).toBe(APP)
})

test.for([
  ['another origin', [APP], `${APP}.evil.example`],
  ['any origin, by default', undefined, APP],
])('%s gets no permission', async ([, corsOrigins, origin]) => {
  const { headers } = await (await serveNotes({ corsOrigins })).request('/api/notes', preflight(origin))
  expect(Object.keys(headers).filter((name) => name.startsWith('access-control'))).toEqual([])
})

test('an answer to no origin still varies on it, so that a cache does not hand it to a page', async () => {
  const { headers } = await (await serveNotes({ corsOrigins: [APP] })).request('/api/notes/1')
  expect(headers.vary).toContain('Origin')
})

test('* opens the API to every page, without cookies', async () => {
  const { headers } = await (await serveNotes({ corsOrigins: ['*'] })).request('/api/notes', {
    headers: { origin: APP },
  })
  expect([headers['access-control-allow-origin'], headers['access-control-allow-credentials']]).toEqual([
    '*',
    undefined,
  ])
})
