// A page reads other records with GET requests that never leave the process. They have the visitor's own headers.
import { IncomingMessage, ServerResponse } from 'node:http'
import type { Application, Express, Request } from 'express'
import type { Operation } from '../../contract/model.ts'
import { Exchange } from '../exchange.ts'
import { toProblem } from '../http/send.ts'
import type { Pipeline, Result } from '../pipeline.ts'
import type { Match } from '../routing/router.ts'
import type { Site } from '../site.ts'
import { Jar } from './jar.ts'
import { presentCredentials } from './session.ts'

export interface Router {
  find(method: string, path: string): Match<{ operation: Operation }> | undefined
  pipelineOf(route: { operation: Operation }): Pipeline
}

/** The gate adds the router of each site that has forms. */
export const routers = new WeakMap<Site, Router>()

export interface Reading {
  /** As far as the pipeline has filled it in. None if middleware kept the request from it. */
  exchange: Exchange | undefined
  status: number
  result?: Result
}

/** It names HTML only so that the gate looks at the request. */
const ACCEPT = 'application/json, */*;q=0.1, text/html;q=0'
/** These belong to the page's own request, or to its body. */
const OF_THE_PAGE = /^(if-.*|content-.*|range|prefer|expect|transfer-encoding|idempotency-key|accept-encoding)$/

/** The lookups on their way through Express middleware. The gate hands each its exchange. */
export const arrivals = new WeakMap<IncomingMessage, (exchange: Exchange) => void>()

/** Reads `href`, which is below the base path. It never rejects, and writes no line to the request log. */
export async function lookUp(
  site: Site,
  page: Exchange,
  operation: Operation,
  href: string,
  { counted, signal }: { counted: boolean; signal: AbortSignal },
): Promise<Reading> {
  const { contract } = site
  const res = new ServerResponse(requestFor(site, page, contract.basePath + href))
  let exchange: Exchange | undefined
  const abort = (): void => exchange?.abort()
  signal.addEventListener('abort', abort)
  try {
    exchange = await enter(page, res, signal)
    const router = routers.get(site)
    const match = exchange && router?.find('GET', exchange.path)
    // An id such as `me` or `export` may lead to another operation.
    if (!exchange || !router || match?.route.operation !== operation) return { exchange, status: 404 }
    Object.assign(exchange, { pathValues: match.values, uncounted: !counted, quiet: true, next: undefined })
    // As for the page itself, the cookie does not speak for a script.
    if (page.req.headers['sec-fetch-dest'] !== 'empty') presentCredentials(exchange, contract, new Jar(page, contract))
    const result = await router.pipelineOf(match.route).execute(exchange)
    return { exchange, status: result?.answer.status ?? 500, result }
  } catch (error) {
    return { exchange, status: signal.aborted ? 503 : toProblem(exchange ?? page, error).status }
  } finally {
    signal.removeEventListener('abort', abort)
    // Middleware releases at this event what it holds for a request.
    res.emit('close')
  }
}

function requestFor({ contract }: Site, page: Exchange, address: string): IncomingMessage {
  const keys = Object.values(contract.securitySchemes).flatMap((scheme) => {
    const value = scheme.type === 'apiKey' && scheme.in === 'query' && page.query.get(scheme.name)?.[0]
    return value ? `${encodeURIComponent(scheme.name)}=${value}` : []
  })
  const headers = Object.entries(page.req.headers).filter(([name]) => !OF_THE_PAGE.test(name))
  const req = Object.assign(new IncomingMessage(page.req.socket), {
    method: 'GET',
    url: keys.length > 0 ? `${address}${address.includes('?') ? '&' : '?'}${keys.join('&')}` : address,
    headers: { ...Object.fromEntries(headers), accept: ACCEPT, 'x-request-id': page.id },
    httpVersion: page.req.httpVersion,
    complete: true,
  })
  req.push(null)
  return req
}

/** Middleware, the API's own or that of the app around it, may guard a path. So a lookup must pass it too. */
function enter(
  page: Exchange,
  res: ServerResponse,
  signal: AbortSignal,
): Promise<Exchange | undefined> | Exchange | undefined {
  const { req } = res
  const { app, baseUrl = '' } = page.req as Request
  if (!page.next && !page.runtime.settings.middleware) {
    if (app) Object.setPrototypeOf(req, (app as Express).request)
    return new Exchange(req, res, page.runtime, page.id)
  }
  // Outside Express there is no telling what has guarded the page.
  if (!app) return undefined
  let root: Application & { parent?: Application } = app
  while (root.parent) root = root.parent
  req.url = baseUrl + req.url
  return new Promise((resolve) => {
    const refused = (): ServerResponse => {
      resolve(undefined)
      return res
    }
    arrivals.set(req, resolve)
    Object.assign(res, { write: refused, end: refused })
    signal.addEventListener('abort', refused)
    ;(root as unknown as (...given: unknown[]) => void)(req, res, refused)
  })
}
