import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Span } from '@opentelemetry/api'
import type { Operation } from '../contract/model.ts'
import { type Pairs, readPairs } from '../media/pairs.ts'
import type { Logger, Principal } from './handler.ts'
import { socketOf, whenClosed } from './http/connection.ts'
import { linkPrefix } from './http/proxy.ts'
import { requestId } from './http/request-id.ts'
import type { Problem } from './problem.ts'
import type { Runtime } from './runtime.ts'
import type { Tally } from './stores/metrics.ts'
import { serverSpan, withTraceIds } from './tracing.ts'

/** By name in lower case. */
export type ResponseHeaders = Record<string, string | string[]>

/** The values of a request, typed by the contract. */
export interface Input {
  params: Record<string, unknown>
  query: Record<string, unknown>
  /** The declared ones only. */
  headers: Record<string, unknown>
  cookies: Record<string, unknown>
  body: unknown
  patch: unknown
}

export interface FormattedError {
  status: number
  /** All of them, those of the exchange included. */
  headers: ResponseHeaders
  body: string | Uint8Array
}

/** Never rejects. It gives undefined where the problem document is to be sent. */
export type ErrorFormatter = (exchange: Exchange, problem: Problem) => Promise<FormattedError | undefined>

const NO_VALUES: readonly string[] = []

/** One request on its way through the pipeline, and what the stages have found out about it. */
export class Exchange {
  readonly req: IncomingMessage
  readonly res: ServerResponse
  readonly runtime: Runtime
  readonly id: string
  /** Below the mount point, still escaped. */
  readonly path: string
  /** Without its question mark. */
  readonly search: string
  /** What stands before the contract's base path in a link. */
  readonly prefix: string
  readonly started: number
  method: string
  /** The headers that any answer to this request carries, a problem too. */
  readonly headers: ResponseHeaders
  vary = ''
  tally: Tally
  /** The rest of the existing app that the API is mounted in, if it is. */
  next: ((error?: unknown) => void) | undefined
  formatError: ErrorFormatter | undefined
  /** Only while OpenTelemetry is tracing. */
  span: Span | undefined = serverSpan()

  operation: Operation | undefined
  pathValues = NO_VALUES
  /** For each scheme whose credentials came with the request: their owner, or null if they are not valid. */
  callers: Map<string, Principal | null> | undefined
  /** Names the caller for rate limits and idempotency keys, once they are known. */
  callerKey: string | undefined
  principal: Principal | undefined
  /** Whether the answer is for this caller alone. */
  personal = false
  accept: string | undefined
  responseType: string | undefined
  language: string | undefined
  readonly input: Input = { params: {}, query: {}, headers: {}, cookies: {}, body: undefined, patch: undefined }
  version: string | undefined
  answered = false
  /** Whether the handler may have been given the input. */
  reachedHandler = false
  /** Set while the body is being read. It wakes the reader, which stops once the request has its response. */
  wakeReader: (() => void) | undefined
  /** Sees each piece of the body as it is read. Reading waits for it, unless the body has arrived whole. */
  tapBody: ((chunk: Buffer) => void | Promise<void>) | undefined
  /** A probe or a scrape that went well, which would only drown the log and the metrics. */
  quiet = false
  /** A read that the server makes for a page, whose own request has been counted against the rate limit. */
  uncounted = false

  #query: Pairs | undefined
  #cookies: Pairs | undefined
  #abort: AbortController | undefined
  #inPipeline = false
  #afterPipeline: (() => void)[] | undefined

  constructor(req: IncomingMessage, res: ServerResponse, runtime: Runtime, id?: string, started = performance.now()) {
    this.started = started
    this.req = req
    this.res = res
    this.runtime = runtime
    this.method = req.method as string
    this.id = id ?? requestId(req.headers['x-request-id'])
    const target = req.url as string
    // A request may name its target as a whole URL (RFC 9112, 3.2.2).
    const url = target[0] === '/' ? target : target.replace(/^\w+:\/\/[^/?]*\/?/, '/')
    const mark = url.indexOf('?')
    this.path = mark < 0 ? url : url.slice(0, mark)
    this.search = mark < 0 ? '' : url.slice(mark + 1)
    this.prefix = linkPrefix(req, runtime.settings)
    this.accept = req.headers.accept
    this.tally = runtime.metrics.unmatched
    this.headers = {
      'x-request-id': this.id,
      'x-content-type-options': 'nosniff',
      'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
    }
  }

  get query(): Pairs {
    this.#query ??= readPairs(this.search, '&')
    return this.#query
  }

  get cookies(): Pairs {
    this.#cookies ??= readPairs(this.req.headers.cookie ?? '', ';')
    return this.#cookies
  }

  /**
   * Made only when asked for, since a controller costs more than most of a request. A client that has closed only its
   * sending side looks the same as one that has left, so both abort it.
   */
  get signal(): AbortSignal {
    if (!this.#abort) {
      this.#abort = new AbortController()
      const socket = socketOf(this.req)
      const leave = (): void => {
        socket?.off('end', leave)
        if (!this.res.writableFinished) this.abort()
      }
      if (socket?.readableEnded) leave()
      else {
        socket?.on('end', leave)
        whenClosed(this.res, leave)
      }
    }
    return this.#abort.signal
  }

  get logger(): Logger | undefined {
    const { logger } = this.runtime.settings
    return logger && this.span ? withTraceIds(logger, this.span) : logger
  }

  enterPipeline(): void {
    this.#inPipeline = true
  }

  leavePipeline(): void {
    this.#inPipeline = false
    if (this.#afterPipeline) for (const release of this.#afterPipeline.splice(0)) this.afterwards(release)
  }

  /** Calls `release` when the handler has finished, and the response has been sent or its connection is gone. */
  afterwards(release: () => void): void {
    if (this.#inPipeline) {
      this.#afterPipeline ??= []
      this.#afterPipeline.push(release)
    } else whenClosed(this.res, release)
  }

  abort(): void {
    this.#abort ??= new AbortController()
    this.#abort.abort()
  }

  /** Names a request header that the answer depends on. */
  varyOn(name: string): void {
    if (this.vary === '') this.vary = name
    else if (!`, ${this.vary},`.toLowerCase().includes(` ${name.toLowerCase()},`)) this.vary += `, ${name}`
  }

  /** Counts and logs the request. The query is left out, since it may hold an API key. */
  record(status: number): void {
    if (this.quiet) return
    const elapsed = performance.now() - this.started
    this.tally.record(status, elapsed / 1000)
    const { id, method, path } = this
    const ms = Math.round(elapsed * 10) / 10
    this.logger?.info({ requestId: id, method, path, operation: this.operation?.id, status, ms }, 'request')
  }

  logError(err: unknown, message: string): void {
    if (err instanceof Error) this.span?.recordException(err)
    this.logger?.error({ requestId: this.id, operation: this.operation?.id, err }, message)
  }
}
