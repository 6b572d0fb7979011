import type { IncomingMessage, ServerResponse } from 'node:http'
import express, { type Request, type Response } from 'express'
import type { Exchange } from '../exchange.ts'
import type { ExpressMiddleware } from '../options.ts'
import { Problem, timedOut } from '../problem.ts'
import type { Runtime } from '../runtime.ts'
import { asPrivate } from '../stages/cache-control.ts'
import { awaitingContinue } from '../stages/read-body.ts'
import { whenClosed } from './connection.ts'
import { allowOrigin, isPreflight } from './cors.ts'
import { requestId } from './request-id.ts'
import { sendProblem, toProblem } from './send.ts'

type Next = Exchange['next']
export type Begin = (req: IncomingMessage, res: ServerResponse, id?: string, started?: number) => Exchange

/** The server's values for these are only defaults, so those of middleware such as helmet take their place. */
const DEFAULTS = ['content-security-policy', 'x-content-type-options', 'strict-transport-security']

/** Runs Express middleware before `dispatch`, within the request's time limit and its line in the log. */
export function withMiddleware(
  middleware: ExpressMiddleware[],
  runtime: Runtime,
  begin: Begin,
  dispatch: (exchange: Exchange, next: Next) => void,
): (req: IncomingMessage, res: ServerResponse, next?: Next) => void {
  const { trusts, limits } = runtime.settings
  const router = express.Router().use(middleware as express.RequestHandler[])
  // For a request that no Express app has seen, and that therefore lacks Express's methods.
  const app = express()
    .disable('x-powered-by')
    .set('trust proxy', trusts ?? false)
  app.use(router)

  return (req, res, next) => {
    const early = begin(req, res)
    allowOrigin(early)
    // A preflight has no credentials and none of the app's headers, so middleware would refuse it.
    if (isPreflight(early)) return dispatch(early, next)
    if (!next) shareHeaders(early)
    continueWhenRead(req, res)
    let routed: Exchange | undefined
    guardCookies(res, () => routed?.operation !== undefined)

    let isWaiting = true
    const stopWaiting = (): void => {
      if (isWaiting) runtime.leave(deadline)
      isWaiting = false
    }
    const deadline = runtime.enter(early.started, () => {
      if (!res.headersSent) {
        early.logError(undefined, `Middleware gave no response within ${limits.requestTime} seconds`)
        sendProblem(early, timedOut(limits.requestTime))
        whenClosed(res, () => ignoreWrites(res))
      }
      stopWaiting()
    })
    whenClosed(res, () => {
      if (!routed && !early.answered && res.headersSent) early.record(res.statusCode)
      stopWaiting()
    })

    const run = 'app' in req ? router : app
    run(req as Request, res as Response, (error?: unknown) => {
      if (routed || early.answered) return
      if (res.headersSent) {
        if (error) early.logError(error, 'Middleware failed after its response had begun')
        if (error && !res.writableEnded) res.destroy()
        return
      }
      // Made anew, since middleware may have rewritten the method, the address or the headers.
      routed = begin(req, res, requestId(res.getHeader('x-request-id') ?? early.id), early.started)
      for (const name of DEFAULTS) if (res.hasHeader(name)) routed.headers[name] = String(res.getHeader(name))
      if (error) {
        allowOrigin(routed)
        sendProblem(routed, toProblem(routed, error, httpProblem))
      } else dispatch(routed, next)
      stopWaiting()
    })
  }
}

/** A response that middleware sends itself must be readable from another origin too, and be found in the log. */
function shareHeaders({ res, headers, vary }: Exchange): void {
  for (const [name, value] of Object.entries(headers)) if (!DEFAULTS.includes(name)) res.setHeader(name, value)
  if (vary) res.setHeader('vary', vary)
}

/** A body parser knows nothing of a client that waits for `100 Continue`. */
function continueWhenRead(req: IncomingMessage, res: ServerResponse): void {
  if (!awaitingContinue.has(req)) return
  req.on('newListener', (event) => {
    if ((event === 'data' || event === 'readable') && awaitingContinue.delete(req)) res.writeContinue()
  })
}

/** Session middleware adds its cookie as the head is written. No shared cache may store that for other clients. */
function guardCookies(res: ServerResponse, isOfOperation: () => boolean): void {
  const { writeHead } = res
  res.writeHead = (...given: unknown[]) => {
    const control = isOfOperation() && res.hasHeader('set-cookie') && res.getHeader('cache-control')
    if (typeof control === 'string' && control !== 'no-store') res.setHeader('cache-control', asPrivate(control))
    return Reflect.apply(writeHead, res, given)
  }
}

/** Node throws at middleware that responds after the timeout, and in a callback that would end the process. */
function ignoreWrites(res: ServerResponse): void {
  for (const name of ['setHeader', 'appendHeader', 'removeHeader', 'writeHead', 'write', 'end']) {
    Object.assign(res, { [name]: () => res })
  }
}

/** Express's convention, as the http-errors package follows it: a status, and a message that only `expose` makes public. */
function httpProblem(error: unknown): Problem | undefined {
  const { status, statusCode, expose, message, headers } = Object(error)
  const code = [status, statusCode].find((each) => Number.isInteger(each) && each >= 400 && each <= 599)
  return code && new Problem(code, expose === true ? String(message) : undefined, { headers })
}
