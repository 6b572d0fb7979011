import { expect, test } from 'vitest'
import { ok, serve } from '../support/api.ts'

const zip = { type: 'string', pattern: '^\\d{5}$', 'x-pattern-message': 'must be five digits, like "01234"' }
const body = {
  type: 'object',
  properties: {
    zip: { $ref: '#/components/schemas/Zip' },
    zips: { type: 'array', items: { anyOf: [{ $ref: '#/components/schemas/Zip' }, { type: 'null' }] } },
    shop: { ...zip, 'x-pattern-message': 'must be the number of a shop' },
    bare: { type: 'string', pattern: '^a' },
  },
}
const requestBody = (type) => ({ content: { [type]: { schema: body } } })
const contract = {
  'x-formats': ['hal'],
  components: { schemas: { Zip: zip } },
  paths: {
    '/places': {
      post: {
        operationId: 'add',
        parameters: [{ name: 'near', in: 'query', schema: zip }],
        requestBody: requestBody('application/json'),
        responses: ok({}),
      },
      patch: { operationId: 'change', requestBody: requestBody('application/merge-patch+json'), responses: ok({}) },
    },
  },
}
const accept = () => ({ status: 200, body: {} })

test("a pattern's error has the words of its own schema, and keeps its code", async () => {
  const { origin } = await serve(contract, { handlers: { add: accept, change: accept } })
  async function send(method, query, type, value) {
    const init = { method, headers: { 'content-type': type }, body: JSON.stringify(value) }
    const { errors = [] } = await (await fetch(`${origin}/places${query}`, init)).json()
    return errors.map((error) => `${error.in} ${error.pointer} ${error.code}: ${error.detail}`).sort()
  }
  expect(await send('POST', '?near=01234', 'application/json', { zip: '01234', zips: [null] })).toEqual([])
  expect(await send('POST', '?near=x', 'application/json', { zip: 5, zips: ['1'], shop: '', bare: 'b' })).toEqual([
    'body /bare pattern: must match pattern "^a"',
    'body /shop pattern: must be the number of a shop',
    'body /zip type: must be string',
    'body /zips/0 pattern: must be five digits, like "01234"',
    'query /near pattern: must be five digits, like "01234"',
  ])
  expect(await send('PATCH', '', 'application/merge-patch+json', { zip: 'x' })).toEqual([
    'body /zip pattern: must be five digits, like "01234"',
  ])
  const root = await (await fetch(origin, { headers: { accept: 'application/prs.hal-forms+json' } })).json()
  const [first] = Object.values(root._templates).flatMap(({ properties }) => properties)
  expect(first).toMatchObject({ name: 'zip', regex: zip.pattern, regexMessage: zip['x-pattern-message'] })
})
