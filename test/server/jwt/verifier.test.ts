import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { jwtVerifier } from '../../../src/index.ts'
import { memoryLogger, ok, serve } from '../../support/api.ts'
import { signingKey, startProvider } from '../../support/identity-provider.ts'

const contract = {
  paths: { '/me': { get: { operationId: 'me', security: [{ login: ['read'] }], responses: ok() } } },
  components: { securitySchemes: { login: { type: 'http', scheme: 'bearer' } } },
}
const stranger = signingKey()
const now = () => Math.floor(Date.now() / 1000)
const encoded = (value) => Buffer.from(JSON.stringify(value)).toString('base64url')

async function start(options = () => ({})) {
  const provider = await startProvider({ scopes: ['read', 'write'] })
  const logger = memoryLogger()
  const login = jwtVerifier({ issuer: provider.issuer, audience: 'notes', ...options(provider) })
  const handlers = { me: ({ principal }) => ({ status: 200, body: principal }) }
  const { request } = await serve(contract, { handlers, security: { login }, logger })
  const get = async (token) => request('/me', { headers: { authorization: `Bearer ${await token}` } })
  return {
    provider,
    get,
    status: async (token) => (await get(token)).status,
    keyFetches: () => provider.requests.filter((path) => path === '/jwks').length,
    reasons: () => logger.lines.flatMap(({ reason }) => reason ?? []),
  }
}

function skip(seconds) {
  vi.setSystemTime(Date.now() + seconds * 1000)
  onTestFinished(() => vi.useRealTimers())
}

test("a provider's token gives a principal with its subject, scopes and claims", async () => {
  const { provider, get } = await start()
  const { body } = await get(provider.token('bob'))
  expect(body).toMatchObject({ id: 'bob', scopes: ['read', 'write'], claims: { aud: 'notes', client_id: 'bob' } })
  expect((await get(provider.token('bob', 'write'))).status).toBe(403)
})

test.each([
  [undefined, { scp: ['read', 'a b'] }, ['read', 'a b']],
  [undefined, { scp: 'read  write' }, ['read', 'write']],
  ['permissions', { scope: 'write', permissions: ['read', 7] }, ['read']],
  [async (claims) => claims.realm_access.roles, { realm_access: { roles: ['read'] } }, ['read']],
])('with `scopes` as %s, the claims %j give the scopes %j', async (scopes, claims, expected) => {
  const { provider, get } = await start(() => ({ scopes }))
  expect((await get(provider.sign(claims))).body.scopes).toEqual(expected)
})

test('a token that is expired, foreign or malformed gets 401, and the provider is not asked', async () => {
  const { provider, get, reasons } = await start()
  const [, payload] = (await provider.sign()).split('.')
  const publicKey = Buffer.from(provider.key.publicKey.export({ type: 'spki', format: 'pem' }))
  const cases = [
    [provider.sign({ exp: now() - 1 }), 'It has expired.'],
    [provider.sign({ exp: undefined }), 'It has no "exp" claim.'],
    [provider.sign({ nbf: now() + 600 }), 'Its "nbf" claim is in the future, or is not a time.'],
    [provider.sign({ sub: undefined }), 'It has no "sub" claim.'],
    [provider.sign({ aud: undefined }), 'It has no "aud" claim.'],
    [provider.sign({ aud: ['billing'] }), 'Its "aud" is ["billing"], not "notes".'],
    [provider.sign({ iss: `${provider.issuer}/` }), `Its "iss" is "${provider.issuer}/", not "${provider.issuer}".`],
    [`${encoded({ alg: 'none' })}.${payload}.`, 'It is not signed with a public-key algorithm.'],
    [provider.sign({}, { alg: 'HS256' }, publicKey), 'It is not signed with a public-key algorithm.'],
    [`${encoded({ alg: 'RS256', b64: false, crit: ['b64'] })}.${payload}.a`, 'Its header has a critical extension.'],
    ...['opaque', 'a.b.c', '..', `${encoded({ alg: 'RS256' })}.${encoded(null)}.a`].map((text) => [
      text,
      'It is not a signed JWT.',
    ]),
  ]
  for (const [token] of cases) {
    const { status, headers } = await get(token)
    expect([status, headers['www-authenticate']]).toEqual([401, 'Bearer realm="Test", error="invalid_token"'])
  }
  expect(reasons()).toEqual(cases.map(([, reason]) => reason))
  expect(provider.requests).toEqual([])
})

test('a token gets 401 if its claims were changed, or if it is signed by a key that it brings itself', async () => {
  const { provider, status } = await start()
  const [header, , signature] = (await provider.token()).split('.')
  const [, payload] = (await provider.sign({ sub: 'bob', scope: 'read' })).split('.')
  const own = { kid: undefined, jwk: stranger.publicKey.export({ format: 'jwk' }), jku: `${provider.issuer}/own` }
  expect(await status(`${header}.${payload}.${signature}`)).toBe(401)
  expect(await status(`${header}.${payload}.`)).toBe(401)
  expect(await status(provider.sign({ scope: 'read' }, {}, stranger.privateKey))).toBe(401)
  expect(await status(provider.sign({ scope: 'read' }, own, stranger.privateKey))).toBe(401)
  expect(provider.requests).not.toContain('/own')
})

test('several audiences, a clock tolerance and the address of the keys can be given', async () => {
  const options = ({ issuer }) => ({ audience: ['old', 'notes'], clockTolerance: 600, jwksUri: `${issuer}/jwks` })
  const { provider, status } = await start(options)
  expect(await status(provider.sign({ scope: 'read', aud: 'old', exp: now() - 5 }))).toBe(200)
  expect(provider.requests).toEqual(['/jwks'])
})

describe('rotation', () => {
  test('a new key is accepted at once, also in a token with no key id', async () => {
    const { provider, status, keyFetches } = await start()
    const old = await provider.token()
    expect(await status(old)).toBe(200)
    provider.rotate()
    const fresh = await provider.token()
    expect(await Promise.all([fresh, fresh, fresh, old].map(status))).toEqual([200, 200, 200, 200])
    provider.rotate()
    expect(await status(provider.sign({ scope: 'read' }, { kid: undefined }))).toBe(200)
    expect(keyFetches()).toBe(3)
  })

  test('a withdrawn key is refused after five minutes', async () => {
    const { provider, status } = await start()
    const old = await provider.token()
    expect(await status(old)).toBe(200)
    provider.rotate({ keepOld: false })
    skip(301)
    await expect.poll(() => status(old)).toBe(401)
  })

  test('many first requests share one fetch, and unknown key ids cause one more in five seconds', async () => {
    const { provider, status, keyFetches } = await start()
    const token = await provider.token()
    skip(0)
    expect(new Set(await Promise.all(Array(20).fill(token).map(status)))).toEqual(new Set([200]))
    expect(keyFetches()).toBe(1)
    const unknown = Array.from({ length: 20 }, (_, index) => provider.sign({}, { kid: `made-up-${index}` }))
    expect(new Set(await Promise.all(unknown.map(status)))).toEqual(new Set([401]))
    for (const each of unknown) expect(await status(each)).toBe(401)
    expect(keyFetches()).toBe(2)
    provider.rotate()
    skip(5)
    expect(await status(provider.token())).toBe(200)
  })
})

describe('a provider that is down', () => {
  test('leaves its cached keys working, however old, and gives 503 for a key that may be new', async () => {
    const { provider, get, status } = await start()
    const token = await provider.token()
    expect(await status(token)).toBe(200)
    provider.stop()
    skip(1800)
    expect(await status(token)).toBe(200)
    expect(await get(provider.sign({}, { kid: 'new' }))).toMatchObject({ status: 503, headers: { 'retry-after': '5' } })
    expect(await status(provider.sign({}, {}, stranger.privateKey))).toBe(401)
    expect(await status(token)).toBe(200)
  })

  test.each([
    ['fails', (res) => res.writeHead(500).end(), 'the status is 500'],
    ['redirects', (res) => res.writeHead(302, { location: '/moved' }).end(), 'the status is 302'],
    ['has no metadata', (res) => res.writeHead(404).end(), 'Check `issuer`, or give `jwksUri`'],
    ['sends a page', (res) => res.end('<html>'), 'is not valid JSON'],
    ['sends too much', (res) => res.end(' '.repeat(2 ** 21)), 'larger than 1 MiB'],
    ['has another name', (res) => res.end('{"issuer":"other"}'), 'gives its issuer as "other"'],
  ])('and %s gives 503, is logged once, and is asked again a second later', async (_, respond, reason) => {
    const { provider, status, reasons } = await start()
    const token = await provider.token()
    provider.outage = (_, res) => respond(res)
    skip(0)
    expect([await status(token), await status(token)]).toEqual([503, 503])
    expect(reasons()).toEqual([expect.stringContaining(reason)])
    provider.outage = undefined
    skip(1)
    expect(await status(token)).toBe(200)
  })

  test.each([
    ['never responds', () => {}],
    ['stops in the middle of a response', (_, res) => res.write('{')],
  ])('and %s gives 503 when `timeout` is over', async (_, outage) => {
    const { provider, status, reasons } = await start(() => ({ timeout: 0.1 }))
    provider.outage = outage
    expect(await status(provider.sign())).toBe(503)
    expect(reasons()).toEqual([expect.stringContaining('timed out')])
  })
})

test('an issuer with a path is also discovered at the address of RFC 8414', async () => {
  const { provider, status } = await start(({ issuer }) => ({ issuer: `${issuer}/tenant/` }))
  const issuer = `${provider.issuer}/tenant/`
  const documents = {
    '/.well-known/oauth-authorization-server/tenant': { issuer, jwks_uri: `${issuer}keys` },
    '/tenant/keys': await (await fetch(`${provider.issuer}/jwks`)).json(),
  }
  provider.outage = ({ url }, res) => res.writeHead(documents[url] ? 200 : 404).end(JSON.stringify(documents[url]))
  expect(await status(provider.sign({ iss: issuer, scope: 'read' }))).toBe(200)
  expect(provider.requests).toContain('/tenant/.well-known/openid-configuration')
})

test.each([
  [{ issuer: undefined }, 'needs `issuer`'],
  [{ issuer: 'id.example.com' }, 'needs `issuer`'],
  [{ audience: undefined }, 'needs `audience`'],
  [{ audience: [] }, 'needs `audience`'],
  [{ scopes: ['read'] }, 'needs `scopes`'],
  [{ timeout: 5000 }, 'needs `timeout`'],
  [{ jwksUrl: 'http://127.0.0.1/keys' }, 'Did you mean "jwksUri"?'],
])('the options %j stop the start', (options, message) => {
  expect(() => jwtVerifier({ issuer: 'http://127.0.0.1', audience: 'notes', ...options })).toThrow(message)
})
