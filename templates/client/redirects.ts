import type { ClientSettings } from './public-types.ts'
import { parseUrl } from './results.ts'

export type Transport = NonNullable<ClientSettings<unknown>['fetch']>

/** An address, with the `name=value` of each credential in its query. */
export interface Destination {
  url: URL
  secrets: string[]
}

/** A redirect that is not followed. Another attempt would meet it again. */
export class RedirectRefusal extends Error {}

const MOST_REDIRECTS = 20
/** The headers that another origin may see. Any other may hold a credential. */
const HARMLESS =
  /^(accept(-\w+)?|content-(type|language)|range|if-[\w-]+|cache-control|idempotency-key|last-event-id|user-agent)$/

export const platformFetch: Transport = (url, init) => fetch(url, init)

/** Follows redirects as `fetch` does, except that no credential leaves its origin. */
export async function fetchWithin(transport: Transport, first: Destination, given: RequestInit): Promise<Response> {
  let { url } = first
  let init: RequestInit = { ...given, ...redirectMode(first, new Headers(given.headers)) }
  let hasLeft = false
  for (let count = 0; count <= MOST_REDIRECTS; count++) {
    // A custom `fetch` may add credentials.
    const response = await (hasLeft ? platformFetch : transport)(url.href, init)
    if (response.type === 'opaqueredirect') {
      throw new RedirectRefusal('The browser hides where the redirect leads, and would send the credentials there.')
    }
    const { status } = response
    const location = [301, 302, 303, 307, 308].includes(status) && response.headers.get('location')
    if (!location) return response
    response.body?.cancel().catch(() => undefined)
    const next = parseUrl(location, url.href)
    if (!next || !/^https?:$/.test(next.protocol)) throw new RedirectRefusal('The redirect leads to no HTTP URL.')
    url = next
    hasLeft ||= url.origin !== first.url.origin
    if (hasLeft) dropSecrets(url, first.secrets)
    const becomesGet = status === 303 ? init.method !== 'HEAD' : status < 303 && init.method === 'POST'
    const headers = new Headers()
    new Headers(init.headers).forEach((value, name) => {
      if ((!hasLeft || HARMLESS.test(name)) && !(becomesGet && name.startsWith('content-'))) headers.set(name, value)
    })
    init = { ...init, headers, ...(becomesGet && { method: 'GET', body: null }) }
  }
  throw new RedirectRefusal(`The server redirects more than ${MOST_REDIRECTS} times.`)
}

/** A browser does not show a redirect to a script, so there it must be allowed or refused beforehand. */
function redirectMode({ url, secrets }: Destination, headers: Headers): RequestInit {
  const scope = globalThis as { origin?: string; document?: unknown; importScripts?: unknown; process?: unknown }
  if (!(scope.document ?? scope.importScripts) || isNode(scope.process)) return { redirect: 'manual' }
  let isExposed = secrets.length > 0
  headers.forEach((_, name) => {
    // A browser keeps these two from other origins by itself.
    isExposed ||= !HARMLESS.test(name) && name !== 'authorization' && name !== 'cookie'
  })
  if (!isExposed) return {}
  return scope.origin === url.origin ? { mode: 'same-origin' } : { redirect: 'manual' }
}

/** Tests give Node a `document`, and its `fetch` is still not a browser's. */
function isNode(process: unknown): boolean {
  return !!(process as { versions?: { node?: string } } | undefined)?.versions?.node
}

/** A server may repeat the request's query in `Location`. */
function dropSecrets(url: URL, secrets: string[]): void {
  const decoded = (pair: string): string => new URLSearchParams(pair).toString()
  const pairs = url.search.slice(1).split('&')
  const kept = pairs.filter((pair) => !secrets.some((secret) => decoded(secret) === decoded(pair)))
  if (kept.length < pairs.length) url.search = kept.join('&')
}
