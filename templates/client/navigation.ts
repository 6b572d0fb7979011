import { credentialPlaces } from './credentials.ts'
import { subjectOf } from './entity-tags.ts'
import { followEvents, streamOf } from './events.ts'
import { itemsIn, walkPages } from './pages.ts'
import { asText, definedEntries, queryOf, urlFor, withQuery } from './parameters.ts'
import { type AnyResult, type AnySuccess, type CallRequest, type LinkPlan, type Plan, valueAt } from './plan.ts'
import type { ClientSettings } from './public-types.ts'
import { queryBridge } from './query-bridge.ts'
import { ownUrl, parseUrl } from './results.ts'
import { type Connection, send } from './send.ts'

/** An object with a function for each operation. */
export function connect(plans: Plan[], settings: ClientSettings<object>): unknown {
  const page = (globalThis as { location?: { href: string } }).location?.href
  const base = typeof settings?.baseUrl === 'string' ? parseUrl(settings.baseUrl, page) : undefined
  if (!base || !/^https?:$/.test(base.protocol) || base.search || base.hash || base.username) {
    throw new TypeError('baseUrl must be an HTTP URL with no query or login, such as http://localhost:3000/api.')
  }
  if (![undefined, 'always', 'declared', false].includes(settings.ifMatch)) {
    throw new TypeError("The client's ifMatch must be 'always', 'declared' or false.")
  }
  const connection = {
    ...settings,
    maxRetryWait: settings.maxRetryWait ?? 30,
    credentialPlaces: credentialPlaces(plans),
    baseUrl: base.href.replace(/\/+$/, ''),
    plans: new Map(plans.map((plan) => [plan.id, plan])),
    tags: new Map(),
  } as Connection
  return {
    ...Object.fromEntries(plans.map((plan) => [plan.id, operationFor(connection, plan)])),
    ...queryBridge(connection, (plan, request, href) => call(connection, plan, request, href)),
  }
}

function operationFor(connection: Connection, plan: Plan): unknown {
  const operation = Object.assign((request: CallRequest = {}) => call(connection, plan, request), {
    as: (accept: string, request: CallRequest = {}) => call(connection, plan, { ...request, accept }),
  })
  if (!plan.list) return operation
  const pages = (first: CallRequest = {}): AsyncGenerator<AnySuccess> =>
    walkPages(connection.baseUrl, plan, first, (request, href) => call(connection, plan, request, href))
  return Object.assign(operation, {
    pages,
    async *items(request: CallRequest = {}): AsyncGenerator<unknown, void, undefined> {
      for await (const page of pages(request)) yield* itemsIn(plan, page)
    },
  })
}

/** Calls an operation, at `href` if the server gave one. */
async function call(connection: Connection, plan: Plan, request: CallRequest, href?: URL): Promise<AnyResult> {
  const url = href ? withQuery(href, queryOf(plan, request)) : urlFor(connection.baseUrl, plan, request)
  const { result, identity } = await send(connection, plan, request, url)
  if (result.ok === false) return result
  const stream = streamOf(result)
  if (stream) {
    const reopen = async (lastEventId: string | undefined): Promise<AnyResult> =>
      (await send({ ...connection, retries: 0 }, plan, { ...request, lastEventId, cache: 'no-store' }, url)).result
    result.data = followEvents(plan, request, stream, reopen, connection.maxRetryWait)
  }
  const follow = async (rel: string, given: CallRequest = {}): Promise<AnyResult> => {
    const named = plan.links?.filter((link) => link.rel === rel) ?? []
    const link = named.find(({ status }) => status === String(result.status)) ?? named[0]
    const target = link && connection.plans.get(link.target)
    if (!link || !target) throw new TypeError(`${plan.id} has no link "${rel}".`)
    const offered = given.params ? undefined : ownUrl(connection.baseUrl, result.links[rel])
    const linked = linkedRequest(link, request, result, given, !!offered)
    const basis = { subject: subjectOf(plan, url, result), etag: result.etag, identity }
    return call(connection, target, { ...linked, basis }, offered)
  }
  return Object.assign(result, { follow })
}

/** Evaluates a link's runtime expressions. Values that are passed explicitly take precedence. */
function linkedRequest(
  link: LinkPlan,
  sent: CallRequest,
  result: AnySuccess,
  given: CallRequest,
  hasUrl: boolean,
): CallRequest {
  const headers: Record<string, string> = {}
  result.response.headers.forEach((value, name) => {
    headers[name] = value
  })
  const source = { request: sent, response: { body: result.data, headers } }
  const request = { ...given }
  for (const { name, in: group, parts } of link.parameters) {
    if (hasUrl && (group === 'params' || group === 'query')) continue
    const values = parts.map((part) => ('path' in part ? valueAt(source, part.path) : part.value))
    if (values.some((value) => value === undefined || value === null)) continue
    const value = values.length === 1 ? values[0] : values.map(asText).join('')
    request[group] = { [name]: value, ...Object.fromEntries(definedEntries(request[group])) }
  }
  return request
}
