import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { formatReport } from '../../src/check/index.ts'
import { body, inPath, integer, listOf, object, oneGet, operation, routes, text } from './contracts.ts'
import { checkPlain, plainServer, results } from './plain-server.ts'

const wrapped = (fields, required) => object({ user: object(fields, required) })
const User = wrapped({ username: text, email: text, token: text })
const Note = object({ id: integer, title: text })
const open = (id, fields) => operation(id, User, { security: [], requestBody: body(wrapped(fields)) })
const contract = {
  components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'Authorization' } } },
  security: [{ key: [] }],
  paths: {
    '/users': {
      post: open('createUser', { username: text, email: { type: 'string', format: 'email' }, password: text }),
    },
    '/users/login': { post: open('login', { email: text, password: text }) },
    '/user': {
      get: operation('getUser', User),
      put: operation('updateUser', User, { requestBody: body(wrapped({ email: text, password: text }, [])) }),
    },
    '/notes': {
      get: operation('list', listOf(Note)),
      post: operation('create', Note, { requestBody: body(object({ title: text })) }),
    },
    '/notes/{id}': { parameters: [inPath('id')], get: operation('get', Note) },
  },
}
const ADA = { email: 'ada@example.com', password: 'secret of ada' }

/** Its bodies are wrapped, and it wants `Token` before a token, which only works `uses` times. */
function accountsApi({ uses = Infinity, signIns = Infinity, leaks = false } = {}) {
  const state = { users: [{ ...ADA, username: 'ada' }], notes: [], tokens: new Map(), signIns: 0 }
  const shown = (user) => {
    const token = `issued-token-${state.tokens.size}`
    state.tokens.set(`Token ${token}`, { user, left: uses })
    return [200, { user: { username: user.username, email: user.email, token } }]
  }
  const areTexts = (fields, ...names) => names.every((name) => typeof fields?.[name] === 'string')
  const secured = (act) => (request) => {
    const grant = state.tokens.get(request.headers.authorization)
    return grant && grant.left-- > 0 ? act(grant.user, request) : [401]
  }
  const handle = routes({
    'POST /users': ({ json }) =>
      areTexts(json?.user, 'username', 'email', 'password') &&
      !state.users.some(({ email }) => email === json.user.email)
        ? shown(state.users[state.users.push({ ...json.user }) - 1])
        : [422],
    'POST /users/login': ({ json }) => {
      const user = state.users.find(
        ({ email, password }) => email === json?.user?.email && password === json.user.password,
      )
      return user && state.signIns++ < signIns ? shown(user) : [401, { message: `${json?.user?.password} is wrong` }]
    },
    'GET /user': secured(shown),
    'PUT /user': secured((user, { json }) =>
      json?.user?.constructor === Object && areTexts({ ...user, ...json.user }, 'email', 'password')
        ? shown(Object.assign(user, json.user))
        : [422],
    ),
    'GET /notes': secured((user) => [
      200,
      state.notes.filter((note) => note.user === user).map(({ id, title }) => ({ id, title })),
    ]),
    'POST /notes': secured((user, { json }) =>
      areTexts(json, 'title')
        ? [200, { id: state.notes.push({ id: state.notes.length + 1, title: json.title, user }), title: json.title }]
        : [422],
    ),
    'GET /notes/(\\d+)': secured((user, { ids }) => {
      const note = state.notes[ids[0] - 1]
      return note && (leaks || note.user === user) ? [200, { id: note.id, title: note.title }] : [404]
    }),
  })
  return { state, handle }
}

describe("the contract's own operations", () => {
  const exclude = ['login', 'createUser']

  test('register both users, and no password or token is in the report', async () => {
    const { state, handle } = accountsApi({ leaks: true })
    const { report } = await checkPlain(contract, handle, {
      write: true,
      register: true,
      otherUser: { register: true },
      exclude,
    })
    expect(report.faults).toMatchObject([
      { code: 'other-user-read', curl: expect.stringContaining('$OTHER_AUTHORIZATION') },
    ])
    expect(report.changed).toEqual([])
    expect(report.leftBehind.filter((each) => each.startsWith('/users'))).toHaveLength(2)
    expect(JSON.stringify(report)).not.toMatch(new RegExp(`issued-token|${state.users[2].password}`))
  })

  test('a second run registers another account', async () => {
    const { state, handle } = accountsApi()
    for (const _ of [1, 2]) await checkPlain(contract, handle, { write: true, register: true, only: ['list'] })
    expect(state.users).toHaveLength(3)
  })

  test('signing in needs no write, and is the only POST', async () => {
    const { report, requests } = await checkPlain(contract, accountsApi().handle, { signIn: ADA })
    expect(results(report)).toMatchObject({ getUser: 'passed', list: 'passed' })
    expect(requests.filter(({ method }) => method === 'POST').map(({ path }) => path)).toEqual(['/users/login'])
  })

  test('an expired token is renewed, and the tests of PUT /user leave the name and the password alone', async () => {
    const { state, handle } = accountsApi({ uses: 4 })
    const { report } = await checkPlain(contract, handle, { write: true, signIn: ADA, requireAll: true, exclude })
    expect(report).toMatchObject({
      ok: true,
      faults: [],
      errors: [],
      changed: [{ operation: 'updateUser', method: 'PUT', path: '/user' }],
    })
    expect(formatReport(report)).toContain('Changed, although the run did not create it\n  PUT /user (updateUser)')
    expect(state.signIns).toBeGreaterThan(5)
    expect(state.users[0]).toMatchObject(ADA)
  })

  test('a token that cannot be renewed fails the run', async () => {
    const { report } = await checkPlain(contract, accountsApi({ uses: 4, signIns: 1 }).handle, { signIn: ADA })
    expect(report).toMatchObject({
      ok: false,
      errors: ["The user's token could not be renewed: login returned 401 (*** is wrong)."],
    })
  })

  test.each([
    [{ signIn: { ...ADA, password: 'abc' } }, 'The user could not sign in: login returned 401 (*** is wrong).'],
    [{ signIn: { name: 'ada', password: 'x' } }, 'It has email, password.'],
    [{ signIn: { ...ADA, password: undefined } }, 'password has no text'],
    [{ signIn: ADA, signInOperation: 'logn' }, 'Did you mean "login"?'],
    [{ register: true }, 'needs --write'],
    [{ signIn: ADA, write: true, otherUser: { signIn: ADA } }, 'the same as the first'],
  ])('%j stops the run', async (options, message) => {
    await expect(checkPlain(contract, accountsApi().handle, options)).rejects.toThrow(message)
  })

  test('a session cookie is taken from Set-Cookie', async () => {
    const paths = {
      ...oneGet().paths,
      '/session': {
        post: operation('start', {}, { security: [], requestBody: body(object({ login: text, password: text })) }),
      },
    }
    const components = { securitySchemes: { key: { type: 'apiKey', in: 'cookie', name: 'sid' } } }
    const { report } = await checkPlain(
      { ...contract, components, paths },
      ({ path, headers }) =>
        path === '/session'
          ? [200, {}, { 'set-cookie': ['theme=dark; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'sid=opened; HttpOnly'] }]
          : [headers.cookie === 'theme=dark; sid=opened' ? 200 : 401, {}],
      { signIn: { login: 'ada', password: 'secret' } },
    )
    expect(results(report).list).toBe('passed')
  })
})

describe('OAuth 2 client credentials', () => {
  const signIn = { client_id: 'ci job', client_secret: 'a:secret+of/ci' }
  const withTokenUrl = (tokenUrl) => ({
    ...oneGet(),
    components: {
      securitySchemes: { oauth: { type: 'oauth2', flows: { clientCredentials: { tokenUrl, scopes: { read: '' } } } } },
    },
    security: [{ oauth: ['read'] }],
  })
  const granted = (more) => [200, { access_token: 'granted-token', token_type: 'Bearer', ...more }]
  const api = ({ headers }) =>
    headers.authorization === 'Bearer granted-token' ? [200, {}] : [401, undefined, { 'www-authenticate': 'Bearer' }]

  test('go to a token URL on the same origin as Basic, with the scopes that the operations need', async () => {
    const { report, requests } = await checkPlain(
      withTokenUrl('/token'),
      (request) => (request.path === '/token' ? granted() : api(request)),
      { signIn },
    )
    expect(results(report).list).toBe('passed')
    expect(requests[0].text).toBe('grant_type=client_credentials&scope=read')
    expect(atob(requests[0].headers.authorization.slice(6))).toBe('ci%20job:a%3Asecret%2Bof%2Fci')
  })

  test('never go to another origin that only the contract names', async () => {
    const provider = await plainServer(() => granted())
    for (const url of [provider.url, provider.url.replace('http:', '')]) {
      await expect(checkPlain(withTokenUrl(`${url}/token`), api, { signIn })).rejects.toThrow(
        /name it with --token-url/,
      )
    }
    expect(provider.requests).toEqual([])
  })

  test("go to the user's token URL without the API's headers, and in the body if Basic is refused", async () => {
    const provider = await plainServer(({ text: form }) =>
      new URLSearchParams(form).get('client_secret') === signIn.client_secret ? granted() : [401],
    )
    const options = { signIn, tokenUrl: `${provider.url}/token`, headers: { 'x-tenant': 'acme' } }
    const { report } = await checkPlain(withTokenUrl('/unused'), api, options)
    expect(results(report).list).toBe('passed')
    expect(provider.requests.map(({ headers }) => headers['x-tenant'])).toEqual([undefined, undefined])
  })

  test('are not sent on by a redirect', async () => {
    const elsewhere = await plainServer(() => granted())
    await expect(
      checkPlain(withTokenUrl('/token'), () => [307, undefined, { location: elsewhere.url }], { signIn }),
    ).rejects.toThrow(/307 with no token/)
    expect(elsewhere.requests).toEqual([])
  })

  test('are sent again when expires_in has passed, with no 401 to prompt it', async () => {
    const answer = (request) =>
      request.path === '/token' ? granted({ expires_in: 0.001 }) : sleep(3).then(() => api(request))
    const { requests } = await checkPlain(withTokenUrl('/token'), answer, { signIn })
    expect(requests.filter(({ path }) => path === '/token').length).toBeGreaterThan(2)
  })
})
