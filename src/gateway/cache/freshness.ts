// What may be stored (RFC 9111, 3), and for how long it may be reused (4.2).
import { parseHttpDate } from '../../server/stages/entity-tags.ts'
import type { MessageHeaders, UpstreamRequest, UpstreamResponse } from '../message.ts'
import { type Directives, directivesOf, secondsOf, textOf } from './directives.ts'

/** Lengths of time are in seconds. */
export interface Freshness {
  /** When the response had the age of zero, in milliseconds since the epoch. */
  bornAt: number
  lifetime: number
  /** False if it must be revalidated once it is stale, whatever a request allows. */
  mayBeStale: boolean
  whileRevalidating: number
  ifError: number
  /** Whether its `Cache-Control` is the operation's `x-cache`. */
  byContract: boolean
}

type Head = Pick<UpstreamResponse, 'status' | 'headers'>

/** The statuses that `x-cache` speaks for. */
const SUCCESSFUL_READS = new Set([200, 203, 204, 206, 304])
/** These depend on a part of the request that is not in the key, or on the moment (RFC 6585). */
const NEVER_STORED = new Set([206, 304, 401, 407, 408, 412, 416, 417, 428, 429, 431, 511])
const NEVER_STALE = ['no-cache', 'must-revalidate', 'proxy-revalidate', 's-maxage']

/** Gives a response the operation's `x-cache`, unless the upstream has said something itself. Tells whether it did. */
export function applyContract({ operation }: UpstreamRequest, { status, headers }: Head): boolean {
  if (operation.cache === undefined || !SUCCESSFUL_READS.has(status)) return false
  if (speaksOfCaching(headers) || directivesOf(headers).size > 0) return false
  headers['cache-control'] = operation.cache
  return true
}

function speaksOfCaching(headers: MessageHeaders): boolean {
  return headers['cache-control'] !== undefined || headers.expires !== undefined
}

/** Undefined for a response that may not be stored, or that could never be reused. It applies `x-cache` first. */
export function freshnessOf(request: UpstreamRequest, response: Head, sentAt: number): Freshness | undefined {
  const { status, headers } = response
  const byContract = applyContract(request, response)
  if (!speaksOfCaching(headers) || NEVER_STORED.has(status) || headers['set-cookie'] !== undefined) return undefined
  if (/^text\/event-stream/i.test(`${headers['content-type']}`) || textOf(headers.vary)?.includes('*')) return undefined
  const directives = directivesOf(headers)
  if (directives.has('no-store') || (directives.has('must-understand') && status !== 200)) return undefined
  // The client's credentials are in the key, so an entry that has them is private already.
  if (directives.has('private') && !(byContract && request.client !== undefined)) return undefined
  const stated = directives.has('no-cache') ? 0 : lifetimeOf(directives, headers)
  if (stated === undefined && status !== 200) return undefined

  // A response whose age is not clear is stale. `Date` does not count, since the upstream's clock may be wrong.
  const lifetime = stated ?? 0
  const age = headers.age === undefined ? 0 : (secondsOf(textOf(headers.age)) ?? lifetime)
  const mayBeStale = !NEVER_STALE.some((name) => directives.has(name))
  const allowance = (name: string): number => (mayBeStale && secondsOf(directives.get(name))) || 0
  const [whileRevalidating, ifError] = [allowance('stale-while-revalidate'), allowance('stale-if-error')]
  if (age >= lifetime + Math.max(whileRevalidating, ifError) && !hasValidator(headers)) return undefined
  return { bornAt: sentAt - age * 1000, lifetime, mayBeStale, whileRevalidating, ifError, byContract }
}

/** Nothing is guessed from `Last-Modified`: that a record is old does not make it unlikely to change. */
function lifetimeOf(directives: Directives, headers: MessageHeaders): number | undefined {
  const stated = directives.get('s-maxage') ?? directives.get('max-age')
  if (stated !== undefined) return secondsOf(stated) ?? 0
  if (headers.expires === undefined) return undefined
  const expires = parseHttpDate(`${headers.expires}`) ?? 0
  return Math.max(0, (expires - (parseHttpDate(`${headers.date}`) ?? Date.now())) / 1000)
}

export function hasValidator(headers: MessageHeaders): boolean {
  return headers.etag !== undefined || headers['last-modified'] !== undefined
}

export function ageOf({ bornAt }: Freshness): number {
  return Math.max(0, Date.now() - bornAt) / 1000
}

/** Whether a request with these directives takes the response as it is. */
export function isAcceptable(freshness: Freshness, asked: Directives): boolean {
  const age = ageOf(freshness)
  const left = freshness.lifetime - age
  if (asked.size === 0) return left > 0
  if (isTooOld(age, left, asked)) return false
  const tolerated = asked.get('max-stale')
  if (left > 0 || tolerated === undefined || !freshness.mayBeStale) return left > 0
  return tolerated === '' || -left < (secondsOf(tolerated) ?? 0)
}

/** RFC 5861, 3. */
export function servesWhileRevalidating(freshness: Freshness, asked: Directives): boolean {
  const age = ageOf(freshness)
  const left = freshness.lifetime - age
  return -left < freshness.whileRevalidating && !asked.has('max-age') && !isTooOld(age, left, asked)
}

/** RFC 5861, 4. */
export function servesOnError(freshness: Freshness, asked: Directives): boolean {
  const allowed = Math.max(freshness.ifError, secondsOf(asked.get('stale-if-error')) ?? 0)
  if (!freshness.mayBeStale || allowed === 0 || asked.has('no-cache')) return false
  return ageOf(freshness) < freshness.lifetime + allowed
}

function isTooOld(age: number, left: number, asked: Directives): boolean {
  return (
    asked.has('no-cache') ||
    age >= (secondsOf(asked.get('max-age')) ?? Infinity) ||
    left < (secondsOf(asked.get('min-fresh')) ?? -Infinity)
  )
}
