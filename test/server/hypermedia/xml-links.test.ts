import { expect, test } from 'vitest'
import { json, ok, ref, serve } from '../../support/api.ts'

const ATOM = 'xmlns="http://www.w3.org/2005/Atom"'
const id = { id: '$response.body#/id' }
const links = {
  self: { operationId: 'read', parameters: id, description: '"Here" & <now>' },
  edit: { operationId: 'edit', parameters: id, 'x-when': { link: ['open'] } },
  any: { operationId: 'read' },
}
const notes = [
  { id: 1, link: 'open' },
  { id: 2, link: 'shut' },
]

function start(xml) {
  const properties = { id: { type: 'integer' }, link: { type: 'string' } }
  const contract = {
    'x-formats': ['xml'],
    paths: {
      '/notes': { get: { operationId: 'list', responses: ok({ type: 'array', items: ref('Note') }) } },
      '/notes/{id}': {
        parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
        get: { operationId: 'read', responses: ok(ref('Note'), { links }) },
        put: { operationId: 'edit', requestBody: json(ref('Note')), responses: ok(ref('Note')) },
      },
    },
    components: { schemas: { Note: { type: 'object', xml, additionalProperties: false, properties } } },
  }
  const handlers = {
    list: () => ({ status: 200, body: notes }),
    read: ({ params }) => ({ status: 200, body: notes[params.id - 1] }),
    edit: ({ body }) => ({ status: 200, body }),
  }
  return serve(contract, { handlers })
}

const self = (id) => `<link ${ATOM} rel="self" href="/notes/${id}" title="&quot;Here&quot; &amp; &lt;now&gt;"/>`
const OPEN = `<Note><id>1</id><link>open</link>${self(1)}<link ${ATOM} rel="edit" href="/notes/1" method="PUT"/></Note>`
const SHUT = `<Note><id>2</id><link>shut</link>${self(2)}</Note>`
const rootOf = ({ text }) => text.split('\n')[1]

test('with x-links, XML has the links that its state allows, in a list too', async () => {
  const { request } = await start({ 'x-links': true })
  expect(rootOf(await request('/notes/1?format=xml'))).toBe(OPEN)
  expect(rootOf(await request('/notes/2?format=xml'))).toBe(SHUT)
  expect(rootOf(await request('/notes?format=xml'))).toBe(`<items>${OPEN}${SHUT}</items>`)
  expect((await request('/notes/1')).body).toEqual(notes[0])
})

test('without x-links, XML has only the data', async () => {
  const { request } = await start({})
  expect(rootOf(await request('/notes/1?format=xml'))).toBe('<Note><id>1</id><link>open</link></Note>')
})

test.for([
  ['as it was read', OPEN],
  [
    'with a prefix for its links',
    '<Note xmlns:a="http://www.w3.org/2005/Atom"><a:link rel="self" href="/"/><id>1</id><link>open</link></Note>',
  ],
])('a document may be sent back %s, and a field called link is kept', async ([, body]) => {
  const { request } = await start({ 'x-links': true })
  const headers = { 'content-type': 'application/xml', accept: 'application/json' }
  expect((await request('/notes/1', { method: 'PUT', headers, body })).body).toEqual(notes[0])
})
