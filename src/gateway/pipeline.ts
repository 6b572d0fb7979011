import { isWrite, offersOf } from '../contract/behaviour.ts'
import { jsonMedia } from '../contract/media-type.ts'
import type { Operation } from '../contract/model.ts'
import type { Exchange } from '../server/exchange.ts'
import { type Pipeline, preparePipeline } from '../server/pipeline.ts'
import { isProblem } from '../server/problem.ts'
import type { Site } from '../server/site.ts'
import { prepareClientDigest, prepareSharedAuthentication } from './authentication.ts'
import type { Backend } from './backend.ts'
import { readableCodings } from './codings.ts'
import { withDigitsOf } from './exact-numbers.ts'
import type { MessageHeaders, UpstreamRequest, UpstreamResponse } from './message.ts'
import { prepareAmbiguityCheck } from './request/ambiguity.ts'
import { prepareRequestBodies, type RequestBodies } from './request/body.ts'
import { upstreamHeaders } from './request/headers.ts'
import { prepareTarget } from './request/target.ts'
import { type Forwarded, prepareInterpretation } from './response/interpret.ts'
import { whenAbandoned } from './response/relay.ts'
import { prepareRelay } from './response/respond.ts'
import { type Forward, guardWrites } from './writes.ts'

/** On a read, these are about the representation that the client gets. */
const OF_THE_REPRESENTATION = ['if-match', 'if-none-match', 'if-modified-since', 'if-range', 'range']

/** The server's pipeline, with the upstream in the place of the handler. */
export function prepareForwarding(site: Site, operation: Operation, backend: Backend): Pipeline {
  const bodies = prepareRequestBodies(site, operation)
  const refuseAmbiguous = prepareAmbiguityCheck(site.contract, operation, backend.allowsEncodedSlashes)
  const derived = new Set(offersOf(operation).flatMap((media) => (media.derived ? media.type : [])))
  const converts = ({ responseType }: Exchange): boolean => responseType !== undefined && derived.has(responseType)
  const headsSentAsGet = new WeakSet<Exchange>()
  // The headers of another format cannot be known without its body.
  const methodOf = (exchange: Exchange): string =>
    converts(exchange) || headsSentAsGet.has(exchange) ? operation.method : exchange.method
  const forward = guardWrites(
    site,
    operation,
    backend,
    prepareSending(site, operation, backend, bodies, converts, methodOf),
  )
  const interpret = prepareInterpretation(site, operation, backend)
  const relay = prepareRelay(site, operation)

  const pipeline = preparePipeline(site, operation, {
    authenticate: prepareSharedAuthentication(site, operation, backend.upstreamSchemes),
    parseBody: bodies.parse,
    async handle(exchange) {
      refuseAmbiguous(exchange)
      const { input, path, search } = exchange
      // For links, locks and idempotency keys, which must tell neighbouring 64-bit ids apart.
      input.params = withDigitsOf(path, input.params)
      input.query = withDigitsOf(search, input.query)
      bodies.restoreDigits(exchange)
      let response = await forward(exchange)
      if (methodOf(exchange) !== operation.method && needsGet(response)) {
        headsSentAsGet.add(exchange)
        response = await forward(exchange)
      }
      return interpret(exchange, methodOf(exchange), response)
    },
  })
  return {
    ...pipeline,
    async execute(exchange, readBody) {
      const result = await pipeline.execute(exchange, readBody)
      const answer = result?.answer as Forwarded | undefined
      if (answer?.location !== undefined) answer.headers.location = answer.location
      return result
    },
    respond(exchange, result, text) {
      const answer = result.answer as Forwarded
      return answer.relay
        ? relay(exchange, answer, result.representation.links)
        : pipeline.respond(exchange, result, text)
    },
  }
}

/** A contract's GET implies HEAD, which not every server has. And the gateway's own ETag is made from the body. */
function needsGet({ status, headers }: UpstreamResponse): boolean {
  if (status === 405 || status === 501) return true
  return status === 200 && headers.etag === undefined && String(headers['content-type']).includes('json')
}

function prepareSending(
  { contract }: Site,
  operation: Operation,
  { send, address }: Backend,
  bodies: RequestBodies,
  converts: (exchange: Exchange) => boolean,
  methodOf: (exchange: Exchange) => string,
): Forward {
  const targetOf = prepareTarget(contract, operation, address)
  const clientOf = prepareClientDigest(contract)
  const json = jsonMedia(offersOf(operation).filter(({ derived }) => !derived))?.type
  const writes = isWrite(operation)

  function negotiate(exchange: Exchange, headers: MessageHeaders): void {
    if (converts(exchange)) {
      headers.accept = json
      if (!writes) for (const name of OF_THE_REPRESENTATION) delete headers[name]
    } else if (exchange.accept !== undefined) headers.accept = exchange.accept
    const codings = headers['accept-encoding']
    if (json && codings !== undefined) headers['accept-encoding'] = readableCodings(String(codings))
  }

  return async (exchange, changes) => {
    const headers = upstreamHeaders(exchange)
    negotiate(exchange, headers)
    if (changes) Object.assign(headers, changes)
    const client = clientOf(exchange)
    // Even on a public operation, the upstream sees the credentials and may shape its response by them.
    if (client !== undefined) exchange.personal = true
    const opened = bodies.open(exchange, headers)
    return send({
      method: methodOf(exchange),
      target: targetOf(exchange),
      headers,
      body: opened instanceof Promise ? await opened : opened,
      operation,
      pathValues: exchange.pathValues,
      client,
      // A write runs to its end, so that its key, its turn and the cache all learn how it went.
      whenAbandoned: writes ? undefined : (abort) => whenAbandoned(exchange, abort),
    })
  }
}

/** The pipeline of a handler that has taken over its operation. Its writes must reach the cache as the upstream's do. */
export function prepareTakenOver(site: Site, operation: Operation, backend: Backend): Pipeline {
  const isSecured = operation.security.length > 0
  // A public handler, such as the bookmark's, still shows the links that the client's credentials may open.
  const authenticate = isSecured ? undefined : prepareSharedAuthentication(site, operation, backend.upstreamSchemes)
  const pipeline = preparePipeline(site, operation, { authenticate })
  if (!isWrite(operation)) return pipeline
  const targetOf = prepareTarget(site.contract, operation, backend.address)
  const clientOf = prepareClientDigest(site.contract)

  function invalidate(exchange: Exchange, status: number): Promise<void> {
    const { method } = operation
    const request: UpstreamRequest = {
      method,
      target: targetOf(exchange),
      headers: upstreamHeaders(exchange),
      body: undefined,
      operation,
      pathValues: exchange.pathValues,
      client: clientOf(exchange),
    }
    return backend.invalidate(request, { status, headers: {} })
  }

  return {
    ...pipeline,
    async execute(exchange, readBody) {
      let status = 500
      try {
        const result = await pipeline.execute(exchange, readBody)
        status = result?.answer.status ?? status
        return result
      } catch (error) {
        if (isProblem(error)) status = error.status
        throw error
      } finally {
        if (exchange.reachedHandler) await invalidate(exchange, status)
      }
    },
  }
}
