import { STATUS_CODES } from 'node:http'

/** One validation error in a request, and its location. */
export interface Violation {
  /** The part of the request that has the error. */
  in: 'path' | 'query' | 'header' | 'cookie' | 'body'
  /** A JSON Pointer (RFC 6901) into the body, or into the parameters of that location: `/limit`. */
  pointer: string
  /** What is wrong, such as `must be <= 100`. */
  detail: string
  /** The rule that it breaks, such as `required`. */
  code?: string
}

export interface ProblemOptions {
  /** A URI that names this kind of problem. By default there is one for each status. */
  type?: string
  /** A short summary of this kind of problem. The default is the status text. */
  title?: string
  /** The invalid fields of the request. */
  errors?: Violation[]
  /** Extra fields for the response body. */
  extensions?: Record<string, unknown>
  /** Extra response headers. */
  headers?: Record<string, string>
}

/** Shared between copies of this package, such as a global command line and a project's own. */
const BRAND = Symbol.for('specbound.problem')

/** An HTTP error. Throw one to respond with a problem document (RFC 9457). */
export class Problem extends Error {
  override name = 'Problem'
  /** The HTTP status code, from 400 to 599. */
  readonly status: number
  /** A URI that identifies this kind of problem. It is stable, so clients can rely on it. */
  readonly type: string
  /** A short summary of this kind of problem. */
  readonly title: string
  /** An explanation of this occurrence, for people. */
  readonly detail: string | undefined
  /** The invalid fields of the request. */
  readonly errors: Violation[] | undefined
  /** Extra fields for the response body. */
  readonly extensions: Record<string, unknown>
  /** Extra response headers. */
  readonly headers: Record<string, string>

  constructor(status: number, detail?: string, options: ProblemOptions = {}) {
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(`A problem's status is from 400 to 599, not ${status}.`)
    }
    const title = options.title ?? titleOf(status)
    super(detail ?? title)
    this.status = status
    this.type = options.type ?? problemType(titleOf(status).toLowerCase().replaceAll("'", '').replaceAll(' ', '-'))
    this.title = title
    this.detail = detail
    this.errors = options.errors
    this.extensions = options.extensions ?? {}
    this.headers = options.headers ?? {}
    Object.defineProperty(this, BRAND, { value: true })
  }

  /** The problem document. */
  toJSON(): Record<string, unknown> {
    const standard = { type: this.type, title: this.title, status: this.status, detail: this.detail }
    return { ...standard, ...this.extensions, ...standard, ...(this.errors && { errors: this.errors }) }
  }
}

export function isProblem(error: unknown): error is Problem {
  return typeof error === 'object' && error !== null && BRAND in error
}

export function problemType(code: string): string {
  return `urn:specbound:problem:${code}`
}

/** Node still has the names from before RFC 9110 for these, and a type must not change when it catches up. */
const RENAMED: Record<number, string> = { 413: 'Content Too Large', 422: 'Unprocessable Content' }

function titleOf(status: number): string {
  return RENAMED[status] ?? STATUS_CODES[status] ?? (status < 500 ? 'Bad Request' : 'Internal Server Error')
}

export function timedOut(seconds: number): Problem {
  const detail = `There was no response within ${seconds} seconds. The request may still take effect.`
  return new Problem(503, detail, { type: problemType('timeout'), title: 'Timeout' })
}

const MOST_VIOLATIONS = 1000

export function invalidRequest(violations: Violation[]): Problem {
  const errors = violations.slice(0, MOST_VIOLATIONS)
  const named = errors.slice(0, 3).map((each) => `${each.in}${each.pointer} ${each.detail}`)
  const more = violations.length > named.length ? `; and ${violations.length - named.length} more` : ''
  return new Problem(400, `${named.join('; ')}${more}.`, {
    type: problemType('invalid-request'),
    title: 'Invalid Request',
    errors,
  })
}
