import { once } from 'node:events'
import { createServer } from 'node:http'
import { text as textOf } from 'node:stream/consumers'
import fc from 'fast-check'
import { expect, onTestFinished, test } from 'vitest'
import { Credentials } from '../../src/browse/credentials.ts'
import { send } from '../../src/browse/http.ts'
import { walk } from '../support/browse.ts'

/** A server that is not Specbound. `answers` holds `{ status, headers, body }` by path, and `seen` its requests. */
async function serveAnswers(answers) {
  const seen = []
  const server = createServer(async (req, res) => {
    seen.push({ method: req.method, url: req.url, headers: req.headers, body: await textOf(req) })
    const { status = 200, headers, body = {} } = answers[req.url.split('?')[0]] ?? {}
    res.writeHead(status, { 'content-type': 'application/hal+json', ...headers })
    res.end(typeof body === 'string' ? body : JSON.stringify(body))
  }).listen(0, '127.0.0.1')
  onTestFinished(() => server.close().closeAllConnections())
  await once(server, 'listening')
  return { origin: `http://127.0.0.1:${server.address().port}`, seen }
}

const post = (target, ...properties) => ({ method: 'POST', target, properties })

test("credentials go to the bookmark's origin alone, by link and by redirect", async () => {
  const other = await serveAnswers({ '/token': { body: { access_token: 'theirs', token_type: 'Bearer' } } })
  const _links = { away: { href: `${other.origin}/a` }, moved: { href: '/moved' } }
  const _templates = {
    login: post(`${other.origin}/login`, { name: 'password', type: 'password' }),
    relay: post('/relay', { name: 'password', type: 'password' }),
    token: post(`${other.origin}/token`),
  }
  const home = await serveAnswers({
    '/': { body: { _links, _templates } },
    '/moved': { status: 302, headers: { location: `${other.origin}/b` } },
    '/relay': { status: 307, headers: { location: `${other.origin}/c` } },
  })
  const lines = ['away', 'back', 'moved', 'back', 'login', 'relay', 'secret', 'token', 'home']
  const { text } = await walk(home.origin.replace('//', '//ada:p%40ss@'), lines, {
    headers: new Headers({ 'x-key': 'k' }),
  })
  const shown = ({ seen }) => seen.map(({ headers }) => `${headers.authorization} ${headers['x-key']}`)
  expect(new Set(shown(home))).toEqual(new Set([`Basic ${btoa('ada:p@ss')} k`]))
  expect(new Set(shown(other))).toEqual(new Set(['undefined undefined']))
  expect(other.seen.map(({ url }) => url)).toEqual(['/a', '/b', '/token'])
  expect(text).toMatch(/would send a password to.*It was not sent there/s)
  expect(text).not.toContain('p%40ss')
})

test.for([
  ['Basic realm="x"', ['ada', 'pw'], { headers: { authorization: `Basic ${btoa('ada:pw')}` } }],
  ['Bearer realm="x"', ['t'], { headers: { authorization: 'Bearer t' } }],
  ['ApiKey in="header", name="X-Key"', ['k'], { headers: { 'x-key': 'k' } }],
  ['ApiKey in="cookie", name="key"', ['k'], { headers: { cookie: 'key=k' } }],
  ['ApiKey in="query", name="key"', ['k+'], { url: '/?key=k%2B' }],
])('auth answers the challenge %s', async ([challenge, lines, expected]) => {
  const { origin, seen } = await serveAnswers({ '/': { status: 401, headers: { 'www-authenticate': challenge } } })
  expect((await walk(origin, ['auth', ...lines])).text).toContain('Type auth to enter credentials.')
  expect(seen[1]).toMatchObject(expected)
})

test('no text from a server reaches the terminal as a control sequence, or as a line of its own', async () => {
  const answers = {}
  const { origin } = await serveAnswers(answers)
  const marks = fc.constantFrom(
    '\x1b[2J',
    '\x1b]52;c;eA==\x07',
    '\x9b',
    '\r',
    '\b',
    '\x7f',
    '\u202e',
    '\u2028',
    '\nPOSED',
  )
  const property = fc.asyncProperty(fc.string({ unit: marks, minLength: 1, maxLength: 4 }), async (text) => {
    const field = { name: text, prompt: text, value: text, placeholder: text, options: { inline: [text, 'b'] } }
    const _links = { plain: { href: '/plain', title: text }, bad: { href: `x:${text}` }, [text]: { href: '/' } }
    const _templates = { form: { ...post('/problem', field), title: text } }
    Object.assign(answers, {
      '/': { body: { [text]: [text], _links, _templates, _embedded: { [text]: [], rows: [{ [text]: text }] } } },
      '/plain': { headers: { 'content-type': 'text/plain' }, body: `a${text}` },
      '/problem': { status: 400, body: { title: text, errors: [{ pointer: text, detail: text }] } },
    })
    const printed = (await walk(origin, ['form', 'wrong', '', 'bad', 'plain'])).text
    expect(printed).toMatch(/\n400 .*\/plain {2}200/s)
    expect(printed).not.toMatch(/[^\P{Cc}\n]|[\u202e\u2028]|^POSED/mu)
  })
  await fc.assert(property, { seed: 1, numRuns: 25 })
})

test('a server cannot propose a file to upload, or lead to one', async () => {
  const upload = {
    ...post('/up', { name: 'file', type: 'file', value: import.meta.filename }),
    contentType: 'multipart/form-data',
  }
  const body = { _links: { local: { href: import.meta.url } }, _templates: { upload } }
  const { origin, seen } = await serveAnswers({ '/': { body } })
  expect((await walk(origin, ['local', 'upload', ''])).text).toContain('is not an http or https URL')
  expect(seen[1]).toMatchObject({ url: '/up', body: expect.not.stringContaining('filename') })
})

test('links in the Link header serve where the body has none', async () => {
  const link = '</a,b>; rel="next last"; title="One, \\"two\\"", <c>; rel=up'
  const { origin } = await serveAnswers({ '/': { headers: { 'content-type': 'application/json', link }, body: [1] } })
  const { text } = await walk(origin, ['2'])
  expect(text).toContain('   1  next  One, "two"\n   2  last  One, "two"\n   3  up\n')
  expect(text).toContain(`GET ${origin}/a,b`)
})

test('a template of HAL-FORMS without a target is for the resource, and with GET it makes a query', async () => {
  const options = { inline: [{ prompt: 'Newest', value: 'new' }], maxItems: 1 }
  const _templates = {
    default: { method: 'PUT', properties: [{ name: 'id', readOnly: true, value: '7' }, { name: 'text' }] },
    search: { method: 'GET', target: '/find?sort=old', properties: [{ name: 'sort', options }] },
  }
  const { origin, seen } = await serveAnswers({ '/': { body: { _links: { self: { href: '/' } }, _templates } } })
  await walk(origin, ['default', 'hello', 'search', 'new'])
  expect(seen.slice(1)).toMatchObject([
    { method: 'PUT', url: '/', body: '{"id":"7","text":"hello"}' },
    { url: '/find?sort=new' },
  ])
})

test('a ring of redirects ends', async () => {
  const { origin } = await serveAnswers({ '/': { status: 302, headers: { location: '/' } } })
  expect(await walk(origin, [])).toEqual({ code: 1, text: `${origin}/ redirects more than 10 times.\n` })
})

test('a key in the query does not follow a redirect that repeats it', async () => {
  const other = await serveAnswers({})
  const home = await serveAnswers({
    '/moved': { status: 302, headers: { location: `${other.origin}/b?key=k%2B&a=%20` } },
  })
  const credentials = new Credentials(home.origin, new Headers())
  await credentials.ask({ ask: async () => 'k+' }, 'ApiKey in="query", name="key"')
  await send({ url: new URL('/moved', home.origin), method: 'GET' }, credentials, 0)
  expect([...home.seen, ...other.seen].map(({ url }) => url)).toEqual(['/moved?key=k%2B', '/b?a=%20'])
})

test("a form's values are text, and are sent as what their fields take", async () => {
  const add = post(
    '/add',
    { name: 'count', type: 'number', value: '2' },
    { name: 'done', type: 'checkbox', value: 'false' },
    { name: 'code', type: 'text', value: '7' },
    { name: 'place', type: 'textarea', json: true, value: '{"x":1}' },
    { name: 'size', value: '3', options: { inline: [2, 3], maxItems: 1 } },
    { name: 'tags', options: { inline: ['a', 'b'], selectedValues: ['b'] } },
  )
  const { origin, seen } = await serveAnswers({ '/': { body: { _templates: { add } } } })
  await walk(origin, ['add', '', '', '', '', '', ''])
  expect(JSON.parse(seen[1].body)).toEqual({ count: 2, done: false, code: '7', place: { x: 1 }, size: 3, tags: ['b'] })
})
