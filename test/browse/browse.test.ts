import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ok, serve } from '../support/api.ts'
import { startBrowse, walk } from '../support/browse.ts'
import { runCli } from '../support/cli.ts'
import { folderWith } from '../support/files.ts'
import { serveNotePages } from '../support/pages.ts'
import { startShop } from '../support/shop.ts'
import { startWords } from '../support/words.ts'

const addressesIn = (text) => [...text.matchAll(/^[A-Z]+ http:\/\/[^/]+(\S+)/gm)].map(([, path]) => path)

test('a list is filtered through its search link', async () => {
  const { url } = await serveNotePages()
  expect((await walk(`${url}/notes`, ['search', 'tw', ''])).text).toContain(`GET ${url}/notes?q=tw  200 OK`)
})

test('a page shows its fields, its items and a numbered menu', async () => {
  const { url } = await serveNotePages()
  expect((await walk(`${url}/notes`, [])).text).toContain(`
GET ${url}/notes  200 OK

  total  3

      id  status  text
   1  1   draft   one
   2  2   draft   two

   3  first
   4  next
   5  search  /api/notes{?q,limit}
   6  create  [POST]
`)
})

test('numbers and names follow links, and back, home and quit do as they say', async () => {
  const { url } = await serveNotePages()
  const { text, code } = await walk(url, [
    'back',
    'listnotes',
    'next',
    '1',
    'b',
    'back',
    '99',
    'home',
    'quit',
    'listNotes',
  ])
  const [list, second] = ['/api/notes', '/api/notes?offset=2']
  expect([code, addressesIn(text)]).toEqual([0, ['/api', list, second, '/api/notes/3', second, list, '/api']])
  expect(text).toMatch(/This is the first page\..*There is no "99" here\./s)
})

test('a form starts from the resource, asks again after a bad answer, and a patch holds only the change', async () => {
  const patches = []
  const { url, notes } = await serveNotePages({
    handlers: { patchNote: ({ patch }) => patches.push(patch) && { status: 200, body: notes.get(1) } },
  })
  const { text } = await walk(`${url}/notes/1`, ['edit', '', '{size', '{"size":2}', 'patch', '::b', ''])
  expect(text).toMatch(
    /text \[one\]: \n {2}style \(e\.g\. \{"colour":"…","size":0\}; optional\): \{size\n {2}Type JSON/,
  )
  expect([notes.get(1), patches]).toEqual([
    { id: 1, status: 'draft', text: 'one', style: { size: 2 } },
    [{ text: ':b' }],
  ])
})

test('a refused form lists its faults, and offers what was typed the next time', async () => {
  const { url, notes } = await serveNotePages()
  const { text } = await walk(`${url}/notes`, ['create', 'long text', '{"size":"big"}', 'create', '', '{}'])
  expect(text).toContain('400 Invalid Request\n  style/size: must be integer')
  expect(notes.get(4).text).toBe('long text')
})

test('a form that is cancelled, or cut off by the end of the input, sends nothing', async () => {
  const { url, notes } = await serveNotePages()
  const { code, text } = await walk(`${url}/notes`, ['create', ':cancel', 'create', 'half'])
  expect([code, notes.size, text.match(/Nothing was sent/g).length]).toEqual([1, 3, 2])
})

test("a change does not overwrite someone else's, and deleting goes back", async () => {
  const { url, notes } = await serveNotePages()
  const session = startBrowse(`${url}/notes`)
  await session.type(['1'], /notes\/1 {2}200/)
  notes.get(1).text = 'theirs'
  await session.type(['edit', 'mine', ''], /412.*Type reload/s)
  expect(notes.get(1).text).toBe('theirs')
  const { text } = await session.end(['reload', 'delete'])
  expect([addressesIn(text).at(-1), notes.has(1)]).toEqual(['/api/notes', false])
})

test('numbers, choices, templates, several files and downloads', async () => {
  const file = { type: 'string', format: 'binary' }
  const properties = {
    size: { type: 'number' },
    rush: { type: 'boolean' },
    colours: { type: 'array', items: { enum: ['red', 'blue'] } },
    files: { type: 'array', items: file },
  }
  const name = { name: 'the-name', in: 'path', required: true, schema: { type: 'string' } }
  const binary = { 200: { description: 'OK', content: { 'image/png': { schema: file } } } }
  let received
  const { url } = await serve(
    {
      paths: {
        '/jobs': {
          post: {
            operationId: 'start',
            requestBody: { content: { 'multipart/form-data': { schema: { properties } } } },
            responses: ok(),
          },
        },
        '/images/{the-name}': { get: { operationId: 'image', parameters: [name], responses: binary } },
      },
    },
    {
      handlers: {
        start: ({ body }) => {
          received = { ...body, files: body.files.map((each) => `${each.name} ${each.type}`) }
          return { status: 200, body: { id: 12345678901234567891n } }
        },
        image: ({ params }) => ({ status: 200, body: Buffer.from(params['the-name']) }),
      },
    },
  )
  const folder = folderWith({ 'a b.txt': 'a', 'c.png': 'c' })
  const [first, second, copy] = ['a b.txt', 'c.png', 'copy'].map((each) => join(folder, each))
  const answers = ['big', '1.5', 'y', 'green', 'red, blue', folder, `'${first}'`, second, '']
  const { text } = await walk(url, ['start', ...answers, 'back', 'image', 'x/y', `save ${second}`, `save ${copy}`])
  expect(received).toEqual({
    size: 1.5,
    rush: true,
    colours: ['red', 'blue'],
    files: ['a b.txt text/plain', 'c.png image/png'],
  })
  expect(text).toMatch(
    /Type a number.*Choose from: red, blue.*it is not a file.*id {2}12345678901234567891.*exists already/s,
  )
  expect([readFileSync(copy, 'utf8'), readFileSync(second, 'utf8')]).toEqual(['x/y', 'c'])
})

test('the walk carries on across a restart of the server', async () => {
  const before = await startWords()
  const file = join(folderWith({ 'a.txt': 'pear pear plum' }), 'a.txt')
  const session = startBrowse(before.origin, { wait: 50 })
  await session.type(['upload', file, '', '', 'first'], /word +pear/)
  await before.close()
  await session.type(['next'], /Waiting for/)
  await startWords({ dataDir: before.dataDir, port: Number(new URL(before.origin).port) })
  expect(await session.end()).toEqual({ code: 0, text: expect.stringMatching(/word +plum/) })
})

test('without the server a step fails in words, and back still has its page', async () => {
  const { url, api } = await serveNotePages()
  const session = startBrowse(`${url}/notes`)
  await session.type(['1'], /notes\/1 {2}200/)
  await api.close()
  const { text } = await session.end(['reload', 'back'])
  expect(text).toMatch(
    /> reload\nCannot reach .*nothing listens there\.\n> back\n.*as it was\.\n\nGET \S+\/notes {2}200/,
  )
  expect((await walk(url, [])).code).toBe(1)
})

test('in the shop, a customer registers, signs in, orders and cancels, and no secret is printed', async () => {
  const shop = await startShop()
  const password = 'analytical engine'
  const { text, code } = await walk(shop.url, [
    ...['register', 'ada', 'ada@example.com', password, '', 'back', 'createToken', 'ada', password],
    ...['listProducts', '1', 'order', '', 'Ludlow', 'cancel'],
  ])
  expect([code, await shop.prisma.order.findMany()]).toMatchObject([0, [{ status: 'cancelled', address: 'Ludlow' }]])
  expect(text).not.toMatch(/analytical|eyJ/)
})

test('at a terminal, a password is not echoed and deleting is confirmed', async () => {
  const { url, notes } = await serveNotePages()
  const session = startBrowse(`${url}/notes/1`, { tty: true })
  await session.type([], /> /)
  await session.type(['auth'], /Token: /)
  expect(await session.type(['editor'], /publish/)).not.toContain('editor')
  await session.type(['delete', ''], /Nothing was sent/)
  expect(notes.has(1)).toBe(true)
  await session.end(['delete', 'y'])
  expect(notes.has(1)).toBe(false)
})

test('the command reads a pipe, sends its headers, and refuses what is no address', async () => {
  const { url, notes } = await serveNotePages()
  const run = await runCli(['browse', `${url}/notes/1`, '-H', 'Authorization: Bearer editor'], {
    input: '\uFEFFpublish\r\nweb',
  })
  expect([run.code, run.stderr, notes.get(1).status]).toEqual([0, '', 'published'])
  await expect(walk('ftp://files', [])).rejects.toThrow('Write it like http://127.0.0.1:3000/api/v1.')
})
