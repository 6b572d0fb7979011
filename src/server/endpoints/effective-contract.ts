import type { Operation } from '../../contract/model.ts'
import { hasHeader, mergedSchema, siblingOf } from '../../contract/operations.ts'
import { type Additions, effectiveDocument, type HeaderDescriptions } from '../../contract/publish/effective.ts'
import { pagingOf } from '../../contract/resources/collections.ts'
import { planLinks } from '../hypermedia/link-plan.ts'
import type { Routes } from '../routing/routes.ts'
import type { Site } from '../site.ts'
import { deprecationHeaders } from '../stages/deprecation.ts'
import { isIdempotent } from '../stages/idempotency.ts'
import { formatsOf, languagesOf, offersOf } from '../stages/negotiate.ts'
import { CONDITIONAL_METHODS, requiresIfMatch } from '../stages/preconditions.ts'

const latest = new WeakMap<Routes, { prefix: string; text: string }>()

/** The contract with every status, header and media type that this server adds to it, as JSON. */
export function effectiveContract(routes: Routes, prefix: string, versioned: boolean): string {
  const known = latest.get(routes)
  if (known?.prefix === prefix) return known.text
  const { site, bookmark } = routes
  const document = effectiveDocument(site.contract, prefix, bookmark, (operation) => ({
    parameters: parametersOf(site, operation, versioned),
    problems: problemsOf(site, operation),
    headersFor: (status) => headersOf(site, operation, status, versioned),
    notModified: operation.method === 'GET',
  }))
  const text = JSON.stringify(document)
  latest.set(routes, { prefix, text })
  return text
}

function isConditionalWrite({ contract }: Site, operation: Operation): boolean {
  return CONDITIONAL_METHODS.includes(operation.method) && !!siblingOf(contract, operation, 'GET')
}

/** Keeps the entries whose value is text, so that a table can be written as `key: condition && text`. */
function present(table: Record<string, unknown>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(table).filter((entry): entry is [string, string] => typeof entry[1] === 'string'),
  )
}

function parametersOf(site: Site, operation: Operation, versioned: boolean): Additions['parameters'] {
  const formats = [...formatsOf(offersOf(operation)).keys()]
  const headers = present({
    'If-None-Match':
      operation.method === 'GET' && 'The ETag of a copy that you hold. If it is still current, the answer is 304.',
    'If-Match':
      isConditionalWrite(site, operation) &&
      'The ETag that you read. If the resource has changed since, the answer is 412.',
    'API-Version': versioned && 'Chooses among the versions that share a path.',
  })
  const added: Additions['parameters'] = Object.entries(headers)
    .filter(([name]) => !hasHeader(operation, name.toLowerCase()))
    .map(([name, description]) => ({ name, in: 'header', description }))
  if (
    formats.length > 1 &&
    !operation.parameters.some((parameter) => parameter.in === 'query' && parameter.name === 'format')
  ) {
    added.push({
      name: 'format',
      in: 'query',
      description: 'Chooses the format, and wins over Accept.',
      choices: formats,
    })
  }
  return added
}

function problemsOf(site: Site, operation: Operation): Record<string, string> {
  const { body, security, method } = operation
  const idempotent = isIdempotent(operation)
  const merges = !!mergedSchema(site.contract, operation)
  return present({
    400: (!!body || operation.parameters.length > 0) && 'The request is not valid. `errors` lists each violation.',
    401: security.some((requirement) => requirement.length > 0) && 'Credentials are missing or not valid.',
    403: security.flat().some(({ scopes }) => scopes.length > 0) && 'The caller lacks a scope.',
    404: isConditionalWrite(site, operation) && 'There is no such resource.',
    406: offersOf(operation).length > 0 && 'None of the acceptable media types is available.',
    408: !!body && 'The body did not arrive in time.',
    409:
      (idempotent && 'A request with this Idempotency-Key is still being handled.') ||
      (merges && 'The resource keeps changing.'),
    412: (method === 'GET' || CONDITIONAL_METHODS.includes(method)) && 'A precondition does not hold.',
    413: !!body && 'The body is too large.',
    415: !!body && 'The media type of the body is not accepted.',
    422: idempotent && 'This Idempotency-Key was used for a different request.',
    428: requiresIfMatch(operation) && 'If-Match is required.',
    429: !!operation.rateLimit && 'The rate limit is spent.',
    500: 'The server failed.',
    501: !site.handlers.has(operation.id) && 'The operation has no handler yet.',
    503: 'There was no answer in time, or something that the API needs is not available.',
  })
}

function headersOf(site: Site, operation: Operation, status: string, versioned: boolean): HeaderDescriptions {
  const response = operation.responses.find((each) => each.status === (status === '304' ? '200' : status))
  const links = response ? planLinks(site.contract, operation, response).links : []
  const succeeds = status.startsWith('2')
  const hasContent = succeeds && !!response?.content.length
  const announced = deprecationHeaders(operation)
  const isStep = operation.method === 'POST' && links.some(({ rel }) => rel === 'self')
  const tagged = status === '304' || (hasContent && (['GET', 'PUT', 'PATCH'].includes(operation.method) || isStep))
  return present({
    'X-Request-Id': 'Names this request in the log. A caller may send its own.',
    'Cache-Control': 'Whether, and by whom, the response may be cached.',
    Vary: 'The request headers that the response depends on.',
    'X-Content-Type-Options': 'Tells a browser to believe the media type.',
    'Content-Security-Policy': 'Keeps a browser from running or framing the response.',
    'Referrer-Policy': site.contract.formats.includes('html') && 'On a page: keeps its address from other sites.',
    'Strict-Transport-Security': !!site.runtime.settings.publicUrl?.startsWith('https:') && 'Keeps a browser on HTTPS.',
    ETag: tagged && 'Identifies this representation, for If-None-Match and If-Match.',
    'Content-Location': isStep && status === '200' && 'The address of the resource that the body and ETag describe.',
    'Content-Encoding': hasContent && 'How a large body is compressed.',
    'Content-Language': hasContent && !!languagesOf(site, operation) && 'The language that was chosen.',
    Link:
      (links.length > 0 || ((succeeds || status === '304') && !!pagingOf(site.contract, operation))) &&
      'What the caller may do next (RFC 8288).',
    Location:
      ['201', '202', '303'].includes(status) &&
      links.some(({ rel }) => rel === 'self') &&
      'The address of the resource.',
    'WWW-Authenticate': (status === '401' || status === '403') && 'The credentials that are needed.',
    'Retry-After':
      (status === '429' || (status === '409' && isIdempotent(operation))) && 'Seconds to wait before trying again.',
    Accept: status === '415' && 'The media types that are accepted.',
    'Accept-Patch': status === '415' && operation.method === 'PATCH' && 'The media types that are accepted.',
    'Idempotent-Replayed':
      isIdempotent(operation) && (succeeds || !!response) && 'Present when this repeats an earlier answer.',
    RateLimit: !!operation.rateLimit && 'What is left of the rate limit, and the seconds until it is renewed.',
    'RateLimit-Policy': !!operation.rateLimit && 'The rate limit and its window.',
    Deprecation: !!announced?.deprecation && 'Since when the operation is deprecated (RFC 9745).',
    Sunset: !!announced?.sunset && 'When the operation will stop answering (RFC 8594).',
    'API-Version': versioned && 'The version that answered.',
  })
}
