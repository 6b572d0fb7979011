import { expect, test } from 'vitest'
import { json } from '../support/api.ts'
import { body, inPath, integer, listOf, object, operation, refusals, routes, text } from './contracts.ts'
import { checkPlain, results } from './plain-server.ts'

const made = (schema, headers) => ({ 201: { description: 'Made', ...json(schema), headers }, ...refusals })

test.for([
  ['user', 'user'],
  ['data', undefined],
  [undefined, 'credentials'],
])('a registration in "%s" lends its fields to a sign-in in "%s"', async ([outer, inner]) => {
  const wrap = (name, schema) => (name ? object({ [name]: schema }) : schema)
  const unwrap = (name, value) => (name ? value?.[name] : value) ?? {}
  const fields = { email: { ...text, format: 'email' }, password: text }
  const paths = {
    '/users': {
      post: {
        operationId: 'register',
        requestBody: body(wrap(outer, object({ ...fields, username: text }))),
        responses: made({}),
      },
    },
    '/users/login': { post: operation('signIn', {}, { requestBody: body(wrap(inner, object(fields))) }) },
  }
  const passwords = new Map()
  const answer = routes({
    'POST /users': ({ json }) => {
      passwords.set(unwrap(outer, json).email, unwrap(outer, json).password)
      return [201, {}]
    },
    'POST /users/login': ({ json }) => {
      const { email, password } = unwrap(inner, json)
      return password !== undefined && passwords.get(email) === password ? [200, {}] : [401, {}]
    },
  })
  const { requests } = await checkPlain({ paths }, answer, { write: true, only: ['signIn'] })
  const signIns = requests
    .filter(({ path, text }) => path === '/users/login' && text.includes('@'))
    .map(({ text }) => unwrap(inner, JSON.parse(text)))
  expect(signIns.some(({ email, password }) => password && passwords.get(email) === password)).toBe(true)
})

test('a value can be given for a field inside a wrapper', async () => {
  const requestBody = body(object({ user: object({ email: text }) }))
  const paths = { '/login': { post: operation('signIn', {}, { requestBody }) } }
  const { requests } = await checkPlain({ paths }, () => [200, {}], {
    write: true,
    values: { email: 'ada@example.com' },
  })
  expect(JSON.parse(requests[0].text)).toEqual({ user: { email: 'ada@example.com' } })
})

test('every link is followed with the headers and cookies that its operation requires', async () => {
  const required = (name, location) => ({ name, in: location, required: true, schema: { ...text, minLength: 3 } })
  const common = [required('X-Tenant', 'header'), required('region', 'cookie')]
  const Thing = object({ id: integer })
  const paths = {
    '/things': {
      get: operation('list', listOf(Thing), {
        parameters: [...common, { name: 'page', in: 'query', schema: integer }],
      }),
      post: { operationId: 'create', responses: made(Thing) },
    },
    '/things/{id}': {
      get: operation('read', Thing, { parameters: [inPath('id'), required('X-Version', 'header'), ...common] }),
    },
  }
  const answer = ({ method, path, query }) => {
    if (method === 'POST') return [201, { id: 1 }, { location: '/things/1?from=location' }]
    if (path !== '/things') return [200, { id: 1 }]
    const link = query.has('from')
      ? undefined
      : '</things?page=2&from=next>; rel="next", </things/1?from=item>; rel="item"'
    return [200, [{ id: query.has('from') ? 2 : 1 }], { link }]
  }
  const { requests, report } = await checkPlain({ paths }, answer, { write: true, values: { 'read.X-Version': 'v42' } })
  const followed = requests.filter(({ query }) => query.has('from'))
  expect(new Set(followed.map(({ query }) => query.get('from')))).toEqual(new Set(['next', 'item', 'location']))
  for (const request of followed) {
    const { path, headers } = request
    expect(headers).toMatchObject({ 'x-tenant': expect.any(String), cookie: expect.stringMatching(/^region=/) })
    if (path !== '/things') expect(headers['x-version']).toBe('v42')
    else
      expect(
        requests.slice(0, requests.indexOf(request)).some((each) => each.headers['x-tenant'] === headers['x-tenant']),
      ).toBe(true)
  }
  expect(Object.values(results(report))).not.toContain('unexercised')
})
