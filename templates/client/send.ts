import { readBody, writeBody } from './bodies.ts'
import { type AuthByScheme, addCookie, authorize, identityOf, utf8Bytes } from './credentials.ts'
import {
  automaticTags,
  declares,
  explainPrecondition,
  givenTag,
  isOutdated,
  type KnownTag,
  rememberTag,
  resourceOf,
  type Tags,
} from './entity-tags.ts'
import { withQuery, writeGroup } from './parameters.ts'
import type { AnyResult, CallRequest, Plan } from './plan.ts'
import type { ClientSettings } from './public-types.ts'
import { type Destination, fetchWithin, platformFetch, RedirectRefusal } from './redirects.ts'
import { localFailure, resultOf } from './results.ts'
import { milliseconds, newKey, pause, retryDelay } from './retries.ts'

export interface Connection extends ClientSettings<AuthByScheme> {
  plans: Map<string, Plan>
  tags: Tags
  credentialPlaces: Set<string>
  maxRetryWait: number
}

/** Calls an operation, and again for as long as that is safe and allowed. `identity` is that of the last attempt. */
export async function send(
  connection: Connection,
  plan: Plan,
  request: CallRequest,
  url: URL,
): Promise<{ result: AnyResult; identity: string }> {
  const { tags, auth = {}, retries = 2, maxRetryWait } = connection
  const [body, type] = writeBody(plan, request)
  const headers = headersFor(connection, plan, request)
  if (type) headers.set('content-type', type)
  // Taken once, so that a later attempt does not build on a read that the application has not seen.
  const known = hasCondition(headers) ? [] : automaticTags(connection, plan, url, request)
  const cache = request.cache ?? (isOutdated(tags, plan, url) ? 'no-cache' : undefined)
  for (let attempt = 0; ; attempt++) {
    const init = { method: plan.method, headers: new Headers(headers), body: body ?? null, ...(cache && { cache }) }
    const target = await authorize(auth, plan, url, init.headers)
    const identity = identityOf(connection.credentialPlaces, target.url, init.headers)
    const attemptWith = (tag: KnownTag | undefined): Promise<AnyResult> => {
      const all = new Headers(init.headers)
      if (tag) all.set('if-match', tag.etag)
      return exchange(connection, target, { ...init, headers: all }, request, request.accept ? 'file' : plan.read)
    }
    let tag = known.find((each) => each.identity === identity)
    let result = await attemptWith(tag)
    if (result.status === 428 && !tag && known[0]) {
      // The server insists on a tag. The one from other credentials will do if these are given the same.
      const etag = await currentTag(connection, resourceOf(plan, url), target, init.headers, request)
      if (etag === known[0].etag) {
        tag = { etag, identity }
        known.push(tag)
        result = await attemptWith(tag)
      }
    }
    // A key that the contract does not declare may be ignored, so it makes nothing safe.
    const delay = retryDelay(result, plan.method, declares(plan, 'idempotency-key'), attempt)
    if (delay === undefined || delay > maxRetryWait || attempt >= retries) {
      rememberTag(tags, plan, url, result, identity)
      if (known.length > 0) explainPrecondition(result, !!tag)
      return { result, identity }
    }
    await pause(delay, request.signal)
  }
}

/** Reads a resource's entity tag with the credentials of a write. */
async function currentTag(
  connection: Connection,
  resource: URL,
  { secrets }: Destination,
  ofWrite: Headers,
  request: CallRequest,
): Promise<string | undefined> {
  const headers = new Headers(ofWrite)
  for (const name of ['content-type', 'idempotency-key']) headers.delete(name)
  if (!headers.has('accept')) headers.set('accept', 'application/json, */*;q=0.1')
  const init = { method: 'GET', headers, cache: 'no-store' as const }
  const result = await exchange(connection, { url: withQuery(resource, secrets), secrets }, init, request, 'file')
  return result.ok === true ? result.etag : undefined
}

function hasCondition(headers: Headers): boolean {
  return headers.has('if-match') || headers.has('if-none-match')
}

function headersFor(connection: Connection, plan: Plan, request: CallRequest): Headers {
  const headers = new Headers(connection.headers)
  const accept = request.accept ?? plan.accept
  if (accept) headers.set('accept', accept)
  for (const [name, values] of writeGroup(plan, 'headers', request)) headers.set(name, values.join(','))
  for (const [, pairs] of writeGroup(plan, 'cookies', request)) for (const pair of pairs) addCookie(headers, pair)
  const tag = givenTag(plan, request)
  if (tag && !hasCondition(headers)) headers.set('if-match', tag)
  if (request.lastEventId) headers.set('last-event-id', utf8Bytes(request.lastEventId))
  else if (request.lastEventId === '') headers.delete('last-event-id')
  if (declares(plan, 'idempotency-key') && !headers.has('idempotency-key')) headers.set('idempotency-key', newKey())
  return headers
}

/** One attempt. It throws only when the application aborts. */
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
