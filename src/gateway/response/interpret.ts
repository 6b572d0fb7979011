import { Readable } from 'node:stream'
import { CONDITIONAL_METHODS, isRead } from '../../contract/behaviour.ts'
import type { Media, Operation } from '../../contract/model.ts'
import { siblingOf } from '../../contract/operations.ts'
import { planLinks } from '../../contract/resources/link-plan.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import type { Exchange, ResponseHeaders } from '../../server/exchange.ts'
import { Problem } from '../../server/problem.ts'
import type { Site } from '../../server/site.ts'
import type { Answer, Variant } from '../../server/stages/answer.ts'
import { formatTag } from '../../server/stages/entity-tags.ts'
import type { Backend } from '../backend.ts'
import type { MessageBody, UpstreamResponse } from '../message.ts'
import { prepareRewriting } from './addresses.ts'
import { type Content, collect, discard, sharedContentOf } from './content.ts'
import { prepareDescription, prepareDriftCheck } from './drift.ts'
import type { Watcher } from './relay.ts'

/** The upstream's response as the pipeline knows one. */
export interface Forwarded extends Answer {
  headers: ResponseHeaders
  /** The upstream's own, which is final. */
  location: string | undefined
  /** The bytes to pass on as they are. There are none where `data` is to be encoded in another format. */
  relay: { body: MessageBody; content: Content | undefined; watcher: Watcher | undefined } | undefined
}

/** JSON of a known length up to this many bytes is waited for, so that it can be given an ETag. */
const TAGGED_SIZE = 1024 * 1024
/** They describe the upstream's bytes, and not those of another format. */
const OF_THE_BYTES = /^(content-(type|length|encoding|range|digest|md5|disposition)|accept-ranges|digest|repr-digest)$/
/** The bodies that the cache has given. Their drift is not reported again at each hit. */
const checked = new WeakSet<MessageBody>()
/** The gateway has set these already, and its values count. */
const OWN = ['x-request-id', 'ratelimit', 'ratelimit-policy', 'idempotent-replayed']

/** Reads as much of a response as the contract needs: all of it for another format, links or an ETag, and else none. */
export function prepareInterpretation(
  site: Site,
  operation: Operation,
  backend: Backend,
): (exchange: Exchange, method: string, upstream: UpstreamResponse) => Promise<Forwarded> {
  const { contract, runtime } = site
  const { responseSize: limit } = backend
  const describe = prepareDescription(operation)
  const checkDrift = backend.checksResponses ? prepareDriftCheck(site, operation) : undefined
  const rewrite = prepareRewriting(backend.address, contract.basePath)
  const reads = isRead(operation)
  const isWritable = CONDITIONAL_METHODS.some((write) => siblingOf(contract, operation, write))
  const ownsCors = runtime.settings.corsOrigins.length > 0
  const linked = new Set(
    operation.responses.filter((response) => {
      const { links, collection } = planLinks(contract, operation, response)
      return links.length > 0 || (collection && operation.parameters.some((each) => each.in === 'query'))
    }),
  )
  const variants = new Map<Media, Variant>()

  function variantOf(media: Media): Variant {
    const { type, kind, schema } = media
    const variant = variants.get(media) ?? { type, kind, media, schema, shape: shapeOf(contract.schemas, schema) }
    variants.set(media, variant)
    return variant
  }

  return async (exchange, method, upstream) => {
    const { status, headers } = upstream
    const described = describe(method, status, headers)
    const { response, media, isJson } = described
    const wanted = isJson ? response?.content.find(({ type }) => type === exchange.responseType) : undefined
    const converted = wanted?.derived ? wanted : undefined
    const isErrorPage = status >= 400 && exchange.responseType === 'text/html'
    const needsData = isJson && (!!converted || isErrorPage || (!!response && linked.has(response)))
    const needsTag = reads && status === 200 && described.hasContent && headers.etag === undefined
    const waits = needsData || (needsTag && isJson && (isWritable || Number(headers['content-length']) <= TAGGED_SIZE))

    let { body } = upstream
    // However the request ends, its connection to the upstream must be let go.
    if (body instanceof Readable) exchange.afterwards(() => discard(upstream.body))
    if (waits && body instanceof Readable) body = await collect(body, headers, limit)
    const content = body instanceof Readable ? undefined : sharedContentOf(body, headers, limit)
    let watcher: Watcher | undefined
    const check = checked.has(body) ? undefined : checkDrift
    if (headers.age !== undefined && content?.bytes.length) checked.add(body)
    if (check && isJson && body instanceof Readable) {
      const done = (whole?: Buffer): void => check(exchange, described, whole && sharedContentOf(whole, headers, limit))
      watcher = { limit, done }
    } else check?.(exchange, described, content)

    const data = converted ? content?.data : needsData ? content?.values : undefined
    if (converted && data === undefined && status < 400) {
      discard(body)
      const reason = content ? 'is not valid JSON' : `cannot be decoded, or has more than ${limit} bytes`
      throw new Problem(502, `The upstream's response ${reason}, so it cannot be given as ${converted.type}.`)
    }
    const converts = !!converted && data !== undefined
    const given: ResponseHeaders = {}
    for (const name in headers) {
      if ((converts && OF_THE_BYTES.test(name)) || (ownsCors && name.startsWith('access-control-'))) continue
      const value = headers[name]
      if (value !== undefined && !(exchange.headers[name] !== undefined && OWN.includes(name))) given[name] = value
    }
    if (Array.isArray(given['cache-control'])) given['cache-control'] = given['cache-control'].join(', ')
    rewrite(exchange, given)
    if (needsTag && content) given.etag = formatTag(content.state, String(given['content-encoding'] ?? ''))
    const shown = converts ? converted : media
    return {
      status,
      headers: given,
      response,
      variant: shown && described.hasContent ? variantOf(shown) : undefined,
      data,
      bytes: undefined,
      stream: undefined,
      location: given.location as string | undefined,
      relay: converts ? undefined : { body, content, watcher },
    }
  }
}
