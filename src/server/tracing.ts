import type { IncomingMessage, ServerResponse } from 'node:http'
import { createRequire } from 'node:module'
import type { Span } from '@opentelemetry/api'
import type { Logger } from './handler.ts'
import { whenClosed } from './http/connection.ts'

type OpenTelemetry = typeof import('@opentelemetry/api')

/** Where every copy of OpenTelemetry's API keeps what an SDK has registered. */
const REGISTRY = Symbol.for('opentelemetry.js.api.1')
/** Where HTTP instrumentation keeps its server span, and looks for the route of its span and its metrics. */
const RPC_METADATA = Symbol.for('OpenTelemetry SDK Context Key RPC_METADATA')

interface RpcMetadata {
  type: 'http'
  span: Span
  route?: string
}

let loaded: OpenTelemetry | undefined

function openTelemetry(): OpenTelemetry {
  loaded ??= createRequire(import.meta.url)('@opentelemetry/api') as OpenTelemetry
  return loaded
}

/** Asked at each request, since an SDK may start after the API. Until then, OpenTelemetry is not even loaded. */
export function isTracing(): boolean {
  return (globalThis as { [REGISTRY]?: { trace?: unknown } })[REGISTRY]?.trace !== undefined
}

function metadata(): RpcMetadata | undefined {
  return openTelemetry().context.active().getValue(RPC_METADATA) as RpcMetadata | undefined
}

/** The span of the request that is being served. */
export function serverSpan(): Span | undefined {
  return isTracing() ? metadata()?.span : undefined
}

/** Runs `work` within the request's span, which is started here unless HTTP instrumentation has done so. */
export function inServerSpan<Result>(req: IncomingMessage, res: ServerResponse, work: () => Result): Result {
  if (metadata()) return work()
  const { context, propagation, trace, SpanKind, SpanStatusCode } = openTelemetry()
  const active = context.active()
  const parent = trace.getSpan(active) ? active : propagation.extract(active, req.headers)
  // The query is left out, since it may hold an API key.
  const path = ((req as { originalUrl?: string }).originalUrl ?? req.url)?.split('?', 1)[0]
  const attributes = { 'http.request.method': req.method, 'url.path': path }
  const span = trace.getTracer('specbound').startSpan(`${req.method}`, { kind: SpanKind.SERVER, attributes }, parent)
  whenClosed(res, () => {
    if (res.headersSent) span.setAttribute('http.response.status_code', res.statusCode)
    if (res.statusCode >= 500) span.setStatus({ code: SpanStatusCode.ERROR })
    span.end()
  })
  const known: RpcMetadata = { type: 'http', span }
  return context.with(trace.setSpan(parent, span).setValue(RPC_METADATA, known), work)
}

/** Makes the current span the parent of a request that is sent with these headers. */
export function passTrace(headers: object): void {
  const { context, propagation } = openTelemetry()
  propagation.inject(context.active(), headers)
}

/** Names the request's span after its route. `path` is the operation's template, with the base path. */
export function nameSpan(req: IncomingMessage, path: string, operationId: string): void {
  const known = metadata()
  if (!known) return
  known.route = mountOf(req) + path
  known.span.updateName(`${req.method} ${known.route}`)
  known.span.setAttributes({ 'http.route': known.route, 'openapi.operation.id': operationId })
}

/** A route must not hold values, so those in a mount path such as `/:tenant` become names again. */
function mountOf({ baseUrl = '', params = {} }: IncomingMessage & { baseUrl?: string; params?: object }): string {
  const names = new Map(Object.entries(params).map(([name, value]) => [encodeURIComponent(value), `{${name}}`]))
  return baseUrl.replace(/[^/]+/g, (segment) => names.get(segment) ?? segment)
}

/** The fields have the names that OpenTelemetry's own log instrumentation gives them. */
export function withTraceIds(logger: Logger, span: Span): Logger {
  const ids = span.spanContext()
  // A logger such as `console` has no `child`.
  if (!openTelemetry().isSpanContextValid(ids) || typeof logger.child !== 'function') return logger
  return logger.child({ trace_id: ids.traceId, span_id: ids.spanId })
}
