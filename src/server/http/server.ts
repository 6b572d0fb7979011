import { createServer, IncomingMessage, type Server, ServerResponse } from 'node:http'
import type { Duplex } from 'node:stream'
import { setImmediate } from 'node:timers'
import express, { type Express } from 'express'
import { PROBLEM_TYPE } from '../../contract/media-type.ts'
import { Problem } from '../problem.ts'
import type { Middleware } from '../routing/dispatch.ts'
import type { Runtime } from '../runtime.ts'
import { awaitingContinue } from '../stages/read-body.ts'

export interface Served {
  readonly middleware: Middleware
  readonly runtime: Runtime
}

/** Longer than the idle time of common load balancers, which would otherwise reuse a connection as it closes. */
const KEEP_ALIVE = 72_000
/** In milliseconds: how long finished answers get to leave the socket at shutdown. */
export const FLUSH_PATIENCE = 2000

/** A server that is not listening yet. It asks `current` at each request, since `--watch` replaces the API. */
export function createHttpServer(current: () => Served): Server {
  const app = express().disable('x-powered-by')
  app.use((req, res) => current().middleware(req, res))
  // An immediate for each keeps requests out of each other's ticks, in which Prisma and DataLoader merge queries.
  const handle = (req: IncomingMessage, res: ServerResponse): void => void setImmediate(() => app(req, res))
  const server = createServer({ ...classesFor(app), keepAliveTimeout: KEEP_ALIVE }, handle)
  // A client may close its sending side and still wait for the response (RFC 9112, 9.6). Node has no option for that.
  Object.assign(server, { httpAllowHalfOpen: true })
  // Node's own limit on the time to receive a request must not come before the API's.
  server.requestTimeout = Math.max(
    server.requestTimeout,
    Math.ceil(current().runtime.settings.limits.requestTime * 1000),
  )
  server.on('checkContinue', (req, res) => {
    awaitingContinue.add(req)
    handle(req, res)
  })
  server.on('clientError', refuseConnection)
  return server
}

/**
 * Express gives each request and response a new prototype, which is most of what it costs. These classes are born with
 * that prototype, so the swap changes nothing.
 */
function classesFor(app: Express): { IncomingMessage: typeof IncomingMessage; ServerResponse: typeof ServerResponse } {
  class Request extends IncomingMessage {}
  class Response<Of extends IncomingMessage> extends ServerResponse<Of> {}
  Object.assign(app, {
    request: Object.setPrototypeOf(Request.prototype, app.request),
    response: Object.setPrototypeOf(Response.prototype, app.response),
  })
  return { IncomingMessage: Request, ServerResponse: Response as typeof ServerResponse }
}

/** Even what Node cannot read as HTTP gets a problem document. */
function refuseConnection({ code }: NodeJS.ErrnoException, socket: Duplex & { _httpMessage?: ServerResponse }): void {
  if (!socket.writable || code === 'ECONNRESET' || socket._httpMessage?.headersSent) {
    socket.destroy()
    return
  }
  const problem =
    code === 'HPE_HEADER_OVERFLOW'
      ? new Problem(431, 'The address and headers together are too large.')
      : code === 'ERR_HTTP_REQUEST_TIMEOUT'
        ? new Problem(408, 'The request did not arrive in time.')
        : new Problem(400, 'This is not valid HTTP.')
  const body = JSON.stringify(problem)
  const head = [
    `HTTP/1.1 ${problem.status} ${problem.title}`,
    `content-type: ${PROBLEM_TYPE}`,
    `content-length: ${body.length}`,
  ]
  socket.end(`${[...head, 'cache-control: no-store', 'connection: close'].join('\r\n')}\r\n\r\n${body}`, () =>
    socket.destroy(),
  )
}
