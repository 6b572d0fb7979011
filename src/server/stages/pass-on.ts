import { File } from 'node:buffer'
import { once } from 'node:events'
import type { IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import { isObject, setOwn } from '../../contract/json.ts'
import { essenceOf, mediaFor } from '../../contract/media-type.ts'
import type { Operation } from '../../contract/model.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { CODECS } from '../../media/codecs.ts'
import type { Exchange } from '../exchange.ts'
import { whenClosed } from '../http/connection.ts'
import { hasBody } from '../http/send.ts'
import type { Site } from '../site.ts'
import type { BodyParser } from './parse-body.ts'
import { readBytes } from './read-body.ts'

/** A request as Express, its usual middleware and express-openapi-validator leave it. */
type AppRequest = IncomingMessage &
  Partial<Record<'body' | 'query' | 'cookies' | 'files' | '_body' | 'openapi', unknown>>

/** The app's own routes make the response, so the server's policy for its content does not apply. */
const OF_THE_CONTENT = ['content-security-policy', 'x-content-type-options']

/** What `passUnhandled` does for an operation that has no handler. */
export interface Passing {
  /** Takes the place of the body's parser, and leaves the app what it needs of the body. */
  parseBody: BodyParser | undefined
  /** Gives the validated request to the app's next route. */
  passOn(exchange: Exchange): Promise<void>
}

export function preparePassing({ contract, runtime }: Site, operation: Operation, parse?: BodyParser): Passing {
  const openApiRoute = contract.basePath + operation.path
  const routes = { openApiRoute, expressRoute: openApiRoute.replace(/\{([^}]*)\}/g, ':$1') }

  const parseBody: BodyParser = async (exchange, violations) => {
    const req: AppRequest = exchange.req
    const media = mediaFor(
      operation.body?.content ?? [],
      essenceOf(req.headers['content-type'] ?? 'application/octet-stream'),
    )
    if (!media || !hasBody(req)) return parse?.(exchange, violations)
    // A file has nothing to validate, and the route may stream it. Another parser's view of XML or CSV is unknown.
    const isFile = media.kind === 'binary' || shapeOf(contract.schemas, media.schema).binary
    const isForeign =
      req.readableEnded && media.kind in CODECS && typeof req.body === 'object' && !Buffer.isBuffer(req.body)
    if (isFile || isForeign) return undefined
    if (req.readableEnded) return parse?.(exchange, violations)
    if (media.kind === 'multipart') await keepUpload(exchange, runtime.settings.limits.uploadSize)
    const parsed = await parse?.(exchange, violations)
    // A body parser further on leaves alone a request that has ended, or in Express 4 one that has `_body`.
    if (req.complete) await ended(req)
    Object.assign(req, { body: undefined, _body: true })
    return parsed
  }

  return {
    parseBody: parse && parseBody,
    async passOn(exchange) {
      const { res, input, headers } = exchange
      const req: AppRequest = exchange.req
      // The route may need the bytes or the text that an earlier parser left, as for a webhook's signature.
      const isRaw = Buffer.isBuffer(req.body) || typeof req.body === 'string'
      if (input.body !== undefined && !isRaw) req.body = await asMulterLeavesIt(req, input.body)
      if (exchange.answered) return
      typeParams(req, input.params)
      const query = { ...Object(req.query), ...input.query }
      Object.defineProperty(req, 'query', { value: query, writable: true, configurable: true, enumerable: true })
      Object.assign(req.headers, input.headers)
      if (isObject(req.cookies)) Object.assign(req.cookies, input.cookies)
      req.openapi = { ...routes, pathParams: input.params, schema: { operationId: operation.id } }
      for (const [name, value] of Object.entries(headers))
        if (!OF_THE_CONTENT.includes(name)) res.setHeader(name, value)
      if (exchange.vary) res.appendHeader('vary', exchange.vary)
      exchange.answered = true
      exchange.reachedHandler = true
      whenClosed(res, () => res.headersSent && exchange.record(res.statusCode))
      exchange.next?.()
    },
  }
}

async function ended(req: IncomingMessage): Promise<void> {
  if (!req.readableEnded) await once(req.resume(), 'end')
}

/** A route may have a multipart parser of its own, such as multer. That gets the same bytes again through `pipe`. */
async function keepUpload(exchange: Exchange, limit: number): Promise<void> {
  const { req } = exchange
  const body = await readBytes(exchange, limit)
  await ended(req)
  const pipe: IncomingMessage['pipe'] = (destination, options) => Readable.from([body]).pipe(destination, options)
  Object.assign(req, { body, pipe })
}

/** Moves a body's files to `req.files`, and leaves an empty string for each, as express-openapi-validator does. */
async function asMulterLeavesIt(req: AppRequest, body: unknown): Promise<unknown> {
  if (!isObject(body) || !req.headers['content-type']?.toLowerCase().startsWith('multipart/')) return body
  const files: object[] = []
  for (const [fieldname, value] of Object.entries(body)) {
    const own = [value].flat().filter((each) => each instanceof File)
    if (own.length > 0) setOwn(body, fieldname, Array.isArray(value) ? own.map(() => '') : '')
    if (req.files || 'file' in req) continue
    for (const file of own) {
      const buffer = Buffer.from(await file.arrayBuffer())
      files.push({ fieldname, originalname: file.name, encoding: '7bit', mimetype: file.type, size: file.size, buffer })
    }
  }
  if (!('file' in req)) req.files ??= files
  return body
}

/** Express sets `req.params` anew for each route, as text. Those that the contract names get their typed values. */
function typeParams(req: IncomingMessage & { params?: unknown }, typed: Record<string, unknown>): void {
  let { params } = req
  Object.defineProperty(req, 'params', {
    configurable: true,
    enumerable: true,
    get: () => params,
    set(given) {
      params = given
      if (!isObject(given)) return
      for (const [name, value] of Object.entries(typed)) {
        if (typeof value !== 'string' && Object.hasOwn(given, name)) given[name] = value
      }
    },
  })
}
