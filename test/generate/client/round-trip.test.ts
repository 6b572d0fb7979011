import { expect, test } from 'vitest'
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
