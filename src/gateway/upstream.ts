import { type Duplex, Readable } from 'node:stream'
import { type Dispatcher, Pool } from 'undici'
import { isProblem, Problem } from '../server/problem.ts'
import type { Runtime } from '../server/runtime.ts'
import type { Address } from './address.ts'
import { endToEnd } from './hop-by-hop.ts'
import type { UpstreamRequest, UpstreamResponse } from './message.ts'

/** In report-only mode, a request may belong to no operation. */
export type Outbound = Pick<UpstreamRequest, 'method' | 'target' | 'headers' | 'body' | 'whenAbandoned'> &
  Partial<Pick<UpstreamRequest, 'operation'>> & {
    /** The protocol to switch to. If the upstream agrees, the body of its 101 is the connection. */
    upgrade?: string
  }

/** In milliseconds. A host that is down may drop packets instead of refusing them. */
const CONNECT_PATIENCE = 3000
/** A body that announces at most this many bytes is waited for, which costs less than a stream. */
const SHORT_BODY = 64 * 1024
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS', 'QUERY']
/** What an upstream that has restarted, or has just closed an idle connection, looks like. */
const DROPPED = ['ECONNRESET', 'EPIPE', 'UND_ERR_SOCKET']
const TIMEOUTS = ['UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_BODY_TIMEOUT']
const NO_BODY = Buffer.alloc(0)

/** The upstream gave no response, or not a whole one. */
export class UpstreamFailure extends Problem {
  /** Whether the request was sent, so that it may have taken effect. */
  readonly wasSent: boolean

  constructor(status: 502 | 504, detail: string, wasSent: boolean, cause?: unknown) {
    super(status, detail)
    this.wasSent = wasSent
    this.cause = cause
  }
}

/** The connections to the upstream. */
export class Upstream {
  readonly #pool: Pool
  readonly #runtime: Runtime
  readonly #timeout: number
  readonly #countFailure: (labels: { operation: string; status: number }) => void

  /** `timeout` is in seconds. */
  constructor({ origin, socketPath }: Address, timeout: number, runtime: Runtime) {
    this.#runtime = runtime
    this.#timeout = timeout
    const patience = Math.ceil(timeout * 1000)
    this.#pool = new Pool(origin, {
      socketPath,
      connectTimeout: Math.min(CONNECT_PATIENCE, patience),
      headersTimeout: patience,
      // An event stream may be silent for any time, so each call watches its own body.
      bodyTimeout: 0,
      maxHeaderSize: 64 * 1024,
    })
    const help = 'Requests to which the upstream sent no complete response.'
    this.#countFailure = runtime.metrics.counter('gateway_upstream_failures_total', help)
  }

  readonly send = (request: Outbound): Promise<UpstreamResponse> =>
    new Promise((resolve, reject) => {
      const call = new Call(this, request, resolve, reject)
      request.whenAbandoned?.(() => call.abandon())
      this.dispatch(request, call)
    })

  dispatch({ method, target, headers, body, upgrade }: Outbound, call: Call): void {
    // With `idempotent`, undici would send a request again by itself.
    this.#pool.dispatch({ method, path: target, headers, body, upgrade, idempotent: false }, call)
  }

  get timeout(): number {
    return this.#timeout
  }

  /** Logs and counts an error. The client is not told the upstream's address, which the error may hold. */
  failure({ operation, headers }: Outbound, err: NodeJS.ErrnoException, wasSent: boolean): UpstreamFailure {
    const isSlow = TIMEOUTS.includes(err.code ?? '')
    const status = isSlow ? 504 : 502
    const detail = isSlow
      ? `The upstream server did not respond within ${this.#timeout} seconds. The request may still take effect.`
      : wasSent
        ? 'The upstream server gave no complete response. The request may have taken effect.'
        : 'The upstream server cannot be reached. Nothing was changed.'
    this.#countFailure({ operation: operation?.id ?? '', status })
    const fields = { requestId: headers['x-request-id'], operation: operation?.id, err }
    this.#runtime.settings.logger?.error(fields, 'The upstream failed')
    return new UpstreamFailure(status, detail, wasSent, err)
  }

  /** Ends the calls that are left, too. */
  close(): Promise<void> {
    return this.#pool.destroy()
  }
}

/** One request to the upstream, with its retry. */
class Call implements Dispatcher.DispatchHandler {
  readonly #upstream: Upstream
  readonly #request: Outbound
  readonly #resolve: (response: UpstreamResponse) => void
  readonly #reject: (error: unknown) => void
  #controller: Dispatcher.DispatchController | undefined
  #response: UpstreamResponse | undefined
  #chunks: Buffer[] = []
  #stream: Readable | undefined
  #silence: NodeJS.Timeout | undefined
  #isOver = false
  #isAbandoned = false
  #mayRetry: boolean

  constructor(
    upstream: Upstream,
    request: Outbound,
    resolve: (response: UpstreamResponse) => void,
    reject: (error: unknown) => void,
  ) {
    this.#upstream = upstream
    this.#request = request
    this.#resolve = resolve
    this.#reject = reject
    this.#mayRetry = SAFE_METHODS.includes(request.method) && !(request.body instanceof Readable)
  }

  abandon(): void {
    if (this.#isOver) return
    this.#isAbandoned = true
    this.#controller?.abort(clientLeft())
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller
    if (this.#isAbandoned) controller.abort(clientLeft())
  }

  onRequestUpgrade(_: unknown, status: number, headers: UpstreamResponse['headers'], socket: Duplex): void {
    this.#finish()
    this.#resolve({ status, headers: endToEnd(headers), body: socket.on('error', () => {}) })
  }

  onResponseStart(_: unknown, status: number, headers: UpstreamResponse['headers']): void {
    if (status < 200) return
    this.#mayRetry = false
    this.#response = { status, headers: endToEnd(headers), body: NO_BODY }
    // By then, all that came with the headers has been parsed.
    queueMicrotask(() => this.#isOver || this.#awaitBody(this.#response as UpstreamResponse))
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.#silence?.refresh()
    if (!this.#stream) this.#chunks.push(chunk)
    else if (!this.#stream.push(chunk)) controller.pause()
  }

  onResponseEnd(): void {
    this.#finish()
    if (this.#stream) return void this.#stream.push(null)
    const response = this.#response as UpstreamResponse
    const chunks = this.#chunks
    if (chunks.length > 0) response.body = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)
    this.#resolve(response)
  }

  onResponseError(_: unknown, error: NodeJS.ErrnoException): void {
    // undici takes the Content-Length of a 304, which is that of the full response, for a body that is missing.
    if (this.#response?.status === 304 || this.#response?.status === 204) {
      this.onResponseEnd()
      return
    }
    if (this.#mayRetry && !this.#isAbandoned && DROPPED.includes(error.code ?? '')) {
      this.#mayRetry = false
      this.#controller = undefined
      // Not from within undici's handling of the broken connection.
      setImmediate(() => this.#upstream.dispatch(this.#request, this))
      return
    }
    this.#finish()
    // A problem comes from this side: the client has left, or its upload was refused.
    const problem = isProblem(error) ? error : this.#upstream.failure(this.#request, error, !!this.#controller)
    if (this.#stream) this.#stream.destroy(problem)
    else this.#reject(problem)
  }

  #awaitBody(response: UpstreamResponse): void {
    if (response.status === 304 || response.status === 204) {
      this.#resolve(response)
      return
    }
    const { 'content-type': type = '', 'content-length': length } = response.headers
    if (!type.includes('text/event-stream')) this.#watchSilence()
    if (Number(length) <= SHORT_BODY) return
    this.#stream = new Readable({
      highWaterMark: SHORT_BODY,
      read: () => {
        if (this.#isOver || !this.#controller?.paused) return
        this.#silence?.refresh()
        this.#controller.resume()
      },
      destroy: (error, done) => {
        this.abandon()
        done(error)
      },
    })
    // It may fail before its reader listens. The reader then finds the error in the stream.
    this.#stream.on('error', () => {})
    for (const chunk of this.#chunks.splice(0)) this.#stream.push(chunk)
    response.body = this.#stream
    this.#resolve(response)
  }

  #watchSilence(): void {
    this.#silence = setTimeout(() => {
      if (this.#controller?.paused) return
      this.#controller?.abort(Object.assign(new Error('The body stalled.'), { code: 'UND_ERR_BODY_TIMEOUT' }))
    }, this.#upstream.timeout * 1000)
  }

  #finish(): void {
    this.#isOver = true
    clearTimeout(this.#silence)
  }
}

/** 499 is what nginx logs for it. Nobody receives it. */
export function clientLeft(): Problem {
  return new Problem(499, 'The client closed the connection.', { title: 'Client Closed Request' })
}
