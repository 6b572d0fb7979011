import { JSON_TYPE } from '../../contract/media-type.ts'
import type { Exchange } from '../exchange.ts'
import { dropIfStalled } from '../http/connection.ts'
import { allowPreflight, isPreflight } from '../http/cors.ts'
import { send, sendProblem, toProblem } from '../http/send.ts'
import { Problem } from '../problem.ts'
import type { Routes } from '../routing/routes.ts'
import type { Versions } from '../routing/versions.ts'
import type { Runtime } from '../runtime.ts'

type Endpoint = (exchange: Exchange) => void | Promise<void>

const ALLOW = 'GET, HEAD, OPTIONS'
/** In milliseconds. A probe that hangs is as good as one that failed. */
const READY_PATIENCE = 3000

/** What is served beside the API. The code of each loads at its first request. */
export function prepareEndpoints(
  all: Routes[],
  versions: Versions<Routes>,
  runtime: Runtime,
): (exchange: Exchange) => boolean {
  const { docs, health, metrics } = runtime.settings.endpoints
  const endpoints = new Map<string, Endpoint>()
  if (health) endpoints.set('/healthz', sendOk).set('/readyz', serveReadiness)
  if (metrics) endpoints.set('/metrics', serveMetrics)
  if (docs) {
    let swaggerUi: Promise<Endpoint> | undefined
    endpoints.set('/docs', async (exchange) => {
      swaggerUi ??= import('./swagger-ui.ts').then(({ prepareSwaggerUi }) =>
        prepareSwaggerUi(all.map(({ contract }) => contract)),
      )
      dropIfStalled(exchange.res, runtime.settings.limits.stallTime)
      await (await swaggerUi)(exchange)
    })
    endpoints.set('/openapi.json', async (exchange) => {
      if (all.length > 1) exchange.varyOn('API-Version')
      const name =
        exchange.query.get('version')?.[0] ??
        (all.length > 1 ? exchange.req.headers['api-version']?.toString() : undefined)
      const routes =
        name === undefined
          ? all[0]
          : (all.find(({ contract }) => encodeURIComponent(contract.version) === name) ?? versions.named(name))
      if (!routes) throw new Problem(404, 'There is no such version.')
      const { effectiveContract } = await import('./effective-contract.ts')
      exchange.headers['cache-control'] = 'no-cache'
      sendText(exchange, JSON_TYPE, effectiveContract(routes, exchange.prefix, all.length > 1))
    })
  }

  return (exchange) => {
    const { path, method } = exchange
    const endpoint = endpoints.get(path.startsWith('/docs/') ? '/docs' : path)
    if (!endpoint) return false
    if (method === 'GET' || method === 'HEAD') {
      Promise.resolve(endpoint(exchange)).catch((error) => sendProblem(exchange, toProblem(exchange, error)))
      return true
    }
    exchange.headers.allow = ALLOW
    if (method !== 'OPTIONS') throw new Problem(405, `This resource allows ${ALLOW}.`)
    if (isPreflight(exchange)) allowPreflight(exchange, ALLOW)
    send(exchange, 204)
    return true
  }
}

function sendText(exchange: Exchange, type: string, text: string): void {
  exchange.headers['content-type'] = type
  exchange.quiet = true
  send(exchange, 200, text)
}

function sendOk(exchange: Exchange): void {
  sendText(exchange, JSON_TYPE, '{"status":"ok"}')
}

async function serveReadiness(exchange: Exchange): Promise<void> {
  const { closing, settings } = exchange.runtime
  if (closing) throw new Problem(503, 'The server is shutting down.')
  let timer: NodeJS.Timeout | undefined
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, READY_PATIENCE, false)
  })
  const ready = await Promise.race([(async () => settings.ready?.())(), late]).catch((error) => {
    exchange.logError(error, 'The readiness check failed')
    return false
  })
  clearTimeout(timer)
  if (ready === false) throw new Problem(503, 'Something that the API needs is not available.')
  sendOk(exchange)
}

/** One registry for the process, however many servers it runs. */
let processMetrics: Promise<{ metrics(): Promise<string> }> | undefined

async function serveMetrics(exchange: Exchange): Promise<void> {
  processMetrics ??= import('prom-client').then(({ Registry, collectDefaultMetrics }) => {
    const register = new Registry()
    collectDefaultMetrics({ register })
    return register
  })
  const text = exchange.runtime.metrics.render() + (await (await processMetrics).metrics())
  sendText(exchange, 'text/plain; version=0.0.4; charset=utf-8', text)
}
