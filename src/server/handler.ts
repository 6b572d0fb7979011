import type { Request } from 'express'
import type { Problem } from './problem.ts'

/** The authenticated user or client, as a verifier returns it. You can add fields of your own. */
export interface Principal {
  /** A unique, stable id. Rate limits and idempotency keys are kept per id. */
  id: string
  /** The granted scopes. The server compares them with the operation's `security`. */
  scopes?: readonly string[]
}

/** What a verifier receives for HTTP Basic authentication. */
export interface BasicCredentials {
  /** The decoded user name. */
  username: string
  /** The decoded password. */
  password: string
}

/** Authenticates a credential: returns its principal, or null if it is invalid. The server checks the scopes. */
export type Verifier<Credential = string, Caller extends Principal = Principal> = (
  credential: Credential,
  // The server always gives one. As a rest parameter, it lets your own code call a verifier with the credential alone.
  ...request: RequestDetails[]
) => Caller | null | undefined | Promise<Caller | null | undefined>

/** The part of pino's interface that the server uses. */
export interface Logger {
  /** Logs at the level `debug`. */
  debug(fields: object | string, message?: string): void
  /** Logs at the level `info`. */
  info(fields: object | string, message?: string): void
  /** Logs at the level `warn`. */
  warn(fields: object | string, message?: string): void
  /** Logs at the level `error`. */
  error(fields: object | string, message?: string): void
  /** Returns a logger that adds these fields to every line. */
  child(fields: object): Logger
}

const ignore = (): void => {}
export const SILENT_LOGGER: Logger = {
  debug: ignore,
  info: ignore,
  warn: ignore,
  error: ignore,
  child: () => SILENT_LOGGER,
}

/** The details of a request that handlers, verifiers and `formatError` all receive. */
export interface RequestDetails<Id extends string | undefined = string> {
  /** The id in the logs and in the `X-Request-Id` response header. */
  readonly requestId: string
  /** The HTTP method, in upper case. */
  readonly method: string
  /** The path and the query, as the client sent them. */
  readonly url: string
  /** The client's address. Behind a proxy, it needs `trustProxy`. */
  readonly ip: string
  /** The operation's id. In `formatError`, it is undefined if no operation matched the request. */
  readonly operationId: Id
  /** Express's `req`, with whatever middleware has put on it. */
  readonly raw: Request
  /** Aborts when the client disconnects or the request times out. */
  readonly signal: AbortSignal
  /** A logger that adds the request's id to every line. */
  readonly log: Logger
}

/** What a handler receives in addition to the parameters and body that the contract declares. */
export interface RequestContext extends RequestDetails {
  /** The media type that content negotiation chose for the response, if the operation has any. */
  readonly responseType: string | undefined
  /** The best match for `Accept-Language` in that parameter's `enum`, or else the client's first choice. */
  readonly language: string | undefined
  /**
   * For optimistic locking, on a conditional write or a merge patch: the ETag, without quotes, that the path's GET has
   * just returned. Pass it to `updateIfUnchanged`, so that the write is safe across processes.
   */
  readonly version: string | undefined
}

/** A validated request, for handlers that do not use the generated types. */
export interface HandlerRequest extends RequestContext {
  /** The path parameters, converted to their declared types. */
  params: Record<string, unknown>
  /** The query parameters, converted to their declared types. */
  query: Record<string, unknown>
  /** Every header, by its name in lower case. The declared ones have their declared types. */
  headers: Record<string, unknown>
  /** The cookie parameters, converted to their declared types. */
  cookies: Record<string, unknown>
  /** The parsed body. Uploads and binary bodies are `File`s. A merge patch has already been applied. */
  body: unknown
  /** The JSON Merge Patch as it was sent. */
  patch?: unknown
  /** The authenticated user or client. It is undefined for an anonymous request. */
  principal: Principal | undefined
}

/** A value for a response header. The server converts it to text. */
export type HeaderValue = string | number | bigint | boolean | Date | readonly (string | number)[]

/** What a handler returns. */
export interface Reply {
  /** The HTTP status code. */
  status: number
  /** The data, which the server encodes in the negotiated media type, or a file or stream. */
  body?: unknown
  /** The response headers. One whose value is undefined is not sent. */
  headers?: Record<string, HeaderValue | undefined>
  /** On a read: for how many seconds this response may be cached, up to the `max-age` of the operation's `x-cache`. */
  maxAge?: number
}

/** Implements one operation. It is called after the request is authenticated and validated. */
export type Handler = (request: HandlerRequest) => Reply | Promise<Reply>

/** Runs around every handler. `next` calls the handler and returns its reply. */
export type AroundHandler = (request: HandlerRequest, next: () => Promise<Reply>) => Reply | Promise<Reply>

/** What is left out stays as the problem has it. */
export type ErrorReply = Partial<Omit<Reply, 'maxAge'>>

/** Converts an error to your own response format. Return undefined to send the problem document. */
export type FormatError = (
  problem: Problem,
  request: RequestDetails<string | undefined>,
) => ErrorReply | undefined | Promise<ErrorReply | undefined>

/** Prisma's `Decimal`, or any number of the decimal.js family. */
export interface DecimalLike {
  /** The exact value as text, without an exponent. */
  toFixed(): string
  /** The nearest JavaScript number. */
  toNumber(): number
}

/** Binary content, in memory or as a stream. */
export type Bytes = Uint8Array | Blob | AsyncIterable<Uint8Array | string>

/** A server-sent event. The body of a `text/event-stream` response is an async iterable of them. */
export interface ServerEvent<Data = unknown> {
  /** A string is sent unchanged, and any other value as JSON. */
  data: Data
  /** The event's name. Clients treat an event without one as `message`. */
  event?: string
  /** The id that a client sends back in `Last-Event-ID` when it reconnects. */
  id?: string | number
  /** How long the client should wait before it reconnects, in milliseconds. */
  retry?: number
}

export interface DownloadOptions {
  /** The file name to offer. Any text is safe here. */
  name?: string
  /** The media type, where the contract allows several. */
  type?: string
  /** In bytes, for a stream whose length is known. It lets a client ask for a part with `Range`. */
  size?: number
  /** Gives the bytes from `start` up to, but not including, `end`. Without it, a stream is read from its beginning. */
  slice?: (start: number, end: number) => Bytes
  /** Lets a browser show it instead of saving it. Scripts in it never run either way. */
  inline?: boolean
}

/** A response body that is a file. `content` may also be rows, as an async iterable, for the server to encode. */
export interface Download<Content = Bytes> extends DownloadOptions {
  /** The file's bytes or text, or the rows to encode. */
  readonly content: Content
}

const DOWNLOAD = Symbol.for('specbound.download')

/** Makes a response body that is sent as a file, with a `Content-Disposition` header. */
export function download<Content extends Bytes | string | AsyncIterable<unknown>>(
  content: Content,
  options: DownloadOptions = {},
): Download<Content> {
  return Object.defineProperty({ ...options, content }, DOWNLOAD, { value: true })
}

export function isDownload(body: unknown): body is Download<unknown> {
  return typeof body === 'object' && body !== null && DOWNLOAD in body
}
