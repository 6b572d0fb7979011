import { expect, test } from 'vitest'
import { json, ok } from '../../support/api.ts'
import { collect, scriptedClient, serveWithClient } from '../../support/client.ts'

const BYTES = new Uint8Array([0, 255, 13, 10, 128])
const FIELDS = {
  name: { type: 'string' },
  sizes: { type: 'array', items: { type: 'integer' } },
  place: { type: 'object', properties: { x: { type: 'number' } } },
}
const VALUE = { name: 'é & = + "', sizes: [1, 2], place: { x: 1.5 } }

const posting = (content) => ({
  paths: { '/it': { post: { operationId: 'post', requestBody: { required: true, content }, responses: ok() } } },
})
const getting = (content) => ({
  paths: { '/it': { get: { operationId: 'get', responses: { 200: { description: 'It.', content } } } } },
})
const described = async (file) => ({ type: file.type, bytes: [...new Uint8Array(await file.arrayBuffer())] })

test.each(['application/json', 'application/vnd.a+json', 'application/x-www-form-urlencoded', 'multipart/form-data'])(
  'data sent as %s reaches the handler unchanged',
  async (contentType) => {
    const media = { schema: { type: 'object', properties: FIELDS } }
    const post = ({ body, headers }) => ({ status: 200, body: { body, type: headers['content-type'].split(';')[0] } })
    const contract = posting({ 'application/json': media, [contentType]: media })
    const { client } = await serveWithClient(contract, { handlers: { post } })
    expect((await client.post({ body: VALUE, contentType })).data).toEqual({ body: VALUE, type: contentType })
  },
)

test('files in a form keep their names, types and bytes', async () => {
  const schema = {
    type: 'object',
    properties: { files: { type: 'array', items: { type: 'string', format: 'binary' } } },
  }
  const post = async ({ body }) => ({
    status: 200,
    body: await Promise.all(body.files.map(async (file) => ({ name: file.name, ...(await described(file)) }))),
  })
  const { client } = await serveWithClient(posting({ 'multipart/form-data': { schema } }), { handlers: { post } })
  const files = [new File([BYTES], 'é.png', { type: 'image/png' }), new File(['a'], 'a.txt', { type: 'text/plain' })]
  expect((await client.post({ body: { files } })).data).toEqual([
    { name: 'é.png', type: 'image/png', bytes: [...BYTES] },
    { name: 'a.txt', type: 'text/plain', bytes: [97] },
  ])
})

test('each part of a multipart body has its media type, and only a file has a file name', async () => {
  const properties = { ...FIELDS, tags: { type: 'array', items: { type: 'string' } }, file: { format: 'binary' } }
  const encoding = { tags: { contentType: 'application/vnd.tags+json' }, file: { contentType: 'image/png' } }
  const contract = posting({ 'multipart/form-data': { schema: { type: 'object', properties }, encoding } })
  const { client, sent } = await scriptedClient(contract, [Response.json({})])
  await client.post({ body: { name: 'a\nb', place: { x: 1 }, tags: ['t'], file: new Blob(['png']) } })
  const [, boundary] = sent[0].headers['content-type'].split('multipart/form-data; boundary=')
  expect((await sent[0].body.text()).split(`--${boundary}`)).toEqual([
    '',
    '\r\nContent-Disposition: form-data; name="name"\r\n\r\na\nb\r\n',
    '\r\nContent-Disposition: form-data; name="place"\r\nContent-Type: application/json\r\n\r\n{"x":1}\r\n',
    '\r\nContent-Disposition: form-data; name="tags"\r\nContent-Type: application/vnd.tags+json\r\n\r\n["t"]\r\n',
    '\r\nContent-Disposition: form-data; name="file"; filename="blob"\r\nContent-Type: image/png\r\n\r\npng\r\n',
    '--\r\n',
  ])
})

test.each([
  [{ type: 'string' }, 'é "quoted"'],
  [{ type: 'string' }, '12'],
  [{ type: 'integer' }, 12],
  [{ type: 'boolean' }, false],
])('a %j under */* arrives as %j', async (schema, body) => {
  const handlers = { get: () => ({ status: 200, body }) }
  const { client } = await serveWithClient(getting({ '*/*': { schema } }), { handlers })
  expect((await client.get()).data).toBe(body)
})

test.each(['text/plain', 'application/json', 'application/octet-stream'])(
  'a string under */* that another server sends bare as %s is a string',
  async (type) => {
    const answer = new Response('12', { headers: { 'content-type': type } })
    const { client } = await scriptedClient(getting({ '*/*': { schema: { type: 'string' } } }), [answer])
    expect((await client.get()).data).toBe('12')
  },
)

test('a file as the whole body is sent with its own type', async () => {
  const post = async ({ body }) => ({ status: 200, body: await described(body) })
  const { client } = await serveWithClient(posting({ 'image/*': {} }), { handlers: { post } })
  const { data } = await client.post({ body: new Blob([BYTES], { type: 'image/png' }) })
  expect(data).toEqual({ type: 'image/png', bytes: [...BYTES] })
})

test('a download is a Blob', async () => {
  const get = () => ({ status: 200, body: BYTES })
  const { client } = await serveWithClient(getting({ 'image/png': {} }), { handlers: { get } })
  expect(await described((await client.get()).data)).toEqual({ type: 'image/png', bytes: [...BYTES] })
})

test('`as` asks for another format and gives it unparsed', async () => {
  const list = json({ type: 'array', items: { type: 'object', properties: { name: FIELDS.name } } })
  const get = () => ({ status: 200, body: [{ name: 'Ada' }] })
  const { client } = await serveWithClient({ ...getting(list.content), 'x-formats': ['csv'] }, { handlers: { get } })
  expect((await (await client.get.as('text/csv')).data.text()).trim().split(/\r?\n/)).toEqual(['name', 'Ada'])
  expect((await client.get()).data).toEqual([{ name: 'Ada' }])
})

test('text is decoded by the character set that it names', async () => {
  const answer = new Response(new Uint8Array([0xe9]), { headers: { 'content-type': 'text/plain; charset=ISO-8859-1' } })
  const { client } = await scriptedClient(getting({ 'text/plain': {} }), [answer])
  expect((await client.get()).data).toBe('é')
})

const EVENTS = getting({ 'text/event-stream': { schema: { type: 'object', properties: { n: { type: 'integer' } } } } })

test("the server's events arrive as data", async () => {
  async function* body() {
    yield { data: { n: 1 } }
    yield { data: { n: 2 }, event: 'done', id: '7' }
  }
  const { client } = await serveWithClient(EVENTS, { handlers: { get: () => ({ status: 200, body: body() }) } })
  expect(await collect((await client.get()).data)).toEqual([
    { data: { n: 1 }, event: 'message', id: undefined },
    { data: { n: 2 }, event: 'done', id: '7' },
  ])
})

test('events are read the same when they arrive one byte at a time', async () => {
  const bytes = new TextEncoder().encode(': hello\r\n\r\ndata: {"é":\r\ndata:1}\r\n\r\ndata: 2\r\rdata: cut off')
  const body = ReadableStream.from([...bytes].map((byte) => Uint8Array.of(byte)))
  const { client } = await scriptedClient(EVENTS, [
    new Response(body, { headers: { 'content-type': 'text/event-stream' } }),
  ])
  expect((await collect((await client.get()).data)).map(({ data }) => data)).toEqual([{ é: 1 }, 2])
})
