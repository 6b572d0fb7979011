import { validateHeaderName, validateHeaderValue } from 'node:http'
import { SetupError, suggest } from '../contract/findings.ts'
import { isObject } from '../contract/json.ts'
import type { Contract, Operation } from '../contract/model.ts'
import { FAULTS, WARNINGS } from './rules.ts'

/** Who a user is. Any of these may be combined, as an application's key is with a user's password. */
export interface UserOptions {
  /** Sent with each request, such as `Authorization`. */
  headers?: Record<string, string>
  /** Added to each request's query, for an API key that goes there. */
  query?: Record<string, string>
  /** The fields to sign in with, such as `email` and `password`, or OAuth 2's `client_id` and `client_secret`. */
  signIn?: Record<string, string>
  /** Registers a new account and signs in with it. It needs `write`. */
  register?: boolean
}

export interface RunOptions extends UserOptions {
  /** Where the API is, with its base path. It replaces the contract's server URL, and no other origin is called. */
  url: string
  /** Also sends POST, PUT, PATCH and DELETE. */
  write?: boolean
  /** A second, ordinary user, who must not reach what the first one creates. It needs `write`. */
  otherUser?: UserOptions
  /** The OAuth 2 token endpoint. One on another origin is called only if it is given here. */
  tokenUrl?: string
  /** The id of the operation that signs in, where it is not detected. */
  signInOperation?: string
  /** The id of the operation that registers, where it is not detected. */
  registerOperation?: string
  /** The codes of warnings that count as failures, or `warning` for all of them. */
  failOn?: string[]
  /** Values to send instead of made-up ones, by `name`, `operationId.name` or `operationId.body`. */
  values?: Record<string, unknown>
  /** The operations to test, by id or tag, with `*` for any text. Others are still called to make what these need. */
  only?: string[]
  /** The operations never to call. */
  exclude?: string[]
  /** The same seed sends the same values. */
  seed?: string | number
  /** An operation that could not be exercised fails the run. */
  requireAll?: boolean
  /** The seconds to wait for one response, or for a job that was accepted with 202. 10 by default. */
  timeout?: number
  /** The longest `Retry-After` of a 429 to wait for, in seconds. 10 by default. */
  maxWait?: number
  /** Stops the run early. The records that it created are still deleted. */
  signal?: AbortSignal
  /** Called during the run, for example to show a progress bar. */
  onProgress?: (progress: { done: number; total: number; operation: string; requests: number; faults: number }) => void
}

export const DEFAULTS = { seed: '1', timeout: 10, maxWait: 10 } as const
const MOST_SECONDS = 3600

export interface UserSettings {
  /** By name in lower case. */
  headers: Record<string, string>
  query: Record<string, string>
  signIn: Record<string, string> | undefined
  register: boolean
}

export interface Settings extends UserSettings {
  origin: string
  /** Empty, or with a leading and no trailing slash. */
  basePath: string
  write: boolean
  otherUser: UserSettings | undefined
  tokenUrl: URL | undefined
  signInOperation: string | undefined
  registerOperation: string | undefined
  failOn: ReadonlySet<string>
  chosen: Operation[]
  excluded: ReadonlySet<Operation>
  seed: string
  /** In milliseconds. */
  timeout: number
  /** In milliseconds. */
  maxWait: number
}

export function readSettings(contract: Contract, options: RunOptions): Settings {
  const url = readUrl(options.url)
  const excluded = new Set(matching(contract, options.exclude ?? []))
  const wanted = options.only?.length ? matching(contract, options.only) : contract.operations
  const chosen = wanted.filter((operation) => !excluded.has(operation))
  if (chosen.length === 0) throw new SetupError('There is no operation to check.')
  const user = readUser(options)
  const otherUser = options.otherUser === undefined ? undefined : readOtherUser(options, user)
  if ((user.register || otherUser) && !options.write) {
    throw new SetupError(
      `${otherUser ? 'Testing with a second user' : 'Registering'} creates records, so it needs --write.`,
    )
  }
  if (
    (options.tokenUrl ?? options.signInOperation) &&
    ![user, otherUser].some((each) => each?.signIn || each?.register)
  ) {
    throw new SetupError(
      'A sign-in operation or token URL is set, but there are no credentials. Add --sign-in or --register.',
    )
  }
  return {
    origin: url.origin,
    basePath: url.pathname.replace(/\/+$/, ''),
    write: options.write === true,
    ...user,
    otherUser,
    tokenUrl: options.tokenUrl === undefined ? undefined : readTokenUrl(options.tokenUrl, url),
    signInOperation: options.signInOperation,
    registerOperation: options.registerOperation,
    failOn: readFailOn(options.failOn ?? []),
    chosen,
    excluded,
    seed: String(options.seed ?? DEFAULTS.seed),
    timeout: milliseconds('timeout', options.timeout ?? DEFAULTS.timeout, 0.001),
    maxWait: milliseconds('longest wait', options.maxWait ?? DEFAULTS.maxWait, 0),
  }
}

function readUser({ headers = {}, query = {}, signIn = {}, register }: UserOptions): UserSettings {
  // An unset environment variable would otherwise be sent as the word "undefined".
  const unset = Object.keys(signIn).find((name) => typeof signIn[name] !== 'string')
  if (unset !== undefined) throw new SetupError(`The sign-in field ${unset} has no text as its value.`)
  const fields = Object.keys(signIn).length > 0 ? signIn : undefined
  return { headers: readHeaders(headers), query, signIn: fields, register: register === true }
}

function readOtherUser({ otherUser }: RunOptions, first: UserSettings): UserSettings {
  const other = readUser(isObject(otherUser) ? otherUser : {})
  if (other.register) return other
  const values = [...Object.values(other.headers), ...Object.values(other.query)]
  if (!other.signIn && !values.some(Boolean)) {
    throw new SetupError('The second user has no credentials. Give headers, a query or sign-in fields, or register.')
  }
  const plain = (text = ''): string => text.replace(/^\S+\s+/, (scheme) => `${scheme.trim().toLowerCase()} `)
  const repeats = (part: 'headers' | 'query' | 'signIn'): boolean =>
    Object.entries(other[part] ?? {}).every(([name, value]) => plain(first[part]?.[name]) === plain(value))
  if (repeats('headers') && repeats('query') && repeats('signIn')) {
    throw new SetupError("The second user's credentials are the same as the first user's. Give another user's.")
  }
  return other
}

function readTokenUrl(text: string, base: URL): URL {
  const url =
    /^(https?:\/\/|\/(?![/\\]))/i.test(text) && URL.canParse(text, base.href) ? new URL(text, base) : undefined
  if (!url) throw new SetupError('The token URL must start with http://, https:// or a slash.')
  if (url.username || url.password) throw new SetupError('Give credentials with --sign-in, not in the token URL.')
  return url
}

function readFailOn(names: string[]): Set<string> {
  const warnings = Object.keys(WARNINGS)
  const known = ['warning', 'fault', ...warnings, ...Object.keys(FAULTS)]
  const unknown = names.find((name) => !known.includes(name))
  if (unknown === undefined) return new Set(names.includes('warning') ? warnings : names)
  throw new SetupError(
    `"${unknown}" is not a warning code or a level. ${suggest(unknown, known)}Give a warning's code, or "warning" for all.`,
  )
}

function readUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new SetupError('The URL must start with http:// or https://, like http://127.0.0.1:3000/api.')
  }
  if (url.username || url.password) throw new SetupError('Give credentials in a header (-H), not in the URL.')
  if (url.search || url.hash) throw new SetupError('The URL must end with its path. Give a query with --query.')
  return url
}

function readHeaders(headers: Record<string, string>): Record<string, string> {
  const entries = Object.entries(headers).map(([name, value]) => {
    try {
      validateHeaderName(name)
    } catch {
      // It is not quoted, since a mistyped header may be all secret.
      throw new SetupError("A header's name has a character that HTTP does not allow. Write it as 'Name: value'.")
    }
    try {
      validateHeaderValue(name, value)
    } catch {
      throw new SetupError(`The header ${name} has no value, or a character that HTTP does not allow.`)
    }
    return [name.toLowerCase(), String(value).trim()]
  })
  return Object.fromEntries(entries)
}

function matching({ operations }: Contract, patterns: string[]): Operation[] {
  const namesOf = ({ id, tags }: Operation): string[] => [id, ...tags]
  const found = patterns.flatMap((pattern) => {
    const test = new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`)
    const matches = operations.filter((operation) => namesOf(operation).some((name) => test.test(name)))
    if (matches.length > 0) return matches
    const hint = suggest(pattern, operations.flatMap(namesOf))
    throw new SetupError(`No operation has the id or tag "${pattern}". ${hint}`.trim())
  })
  return operations.filter((operation) => found.includes(operation))
}

function milliseconds(name: string, seconds: number, least: number): number {
  if (seconds >= least && seconds <= MOST_SECONDS) return seconds * 1000
  throw new SetupError(`The ${name} must be from ${least} to ${MOST_SECONDS} seconds.`)
}
