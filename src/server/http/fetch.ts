import { AsyncResource } from 'node:async_hooks'
import { ClientRequest, type IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import { type Duplex, pipeline, Readable, type Transform } from 'node:stream'
import { createBrotliDecompress, createUnzip } from 'node:zlib'
import { NO_CONTENT } from '../../contract/operations.ts'
import { createPipe } from './pipe.ts'
import { createHttpServer, FLUSH_PATIENCE, type Served } from './server.ts'

/** The standard `fetch`, except that it also takes a path, and sends every request to one API whatever its host. */
export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>

export interface Fetcher {
  fetch: Fetch
  /** Refuses new requests, waits for `drained`, and then ends the responses that are still being sent. */
  close(drained: Promise<void>): Promise<void>
}

interface Message {
  url: URL
  method: string
  headers: Headers
  body: Uint8Array | ReadableStream | null
  signal: AbortSignal
}

const ORIGIN = 'http://localhost'
const REDIRECTS = [301, 302, 303, 307, 308]
const MOST_REDIRECTS = 20
const OF_THE_BODY = ['content-type', 'content-length', 'content-encoding', 'content-language', 'content-location']
/** These describe a connection, and a caller has none. */
const OF_THE_CONNECTION = ['connection', 'keep-alive', 'transfer-encoding']
const DECODERS = new Map<string | null, () => Transform>([
  ['gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
])

/**
 * Speaks HTTP to the API over connections in memory. So the pipeline and any middleware get Node's own request and
 * response, and behave as they do behind a port.
 */
export function createFetcher(served: Served): Fetcher {
  const { publicUrl } = served.runtime.settings
  // A request must not run in its caller's asynchronous context, which may hold a transaction or a tenant.
  const context = new AsyncResource('SpecboundFetch')
  const connections = new Set<Duplex>()
  let server: ReturnType<typeof createHttpServer> | undefined
  let isClosed = false

  function connect(): Socket {
    const pipe = createPipe()
    connections.add(pipe.server.on('close', () => connections.delete(pipe.server)))
    server ??= createHttpServer(() => served)
    context.runInAsyncScope(server.emit, server, 'connection', pipe.server)
    return pipe.client as Socket
  }

  /** A proxy would take the path of `publicUrl` off the links that begin with it. */
  function targetOf({ origin, pathname, search }: URL): string {
    const address = origin + pathname
    return (publicUrl && address.startsWith(`${publicUrl}/`) ? address.slice(publicUrl.length) : pathname) + search
  }

  function transmit({ url, method, headers, body, signal }: Message): Promise<IncomingMessage> {
    signal.throwIfAborted()
    if (isClosed) throw new TypeError('The API is closed.')
    const fields: Record<string, string> = { accept: '*/*', host: url.host, ...Object.fromEntries(headers) }
    for (const name of OF_THE_CONNECTION) delete fields[name]
    if (body instanceof ReadableStream) {
      if (!fields['content-length']) fields['transfer-encoding'] = 'chunked'
    } else if (body) fields['content-length'] = String(body.length)
    else delete fields['content-length']

    return new Promise((resolve, reject) => {
      const request = new ClientRequest({ method, path: targetOf(url), headers: fields, createConnection: connect })
      let response: IncomingMessage | undefined
      const abort = (): void => {
        reject(signal.reason)
        response?.destroy(signal.reason)
        request.destroy()
      }
      const fail = (cause: unknown): void => reject(new TypeError('fetch failed', { cause }))
      signal.addEventListener('abort', abort)
      request.on('error', fail).on('close', () => signal.removeEventListener('abort', abort))
      request.on('response', (message) => {
        response = message
        resolve(message)
      })
      if (body instanceof ReadableStream) pipeline(Readable.fromWeb(body), request, (error) => error && fail(error))
      else request.end(body ?? undefined)
    })
  }

  return {
    async fetch(input, init) {
      const request = new Request(typeof input === 'string' ? new URL(input, ORIGIN) : input, init)
      // A body that is given as a value has a known length, and can be sent again after a redirect.
      const isValue = request.body !== null && !(Symbol.asyncIterator in Object(init?.body ?? request.body))
      let message: Message = {
        url: new URL(request.url),
        method: request.method,
        headers: new Headers(request.headers),
        body: isValue ? new Uint8Array(await request.arrayBuffer()) : request.body,
        // A `Request` follows its caller's signal only until it is garbage collected.
        signal: init?.signal ?? (input instanceof Request ? input : request).signal,
      }
      for (let redirects = 0; ; redirects++) {
        const response = await transmit(message)
        const next = request.redirect === 'manual' ? undefined : redirectOf(message, response)
        if (!next) return toResponse(message, response, redirects > 0)
        response.destroy()
        if (request.redirect === 'error') throw new TypeError('The response is a redirect.')
        if (redirects === MOST_REDIRECTS) throw new TypeError('There are too many redirects.')
        if (next.body instanceof ReadableStream) throw new TypeError('A stream cannot be sent again after a redirect.')
        message = next
      }
    },
    async close(drained) {
      isClosed = true
      await drained
      if (connections.size === 0) return
      const endAll = (): void => {
        for (const connection of connections) connection.destroy()
      }
      setTimeout(endAll, FLUSH_PATIENCE).unref()
    },
  }
}

/** The next request, by the rules of the Fetch standard. A redirect to another origin is not the API's to answer. */
function redirectOf(message: Message, { statusCode = 0, headers: { location } }: IncomingMessage): Message | undefined {
  if (!REDIRECTS.includes(statusCode) || !location || !URL.canParse(location, message.url.href)) return undefined
  const url = new URL(location, message.url)
  if (url.origin !== message.url.origin) return undefined
  const becomesGet = statusCode === 303 ? message.method !== 'HEAD' : statusCode < 303 && message.method === 'POST'
  if (!becomesGet) return { ...message, url }
  for (const name of OF_THE_BODY) message.headers.delete(name)
  return { ...message, url, method: 'GET', body: null }
}

function toResponse({ url, method }: Message, message: IncomingMessage, redirected: boolean): Response {
  const { statusCode: status = 0, statusMessage: statusText, headersDistinct } = message
  const headers = new Headers()
  for (const [name, values = []] of Object.entries(headersDistinct)) {
    if (!OF_THE_CONNECTION.includes(name)) for (const value of values) headers.append(name, value)
  }
  const isEmpty = method === 'HEAD' || NO_CONTENT.includes(status)
  if (isEmpty) message.resume()
  const body = isEmpty ? null : bodyOf(message, DECODERS.get(headers.get('content-encoding'))?.())
  return Object.defineProperties(new Response(body, { status, statusText, headers }), {
    url: { value: url.origin + url.pathname + url.search },
    redirected: { value: redirected },
  })
}

function bodyOf(message: IncomingMessage, decoder: Transform | undefined): ReadableStream<Uint8Array> {
  const chunks = (decoder ? pipeline(message, decoder, () => {}) : message)[Symbol.asyncIterator]()
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next()
      if (done) controller.close()
      else controller.enqueue(new Uint8Array(value))
    },
    cancel: () => void message.destroy(),
  })
}
