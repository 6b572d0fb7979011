// What a write goes through before the upstream sees it: idempotency keys, its turn for the resource, and preconditions.
import { Readable } from 'node:stream'
import { isIdempotent, isWrite, preconditionSubject } from '../contract/behaviour.ts'
import { essenceOf } from '../contract/media-type.ts'
import type { Contract, Operation } from '../contract/model.ts'
import { escapeComponent } from '../media/write-parameter.ts'
import type { Exchange, ResponseHeaders } from '../server/exchange.ts'
import type { Handler } from '../server/handler.ts'
import { invalidRequest, Problem, problemType } from '../server/problem.ts'
import type { Site } from '../server/site.ts'
import type { Answer } from '../server/stages/answer.ts'
import { exchangeOf, type HandlerCall } from '../server/stages/call-handler.ts'
import { formatTag } from '../server/stages/entity-tags.ts'
import { withIdempotency } from '../server/stages/idempotency.ts'
import { withLock, withPreconditions } from '../server/stages/preconditions.ts'
import { prepareClientDigest } from './authentication.ts'
import type { Backend } from './backend.ts'
import { readableCodings } from './codings.ts'
import type { MessageBody, MessageHeaders, UpstreamResponse } from './message.ts'
import { preparePathCheck } from './request/ambiguity.ts'
import { upstreamHeaders } from './request/headers.ts'
import { targetOf } from './request/target.ts'
import { collect, contentOf, discard } from './response/content.ts'
import { UpstreamFailure } from './upstream.ts'

/** `changes` replace the client's headers, or remove them. */
export type Forward = (exchange: Exchange, changes?: MessageHeaders) => Promise<UpstreamResponse>

/** The upstream's own validators of the resource that a request has just read, by that request. */
const validators = new WeakMap<object, { etag: string | undefined }>()

/** The headers of a write that do not belong on the read before it. */
const OF_THE_WRITE = /^(content-|if-|(repr-)?digest$|range$|prefer$|idempotency-key$|pragma$)/

/** The pipeline reads a resource through the handler of its GET, to compare a precondition or to merge a patch. */
export function readerOf(
  contract: Contract,
  read: Operation,
  { send, address, responseSize, allowsEncodedSlashes }: Backend,
): Handler {
  const pathFault = preparePathCheck(contract, read, allowsEncodedSlashes)
  const clientOf = prepareClientDigest(contract)
  const inQuery = new Set([
    ...read.parameters.flatMap((each) => (each.in === 'query' ? each.name : [])),
    ...Object.values(contract.securitySchemes).flatMap((each) =>
      each.type === 'apiKey' && each.in === 'query' ? each.name : [],
    ),
  ])
  return async (request) => {
    const exchange = exchangeOf(request)
    const { pathValues } = exchange
    // A write that a handler has taken over has had no such check.
    const detail = pathFault(targetOf(read, pathValues, contract.basePath))
    if (detail) throw invalidRequest([{ in: 'path', pointer: '', detail, code: 'ambiguous' }])
    const headers = upstreamHeaders(exchange)
    for (const name in headers) if (OF_THE_WRITE.test(name)) delete headers[name]
    Object.assign(headers, { accept: exchange.responseType, 'cache-control': 'no-cache' })
    if (headers['accept-encoding']) headers['accept-encoding'] = readableCodings(String(headers['accept-encoding']))
    const pairs = [...exchange.query].flatMap(([name, values]) =>
      inQuery.has(name) ? values.map((value) => `${escapeComponent(name)}=${value}`) : [],
    )
    const target = targetOf(read, pathValues, address.basePath) + (pairs.length > 0 ? `?${pairs.join('&')}` : '')
    const client = clientOf(exchange)
    const current = await send({
      method: 'GET',
      target,
      headers,
      body: undefined,
      operation: read,
      pathValues,
      client,
    }).catch((error) => Promise.reject(error instanceof UpstreamFailure ? unread(error.status) : error))

    const { status } = current
    const etag = current.headers.etag?.toString()
    const isJson = /[/+]json$/.test(essenceOf(String(current.headers['content-type'])))
    const isNeeded = status < 300 && (isJson || etag === undefined)
    const body = isNeeded ? await collect(current.body, current.headers, responseSize) : current.body
    discard(body)
    if (status >= 300) throw status >= 400 && status < 500 ? new Problem(status) : unread(502)
    validators.set(exchange.req, { etag })
    const content = body instanceof Readable ? undefined : contentOf(body, current.headers, responseSize)
    const tag = etag === undefined ? content && formatTag(content.state, '') : strong(etag)
    return {
      status,
      headers: { etag: tag, 'last-modified': current.headers['last-modified'] },
      body: isJson ? content?.data : undefined,
    }
  }
}

function unread(status: number): Problem {
  return new Problem(status, 'The resource could not be read from the upstream server first. Nothing was changed.')
}

/** Express and Rails give only weak tags, and some servers give them without quotes. If-Match would never hold. */
function strong(tags: string): string {
  return tags.includes('"') || tags.trim() === '*' ? tags.replaceAll('W/"', '"') : `"${tags}"`
}

/** An upstream's response on its way through the stages, which know answers. */
interface Carrier extends Answer {
  upstream?: UpstreamResponse
}

export function guardWrites(site: Site, operation: Operation, backend: Backend, forward: Forward): Forward {
  if (!isWrite(operation)) return forward
  const evaluates = !operation.ownPreconditions && preconditionSubject(site.contract, operation) !== undefined
  const mayBeKeyed = isIdempotent(operation)
  const isKeyed = ({ input }: Exchange): boolean => mayBeKeyed && input.headers['idempotency-key'] !== undefined
  const clientOf = prepareClientDigest(site.contract)
  const sentTags = new WeakMap<Exchange, string>()
  const failures = new WeakMap<Exchange, Problem>()

  /** The upstream gets a precondition only in terms of its own tags, so that it can check it again as it writes. */
  function preconditionsFor(exchange: Exchange): MessageHeaders {
    const sent = sentTags.get(exchange)
    const etag = validators.get(exchange.req)?.etag
    const changes: MessageHeaders = {}
    if (sent !== undefined && sent.trim() !== '*') changes['if-match'] = etag
    return changes
  }

  const send: HandlerCall = async (exchange): Promise<Carrier> => {
    if (exchange.answered) throw new Problem(503, 'The request ran out of time before it was sent.')
    const changes = preconditionsFor(exchange)
    if (!isKeyed(exchange)) return carrier(await forward(exchange, changes))
    try {
      // It may be replayed to a client that accepts other codings.
      const upstream = await forward(exchange, { ...changes, 'accept-encoding': undefined })
      const body = await collect(upstream.body, upstream.headers, backend.responseSize)
      if (!(body instanceof Readable)) return carrier({ ...upstream, body }, body)
      discard(body)
      throw new UpstreamFailure(502, "The upstream's response is too large to keep for its Idempotency-Key.", true)
    } catch (error) {
      if (!(error instanceof UpstreamFailure) || !error.wasSent) throw error
      // The key is kept with this, or a retry could make the write a second time.
      failures.set(exchange, error)
      throw outcomeUnknown()
    }
  }
  // With no body in its contract, the stage merges no patch: that is the upstream's job.
  const checked = evaluates ? withPreconditions(site, { ...operation, body: undefined }, send) : send
  const call = withIdempotency(site, operation, checked, (inner) => withLock(site, operation, inner))

  return async (exchange) => {
    const { headers } = exchange.req
    // The upstream may know credentials that the contract does not, and its response is then for their holder alone.
    const client = isKeyed(exchange) && !exchange.principal ? clientOf(exchange) : undefined
    if (client !== undefined) {
      exchange.principal = { id: '' }
      exchange.callerKey = `credential ${client}`
    }
    if (evaluates && headers['if-match'] !== undefined) {
      sentTags.set(exchange, headers['if-match'])
      headers['if-match'] = strong(headers['if-match'])
    }
    try {
      const { upstream, status, headers: replayed, bytes = '' }: Carrier = await call(exchange)
      return upstream ?? { status, headers: { ...replayed }, body: Buffer.from(bytes) }
    } catch (error) {
      throw failures.get(exchange) ?? error
    }
  }
}

function carrier(upstream: UpstreamResponse, bytes?: MessageBody): Carrier {
  const { status, headers } = upstream
  const type = headers['content-type']
  const { date: _, ...kept } = headers
  const variant = bytes && type !== undefined ? { type: String(type) } : undefined
  return { upstream, status, headers: kept as ResponseHeaders, bytes, variant } as Carrier
}

function outcomeUnknown(): Problem {
  const detail =
    'The first request with this Idempotency-Key reached the upstream server, but its response was lost. ' +
    'Check whether it took effect, and use a new key if it did not.'
  return new Problem(409, detail, { type: problemType('outcome-unknown'), title: 'Outcome Unknown' })
}
