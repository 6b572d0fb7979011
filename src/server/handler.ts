import type { Request } from 'express'
import type { Problem } from './problem.ts'

/** Who is calling, as a verifier found them. Give it more members as you need them. */
export interface Principal {
  id: string
  scopes?: readonly string[]
}

export interface BasicCredentials {
  username: string
  password: string
}

/** Answers who a credential belongs to, or null when it is not valid. The server compares the scopes. */
export type Verifier<Credential = string, Caller extends Principal = Principal> = (
  credential: Credential,
  // The server always gives one. As a rest parameter, it lets your own code call a verifier with the credential alone.
  ...request: RequestDetails[]
) => Caller | null | undefined | Promise<Caller | null | undefined>

/** The part of pino's interface that the server uses. */
export interface Logger {
  debug(fields: object | string, message?: string): void
  info(fields: object | string, message?: string): void
  warn(fields: object | string, message?: string): void
  error(fields: object | string, message?: string): void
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

/** What handlers, verifiers and `formatError` are all told about a request. */
export interface RequestDetails<Id extends string | undefined = string> {
  readonly requestId: string
  /** In upper case. */
  readonly method: string
  /** The path and the query, as the client sent them. */
  readonly url: string
  /** The client's address. Behind a proxy, it needs `trustProxy`. */
  readonly ip: string
  readonly operationId: Id
  /** Express's `req`, with whatever middleware has put on it. */
  readonly raw: Request
  /** Aborts when the caller goes away or the request runs out of time. */
  readonly signal: AbortSignal
  /** Logs with the request's id. */
  readonly log: Logger
}

/** What a handler is given besides the values that the contract types. */
export interface RequestContext extends RequestDetails {
  /** The media type that the answer will be sent as, if the operation has any. */
  readonly responseType: string | undefined
  /** The best match for `Accept-Language`: among its parameter's `enum`, or else the caller's first choice. */
  readonly language: string | undefined
  /**
   * On a conditional write or a merge patch: the entity tag, without quotes, that the path's GET has just given.
   * A write that changes the row only while it still has this version is safe across processes.
   */
  readonly version: string | undefined
}

/** A request without generated types. */
export interface HandlerRequest extends RequestContext {
  params: Record<string, unknown>
  query: Record<string, unknown>
  /** Every header, by its name in lower case. The declared ones have their declared types. */
  headers: Record<string, unknown>
  cookies: Record<string, unknown>
  /** Files, and bodies that are neither data nor text, are `File`s. A merge patch is already merged. */
  body: unknown
  /** The JSON Merge Patch as it was sent. */
  patch?: unknown
  /** Absent on a public operation. */
  principal: Principal | undefined
}

export type HeaderValue = string | number | bigint | boolean | Date | readonly (string | number)[]

export interface Reply {
  status: number
  body?: unknown
  headers?: Record<string, HeaderValue | undefined>
  /** On a read: for how many seconds this response may be cached, up to the `max-age` of the operation's `x-cache`. */
  maxAge?: number
}

export type Handler = (request: HandlerRequest) => Reply | Promise<Reply>

/** Runs around every handler. `next` calls the handler, and gives its reply. */
export type AroundHandler = (request: HandlerRequest, next: () => Promise<Reply>) => Reply | Promise<Reply>

/** What is left out stays as the problem has it. */
export type ErrorReply = Partial<Omit<Reply, 'maxAge'>>

/** Gives an error another shape, or undefined to keep the problem document. */
export type FormatError = (
  problem: Problem,
  request: RequestDetails<string | undefined>,
) => ErrorReply | undefined | Promise<ErrorReply | undefined>

/** Prisma's `Decimal`, or any number of the decimal.js family. */
export interface DecimalLike {
  toFixed(): string
  toNumber(): number
}

export type Bytes = Uint8Array | Blob | AsyncIterable<Uint8Array | string>

/** An event of a `text/event-stream` response, whose body is an async iterable of them. */
export interface ServerEvent<Data = unknown> {
  /** Text goes out as it is, and anything else as JSON. */
  data: Data
  event?: string
  id?: string | number
  /** In milliseconds. */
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
  readonly content: Content
}

const DOWNLOAD = Symbol.for('specbound.download')

export function download<Content extends Bytes | string | AsyncIterable<unknown>>(
  content: Content,
  options: DownloadOptions = {},
): Download<Content> {
  return Object.defineProperty({ ...options, content }, DOWNLOAD, { value: true })
}

export function isDownload(body: unknown): body is Download<unknown> {
  return typeof body === 'object' && body !== null && DOWNLOAD in body
}
