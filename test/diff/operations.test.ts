import { describe, expect, test } from 'vitest'
import { breaksIn, briefly, changesOf, giving, json, OK, posting, taking } from './comparing.ts'

const [string, integer] = [{ type: 'string' }, { type: 'integer' }]
const list = { type: 'array', items: string }
const query = (more) => posting({ parameters: [{ name: 'q', in: 'query', schema: string, ...more }] })
const header = (name, more?) => posting({ parameters: [{ name, in: 'header', schema: string, ...more }] })
const answering = (responses) => posting({ responses })
const sending = (more) => answering({ 200: { description: '', headers: { 'X-N': { schema: integer, ...more } } } })
const body = (types, more?) =>
  posting({ requestBody: { content: Object.fromEntries(types.map((type) => [type, {}])), ...more } })
const limited = (limit, window) => posting({ 'x-rate-limit': { limit, window } })
const at = (url, path) => ({ servers: [{ url }], paths: { [path]: { get: { responses: OK } } } })
const upload = (contentType) =>
  posting({
    requestBody: {
      content: {
        'multipart/form-data': {
          schema: { properties: { file: { ...string, format: 'binary' } } },
          encoding: { file: { contentType } },
        },
      },
    },
  })
const xml = (hints) =>
  posting({
    requestBody: { content: { 'application/xml': { schema: { properties: { a: { ...string, xml: hints } } } } } },
  })
const plain = posting({})

test.for([
  ['a required parameter', plain, query({ required: true }), ['breaking parameter-added query parameter q']],
  ['an optional parameter', plain, query({}), ['compatible parameter-added query parameter q']],
  [
    'a parameter made required',
    query({}),
    query({ required: true }),
    ['breaking parameter-required query parameter q'],
  ],
  ['a parameter less', query({}), plain, ['compatible parameter-removed query parameter q']],
  [
    'no more idempotency',
    header('Idempotency-Key'),
    plain,
    ['possibly-breaking parameter-removed header Idempotency-Key'],
  ],
  ['a header in another case', header('X-A'), header('x-a'), []],
  ['explode on a string', query({}), query({ explode: false }), []],
  [
    'explode on a list',
    query({ schema: list }),
    query({ schema: list, explode: false }),
    ['breaking style-changed query parameter q'],
  ],
  ['a number as text', query({ schema: integer }), query({}), ['compatible type-changed query parameter q']],
  ['text as a number', query({}), query({ schema: integer }), ['breaking type-changed query parameter q']],
  ['a list for one value', query({}), query({ schema: list }), ['compatible type-changed query parameter q']],
  [
    'no empty value',
    query({ schema: integer, allowEmptyValue: true }),
    query({ schema: integer }),
    ['breaking value-removed query parameter q'],
  ],
  [
    'a default less',
    query({ schema: { ...string, default: 'a' } }),
    query({}),
    ['possibly-breaking default-changed query parameter q'],
  ],
  [
    'a required body',
    body(['text/plain']),
    body(['text/plain'], { required: true }),
    ['breaking body-required request body'],
  ],
  ['a range for a type', body(['image/png']), body(['image/*']), ['compatible media-type-added request body']],
  [
    'a type for a range',
    body(['image/*']),
    body(['image/png']),
    ['breaking media-type-removed request body', 'compatible media-type-added request body'],
  ],
  [
    'another version',
    body(['text/plain; v=1']),
    body(['text/plain; v=2']),
    ['possibly-breaking media-type-changed request body'],
  ],
  ['fewer kinds of upload', upload('image/*'), upload('image/png'), ['breaking media-type-changed request body /file']],
  [
    'a new first media type',
    giving(string),
    answering({ 200: { description: '', content: { 'text/csv': {}, ...json(string).content } } }),
    ['possibly-breaking media-type-added response 200 body'],
  ],
  ['an XML attribute', xml({}), xml({ attribute: true }), ['possibly-breaking xml-changed request body /a']],
  [
    'another success',
    plain,
    answering({ 201: OK[200] }),
    ['breaking status-removed response 200', 'breaking status-added response 201'],
  ],
  ['a success less', answering({ ...OK, 204: OK[200] }), plain, ['compatible status-removed response 204']],
  ['an error more', plain, answering({ ...OK, 404: OK[200] }), ['compatible status-added response 404']],
  [
    'a status of a range',
    answering({ '2XX': OK[200] }),
    plain,
    ['compatible status-removed response 2XX', 'compatible status-added response 200'],
  ],
  [
    'an error unlike the default',
    answering({ ...OK, default: { description: '', ...json(string) } }),
    answering({ ...OK, default: { description: '', ...json(string) }, 404: { description: '', ...json(integer) } }),
    ['breaking type-changed response 404 body', 'compatible status-added response 404'],
  ],
  [
    'a required header less',
    sending({ required: true }),
    plain,
    ['breaking parameter-removed response 200 header X-N'],
  ],
  [
    'a header made optional',
    sending({ required: true }),
    sending({}),
    ['breaking parameter-optional response 200 header X-N'],
  ],
  ['a wider header', sending({}), sending({ schema: string }), ['breaking type-changed response 200 header X-N']],
  ['another host', at('https://a.example/v1', '/a'), at('https://b.example/v1', '/a'), []],
  ['a prefix moved into the paths', at('/v1', '/a'), at('/', '/v1/a'), []],
  ['another prefix', at('/v1', '/a'), at('/v2', '/a'), ['breaking base-path-changed']],
  ['a renamed path parameter', at('/', '/a/{id}'), at('/', '/a/{key}'), []],
  [
    'another operationId',
    posting({ operationId: 'a' }),
    posting({ operationId: 'b' }),
    ['compatible operation-id-changed'],
  ],
  ['a first rate limit', plain, limited(10, 60), ['breaking rate-limit-changed']],
  ['the same rate in a shorter window', limited(60, 60), limited(1, 1), ['breaking rate-limit-changed']],
  ['the same rate in a longer window', limited(1, 1), limited(60, 60), ['compatible rate-limit-changed']],
  [
    'a longer cache',
    posting({ 'x-cache': 'max-age=5' }),
    posting({ 'x-cache': 'max-age=50' }),
    ['possibly-breaking cache-changed'],
  ],
  [
    'a shorter cache',
    posting({ 'x-cache': 'max-age=50' }),
    posting({ 'x-cache': 'max-age=5' }),
    ['compatible cache-changed'],
  ],
  ['a reordered x-cache', posting({ 'x-cache': 'public, max-age=5' }), posting({ 'x-cache': 'max-age=5, public' }), []],
  [
    'a format less',
    { ...giving(string), 'x-formats': ['csv'] },
    giving(string),
    ['breaking media-type-removed response 200 body'],
  ],
  [
    'preconditions in the handler',
    plain,
    posting({ 'x-preconditions': 'handler' }),
    ['possibly-breaking preconditions-changed'],
  ],
  ['a hint for resources', plain, posting({ 'x-resource': { role: 'none' } }), ['compatible resource-changed']],
  [
    'an earlier sunset',
    posting({ 'x-sunset': '2999-01-01' }),
    posting({ 'x-sunset': '2998-01-01' }),
    ['breaking sunset-changed'],
  ],
  ['a first sunset in the past', plain, posting({ 'x-sunset': '2001-01-01' }), ['breaking sunset-changed']],
])('%s', async ([, old, next, expected]) => {
  expect(briefly(await changesOf(old, next))).toEqual(expected)
})

test('path parameters are matched by their place', async () => {
  const contractOf = (path) => ({
    paths: {
      [path]: {
        get: {
          parameters: [
            { name: 'x', in: 'path', schema: integer },
            { name: 'y', in: 'path', schema: string },
          ],
        },
      },
    },
  })
  expect(briefly(breaksIn(await changesOf(contractOf('/{x}/{y}'), contractOf('/{y}/{x}'))))).toEqual([
    'breaking type-changed path parameter x',
  ])
})

test.for([
  [{ deprecated: true, 'x-sunset': '2027-06-30' }, '2027-06-30', 'compatible'],
  [{ deprecated: true, 'x-sunset': '2027-06-30' }, '2027-06-29', 'breaking'],
  [{ deprecated: true }, '2027-06-30', 'breaking'],
  [{ 'x-sunset': '2027-06-30' }, '2028-01-01', 'breaking'],
])('removing an operation with %j on %s is %s', async ([operation, day, level]) => {
  expect(briefly(await changesOf(posting(operation), { paths: {} }, Date.parse(day)))).toEqual([
    `${level} operation-removed`,
  ])
})

describe('security', () => {
  const oauth = (flows = { password: { tokenUrl: '/token', scopes: {} } }) => ({ type: 'oauth2', flows })
  const key = (name) => ({ type: 'apiKey', in: 'header', name })
  const SCHEMES = { user: oauth(), admin: oauth(), key: key('X-Key') }
  const secured = (security, securitySchemes = SCHEMES) => posting({ security }, { components: { securitySchemes } })

  test.for([
    [[], [{ key: [] }], 'breaking'],
    [[], [{ key: [] }, {}], undefined],
    [[{ key: [] }], [], 'compatible'],
    [[{ key: [] }], [{ key: [] }, { user: [] }], 'compatible'],
    [[{ key: [] }], [{ key: [], user: [] }], 'breaking'],
    [[{ user: ['a'] }], [{ user: ['a', 'b'] }], 'breaking'],
    [[{ user: ['a', 'b'] }], [{ user: ['b'] }], 'compatible'],
    [[{ user: [] }], [{ admin: [] }], 'breaking'],
  ])('from %j to %j is %s', async ([old, next, level]) => {
    expect(briefly(await changesOf(secured(old), secured(next)))).toEqual(level ? [`${level} security-changed`] : [])
  })

  test('a scheme may be renamed, but not its header', async () => {
    const old = secured([{ key: [] }])
    expect(await changesOf(old, secured([{ apiKey: [] }], { apiKey: key('x-key') }))).toEqual([])
    expect(briefly(await changesOf(old, secured([{ key: [] }], { key: key('X-Token') })))).toEqual([
      'breaking security-changed',
    ])
  })

  test('a flow that is removed breaks', async () => {
    const next = secured([{ user: [] }], { user: oauth({ clientCredentials: { tokenUrl: '/token', scopes: {} } }) })
    expect(briefly(breaksIn(await changesOf(secured([{ user: [] }]), next)))).toEqual([
      'breaking token-flow-changed security scheme user',
    ])
  })
})

describe('links', () => {
  const linked = (link, id = 'read', name = 'id') => ({
    paths: {
      '/a': {
        post: {
          responses: {
            201: {
              description: '',
              links: link && { next: { operationId: id, parameters: { [name]: '$response.body#/id' }, ...link } },
            },
          },
        },
      },
      [`/a/{${name}}`]: { get: { operationId: id }, delete: { operationId: 'remove' } },
    },
  })

  test.for([
    ['removed', linked(undefined), 'breaking link-removed'],
    ['led elsewhere', linked({ operationId: 'remove' }), 'breaking link-changed'],
    ['given a condition', linked({ 'x-when': { state: 'open' } }), 'breaking link-changed'],
    [
      'filled from another field',
      linked({ parameters: { id: '$response.body#/key' } }),
      'possibly-breaking link-changed',
    ],
  ])('a link that is %s is reported', async ([, next, expected]) => {
    expect(briefly(await changesOf(linked({}), next))).toEqual([`${expected} response 201 link next`])
  })

  test('a link follows a renamed operation and parameter', async () => {
    expect(briefly(await changesOf(linked({}), linked({}, 'fetch', 'key')))).toEqual([
      'compatible operation-id-changed',
    ])
  })
})

describe.for([
  ['webhook', (post) => ({ ...plain, webhooks: { paid: { post } } })],
  ['callback', (post) => posting({ callbacks: { paid: { '{$request.query.url}': { post } } } })],
])('a %s runs in the other direction', ([, calling]) => {
  const [narrow, wide] = [json({ enum: ['a'] }), json({ enum: ['a', 'b'] })]

  test('its request may get narrower and not wider', async () => {
    const [old, next] = [calling({ requestBody: narrow }), calling({ requestBody: wide })]
    expect(await changesOf(old, next)).toMatchObject([
      { level: 'breaking', example: { value: 'b', acceptedBy: 'new' } },
    ])
    expect(await changesOf(next, old)).toMatchObject([{ level: 'compatible' }])
  })

  test('its response may get wider and not narrower', async () => {
    const [old, next] = [wide, narrow].map((content) =>
      calling({ responses: { 200: { description: '', ...content } } }),
    )
    expect(await changesOf(old, next)).toMatchObject([
      { level: 'breaking', example: { value: 'b', acceptedBy: 'old' } },
    ])
    expect(await changesOf(next, old)).toMatchObject([{ level: 'compatible' }])
  })

  test('it may gain a required header, and may not be removed', async () => {
    const signed = calling({ parameters: [{ name: 'Signature', in: 'header', required: true }] })
    expect(briefly(await changesOf(calling({}), signed))).toEqual(['compatible parameter-added header Signature'])
    expect(briefly(await changesOf(signed, calling({})))).toEqual(['breaking parameter-removed header Signature'])
    expect(briefly(await changesOf(signed, plain))).toEqual(['breaking operation-removed'])
  })
})

test('RAML, Swagger 2.0 and OpenAPI are compared with each other, with a line in each', async () => {
  const raml = `#%RAML 1.0
title: T
/a:
  post:
    body:
      application/json:
        type: string
        maxLength: 5
    responses:
      200:
`
  const swagger = (maxLength) => `swagger: '2.0'
info: { title: T, version: '1' }
consumes: [application/json]
paths:
  /a:
    post:
      responses: { 200: { description: OK } }
      parameters:
        - name: body
          in: body
          required: true
          schema:
            type: string
            maxLength: ${maxLength}
`
  expect(await changesOf(raml, swagger(5))).toEqual([])
  expect(await changesOf(raml, swagger(4))).toMatchObject([{ level: 'breaking', old: { line: 8 }, new: { line: 14 } }])
  expect(briefly(await changesOf(swagger(5), taking({ ...string, maxLength: 5 })))).toEqual([
    'compatible body-optional request body',
  ])
})
