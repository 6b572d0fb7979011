import { describe, expect, test } from 'vitest'
import { json, ok } from '../support/api.ts'
import { body, inPath, inQuery, integer, object, oneGet, operation, routes, text } from './contracts.ts'
import { checkPlain, codes, results } from './plain-server.ts'

describe('failOn', () => {
  const responses = { ...ok({}), 400: { description: '', ...json(object({ errors: text })) } }
  const contract = oneGet({}, { parameters: [inQuery('n', integer)], responses })
  const problem = [400, { title: 'Bad' }, { 'content-type': 'application/problem+json' }]
  const refusing =
    (refusal) =>
    ({ query }) =>
      /^-?[\d.e+]*\d$/.test(query.get('n') ?? '1') && Number.isInteger(Number(query.get('n'))) ? [200, {}] : refusal

  test.each([
    ['undeclared-body', problem],
    ['missing-error-body', [400]],
  ])('makes the warning %s a fault, by its code or by its level', async (code, refusal) => {
    const { report: lenient } = await checkPlain(contract, refusing(refusal), { failOn: ['fault', 'missing-vary'] })
    expect([lenient.ok, codes(lenient.warnings)]).toEqual([true, [code]])
    for (const name of [code, 'warning']) {
      const { report } = await checkPlain(contract, refusing(refusal), { failOn: [name] })
      expect([report.ok, codes(report.faults), report.warnings, results(report).list]).toEqual([
        false,
        [code],
        [],
        'failed',
      ])
    }
  })

  test('refuses a code that does not exist', async () => {
    await expect(checkPlain(contract, () => [200], { failOn: ['undeclared-bdy'] })).rejects.toThrow(
      'Did you mean "undeclared-body"?',
    )
  })
})

test('the report names the writes to what the run did not create, and no others', async () => {
  const Thing = object({ id: integer, name: text })
  const requestBody = body(object({ name: text }))
  const paths = {
    '/settings': { put: operation('setSettings', {}, { requestBody }) },
    '/reset': { post: operation('reset') },
    '/locked': { put: operation('refused', {}, { requestBody }) },
    '/things': { post: operation('create', Thing, { requestBody }) },
    '/things/search': { post: operation('search', {}, { requestBody }) },
    '/things/{id}': {
      parameters: [inPath('id')],
      put: operation('replace', Thing, { requestBody }),
      delete: operation('remove'),
    },
  }
  let id = 100
  const answer = routes({
    'PUT /locked': () => [403],
    'POST /things': () => [200, { id: ++id, name: 'a' }],
    'PUT /(settings|things/\\d+)': () => [200, { id, name: 'a' }],
    'POST /(reset|things/search)': () => [200, {}],
    'DELETE /things/\\d+': () => [200, {}],
  })
  const { report } = await checkPlain({ paths }, answer, { write: true, values: { 'remove.id': 7 } })
  expect(report.changed.map(({ method, path }) => `${method} ${path}`).sort()).toEqual([
    'DELETE /things/7',
    'POST /reset',
    'PUT /settings',
  ])
})
