import { expect, test } from 'vitest'
import { cached, saying } from './setup.ts'

test.for(['/me', '/version'])('%s is stored for each set of credentials alone', async (path) => {
  const { text } = await cached()
  const texts = []
  for (const client of ['ann', 'bob', 'ann', 'bob', undefined]) texts.push(await text(path, {}, { client }))
  expect(texts).toEqual(['1', '2', '1', '2', '3'])
})

test.for([
  ['x-cache is private and the client is anonymous', '/offers', undefined],
  ['the upstream authenticates by something that the contract does not name', '/me', undefined],
  ['a certificate names the client', '/device', 'ann'],
])('nothing is stored when %s', async ([, path, client]) => {
  const { text } = await cached(() => (path === '/offers' ? {} : saying('public, max-age=60')))
  expect([await text(path, {}, { client }), await text(path, {}, { client })]).toEqual(['1', '2'])
})

test.for([
  ['/version', 'cookie'],
  ['/version', 'x-auth-token'],
  ['/version', 'x-api-key'],
  ['/version', 'x-tenant-id'],
  ['/version', 'x-forwarded-host'],
  ['/version', 'x-forwarded-proto'],
  ['/version', 'x-forwarded-prefix'],
  ['/version', 'x-original-url'],
  ['/version', 'x-http-method-override'],
  ['/regional', 'region'],
  ['/report', 'accept'],
  ['/version', 'colour', { vary: 'Size, COLOUR' }],
  ['/version', 'accept-encoding', { 'content-encoding': 'gzip' }],
  ['/version', 'accept-language', { 'content-language': 'de' }],
  ['/version', 'origin', { 'access-control-allow-origin': 'a' }],
])('%s is kept apart by %s', async ([path, name, headers]) => {
  const { text } = await cached(() => ({ headers }))
  const texts = []
  for (const asked of [{ [name]: 'a' }, { [name]: 'b' }, {}, { [name]: 'a' }, {}]) texts.push(await text(path, asked))
  expect(texts).toEqual(['1', '2', '3', '1', '3'])
})

test('clients at different addresses and with different programs share a response, but not its request id', async () => {
  const { request } = await cached(({ headers }) => ({ headers: { 'x-request-id': headers['x-request-id'] } }))
  const from = (n) => ({
    'x-forwarded-for': `10.0.0.${n}`,
    forwarded: `for="10.0.0.${n}";host=api.test;proto=http`,
    'user-agent': `agent ${n}`,
    'x-request-id': `${n}`,
  })
  await request('/version', from(1))
  const { text, headers } = await request('/version', from(2))
  expect([text, headers['x-request-id']]).toEqual(['1', undefined])
})

test.for([
  ['no link', () => ({}), 1],
  ['a link in the body', (host) => ({ body: `http://${host}/next` }), 2],
  ['a link in a header', (host) => ({ headers: { link: `<http://${host}/next>` } }), 2],
])('two ports of one host share only what does not name the host: %s', async ([, respond, calls]) => {
  const { text, upstream } = await cached(({ headers }) => respond(headers['x-forwarded-host']))
  for (const host of ['api.test:1', 'api.test', 'api.test:1']) await text('/version', { 'x-forwarded-host': host })
  expect(upstream.calls).toHaveLength(calls)
})

test('a GET with a body neither reads nor fills the cache', async () => {
  const { text } = await cached()
  const body = Buffer.from('{}')
  const texts = [await text('/version', {}, { body }), await text('/version'), await text('/version', {}, { body })]
  expect(texts).toEqual(['1', '2', '3'])
})
