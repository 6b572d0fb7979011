// Takes a GET or HEAD through the cache (RFC 9111, 4).
import { isProblem, Problem } from '../../server/problem.ts'
import type { Send, UpstreamRequest, UpstreamResponse } from '../message.ts'
import { Collector } from './collector.ts'
import type { Count } from './counts.ts'
import { type Directives, NO_DIRECTIVES } from './directives.ts'
import { type Entry, entryOf, updated } from './entry.ts'
import { type Flight, Flights } from './flights.ts'
import {
  applyContract,
  freshnessOf,
  hasValidator,
  isAcceptable,
  servesOnError,
  servesWhileRevalidating,
} from './freshness.ts'
import { selectorOf } from './key.ts'
import { type Limits, Memory } from './memory.ts'
import type { RedisEntries } from './redis-entries.ts'
import { discard, replyFrom, replyWith, withStatus } from './reply.ts'

export interface Read {
  request: UpstreamRequest
  send: Send
  asked: Directives
  key: string
  stamp: string
  count: Count
}

/** RFC 5861, 4. */
const SERVER_ERRORS = new Set([500, 502, 503, 504])
/** A request may wait for a response that turns out to be another variant, and then once more for its own. */
const MOST_WAITS = 2

export class Reads {
  readonly #memory: Memory
  readonly #shared: RedisEntries | undefined
  readonly #entrySize: number
  readonly #collector: Collector
  readonly #flights = new Flights()

  constructor(shared: RedisEntries | undefined, limits: Limits) {
    const { size, entrySize } = limits
    this.#memory = new Memory(limits)
    this.#shared = shared
    this.#entrySize = Math.min(size, entrySize)
    this.#collector = new Collector(this.#entrySize, size)
  }

  serve(read: Read): UpstreamResponse | Promise<UpstreamResponse> {
    const entry = this.#find(read)
    if (entry && isAcceptable(entry, read.asked)) return hit(read, entry)
    if (!this.#shared || this.#flights.isPointless(read.key, read.stamp)) return this.#resolve(read, MOST_WAITS)
    return this.#shared.find(read.key, read.request.headers).then((shared) => {
      const isNewer = shared?.stamp === read.stamp && shared.bornAt > (this.#find(read)?.bornAt ?? -Infinity)
      if (isNewer) this.#memory.replace(read.key, read.request.headers, shared)
      return this.#resolve(read, MOST_WAITS)
    })
  }

  #find({ key, stamp, request }: Read): Entry | undefined {
    return this.#memory.find(key, stamp, request.headers)
  }

  /** Chooses between the stored response, another request's response, and a request of its own. */
  async #resolve(read: Read, waits: number): Promise<UpstreamResponse> {
    const { request, asked, key, stamp } = read
    const stored = this.#find(read)
    if (stored && isAcceptable(stored, asked)) return hit(read, stored)
    if (asked.has('only-if-cached')) throw notCached(read.count)
    const servesStale = stored && servesWhileRevalidating(stored, asked)
    if (!servesStale && (waits === 0 || this.#flights.isPointless(key, stamp))) return this.#forward(read, stored)

    // With the stamp in the name, a read that follows a write never waits for one that came before it.
    const name = `${stamp}\n${key}\n${selectorOf(this.#memory.varyAt(key) ?? [], request.headers)}`
    const flight = this.#flights.find(name)
    if (servesStale) {
      if (!flight) this.#refresh(read, stored, this.#flights.start(name))
      read.count('stale')
      return replyFrom(request, stored, 'hit; detail=stale-while-revalidate')
    }
    if (!flight) return this.#forward(read, stored, mayLead(request, stored) ? this.#flights.start(name) : undefined)
    if (asked.has('no-cache') || asked.get('max-age') === '0') return this.#forward(read, stored)

    const reason = this.#reason(read, stored)
    const { entry, failure } = await flight.wait()
    if (entry && selectorOf(entry.vary, request.headers) === entry.selector) {
      read.count('collapsed')
      return replyFrom(request, entry, `${reason}; collapsed`)
    }
    if (failure && stored && servesOnError(stored, asked)) return despiteError(read, stored, `${reason}; collapsed`)
    if (isProblem(failure?.error) && failure.error.status === 504) {
      read.count('miss')
      throw failure.error
    }
    return this.#resolve(read, entry ? waits - 1 : 0)
  }

  #reason({ key, stamp }: Read, stored: Entry | undefined): string {
    if (stored) return isAcceptable(stored, NO_DIRECTIVES) ? 'fwd=request' : 'fwd=stale'
    return this.#memory.has(key, stamp) ? 'fwd=vary-miss' : 'fwd=uri-miss'
  }

  /** Revalidates with no client waiting. If it fails, the next request tries again. */
  #refresh(read: Read, stored: Entry, flight: Flight): void {
    const { range: _, 'if-range': __, ...headers } = read.request.headers
    const request = { ...read.request, method: 'GET', headers, whenAbandoned: undefined }
    this.#forward({ ...read, request, count: () => {} }, stored, flight).then(
      ({ body }) => discard(body),
      () => {},
    )
  }

  async #forward(read: Read, stored: Entry | undefined, flight?: Flight): Promise<UpstreamResponse> {
    const { request, asked, count } = read
    const reason = this.#reason(read, stored)
    const sentAt = Date.now()
    let response: UpstreamResponse
    let current: UpstreamResponse | undefined
    try {
      response = await read.send(stored || flight ? outgoing(request, stored, flight) : request)
      if (response.status === 304 && stored && hasValidator(stored.headers)) {
        discard(response.body)
        current = updated(stored, response.headers)
        if (!current) response = await read.send(outgoing(request, undefined, flight))
      }
    } catch (error) {
      flight?.end({ failure: { error } })
      if (stored && servesOnError(stored, asked)) return despiteError(read, stored, reason)
      count('miss')
      throw error
    }

    const status = stored ? `${reason}; fwd-status=${response.status}` : reason
    if (stored && SERVER_ERRORS.has(response.status) && servesOnError(stored, asked)) {
      discard(response.body)
      flight?.end({ failure: {} })
      return despiteError(read, stored, status)
    }
    count(current ? 'revalidated' : 'miss')
    response = current ?? response
    const isStored = this.#keep(read, response, {
      sentAt,
      stored,
      flight,
      isWhole: !!current || request.method === 'GET',
    })
    withStatus(response, isStored ? `${status}; stored` : status)
    // Otherwise the upstream has seen the client's own conditions, and has judged them.
    return stored || flight ? replyWith(request, response) : response
  }

  /** Stores the response if it may, in place of the one before, and ends the flight. A stream is replaced by its copy. */
  #keep(read: Read, response: UpstreamResponse, { sentAt, stored, flight, isWhole }: Attempt): boolean {
    const { request, key, stamp } = read
    const { status, body } = response
    const settle = (entry?: Entry): void => {
      // A passing error, or a 304 to the client's own conditions, says nothing about the next response.
      const isPassing = !entry && (status >= 500 || status === 429 || status === 304)
      if (entry || (stored && !isPassing)) this.#memory.replace(key, request.headers, entry)
      if (entry && savesCalls(entry)) this.#shared?.put(key, entry)
      else if (stored && savesCalls(stored) && !isPassing) this.#shared?.delete(key, stored)
      const isShareable = !!entry && isReusable(entry, sentAt)
      if (isWhole && !isPassing && status !== 206) this.#flights.learn(key, stamp, isShareable)
      flight?.end(isShareable ? { entry } : SERVER_ERRORS.has(status) ? { failure: {} } : {})
    }

    if (!isWhole) applyContract(request, response)
    const freshness = isWhole ? freshnessOf(request, response, sentAt) : undefined
    const size = Buffer.isBuffer(body) ? body.length : Number(response.headers['content-length'])
    if (!freshness || size > this.#entrySize) {
      settle()
      return false
    }
    const headers = { ...response.headers }
    const store = (whole?: Buffer): void =>
      settle(whole && entryOf(request, { status, headers, body: whole }, freshness, stamp))
    if (Buffer.isBuffer(body)) store(body)
    else response.body = this.#collector.collect(body, store)
    return true
  }
}

interface Attempt {
  sentAt: number
  stored: Entry | undefined
  flight: Flight | undefined
  /** False for the response to a HEAD. */
  isWhole: boolean
}

/** One that is always revalidated stays out of Redis, where each request would write it again. */
function savesCalls({ lifetime, whileRevalidating, ifError }: Entry): boolean {
  return lifetime + whileRevalidating + ifError > 0
}

/** Whether it was fit for reuse when it arrived. The time that the upstream took does not count against the waiters. */
function isReusable({ bornAt, lifetime, whileRevalidating }: Entry, sentAt: number): boolean {
  return (sentAt - bornAt) / 1000 < lifetime + whileRevalidating
}

/** Whether the upstream's response is likely to serve others. A client's conditions are dropped only if it is. */
function mayLead({ method, headers, operation }: UpstreamRequest, stored: Entry | undefined): boolean {
  if (method !== 'GET' || headers.range !== undefined) return false
  const isConditional = headers['if-none-match'] !== undefined || headers['if-modified-since'] !== undefined
  return !isConditional || !!stored || operation.cache !== undefined
}

/** The request with the validators of the stored response in place of the client's (RFC 9111, 4.3.1). */
function outgoing(request: UpstreamRequest, stored: Entry | undefined, flight: Flight | undefined): UpstreamRequest {
  const { 'if-none-match': _, 'if-modified-since': __, ...headers } = request.headers
  if (stored?.headers.etag) headers['if-none-match'] = stored.headers.etag
  if (stored?.headers['last-modified']) headers['if-modified-since'] = stored.headers['last-modified']
  const { whenAbandoned } = request
  if (!flight || !whenAbandoned) return { ...request, headers }
  return { ...request, headers, whenAbandoned: (abort) => whenAbandoned(() => flight.abandon(abort)) }
}

function hit({ request, count }: Read, entry: Entry): UpstreamResponse {
  count('hit')
  return replyFrom(request, entry, 'hit')
}

function despiteError({ request, count }: Read, entry: Entry, status: string): UpstreamResponse {
  count('stale')
  return replyFrom(request, entry, `${status}; detail=stale-if-error`)
}

/** RFC 9111, 5.2.1.7. */
export function notCached(count: Count): Problem {
  count('miss')
  return new Problem(504, 'The request has "only-if-cached", and the cache has no response for it.')
}
