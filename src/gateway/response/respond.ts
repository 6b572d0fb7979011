import { Readable } from 'node:stream'
import { isRead } from '../../contract/behaviour.ts'
import type { Operation } from '../../contract/model.ts'
import { NO_CONTENT } from '../../contract/operations.ts'
import { readLinkHeader, writeLinkHeader } from '../../media/link-header.ts'
import type { ResolvedLink } from '../../media/representation.ts'
import type { Exchange } from '../../server/exchange.ts'
import { writeHead } from '../../server/http/send.ts'
import type { Site } from '../../server/site.ts'
import { isPersonal, prepareCacheControl } from '../../server/stages/cache-control.ts'
import { namesRepresentation } from '../../server/stages/entity-tags.ts'
import { prepareTagging } from '../../server/stages/tag-response.ts'
import { discard } from './content.ts'
import type { Forwarded } from './interpret.ts'
import { relayBody } from './relay.ts'

const NO_BODY = Buffer.alloc(0)
/** A 304 describes no body (RFC 9110, 15.4.5). */
const OF_THE_BODY = ['content-type', 'content-length', 'content-encoding', 'content-language', 'content-disposition']

/** Sends the upstream's own bytes, with the headers that the contract adds. */
export function prepareRelay(
  { contract }: Site,
  operation: Operation,
): (exchange: Exchange, answer: Forwarded, links: readonly ResolvedLink[]) => Promise<void> | undefined {
  const cacheControl = prepareCacheControl(operation)
  const reads = isRead(operation)
  const personal = isPersonal(operation)
  const tagOf = reads ? undefined : prepareTagging(contract, operation)

  return (exchange, answer, links) => {
    let { body, content, watcher } = answer.relay as NonNullable<Forwarded['relay']>
    if (exchange.answered) return void discard(body)
    const { headers, req } = exchange
    const given = answer.headers
    let { status } = answer
    const type = String(given['content-type'] ?? '')
    // The policy that suits data would break a page that the upstream serves.
    if (type.startsWith('text/html')) delete headers['content-security-policy']
    Object.assign(headers, given)
    if (given.vary) for (const name of String(given.vary).split(',')) if (name.trim()) exchange.varyOn(name.trim())
    if (links.length > 0) addLinks(exchange, links)

    const control = cacheControl(exchange, answer)
    const byExpires = given.expires !== undefined && given['cache-control'] === undefined && !operation.cache
    // Any default would overrule the upstream's `Expires`. An empty list sends no header.
    if (!byExpires || !reads) headers['cache-control'] = control
    else headers['cache-control'] = personal || exchange.personal || given['set-cookie'] ? 'private' : []

    const tag =
      given.etag === undefined && content
        ? tagOf?.(exchange, { ...answer, data: content.json }, links, content.bytes, undefined)
        : undefined
    if (tag) headers.etag = tag.etag
    if (tag?.of) headers['content-location'] ??= tag.of
    const held = reads && status === 200 ? req.headers['if-none-match'] : undefined
    if (held !== undefined && namesRepresentation(held, headers.etag?.toString())) {
      discard(body)
      body = NO_BODY
      status = 304
      for (const name of OF_THE_BODY) delete headers[name]
    }

    if (req.method === 'HEAD' && body instanceof Readable) {
      discard(body)
      body = NO_BODY
    }
    const isEvents = type.startsWith('text/event-stream')
    // Without this, nginx holds events back until its buffer is full.
    if (isEvents) headers['x-accel-buffering'] ??= 'no'
    if (status === 204) delete headers['content-length']
    else if (!(body instanceof Readable) && !NO_CONTENT.includes(status) && (body.length > 0 || req.method !== 'HEAD'))
      headers['content-length'] = String(body.length)
    try {
      writeHead(exchange, status)
    } catch (error) {
      discard(body)
      exchange.logError(error, 'The response could not be written')
      return void exchange.res.destroy()
    }
    return relayBody(exchange, status, body, isEvents, watcher)
  }
}

/** The upstream's own links come first, and a relation that it has is not given again. */
function addLinks({ headers }: Exchange, links: readonly ResolvedLink[]): void {
  const own = headers.link === undefined ? '' : String(headers.link)
  const taken = own ? readLinkHeader(own).map(({ rel }) => rel) : []
  const added = writeLinkHeader(own ? links.filter(({ rel }) => !taken.includes(rel)) : links)
  if (added) headers.link = own ? `${own}, ${added}` : added
}
