import { expect, test } from 'vitest'
import { json, ok, ref, serve } from '../../support/api.ts'

const object = (properties, more = {}) => ({ type: 'object', properties, ...more })
const list = (items) => ({ type: 'array', items })
const branch = (name, next) => object({ [name]: { type: 'integer' }, next }, { required: [name] })

/** In each, two schemas describe `next`. Checked naively, 60 levels would take 2^60 steps, and the test never ends. */
const NODES = {
  oneOf: { Node: { oneOf: [branch('a', ref('Node')), branch('b', ref('Node'))] } },
  anyOf: { Node: { anyOf: [branch('b', ref('Node')), branch('a', ref('Node'))] } },
  allOf: { Node: { allOf: [branch('a', ref('Node')), object({ next: ref('Node') })] } },
  'a schema between': {
    Node: { oneOf: ['b', 'c', 'a'].map((name) => branch(name, ref('Child'))) },
    Child: { allOf: [ref('Node')], unevaluatedProperties: false },
  },
}

const nested = (levels, leaf) => (levels === 0 ? leaf : { a: 1, next: nested(levels - 1, leaf) })

async function echoing(schemas) {
  const paths = { '/a': { post: { operationId: 'echo', requestBody: json(ref('Node')), responses: ok(ref('Node')) } } }
  const handlers = { echo: ({ body }) => ({ status: 200, body }) }
  const { request } = await serve({ paths, components: { schemas } }, { handlers })
  return (body) => request('/a', { json: body })
}

test.for(Object.entries(NODES))('a deep value of a schema that recurses through %s is checked', async ([, schemas]) => {
  const send = await echoing(schemas)
  const valid = nested(60, { a: 1 })
  expect(await send(valid)).toMatchObject({ status: 200, body: valid })
  const { status, body } = await send(nested(60, { a: 'x' }))
  expect(status).toBe(400)
  expect(body.errors).toContainEqual(expect.objectContaining({ pointer: `${'/next'.repeat(60)}/a`, code: 'type' }))
})

test('each invalid node of a tree is reported at its own place', async () => {
  const send = await echoing({ Node: object({ a: { type: 'integer' }, kids: list(ref('Node')) }) })
  const { body } = await send({ kids: [{ a: 'x' }, { kids: [{ a: 1 }, { a: 'x' }, 7] }] })
  expect(body.errors.map(({ pointer }) => pointer)).toEqual(['/kids/0/a', '/kids/1/kids/1/a', '/kids/1/kids/2'])
})
