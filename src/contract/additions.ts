// The statuses and headers that the server adds to an operation. The handler types, the response check, the mock and
// /openapi.json all read them here.

import { isIdempotent, isWrite, languagesOf, offersOf, preconditionSubject, requiresIfMatch } from './behaviour.ts'
import type { Contract, Operation, Parameter, Response } from './model.ts'
import { mergedSchema, responseFor, resultSchema, siblingOf } from './operations.ts'
import { servesRanges } from './ranges.ts'
import { pagingOf } from './resources/collections.ts'
import { planLinks } from './resources/link-plan.ts'
import { shapeOf } from './schema/shape.ts'

/** What depends on how the contract is served. */
export interface Deployment {
  versioned?: boolean
  https?: boolean
  unimplemented?: boolean
  /** A gateway passes the operation on to another server. */
  forwarded?: boolean
  /** With `formatError`, an error may have any status, and the body that the contract declares for it or any other. */
  formatsErrors?: boolean
}

/**
 * - `always`: the server works it out for each response.
 * - `default`: the same, but a handler's own value takes its place or joins it.
 * - `download`: where the handler returns a file.
 * - `ownStatus`: where the server gives this status itself.
 * - `sometimes`: it depends on the request.
 */
export type Sent = 'always' | 'default' | 'download' | 'ownStatus' | 'sometimes'

export interface AddedHeader {
  name: string
  sent: Sent
  /** Those that are part of any HTTP message have none, and are not published. */
  description?: string
}

/** A header that this server may send or rewrite. A handler may give it as any header value, whatever its schema. */
export function isStandardHeader(name: string): boolean {
  return /^(etag|location|link|last-modified|date|vary|allow|deprecation|sunset|retry-after|www-authenticate|cache-control|x-request-id|api-version|content-.*|(x-)?ratelimit.*)$/.test(
    name,
  )
}

/** The description of each status that the server can answer with on its own. From 400 up, the body is a problem. */
export function addedStatuses(contract: Contract, operation: Operation, served: Deployment = {}): Map<number, string> {
  const { body, security, method } = operation
  const idempotent = isIdempotent(operation)
  const conditional = isWrite(operation) && !operation.ownPreconditions
  const ranged = servesRanges(contract, operation)
  const rows: [status: number, applies: unknown, description: string][] = [
    [206, ranged, 'The part of the file that Range asked for.'],
    [304, method === 'GET', "The client's cached copy is still current."],
    [
      400,
      body || conditional || operation.parameters.length > 0,
      'The request is not valid. `errors` lists each violation.',
    ],
    [401, security.some((requirement) => requirement.length > 0), 'Credentials are missing or not valid.'],
    [403, security.flat().some(({ scopes }) => scopes.length > 0), 'The credentials lack a required scope.'],
    [404, conditional && preconditionSubject(contract, operation), 'There is no such resource.'],
    [406, offersOf(operation).length > 0, 'None of the acceptable media types is available.'],
    [408, body, 'The body did not arrive in time.'],
    [409, mergedSchema(contract, operation), 'The resource keeps changing.'],
    [409, idempotent, 'A request with this Idempotency-Key is still being handled.'],
    [412, method === 'GET' || conditional, 'A precondition, such as If-Match, failed.'],
    [413, body, 'The body is too large.'],
    [415, body, 'The media type of the body is not accepted.'],
    [416, ranged, 'The range is outside the file.'],
    [422, idempotent, 'This Idempotency-Key was used for a different request.'],
    [428, requiresIfMatch(operation), 'If-Match is required.'],
    [429, operation.rateLimit, 'The rate limit is exceeded.'],
    [500, true, 'The server failed.'],
    [501, served.unimplemented, 'The operation has no handler yet.'],
    [502, served.forwarded, 'The upstream server cannot be reached, or gave no usable response.'],
    [504, served.forwarded, 'The upstream server did not respond in time.'],
    [503, true, 'There was no response in time, the server is busy, or something that the API needs is not available.'],
  ]
  return new Map(rows.filter(([, applies]) => applies).map(([status, , description]) => [status, description]))
}

/** The headers that the server adds, by name in lower case. `status` is a number, a range such as `2XX`, or `default`. */
export function addedHeaders(
  contract: Contract,
  operation: Operation,
  status: string,
  served: Deployment = {},
): Map<string, AddedHeader> {
  const { method, rateLimit } = operation
  const is = (...codes: number[]): boolean =>
    codes.some((code) => String(code) === status || responseFor(operation, code)?.status === status)
  const declared = operation.responses.find((each) => each.status === status)
  // A 304, and a 206 that the server makes, stand for the 200.
  const isOf200 = status === '304' || (status === '206' && !declared)
  const response = isOf200 ? responseFor(operation, 200) : (declared ?? responseFor(operation, Number(status)))
  const links = response ? planLinks(contract, operation, response).links : []
  const self = links.find(({ rel }) => rel === 'self')
  const succeeds = status.startsWith('2') || is(200)
  const hasContent = !!response?.content.length && status !== '304'
  const paged = (succeeds || isOf200) && pagingOf(contract, operation)
  const read = method === 'POST' ? contract.operations.find(({ id }) => id === self?.target) : undefined
  const isStep = is(200, 201) && holdsResult(contract, response, read)
  const isUpdate =
    is(200, 201) &&
    /^(PUT|PATCH)$/.test(method) &&
    holdsResult(contract, response, siblingOf(contract, operation, 'GET'))
  const tagged =
    (status === '304' && method === 'GET') ||
    (method === 'GET' && hasContent && is(200, 203, 206)) ||
    isStep ||
    isUpdate
  const idempotent = isIdempotent(operation)
  const ranged = servesRanges(contract, operation)
  const fixed = fixedHeaders(contract, operation)

  const rows: [name: string, applies: unknown, sent: Sent, description?: string][] = [
    ['Date', true, 'always'],
    ['Content-Type', true, 'always'],
    ['Content-Length', true, 'always'],
    ['Transfer-Encoding', true, 'always'],
    ['Connection', true, 'always'],
    ['X-Request-Id', true, 'always', "Identifies this request in the server's log. A client may send its own."],
    ['Cache-Control', true, 'default', 'Whether, and by whom, the response may be cached.'],
    ['Vary', true, 'always', 'The request headers that the response depends on.'],
    ['X-Content-Type-Options', true, 'default', 'Stops a browser from guessing the media type (MIME sniffing).'],
    ['Content-Security-Policy', true, 'default', 'Keeps a browser from running or framing the response.'],
    [
      'Referrer-Policy',
      contract.formats.includes('html'),
      'sometimes',
      'On an HTML page: stops the browser from sending its URL to other sites.',
    ],
    ['Strict-Transport-Security', served.https, 'sometimes', 'Keeps a browser on HTTPS.'],
    ['ETag', tagged, 'always', 'Identifies this representation, for If-None-Match and If-Match.'],
    ['Content-Location', isStep && is(200), 'default', 'The address of the resource that the body and ETag describe.'],
    ['Content-Encoding', succeeds && hasContent, 'sometimes', 'How a large body is compressed.'],
    ['Content-Language', hasContent && languagesOf(contract, operation), 'default', 'The language that was chosen.'],
    ['Content-Disposition', response && takesFile(contract, response), 'download'],
    ['Accept-Ranges', ranged && is(200, 206), 'default', 'Says that a client may ask for a part with Range.'],
    [
      'Content-Range',
      ranged && is(206, 416),
      'ownStatus',
      'The byte range in this response, and the size of the file.',
    ],
    ['Link', links.length > 0 || paged, 'default', 'Links to related resources, pages and actions (RFC 8288).'],
    ['Location', self && is(201, 202, 303), 'default', 'The address of the resource.'],
    ['WWW-Authenticate', is(403), 'ownStatus', 'The authentication schemes that are accepted.'],
    ['WWW-Authenticate', is(401), 'default', 'The authentication schemes that are accepted.'],
    ['Retry-After', is(503) && operation.body, 'sometimes', 'Seconds to wait before trying again.'],
    [
      'Retry-After',
      (is(429) && rateLimit) || (is(409) && idempotent),
      'ownStatus',
      'Seconds to wait before trying again.',
    ],
    ['Accept', is(415), 'ownStatus', 'The media types that are accepted.'],
    ['Accept-Patch', is(415) && method === 'PATCH', 'ownStatus', 'The media types that are accepted.'],
    ['Idempotent-Replayed', idempotent && response, 'sometimes', 'Present when this repeats an earlier response.'],
    ['RateLimit', rateLimit, 'always', 'What is left of the rate limit, and the seconds until it is renewed.'],
    ['RateLimit-Policy', rateLimit, 'always', 'The rate limit and its window.'],
    ['Deprecation', fixed.deprecation, 'default', 'The date from which the operation is deprecated (RFC 9745).'],
    ['Sunset', fixed.sunset, 'default', 'When the operation will be removed (RFC 8594).'],
    ['API-Version', served.versioned || fixed['api-version'], 'default', 'The API version that handled the request.'],
  ]
  return new Map(
    rows
      .filter(([, applies]) => applies)
      .map(([name, , sent, description]) => [name.toLowerCase(), { name, sent, description }]),
  )
}

/** Whether the header goes out although the handler does not give it. */
export function isSupplied(added: AddedHeader | undefined): boolean {
  return added?.sent === 'always' || added?.sent === 'default'
}

/**
 * The headers that are the same on every response of an operation. `Deprecation` (RFC 9745) must be a date; with none
 * given, 1970 says "already".
 */
export function fixedHeaders({ version }: Contract, operation: Operation): Record<string, string> {
  const { deprecated, deprecatedAt, sunset, responses } = operation
  const isVersion = ({ name, required }: Parameter): boolean => name === 'api-version' && required
  return {
    ...((deprecated || deprecatedAt !== undefined) && { deprecation: `@${Math.floor((deprecatedAt ?? 0) / 1000)}` }),
    ...(sunset !== undefined && { sunset: new Date(sunset).toUTCString() }),
    ...(responses.some(({ headers }) => headers.some(isVersion)) && { 'api-version': encodeURI(version) }),
  }
}

/** Whether a write answers with the resource as its GET gives it. */
function holdsResult({ schemas }: Contract, response: Response | undefined, read: Operation | undefined): boolean {
  const result = read?.method === 'GET' ? resultSchema(read) : undefined
  return !!result && !!response?.content.some(({ schema }) => shapeOf(schemas, schema) === shapeOf(schemas, result))
}

function takesFile({ schemas }: Contract, { content }: Response): boolean {
  return content.some(({ kind, schema, derived }) => {
    const { binary, types } = shapeOf(schemas, schema)
    return !derived && (binary || types.size === 0 || types.has('array') || (kind !== 'json' && kind !== 'hal'))
  })
}
