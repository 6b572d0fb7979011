/** A problem document (RFC 9457). Any other failure is given this shape too. */
export interface ApiProblem {
  type: string
  title: string
  /** 0 when there was no response. */
  status: number
  detail?: string
  instance?: string
  /** Each validation error of a rejected request. `pointer` is a JSON Pointer into the body or the parameters. */
  errors?: { in?: string; pointer: string; detail: string; code?: string }[]
}

export type Provided<Value> = Value | undefined | (() => Value | undefined | Promise<Value | undefined>)
export type BasicLogin = { username: string; password: string }

export interface ClientSettings<Auth> {
  /** Where the API is, with its base path. In a browser it may be relative. */
  baseUrl: string
  /** Credentials, by the name of the security scheme. A function is asked before each attempt. */
  auth?: Auth
  /** Sent with every request. */
  headers?: Record<string, string>
  fetch?: (url: string, init: RequestInit) => Promise<Response>
  /** How many times a request that is safe to repeat is sent again. 2 by default. */
  retries?: number
  /** In seconds. When `Retry-After` asks for longer, the problem is returned instead. 30 by default. */
  maxRetryWait?: number
  /** Seconds that one attempt may take. None by default. */
  timeout?: number
  /**
   * Which writes are sent the entity tag that the client remembers: all to a resource that can be read (`'always'`),
   * those whose operation declares `If-Match` (`'declared'`), or none (`false`).
   */
  ifMatch?: 'always' | 'declared' | false | undefined
}

export type CallOptions = {
  signal?: AbortSignal | undefined
  /** The result that this write builds on, or its entity tag. False sends no `If-Match`. */
  ifMatch?: { etag: string | undefined } | string | false | undefined
  /**
   * For an event stream, which by default reconnects only if its connection breaks. With `true` it also does when the
   * server ends it, until a 204, as `EventSource` does. With `false` it never does.
   */
  reconnect?: boolean | undefined
}

export type Answered = {
  /** The body has been read already. */
  response: Response
  etag: string | undefined
  /** The URLs that the server offered, by relation. */
  links: { [rel: string]: string | undefined } & { self?: string; first?: string; prev?: string; next?: string }
}

export type Success<Status, Data, Links = Record<never, never>> = Answered & {
  ok: true
  status: Status
  data: Data
  problem?: undefined
  /** Calls the operation that one of the contract's links leads to. */
  follow<Rel extends keyof Links>(rel: Rel, ...request: LinkArguments<Links[Rel]>): Promise<LinkResult<Links[Rel]>>
}

/** A request whose parameters in these groups come from a link. */
export type Linked<Request, Groups extends keyof Request> = Request extends unknown
  ? Omit<Request, Groups> & { [Name in Groups]?: Partial<NonNullable<Request[Name]>> }
  : never

type LinkArguments<Link> = Link extends { request: infer Request } ? Arguments<Request> : never
type LinkResult<Link> = Link extends { result: infer Result } ? Result : never
type Arguments<Request> = Record<never, never> extends Request ? [request?: Request] : [request: Request]
type Extensions<Body> = Body extends object ? Partial<Omit<Body, keyof ApiProblem>> : unknown

export type Failure<Status, Body = unknown> = {
  ok: false
  status: Status
  problem: ApiProblem & Extensions<Body>
  data?: undefined
  /** What the server sent, parsed if it was JSON. */
  body: unknown
  /** Missing when there was no response. */
  response: Response | undefined
}

export interface Call<Request, Result> {
  (...request: Arguments<Request>): Promise<Result>
  /** Requests the response in a media type, such as `text/csv`, and returns it unparsed. */
  as(type: string, ...request: Arguments<Request>): Promise<Success<number, Blob> | Extract<Result, { ok: false }>>
}

export interface ListCall<Request, Result, Item> extends Call<Request, Result> {
  /** Each item of each page. It asks for a page only when it needs it, and throws a `ProblemError` if one fails. */
  items(...request: Arguments<Request>): AsyncGenerator<Item, void>
  pages(...request: Arguments<Request>): AsyncGenerator<Extract<Result, { ok: true }>, void>
}

export interface StreamEvent<Data> {
  data: Data
  event: string
  id: string | undefined
}

/** Thrown by `unwrap`, `items` and `pages`. */
export class ProblemError extends Error {
  override name = 'ProblemError'
  readonly problem: ApiProblem

  constructor(problem: ApiProblem) {
    super(`${problem.status} ${problem.title}${problem.detail ? `: ${problem.detail}` : ''}`)
    this.problem = problem
  }
}

/** The data of a result, for code that would rather have a failure thrown. */
export function unwrap<Data>(result: { ok: true; data: Data } | { ok: false; problem: ApiProblem }): Data {
  if (result.ok === true) return result.data
  throw new ProblemError(result.problem)
}
