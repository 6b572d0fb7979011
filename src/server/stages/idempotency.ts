import { File } from 'node:buffer'
import { isIdempotent } from '../../contract/behaviour.ts'
import { isObject } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { digest, digestFile } from '../digest.ts'
import type { Exchange } from '../exchange.ts'
import { callerAddress } from '../http/proxy.ts'
import { toProblem } from '../http/send.ts'
import { invalidRequest, Problem, problemType } from '../problem.ts'
import type { Site } from '../site.ts'
import { type Answer, prepareAnswer } from './answer.ts'
import type { HandlerCall } from './call-handler.ts'
import { recordAnswer, recordProblem, replay, withoutStream } from './recorded-answer.ts'

const LONGEST_KEY = 255
/** A retry repairs these with a header, which is no part of the fingerprint, or by waiting. So they are not kept. */
const PASSING = [401, 408, 412, 428, 429]

/**
 * Runs `call` once for each key of each caller. `queue` is where the request waits its turn for the resource: that
 * comes before the store opens a transaction, or two requests could each hold what the other waits for.
 */
export function withIdempotency(
  site: Site,
  operation: Operation,
  call: HandlerCall,
  queue: (call: HandlerCall) => HandlerCall,
): HandlerCall {
  const unkeyed = queue(call)
  if (!isIdempotent(operation)) return unkeyed
  const { runningKeys, settings } = site.runtime
  const { store, ttl } = settings.idempotency
  const toAnswer = prepareAnswer(site, operation)
  const identity = [site.contract.basePath, operation.method, operation.path]

  async function once(exchange: Exchange, key: string, fingerprint: string): Promise<Answer> {
    let fresh: Answer | Problem | undefined
    const record = await store
      .run({ key, fingerprint, ttl }, async () => {
        try {
          fresh = await withoutStream(await call(exchange))
        } catch (error) {
          fresh = toProblem(exchange, error)
        }
        if (fresh.status >= 500 || PASSING.includes(fresh.status)) throw new NotKept(fresh)
        return {
          answer: fresh instanceof Error ? recordProblem(fresh) : recordAnswer(fresh),
          refused: fresh.status >= 400,
        }
      })
      .catch((error) => {
        if (error instanceof NotKept) return undefined
        throw error
      })
    if (fresh instanceof Error) throw fresh
    if (fresh) return fresh
    if (!record || record === 'running') throw stillRunning()
    if (record.fingerprint !== fingerprint) throw reused()
    exchange.headers['idempotent-replayed'] = 'true'
    return replay(record.answer, (reply) => toAnswer(exchange, reply))
  }

  return async (exchange) => {
    const given = exchange.input.headers['idempotency-key']
    if (given === undefined) return unkeyed(exchange)
    if (given === '' || String(given).length > LONGEST_KEY) {
      const detail = `must have from 1 to ${LONGEST_KEY} characters`
      throw invalidRequest([{ in: 'header', pointer: '/idempotency-key', detail, code: 'maxLength' }])
    }
    const caller = (exchange.principal && exchange.callerKey) ?? `address ${callerAddress(exchange.req, settings)}`
    const key = digest(JSON.stringify([caller, given]))
    const { params, query, body } = exchange.input
    // With the key in it, a stored fingerprint is no help in guessing a password that the body held.
    const fingerprint = digest(JSON.stringify([given, identity, await canonical([params, query, body])]))
    const running = runningKeys.get(key)
    if (running !== undefined) throw running === fingerprint ? stillRunning() : reused()
    runningKeys.set(key, fingerprint)
    try {
      return await queue((queued) => once(queued, key, fingerprint))(exchange)
    } finally {
      runningKeys.delete(key)
    }
  }
}

/** Makes the store keep nothing and undo the handler's writes. */
class NotKept extends Error {
  constructor({ status }: { status: number }) {
    super(`A response with the status ${status} is not stored.`)
  }
}

/** The same text for the same values, whatever the order of their members or the format that they came in. */
async function canonical(value: unknown): Promise<unknown> {
  if (value instanceof File) return [value.name, value.type, await digestFile(value)]
  if (typeof value !== 'object' || value === null) return value
  const members = isObject(value) ? Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)) : Object.entries(value)
  const result: unknown[] = [Array.isArray(value)]
  for (const [name, member] of members) result.push(name, typeof member === 'object' ? await canonical(member) : member)
  return result
}

function stillRunning(): Problem {
  return new Problem(409, 'A request with this Idempotency-Key is still being handled. Try again shortly.', {
    type: problemType('idempotency-key-in-use'),
    title: 'Idempotency Key In Use',
    headers: { 'retry-after': '1' },
  })
}

function reused(): Problem {
  return new Problem(
    422,
    'This Idempotency-Key was used for a different request. Make a new key for each new request.',
    {
      type: problemType('idempotency-key-reused'),
      title: 'Idempotency Key Reused',
    },
  )
}
