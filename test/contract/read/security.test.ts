import { expect, test } from 'vitest'
import { serve } from '../../support/api.ts'
import { load, openApiFaults, placesOf, refusal } from '../../support/contracts.ts'

const SCHEMES = `components:
  securitySchemes:
    token: { type: http, scheme: Bearer }
    key: { type: apikey, in: header, name: X-Key }
`
const contractWith = (get, top = '') => `openapi: 3.1.0\npaths:\n  /a:\n    get: ${get}\n${top}\n${SCHEMES}`

test.for([
  ['{}', [[{ scheme: 'token', scopes: [] }]]],
  ['{ security: null }', [[{ scheme: 'token', scopes: [] }]]],
  ['{ security: [] }', []],
  [
    '{ security: [{}, { key: , token: admin }] }',
    [
      [],
      [
        { scheme: 'key', scopes: [] },
        { scheme: 'token', scopes: ['admin'] },
      ],
    ],
  ],
])('under a secured document, the operation %s needs %j', async ([get, security]) => {
  expect((await load(contractWith(get, 'security: [token: []]'))).operations[0].security).toEqual(security)
})

test.for([
  ['a misspelt key', '{ securty: [token: []] }', '', 4],
  ['a misspelt key at the top', '{}', 'Security: [token: []]', 5],
  ['a key on the path', '{}', '    security: [token: []]', 5],
  ['a key among the responses', '{ responses: { 200: { security: [token: []] } } }', '', 4],
  ['a misspelt scheme', '{ security: [tokn: []] }', '', 4],
  ['scopes that are no list', '{ security: [token: { scopes: [a] }] }', '', 4],
  ['a mapping for the list', '{ security: { token: [] } }', '', 4],
  ['a bare name', '{ security: [token] }', '', 4],
])('%s in security is an error, never a warning', async ([, get, top, line]) => {
  expect((await refusal(load(contractWith(get, top)))).places).toEqual([
    expect.stringContaining(`api.yaml:${line} bad-`),
  ])
})

test('a scheme that is not defined is warned of, and its operations stay closed', async () => {
  const text = contractWith('{ security: [session: []] }')
  const contract = await load(text)
  expect(placesOf(contract.warnings)).toEqual(['api.yaml:4 undefined-security'])
  expect(await openApiFaults(contract.document)).toEqual([])

  const handlers = { getA: () => ({ status: 204 }) }
  await expect(serve(text, { handlers })).rejects.toThrow('has no verifier')
  const { request } = await serve(text, {
    handlers,
    security: { session: (given) => (given === 'ok' ? { id: '1' } : null) },
  })
  const statusWith = async (headers) => (await request('/a', { headers })).status
  expect([
    await statusWith({}),
    await statusWith({ authorization: 'no' }),
    await statusWith({ authorization: 'ok' }),
  ]).toEqual([401, 401, 204])
})

test('an Authorization parameter is warned of, as it protects nothing', async () => {
  const { warnings } = await load(contractWith('{ parameters: [{ name: Authorization, in: header, required: true }] }'))
  expect(placesOf(warnings)).toEqual(['api.yaml:4 unprotected'])
})

test('an incomplete scheme is an error only where an operation needs it', async () => {
  const broken = (get) => load(`${contractWith(get)}    half: { type: apiKey }\n`)
  expect(placesOf((await broken('{}')).warnings)).toEqual(['api.yaml:10 bad-security'])
  expect((await refusal(broken('{ security: [half: []] }'))).places).toEqual(['api.yaml:10 bad-security'])
})
