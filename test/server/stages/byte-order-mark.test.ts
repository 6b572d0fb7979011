import { download } from 'specbound'
import { expect, test } from 'vitest'
import { serve } from '../../support/api.ts'

const schema = { type: 'array', items: { type: 'object', properties: { name: { type: 'string' } } } }
const get = (operationId) => ({
  get: { operationId, responses: { 200: { description: 'Rows', content: { 'text/csv': { schema } } } } },
})
async function* rows() {
  yield { name: 'Côte' }
}

test('CSV starts with a byte-order mark where it is saved as a file, and not where a program asks for it', async () => {
  const { url } = await serve(
    { paths: { '/file': get('file'), '/list': get('list'), '/own': get('own') } },
    {
      handlers: {
        file: () => ({ status: 200, body: download(rows(), { name: 'a.csv' }) }),
        list: () => ({ status: 200, body: [{ name: 'Côte' }] }),
        own: () => ({ status: 200, body: download('name\r\nCôte\r\n', { name: 'a.csv' }) }),
      },
    },
  )
  const browser = { accept: 'text/html,*/*;q=0.8' }
  for (const [path, headers, mark] of [
    ['/file', {}, '\uFEFF'],
    ['/file', browser, '\uFEFF'],
    ['/file', { accept: 'text/csv', 'sec-fetch-site': 'same-origin' }, '\uFEFF'],
    ['/file', { accept: 'text/csv' }, ''],
    ['/list', browser, '\uFEFF'],
    ['/list', {}, ''],
    ['/own', browser, ''],
  ]) {
    const response = await fetch(url + path, { headers })
    expect([path, Buffer.from(await response.arrayBuffer()).toString()]).toEqual([path, `${mark}name\r\nCôte\r\n`])
    if (path === '/file') expect(response.headers.get('vary')).toMatch(/Accept(,|$)/)
  }
})
