import { setTimeout as delay } from 'node:timers/promises'
import { essenceOf, HAL_FORMS_TYPE, HAL_TYPE, JSON_TYPE } from '../contract/media-type.ts'
import type { Credentials } from './credentials.ts'

export interface Request {
  url: URL
  method: string
  headers?: Record<string, string>
  body?: string | FormData | URLSearchParams | Blob
}

export interface Answer {
  /** After any redirects. */
  url: URL
  method: string
  status: number
  statusText: string
  headers: Headers
  type: string
  bytes: Buffer
}

/** Something that the user can be told in one sentence, and can carry on from. */
export class BrowseError extends Error {}

const ACCEPT = `${HAL_FORMS_TYPE}, ${HAL_TYPE};q=0.9, ${JSON_TYPE};q=0.8, */*;q=0.1`
const MOST_REDIRECTS = 10
const LARGEST_BODY = 64 * 1024 * 1024
/** In milliseconds. */
const TIMEOUT = 60_000
const LISTENING_TIME = 5000
const PAUSE = 200

/** Sends a request and follows its redirects. For `patience` seconds it waits for a server that is restarting. */
export async function send(
  first: Request,
  credentials: Credentials,
  patience: number,
  onWait?: () => void,
): Promise<Answer> {
  let request = first
  for (let count = 0; count <= MOST_REDIRECTS; count++) {
    const answer = await persist(request, credentials, patience, onWait)
    const location = [301, 302, 303, 307, 308].includes(answer.status) && answer.headers.get('location')
    if (!location) return answer
    const url = resolve(location, request.url)
    const keepsMethod = answer.status > 303 || (answer.status < 303 && request.method !== 'POST')
    if (keepsMethod && request.body !== undefined && url.origin !== request.url.origin)
      throw new BrowseError(`The server redirected the form to ${url.origin}. It was not sent there.`)
    request = keepsMethod ? { ...request, url } : { url, method: 'GET' }
  }
  throw new BrowseError(`${first.url} redirects more than ${MOST_REDIRECTS} times.`)
}

export function resolve(href: string, base?: URL): URL {
  const url = URL.canParse(href, base?.href) ? new URL(href, base) : undefined
  if (!url || !/^https?:$/.test(url.protocol)) throw new BrowseError(`${href} is not an http or https URL.`)
  return url
}

async function persist(
  request: Request,
  credentials: Credentials,
  patience: number,
  onWait?: () => void,
): Promise<Answer> {
  const deadline = Date.now() + patience * 1000
  for (let attempt = 0; ; attempt++) {
    try {
      return await exchange(request, credentials)
    } catch (error) {
      if (error instanceof BrowseError) throw error
      const { name, message, cause } = error as Error & { cause?: NodeJS.ErrnoException }
      const neverArrived = cause?.code === 'ECONNREFUSED'
      const wasCut = ['ECONNRESET', 'UND_ERR_SOCKET', 'EPIPE'].includes(cause?.code ?? '')
      // A write that may have arrived is not sent again: this server need not honour its Idempotency-Key.
      if (!(neverArrived || (wasCut && request.method === 'GET')) || Date.now() >= deadline) {
        const reason =
          name === 'TimeoutError'
            ? 'the request timed out'
            : neverArrived
              ? 'nothing listens there'
              : cause?.message || message
        const doubt = request.method === 'GET' || neverArrived ? '' : ' The request may have taken effect.'
        throw new BrowseError(`Cannot reach ${request.url.origin}: ${reason}.${doubt}`)
      }
      if (attempt === 0) onWait?.()
      await delay(PAUSE)
    }
  }
}

async function exchange({ url, method, headers: own, body }: Request, credentials: Credentials): Promise<Answer> {
  // A connection that is kept while a person thinks may be dead by the next request.
  const headers = new Headers({ accept: ACCEPT, connection: 'close', ...own })
  const address = credentials.apply(url, headers)
  const response = await fetch(address, {
    method,
    headers,
    body,
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT),
  })
  const type = essenceOf(response.headers.get('content-type') ?? '')
  const { status, statusText } = response
  return { url, method, status, statusText, headers: response.headers, type, bytes: await bytesOf(response, type) }
}

/** A stream of events need not end, so it is listened to for a while. */
async function bytesOf({ body }: Response, type: string): Promise<Buffer> {
  const reader = body?.getReader()
  const stop = (): void => void reader?.cancel().catch(() => {})
  const timer = type === 'text/event-stream' ? setTimeout(stop, LISTENING_TIME) : undefined
  const chunks: Uint8Array[] = []
  let size = 0
  try {
    for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
      size += next.value.length
      if (size > LARGEST_BODY) throw new BrowseError(`The response is larger than ${LARGEST_BODY / 1024 / 1024} MiB.`)
      chunks.push(next.value)
    }
  } finally {
    clearTimeout(timer)
    stop()
  }
  return Buffer.concat(chunks)
}
