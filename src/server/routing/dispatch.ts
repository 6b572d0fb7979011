import type { IncomingMessage, ServerResponse } from 'node:http'
import { escapeUrl } from '../../media/href.ts'
import { prepareEndpoints } from '../endpoints/endpoints.ts'
import { Exchange } from '../exchange.ts'
import { sendProblemOrPage } from '../html/layer.ts'
import { allowOrigin, allowPreflight, isPreflight } from '../http/cors.ts'
import { type Begin, withMiddleware } from '../http/middleware.ts'
import { send, toProblem } from '../http/send.ts'
import { Problem } from '../problem.ts'
import type { Runtime } from '../runtime.ts'
import { inServerSpan, isTracing } from '../tracing.ts'
import { prepareLookalikes } from './lookalikes.ts'
import type { Routes } from './routes.ts'
import { Versions } from './versions.ts'

/** Without `next` it answers every request. With it, a path that is not the API's goes on to the rest of the app. */
export type Middleware = (req: IncomingMessage, res: ServerResponse, next?: (error?: unknown) => void) => void

/** Sees each request before it is routed, and gives true if it has taken care of it. */
export type Intercept = (exchange: Exchange) => boolean

export function prepareDispatch(all: Routes[], runtime: Runtime, intercept?: Intercept): Middleware {
  const versions = new Versions(all)
  const only = all.length === 1 ? all[0] : undefined
  const serveEndpoint = prepareEndpoints(all, versions, runtime)
  const lookalikes = runtime.settings.passUnhandled ? all.map(({ site }) => prepareLookalikes(site)) : undefined
  const homes = [...new Set(all.map(({ contract }) => contract.basePath || '/'))]

  function route(exchange: Exchange, isGuest: boolean): boolean {
    const { path } = exchange
    // In an existing app, the root of the whole site is not the API's to take for a bookmark.
    const isSiteRoot = isGuest && path === '/' && exchange.prefix === '' && !exchange.search.startsWith('_form=')
    if (isSiteRoot && all.every(({ bookmark }) => bookmark)) {
      if (!all.some(({ contract }) => contract.operations.some((operation) => operation.path === '/'))) return false
    }
    if (only) return only.handle(exchange, path, isPreflight(exchange))
    if (isPreflight(exchange)) return preflightVersions(exchange)
    const chosen = versions.choose(exchange)
    if (!chosen) return false
    exchange.headers['api-version'] = encodeURI(chosen.version.contract.version)
    return chosen.version.handle(exchange, chosen.path, false)
  }

  /** A preflight lacks the headers that choose a version, so it allows what any version allows. */
  function preflightVersions(exchange: Exchange): boolean {
    const methods = versions.candidates(exchange.path).flatMap(({ version, path }) => version.methodsAt(path))
    if (methods.length === 0) return false
    exchange.headers.allow = [...new Set(methods)].join(', ')
    allowPreflight(exchange, exchange.headers.allow)
    send(exchange, 204)
    return true
  }

  /** The server's root leads to the first version, or to the one that `API-Version` names. */
  function leadHome(exchange: Exchange): boolean {
    const { req, prefix, search, path, method } = exchange
    if (path !== '/' || (method !== 'GET' && method !== 'HEAD')) return false
    if (!only) exchange.varyOn('API-Version')
    const { contract } = versions.named(req.headers['api-version']?.toString() ?? '') ?? (all[0] as Routes)
    // Not a permanent redirect, which browsers would go on following when another API has this port.
    exchange.headers.location = escapeUrl(`${prefix}${contract.basePath}${search && `?${search}`}`)
    send(exchange, 302)
    return true
  }

  function dispatch(exchange: Exchange, next: Exchange['next']): void {
    exchange.next = next
    try {
      allowOrigin(exchange)
      if (lookalikes && next) for (const refuse of lookalikes) refuse(exchange)
      if (intercept?.(exchange) || route(exchange, !!next) || serveEndpoint(exchange)) return
      if (!next) {
        if (leadHome(exchange)) return
        const where = homes.map((home) => exchange.prefix + home).join(' and ')
        throw new Problem(404, `There is nothing at this path. The API starts at ${where}.`)
      }
    } catch (error) {
      sendProblemOrPage(exchange, toProblem(exchange, error))
      return
    }
    next()
  }

  const formatError = all[0]?.formatError
  const begin: Begin = (req, res, id, started) => {
    const exchange = new Exchange(req, res, runtime, id, started)
    exchange.formatError = formatError
    return exchange
  }
  const { middleware } = runtime.settings
  const enter: Middleware = middleware
    ? withMiddleware(middleware, runtime, begin, dispatch)
    : (req, res, next) => dispatch(begin(req, res), next)
  // In an existing app, only the requests for an operation are the API's to trace.
  return (req, res, next) =>
    !next && isTracing() ? inServerSpan(req, res, () => enter(req, res)) : enter(req, res, next)
}
