import { SetupError } from '../contract/findings.ts'
import type { Contract } from '../contract/model.ts'
import { type Api, assembleApi } from '../server/api.ts'
import { digest } from '../server/digest.ts'
import { prepareEndpoints } from '../server/endpoints/endpoints.ts'
import { Exchange } from '../server/exchange.ts'
import type { Handler } from '../server/handler.ts'
import type { Served } from '../server/http/server.ts'
import type { HandlerModule } from '../server/options.ts'
import type { Intercept } from '../server/routing/dispatch.ts'
import type { Routes } from '../server/routing/routes.ts'
import { Versions } from '../server/routing/versions.ts'
import { readAddress } from './address.ts'
import { unverifiedSchemes } from './authentication.ts'
import type { Backend } from './backend.ts'
import { type Cache, createCache } from './cache/cache.ts'
import { dropConnectionOptions } from './hop-by-hop.ts'
import { prepareForwarding, prepareTakenOver } from './pipeline.ts'
import { prepareReportOnly } from './report-only.ts'
import { Upstream } from './upstream.ts'
import { readerOf } from './writes.ts'

/** The flags of `specbound gateway`, as options. */
export interface GatewaySettings {
  /** It replaces the contract's whole server URL. A Unix socket is written `http://unix:/run/app.sock:/v1`. */
  upstream: string | URL
  /** Refuse nothing and change nothing, but log and count what breaks the contract. */
  reportOnly?: boolean
  /** Leave the security schemes that have no verifier to the upstream. */
  upstreamAuth?: boolean
  /** Seconds for which the upstream may be silent. By default it is `limits.requestTime`. */
  timeout?: number
  /** Bytes of responses that the cache holds in memory. 64 MiB by default, and with 0 nothing is stored. */
  cacheSize?: number
  /** Bytes in the largest response that is cached. 1 MiB by default. */
  cacheEntrySize?: number
  /** How many variants of one URL are cached. 16 by default. */
  cacheVariants?: number
  /** The most bytes of a response that are read to convert, link or check it. 8 MiB by default. */
  responseSize?: number
  /** Let `%2F` in a path parameter through, for an upstream that does not take it for a slash. */
  allowEncodedSlashes?: boolean
}

/** The gateway's own endpoints are here too, where neither the contract nor the upstream can have them. */
const OWN_ENDPOINT = /^\/__gateway(\/(?:metrics|healthz|readyz))$/
/** In seconds. The upstream's timeout must pass before the request's, and its timers are coarse. */
const MARGIN = 2
/** In seconds: the longest delay that a Node timer takes. */
const LONGEST_TIMEOUT = 2_147_483

export async function assembleGateway(
  contract: Contract,
  settings: GatewaySettings,
  module: HandlerModule,
): Promise<Api & Served & { warnings: string[] }> {
  const { reportOnly = false, upstreamAuth = false, responseSize = 8 * 1024 * 1024 } = settings
  const { cacheSize, cacheEntrySize, cacheVariants } = settings
  const address = readAddress(settings.upstream)
  const { requestTime = 30 } = module.limits ?? {}
  const timeout = settings.timeout ?? requestTime
  for (const [name, value] of Object.entries({
    timeout,
    responseSize,
    cacheSize: cacheSize || undefined,
    cacheEntrySize,
    cacheVariants,
  })) {
    if (value !== undefined && !(typeof value === 'number' && value > 0))
      throw new SetupError(`${name} must be a number above zero.`)
  }
  const upstreamSchemes = unverifiedSchemes(contract, module, upstreamAuth || reportOnly)
  const remote = contract.operations.filter(({ id }) => module.handlers?.[id] === undefined)

  // Requests arrive only after the API exists, and by then so do these.
  let backend: Backend
  let intercept: Intercept
  let cache: Cache | undefined
  const standIns = remote.map((operation): [string, Handler] => {
    let read: Handler | undefined
    const handler: Handler = (request) => {
      read ??= readerOf(contract, operation, backend)
      return read(request)
    }
    return [operation.id, handler]
  })
  const api = await assembleApi(
    [
      {
        ...module,
        contract,
        handlers: withDefaults(module.handlers, standIns),
        security: withDefaults(
          module.security,
          upstreamSchemes.map((scheme) => [scheme, () => null]),
        ),
        remote: new Set(remote.map(({ id }) => id)),
        pipelineFor: (site, operation) =>
          (site.remote.has(operation.id) ? prepareForwarding : prepareTakenOver)(site, operation, backend),
      },
    ],
    {
      ...module,
      passUnhandled: false,
      limits: { ...module.limits, requestTime: Math.max(requestTime, timeout + MARGIN) },
      intercept: (exchange) => intercept(exchange),
      async close() {
        cache?.close()
        await upstream.close()
        await module.close?.()
      },
    },
  )
  const { runtime, routes } = api
  // A time limit that nobody asked for would refuse a long poll.
  const isPatient = reportOnly && (settings.timeout ?? module.limits?.requestTime) === undefined
  const upstream = new Upstream(address, Math.min(isPatient ? Infinity : timeout, LONGEST_TIMEOUT), runtime)
  if (!reportOnly) {
    const { redisUrl, logger } = runtime.settings
    // Instances share entries by the upstream's URL, which all sockets would otherwise have in common.
    const origin = address.socketPath ? `http://${digest(address.socketPath)}.localhost` : address.origin
    const limits = { size: cacheSize, entrySize: cacheEntrySize, variants: cacheVariants }
    cache = await createCache({
      contract,
      upstream: origin + address.basePath,
      redisUrl,
      logger,
      metrics: runtime.metrics,
      ...limits,
    })
  }
  backend = {
    address,
    send: cache?.wrap(upstream.send) ?? upstream.send,
    invalidate: async (request, response) => cache?.invalidate(request, response),
    upstreamSchemes,
    // Unlike a handler's responses, the upstream's are checked in production too, since a check refuses nothing.
    checksResponses: module.checkResponses ?? (!process.env.CHECK_RESPONSES || runtime.settings.checkResponses),
    responseSize,
    allowsEncodedSlashes: settings.allowEncodedSlashes ?? false,
  }
  const serveEndpoint = prepareEndpoints(routes, new Versions(routes), runtime)
  const { site } = routes[0] as Routes
  const observe = reportOnly ? prepareReportOnly(site, backend, upstream, serveEndpoint) : undefined
  intercept = (exchange) => {
    const { req, res, path } = exchange
    // Before any check, or a client could have a header validated and then keep it from the upstream.
    dropConnectionOptions(req.headers)
    const own = path.startsWith('/__gateway/') ? OWN_ENDPOINT.exec(path)?.[1] : undefined
    if (!own) return observe?.(exchange) ?? false
    req.url = own
    return serveEndpoint(new Exchange(req, res, runtime, exchange.id))
  }
  return api
}

/** The given functions keep their `this`. */
function withDefaults<Functions extends object>(
  given: Functions | undefined,
  defaults: [string, unknown][],
): Functions {
  const own = Object.entries(given ?? {}).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, typeof value === 'function' ? value.bind(given) : value]],
  )
  return Object.fromEntries([...defaults, ...own])
}
