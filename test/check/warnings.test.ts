import { expect, test } from 'vitest'
import { json, ok } from '../support/api.ts'
import { inPath, inQuery, integer, listOf, object, oneGet, operation, refusals, routes, text } from './contracts.ts'
import { checkPlain, codes } from './plain-server.ts'

const thing = object({ id: integer })
const things = Array.from({ length: 30 }, (_, index) => ({ id: index + 1 }))
const listing = routes({ 'GET /things': () => [200, []] })
const responses = (more) => ({ responses: { ...more, ...refusals } })

/** Each has a contract, and a server that has the flaw or, given false, is the same without it. */
const CASES = {
  'accept-ignored': {
    message: 'A request for text/plain got application/json.',
    contract: oneGet({}, responses(ok({}, { content: { ...json({}).content, 'text/plain': { schema: text } } }))),
    server: (flawed) =>
      routes({
        'GET /things': ({ headers }) =>
          headers.accept === 'text/plain' && !flawed
            ? [200, 'none', { 'content-type': 'text/plain', vary: 'Accept' }]
            : [200, [], { vary: 'Accept' }],
      }),
  },
  'no-challenge': {
    message: 'A 401 has no WWW-Authenticate header.',
    contract: {
      ...oneGet({}, { security: [{ key: [] }] }),
      components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } },
    },
    options: { headers: { 'x-key': 'right' } },
    server: (flawed) => (request) =>
      request.headers['x-key'] === 'right'
        ? listing(request)
        : [401, undefined, { 'www-authenticate': flawed ? undefined : 'ApiKey' }],
  },
  'undeclared-method': {
    message: 'PATCH, which the path does not have, succeeded.',
    contract: oneGet({}),
    options: { write: true },
    server: (flawed) => (request) => (flawed && request.method === 'PATCH' ? [204] : listing(request)),
  },
  'incomplete-allow': {
    message: 'The Allow header of a 405 leaves out GET.',
    contract: oneGet({}),
    server: (flawed) => (request) =>
      flawed && request.method === 'OPTIONS' ? [405, undefined, { allow: 'HEAD' }] : listing(request),
  },
  'not-replayed': {
    message: 'A repeat with the same Idempotency-Key got 409',
    contract: {
      paths: {
        '/payments': {
          post: operation('pay', thing, {
            parameters: [{ name: 'Idempotency-Key', in: 'header', schema: text }],
          }),
        },
      },
    },
    options: { write: true },
    server: (flawed, seen = new Set()) =>
      routes({
        'POST /payments': ({ headers: { 'idempotency-key': key } }) => {
          if (flawed && key && seen.has(key)) return [409]
          seen.add(key)
          return [200, { id: 1 }]
        },
      }),
  },
  'broken-contract-link': {
    message: `The contract's link "owner" leads to /people/7, which returned 404.`,
    contract: {
      paths: {
        '/shop': {
          get: {
            operationId: 'getShop',
            ...responses(
              ok(object({ boss: integer }), {
                links: { owner: { operationId: 'getPerson', parameters: { id: '$response.body#/boss' } } },
              }),
            ),
          },
        },
        '/people/{id}': { get: operation('getPerson', thing, { parameters: [inPath('id')] }) },
      },
    },
    server: (flawed) =>
      routes({ 'GET /shop': () => [200, { boss: 7 }], 'GET /people/7': () => (flawed ? [404] : [200, { id: 7 }]) }),
  },
  'page-too-long': {
    message: /^A page of \d+ holds \d+ items\.$/,
    contract: oneGet(listOf(thing), { parameters: [inQuery('limit', integer), inQuery('offset', integer)] }),
    server: (flawed) =>
      routes({
        'GET /things': ({ query }) => {
          const [offset, limit] = [query.get('offset') ?? '0', query.get('limit') ?? '20']
          if (!/^-?\d+$/.test(offset) || !/^-?\d+$/.test(limit)) return [400]
          return [200, things.slice(Number(offset), flawed ? undefined : Number(offset) + Number(limit))]
        },
      }),
  },
  'head-headers-differ': {
    message: 'The cache-control of HEAD is missing, and that of GET is max-age=60.',
    contract: oneGet({}),
    server: (flawed) =>
      routes({
        'GET /things': ({ method }) => [
          200,
          [],
          { 'cache-control': flawed && method === 'HEAD' ? undefined : 'max-age=60' },
        ],
      }),
  },
}

test.for(Object.keys(CASES))('%s is a warning for a server with that flaw, and for no other', async (code) => {
  const { contract, server, options, message } = CASES[code]
  const { report } = await checkPlain(contract, server(true), options)
  expect(report.warnings.find((each) => each.code === code)?.message).toMatch(message)
  expect(codes(report.faults)).toEqual([])
  const sound = await checkPlain(contract, server(false), options)
  expect(codes([...sound.report.faults, ...sound.report.warnings])).toEqual([])
})
