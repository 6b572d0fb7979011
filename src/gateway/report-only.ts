import type { OutgoingHttpHeaders } from 'node:http'
import { type Duplex, PassThrough, Readable } from 'node:stream'
import { essenceOf, kindOf } from '../contract/media-type.ts'
import type { Operation } from '../contract/model.ts'
import { escapeUrl } from '../media/href.ts'
import { Exchange } from '../server/exchange.ts'
import { hasBody, sendProblem, toProblem } from '../server/http/send.ts'
import { type Pipeline, preparePipeline } from '../server/pipeline.ts'
import { Problem } from '../server/problem.ts'
import type { Intercept } from '../server/routing/dispatch.ts'
import { Router } from '../server/routing/router.ts'
import type { Site } from '../server/site.ts'
import { awaitingContinue } from '../server/stages/read-body.ts'
import { rebase } from './address.ts'
import { prepareSharedAuthentication } from './authentication.ts'
import type { Backend } from './backend.ts'
import { decompress, isCompressed } from './codings.ts'
import type { MessageBody, UpstreamResponse } from './message.ts'
import { prepareAmbiguityCheck } from './request/ambiguity.ts'
import { prepareRequestBodies } from './request/body.ts'
import { upstreamHeaders } from './request/headers.ts'
import { prepareRewriting } from './response/addresses.ts'
import { discard, sharedContentOf } from './response/content.ts'
import { type DriftCheck, prepareDescription, prepareDriftCheck } from './response/drift.ts'
import { relayBody, type Watcher, whenAbandoned } from './response/relay.ts'
import { acceptHandshakes, isHandshake, tunnel } from './tunnel.ts'
import { clientLeft, type Upstream } from './upstream.ts'

interface Route {
  operation: Operation
  checks?: { request: Pipeline; describe: ReturnType<typeof prepareDescription>; response: DriftCheck | undefined }
}

/** What is known of a request's body once it has passed. */
interface Passed {
  size: number
  /** None if it was too large to keep. */
  bytes: Buffer | undefined
}

const MOST_LOGGED = 10

/**
 * Passes every request on as it is, and runs the pipeline's checks beside it, on a copy that is never responded to.
 * `serveOwn` gets the paths for which the upstream has a 404.
 */
export function prepareReportOnly(site: Site, backend: Backend, upstream: Upstream, serveOwn: Intercept): Intercept {
  const { contract, runtime } = site
  const { bodySize, uploadSize } = runtime.settings.limits
  const { address, responseSize } = backend
  const basePath = escapeUrl(contract.basePath)
  const rewrite = prepareRewriting(address, contract.basePath)
  const help = 'Requests that would have been refused without --report-only.'
  const count = runtime.metrics.counter('gateway_request_violations_total', help)
  const router = new Router<Route>()
  for (const operation of contract.operations)
    router.add(operation.method, contract.basePath + operation.path, { operation })
  const passedBodies = new WeakMap<Exchange, Passed>()
  acceptHandshakes(runtime)

  function checksOf(route: Route): NonNullable<Route['checks']> {
    if (route.checks) return route.checks
    const { operation } = route
    const { parse } = prepareRequestBodies(site, operation)
    const refuseAmbiguous = prepareAmbiguityCheck(contract, operation, backend.allowsEncodedSlashes)
    const request = preparePipeline(site, operation, {
      authenticate: prepareSharedAuthentication(site, operation, backend.upstreamSchemes),
      async parseBody(copy, violations) {
        const { size = 0, bytes } = passedBodies.get(copy) ?? {}
        const { 'content-type': type = '', 'content-encoding': coding = 'identity' } = copy.req.headers
        const isUpload = ['binary', 'multipart'].includes(kindOf(essenceOf(type)))
        const limit = isUpload && !isCompressed(coding) ? uploadSize : bodySize
        if (size > limit) throw new Problem(413, `The body may have at most ${limit} bytes.`)
        if (size > 0 && !bytes) return undefined
        if (bytes) Object.assign(copy.req, { body: isCompressed(coding) ? decompress(bytes, coding, bodySize) : bytes })
        return parse(copy, violations)
      },
      handle: async (copy) => void refuseAmbiguous(copy),
    })
    const response = backend.checksResponses ? prepareDriftCheck(site, operation) : undefined
    route.checks = { request, describe: prepareDescription(operation), response }
    return route.checks
  }

  function report(exchange: Exchange, { status, errors, title }: Problem): void {
    const { id: requestId, method, path } = exchange
    const operation = exchange.operation?.id
    count({ operation: operation ?? '', status })
    const fields = { requestId, method, path, operation, status, reason: title, errors: errors?.slice(0, MOST_LOGGED) }
    exchange.logger?.warn(fields, 'The request would have been refused')
  }

  function checkRequest(exchange: Exchange, route: Route, passed?: Passed): void {
    const copy = new Exchange(exchange.req, exchange.res, runtime, exchange.id)
    copy.pathValues = exchange.pathValues
    if (passed) passedBodies.set(copy, passed)
    checksOf(route)
      .request.execute(copy)
      .catch((error) => report(exchange, toProblem(copy, error)))
  }

  function openBody(exchange: Exchange, route: Route | undefined): MessageBody | undefined {
    const { req, res } = exchange
    if (awaitingContinue.delete(req)) res.writeContinue()
    if (!hasBody(req)) return void (route && checkRequest(exchange, route))
    if (req.readableEnded) {
      const { body } = req as { body?: unknown }
      if (!Buffer.isBuffer(body)) throw new Error('Middleware has consumed the body, so it cannot be passed on.')
      if (route) checkRequest(exchange, route, { size: body.length, bytes: body })
      return body
    }
    let chunks: Buffer[] | undefined = route && []
    let size = 0
    // undici destroys a body that it cannot send, and the client's connection must outlive that.
    const body = new PassThrough().on('error', () => {}).on('close', () => req.unpipe(body).resume())
    req.pipe(body)
    req.on('data', (chunk: Buffer) => {
      size += chunk.length
      if (size > bodySize) chunks = undefined
      chunks?.push(chunk)
    })
    req.on('end', () => route && checkRequest(exchange, route, { size, bytes: chunks && Buffer.concat(chunks) }))
    req.on('close', () => req.complete || body.destroy(clientLeft()))
    return body
  }

  function checkResponse(
    exchange: Exchange,
    route: Route,
    { status, headers, body }: UpstreamResponse,
  ): Watcher | undefined {
    const { describe, response: check } = checksOf(route)
    if (!check) return undefined
    const described = describe(exchange.method, status, headers)
    const done = (whole?: Buffer): void =>
      check(exchange, described, whole && sharedContentOf(whole, headers, responseSize))
    if (body instanceof Readable && described.isJson) return { limit: responseSize, done }
    return void done(body instanceof Readable ? undefined : body)
  }

  async function pass(exchange: Exchange, route: Route | undefined): Promise<void> {
    const { req, res, method, path } = exchange
    const url = req.url as string
    const query = url.includes('?') ? url.slice(url.indexOf('?')) : ''
    const response = await upstream.send({
      method,
      target: (rebase(path, basePath, address.basePath) ?? path) + query,
      headers: { ...upstreamHeaders(exchange), 'x-request-id': req.headers['x-request-id'] ?? exchange.id },
      body: openBody(exchange, route),
      operation: route?.operation,
      upgrade: isHandshake(req) ? 'websocket' : undefined,
      whenAbandoned: (abort) => whenAbandoned(exchange, abort),
    })
    const { status, headers, body } = response
    if (!route && status === 404 && (method === 'GET' || method === 'HEAD') && serveOwn(exchange)) return discard(body)
    const isKnown = !route && router.routesAt(path).size > 0
    if (!route && !(isKnown && method === 'OPTIONS')) report(exchange, new Problem(isKnown ? 405 : 404))
    const watcher = route && checkResponse(exchange, route, response)
    rewrite(exchange, headers)
    if (status === 101) return tunnel(exchange, headers, body as Duplex)
    if (runtime.closing) headers.connection = 'close'
    res.writeHead(status, headers as OutgoingHttpHeaders)
    exchange.answered = true
    await relayBody(exchange, status, body, String(headers['content-type']).startsWith('text/event-stream'), watcher)
  }

  return (exchange) => {
    const match = router.find(exchange.method, exchange.path)
    const operation = match?.route.operation
    if (operation && !site.remote.has(operation.id)) return false
    // The counts are what this mode is for, and many upstreams respond to any path.
    if (!operation && exchange.path === '/metrics' && exchange.method === 'GET' && serveOwn(exchange)) return true
    if (match && operation) {
      exchange.operation = operation
      exchange.pathValues = match.values
      exchange.tally = runtime.metrics.tally(contract.version, operation.id)
    }
    // It counts as under way at shutdown, but has no time limit of the gateway's own.
    const deadline = runtime.enter(exchange.started, () => {})
    pass(exchange, match?.route)
      .catch((error) => sendProblem(exchange, toProblem(exchange, error)))
      .finally(() => runtime.leave(deadline))
    return true
  }
}
