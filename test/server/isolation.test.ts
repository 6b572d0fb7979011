import { setImmediate } from 'node:timers/promises'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { call } from '../support/api.ts'
import { serveWithClient } from '../support/client.ts'
import { comparable, contractOf, generatedOperations, SEED, scaled } from '../support/generated-contracts.ts'

const SEEDS = Array.from({ length: scaled(1) }, (_, index) => SEED + index)
const TOGETHER = 51

const withHeaders = (headers) => (request) => ({ ...request, headers: { ...request.headers, ...headers } })
const withBody = (change) => (request) => ({ ...request, body: request.body && change(request.body) })

/** Each gives a request that is written in another way, or that is likely to be refused. */
const VARIATIONS = [
  (request) => request,
  (request) => request,
  ...['application/hal+json', 'application/xml', 'text/csv', 'text/html', 'image/png'].map((accept) =>
    withHeaders({ accept }),
  ),
  withHeaders({ 'if-none-match': '*' }),
  withHeaders({ 'x-outcome': 'throw' }),
  withHeaders({ 'content-type': 'application/unknown' }),
  withHeaders({ p: '{', q: '{', cookie: 'r=%; s=%' }),
  withBody((body) => body.subarray(0, body.length >> 1)),
  withBody((body) => Buffer.from(body.toString('latin1').replace(/\d/g, 'x'), 'latin1')),
  withBody((body) => Buffer.concat([body, Buffer.alloc(100_000, ' ')])),
  withBody(() => Buffer.alloc(1_100_000, ' ')),
  (request) => ({ ...request, url: `${request.url.split('?')[0]}?p=%00&q=%ff&r[]=1&s=&s=` }),
  (request) => ({ ...request, method: 'DELETE' }),
]

/** The requests that the client writes for the operations' examples, each with the id of its example. */
async function requestsFor(operations, connect) {
  const requests = []
  for (const { id, calls } of operations) {
    for (const [example, { request }] of calls.entries()) {
      const fetch = async (url, init) => {
        const written = new Request(url, init)
        const body = written.body ? Buffer.from(await written.arrayBuffer()) : undefined
        const headers = { ...Object.fromEntries(written.headers), 'x-example': String(example) }
        requests.push({ url, method: written.method, headers, body })
        return new Response(null, { status: 204 })
      }
      await connect({ fetch })[id](request)
    }
  }
  return requests
}

test.each(SEEDS)(
  'a request gets the same response alone as among 50 others, some not valid (seed %i)',
  async (seed) => {
    const operations = generatedOperations({ seed, count: 10 })
    // The response shows all that the handler was given, as it is after other requests have had their turns.
    const handlerOf = (calls) => async (request) => {
      for (let turn = 0; turn < Number(request.requestId) % 4; turn++) await setImmediate()
      const { params, query, headers, cookies, body, responseType } = request
      if (headers['x-outcome']) throw new Error('The handler failed.')
      const given = JSON.stringify(await comparable({ params, query, headers, cookies, body, responseType }))
      return {
        status: 200,
        body: calls[headers['x-example']].returned,
        headers: { 'x-given': given.replace(/ +/g, ' ') },
      }
    }
    const handlers = Object.fromEntries(operations.map(({ id, calls }) => [id, handlerOf(calls)]))
    const { connect } = await serveWithClient(contractOf(operations, seed), {
      handlers,
      checkResponses: seed % 2 === 1,
    })
    const requests = fc.tuple(
      fc.constantFrom(...(await requestsFor(operations, connect))),
      fc.constantFrom(...VARIATIONS),
    )
    const send = async ({ url, ...init }) => {
      const { status, text, headers } = await call(url, init)
      return { status, text, headers: { ...headers, date: undefined } }
    }

    const statuses = new Set()
    // The first round comes to a server that has prepared nothing yet, and the second to one that has.
    for (const round of [0, 1]) {
      const batch = fc
        .sample(requests, { seed: 2 * seed + round, numRuns: TOGETHER })
        .map(([request, vary], index) => withHeaders({ 'x-request-id': String(index) })(vary(request)))
      const together = await Promise.all(batch.map(send))
      for (const [index, request] of [...batch.entries()].reverse()) {
        expect(together[index], `${request.method} ${request.url}`).toEqual(await send(request))
        statuses.add(together[index].status)
      }
    }
    expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 405]))
  },
)
