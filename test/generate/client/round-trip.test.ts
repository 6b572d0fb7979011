import { expect, test } from 'vitest'
import { ok } from '../../support/api.ts'
import { serveWithClient } from '../../support/client.ts'
import { comparable, contractOf, generatedOperations, SEED, scaled } from '../../support/generated-contracts.ts'

const SEEDS = Array.from({ length: scaled(2) }, (_, index) => SEED + index)

test.each(SEEDS)(
  'the handler gets what the client is given, and the client what it returns (seed %i)',
  async (seed) => {
    const operations = generatedOperations({ seed })
    let current
    let got
    const handler = async ({ params, query, headers, cookies, body }) => {
      const declared = Object.fromEntries(Object.entries(headers).filter(([name]) => name.length === 1))
      got = await comparable({ params, query, headers: declared, cookies, body })
      return { status: 200, body: current.returned }
    }
    const handlers = Object.fromEntries(operations.map(({ id }) => [id, handler]))
    const { client } = await serveWithClient(contractOf(operations, seed), { handlers })
    for (const { id, definition, calls } of operations) {
      for (current of calls) {
        got = undefined
        const result = await client[id](current.request)
        const { responses, ...takes } = definition
        const about = JSON.stringify([takes, current.request, result.problem])
        expect.soft(got, about).toEqual(await comparable(current.received))
        if (got) expect.soft(result.data ?? result.problem, JSON.stringify(responses)).toEqual(current.delivered)
      }
    }
  },
)

const LINES = 'a\nb\r\nc\r"d"'
const AS_JSON = { contentType: 'application/json' }
const STRINGS = { type: 'array', items: { type: 'string' } }
const FIELDS = [
  [{ type: ['integer', 'null'] }, null],
  [{ type: ['boolean', 'null'], default: true }, null],
  [{ type: ['string', 'null'], format: 'date' }, null],
  [{ type: ['object', 'null'] }, null],
  [{ type: 'string' }, LINES],
  [{ type: 'string' }, ''],
  [{ type: 'string' }, LINES, AS_JSON],
  [{ type: ['string', 'null'] }, null, AS_JSON],
  [STRINGS, [], AS_JSON],
  [STRINGS, ['a', '["b"]'], AS_JSON],
  [STRINGS, ['["b"]']],
  [{ type: 'array', items: { type: ['integer', 'null'] } }, [1, null]],
  [{ type: 'array', items: { type: 'array', items: { type: 'integer' } } }, [[1, 2], [3]]],
  [{ type: 'array', items: { type: 'array', items: { type: 'integer' } } }, [[1, 2]]],
  [{ oneOf: [{ type: 'string' }, { type: 'object' }] }, { a: 1 }, AS_JSON],
]

test.each(['application/x-www-form-urlencoded', 'multipart/form-data'])(
  'nulls, line ends, lists and JSON in the fields of %s reach the handler unchanged',
  async (type) => {
    const paths = FIELDS.map(([v, , encoding], index) => {
      const media = { schema: { type: 'object', required: ['v'], properties: { v } }, encoding: { v: encoding } }
      const requestBody = { content: { [type]: media } }
      return [`/${index}`, { post: { operationId: `op${index}`, requestBody, responses: ok() } }]
    })
    const handlers = Object.fromEntries(FIELDS.map((_, at) => [`op${at}`, ({ body }) => ({ status: 200, body })]))
    const { client } = await serveWithClient({ paths: Object.fromEntries(paths) }, { handlers })
    for (const [index, [schema, v, encoding]] of FIELDS.entries()) {
      const { data, problem } = await client[`op${index}`]({ body: { v } })
      expect.soft(data ?? problem.detail, JSON.stringify([schema, encoding])).toEqual({ v })
    }
  },
)
