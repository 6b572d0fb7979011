import { expect, test } from 'vitest'
import { load, openApiFaults, refusal } from '../../support/contracts.ts'

const secured = (resource, version = '1.0') =>
  load(`#%RAML ${version}
securedBy: [basic]
/a: ${resource}
traits: { keyed: { securedBy: [oauth1] } }
securitySchemes:
  basic: { type: Basic Authentication, describedBy: { responses: { 401: } } }
  digest: { type: Digest Authentication }
  oauth1: { type: OAuth 1.0 }
  oauth2:
    type: OAuth 2.0
    settings: { accessTokenUri: /token, authorizationGrants: [password], scopes: [admin] }
  pass: { type: Pass Through, describedBy: { headers: { X-Id: }, queryParameters: { key: } } }
  either: { type: x-key, describedBy: { headers: { X-Key: { required: false } }, queryParameters: { k: { required: false } } } }
  vague: { type: x-magic }
`)

test('every kind of scheme is kept', async () => {
  const contract = await secured('{ get: }')
  expect(contract.securitySchemes).toEqual({
    basic: { type: 'basic' },
    digest: { type: 'http', scheme: 'digest' },
    oauth1: { type: 'http', scheme: 'oauth' },
    oauth2: { type: 'bearer', tokenUrl: '/token', flows: [{ name: 'password', urls: { tokenUrl: '/token' } }] },
    pass: { type: 'apiKey', in: 'header', name: 'X-Id' },
    pass_key: { type: 'apiKey', in: 'query', name: 'key' },
    either: { type: 'apiKey', in: 'header', name: 'X-Key' },
    either_k: { type: 'apiKey', in: 'query', name: 'k' },
    vague: { type: 'apiKey', in: 'header', name: 'Authorization' },
  })
  expect(contract.warnings.map(({ code }) => code)).toEqual(['assumed-security'])
  expect(await openApiFaults(contract.document)).toEqual([])
})

test.for([
  ['{ get: }', ['basic']],
  ['{ get: { securedBy: } }', ['basic']],
  ['{ securedBy: digest, get: }', ['digest']],
  ['{ securedBy: [null], /nested: { get: } }', ['basic']],
  ['{ securedBy: [digest], get: { securedBy: [null] } }', []],
  ['{ get: { securedBy: [null, oauth2: { scopes: [admin] }] } }', ['', 'oauth2:admin']],
  ['{ get: { is: [keyed] } }', ['oauth1']],
  ['{ get: { is: [keyed], securedBy: } }', ['oauth1']],
  ['{ get: { is: [keyed], securedBy: [digest] } }', ['digest']],
  ['{ get: { securedBy: [pass] } }', ['pass+pass_key']],
  ['{ get: { securedBy: [either] } }', ['either', 'either_k']],
  ['{ get: { securedBy: [unheard-of] } }', ['unheard-of']],
])('%s needs one of %j', async ([resource, ways]) => {
  for (const version of ['0.8', '1.0']) {
    const { security } = (await secured(resource, version)).operations[0]
    expect(security.map((way) => way.map(({ scheme, scopes }) => [scheme, ...scopes].join(':')).join('+'))).toEqual(
      ways,
    )
  }
})

test("a scheme's responses join those of the methods that it secures", async () => {
  const { operations } = await secured('{ get: { responses: { 200: } } }')
  expect(operations[0].responses.map(({ status }) => status)).toEqual(['200', '401'])
})

test.for([
  '{ get: { securedby: [digest] } }',
  '{ security: [digest], get: }',
  '{ get: { securedBy: [digets] } }',
  '{ get: { securedBy: [oauth2: { scope: [admin] }] } }',
  '{ get: { securedBy: [oauth2: [admin]] } }',
  '{ get: { securedBy: [{}] } }',
])('%s is an error, since a guess could open it', async (resource) => {
  expect((await refusal(secured(resource))).places).toEqual(['api.yaml:3 bad-security'])
})
