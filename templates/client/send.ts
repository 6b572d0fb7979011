import { readBody, writeBody } from './bodies.ts'
import { declares, ifMatchFor, isOutdated, rememberTag, type Tags } from './entity-tags.ts'
import { withQuery, writeGroup } from './parameters.ts'
import type { AnyResult, CallRequest, Plan, SchemePlan } from './plan.ts'
import type { BasicLogin, ClientSettings, Provided } from './public-types.ts'
import { type Destination, fetchWithin, platformFetch, RedirectRefusal } from './redirects.ts'
import { localFailure, resultOf } from './results.ts'
import { milliseconds, newKey, pause, retryDelay } from './retries.ts'

/** RFC 6265, 4.1.1. Nothing else is escaped, since a server wants its cookie back as it set it. */
const NOT_IN_COOKIES = /[^!-~]|[",;\\]/gu

export interface Connection extends ClientSettings<Record<string, Provided<string | BasicLogin>>> {
  plans: Map<string, Plan>
  tags: Tags
}

/** Calls an operation, and again for as long as that is safe and allowed. */
export async function send(connection: Connection, plan: Plan, request: CallRequest, url: URL): Promise<AnyResult> {
  const { tags, retries = 2, maxRetryWait = 30 } = connection
  const [body, type] = writeBody(plan, request)
  const headers = headersFor(connection, plan, request, url)
  if (type) headers.set('content-type', type)
  const caching = isOutdated(tags, plan, url) ? { cache: 'no-cache' as const } : {}
  for (let attempt = 0; ; attempt++) {
    const init = { method: plan.method, headers: new Headers(headers), body: body ?? null, ...caching }
    const target = await authorize(connection, plan, url, init.headers)
    const result = await exchange(connection, target, init, request, request.accept ? 'file' : plan.read)
    // A key that the contract does not declare may be ignored, so it makes nothing safe.
    const delay = retryDelay(result, plan.method, declares(plan, 'idempotency-key'), attempt)
    if (delay === undefined || delay > maxRetryWait || attempt >= retries) {
      rememberTag(tags, plan, url, result)
      return result
    }
    await pause(delay, request.signal)
  }
}

function headersFor(connection: Connection, plan: Plan, request: CallRequest, url: URL): Headers {
  const headers = new Headers(connection.headers)
  const accept = request.accept ?? plan.accept
  if (accept) headers.set('accept', accept)
  for (const [name, values] of writeGroup(plan, 'headers', request)) headers.set(name, values.join(','))
  for (const [, pairs] of writeGroup(plan, 'cookies', request)) for (const pair of pairs) addCookie(headers, pair)
  const tag = ifMatchFor(connection.tags, plan, url, request)
  if (tag && !headers.has('if-match') && !headers.has('if-none-match')) headers.set('if-match', tag)
  if (declares(plan, 'idempotency-key') && !headers.has('idempotency-key')) headers.set('idempotency-key', newKey())
  return headers
}

function addCookie(headers: Headers, pair: string): void {
  headers.set('cookie', [headers.get('cookie'), pair].filter(Boolean).join('; '))
}

/** Uses the first alternative for which every credential is at hand. A header that the caller set is kept. */
async function authorize({ auth = {} }: Connection, plan: Plan, url: URL, headers: Headers): Promise<Destination> {
  for (const schemes of plan.security ?? []) {
    const given = schemes.map(({ scheme }) => Object.getOwnPropertyDescriptor(auth, scheme) && auth[scheme])
    if (!given.every(Boolean)) continue
    const values = await Promise.all(given.map((each) => (typeof each === 'function' ? each() : each)))
    if (!values.every(Boolean)) continue
    const inQuery = schemes.flatMap((scheme, index) => addCredential(headers, scheme, values[index] ?? ''))
    return { url: inQuery.length > 0 ? withQuery(url, inQuery) : url, secrets: inQuery }
  }
  return { url, secrets: [] }
}

/** Sets a credential in the headers, or gives its pair for the query. */
function addCredential(headers: Headers, scheme: SchemePlan, value: string | BasicLogin): string[] {
  const text = typeof value === 'string' ? value : base64(`${value.username}:${value.password}`)
  if (scheme.in === 'query') return [`${encodeURIComponent(scheme.name)}=${encodeURIComponent(text)}`]
  if (scheme.in === 'cookies') addCookie(headers, `${scheme.name}=${text.replace(NOT_IN_COOKIES, encodeURIComponent)}`)
  else if (!headers.has(scheme.name)) headers.set(scheme.name, (scheme.prefix ?? '') + text)
  return []
}

function base64(text: string): string {
  return btoa(String.fromCharCode(...new TextEncoder().encode(text)))
}

/** One attempt. It throws only when the caller aborts. */
async function exchange(
  { fetch: transport = platformFetch, timeout }: Connection,
  target: Destination,
  init: RequestInit,
  { signal }: CallRequest,
  read: Plan['read'],
): Promise<AnyResult> {
  signal?.throwIfAborted()
  const clock = new AbortController()
  const timer = timeout
    ? setTimeout(() => clock.abort(new Error(`It took over ${timeout} s.`)), milliseconds(timeout))
    : 0
  let response: Response | undefined
  try {
    const signals = [signal, timeout ? clock.signal : undefined].filter((each): each is AbortSignal => !!each)
    response = await fetchWithin(transport, target, {
      ...init,
      signal: signals[1] ? anySignal(signals) : (signals[0] ?? null),
    })
    return resultOf(response, await readBody(response, read), target.url)
  } catch (error) {
    signal?.throwIfAborted()
    if (error instanceof RedirectRefusal) return localFailure('redirect-refused', 'Redirect Refused', error)
    if (error instanceof SyntaxError) return localFailure('unreadable-answer', 'Unreadable Answer', error, response)
    return localFailure('no-answer', 'No Answer', error)
  } finally {
    clearTimeout(timer)
  }
}

/** Older compilers do not know `AbortSignal.any`. */
function anySignal(signals: AbortSignal[]): AbortSignal {
  return (AbortSignal as unknown as { any(signals: AbortSignal[]): AbortSignal }).any(signals)
}
