import { createServer, IncomingMessage, type Server, ServerResponse, STATUS_CODES } from 'node:http'
import type { Socket } from 'node:net'
import type { Duplex } from 'node:stream'
import { setImmediate } from 'node:timers'
import express, { type Express } from 'express'
import { PROBLEM_TYPE } from '../../contract/media-type.ts'
import { type ErrorFormatter, Exchange, type FormattedError } from '../exchange.ts'
import { Problem } from '../problem.ts'
import type { Middleware } from '../routing/dispatch.ts'
import type { Runtime } from '../runtime.ts'
import { awaitingContinue } from '../stages/read-body.ts'

export interface Served {
  readonly middleware: Middleware
  readonly runtime: Runtime
  /** For errors that belong to no version. */
  readonly formatError: ErrorFormatter | undefined
}

/** Longer than the idle time of common load balancers, which would otherwise reuse a connection as it closes. */
const KEEP_ALIVE = 72_000
/** In milliseconds: how long finished answers get to leave the socket at shutdown. */
export const FLUSH_PATIENCE = 2000

/** A server that is not listening yet. It asks `current` at each request, since `--watch` replaces the API. */
export function createHttpServer(current: () => Served): Server {
  const app = express().disable('x-powered-by')
  // So that `req.ip` and `req.secure`, which session middleware reads, agree with the API.
  app.set('trust proxy', (address: string, hop: number) => current().runtime.settings.trusts?.(address, hop) ?? false)
  app.use((req, res) => current().middleware(req, res))
  // An immediate for each keeps requests out of each other's ticks, in which Prisma and DataLoader merge queries.
  const handle = (req: IncomingMessage, res: ServerResponse): void => void setImmediate(() => app(req, res))
  const classes = classesFor(app)
  const server = createServer({ ...classes, keepAliveTimeout: KEEP_ALIVE }, handle)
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
  server.on('clientError', (error, socket) => {
    void refuseConnection(error, socket, async (problem) => {
      const { formatError, runtime } = current()
      if (!formatError) return undefined
      // Nothing could be read, so `formatError` is shown a request that is empty.
      const req = Object.assign(new classes.IncomingMessage(socket as Socket), { method: '', url: '' })
      return formatError(new Exchange(req, new ServerResponse(req), runtime), problem)
    })
  })
  current().runtime.extendServer?.(server, classes.IncomingMessage)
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

type Connection = Duplex & { _httpMessage?: ServerResponse }

/** Node reports the error again for each piece of the request that follows. */
const refused = new WeakSet<Connection>()

/** Even what Node cannot read as HTTP gets an error with a body. */
async function refuseConnection(
  { code }: NodeJS.ErrnoException,
  socket: Connection,
  format: (problem: Problem) => Promise<FormattedError | undefined>,
): Promise<void> {
  const canRespond = (): boolean => socket.writable && code !== 'ECONNRESET' && !socket._httpMessage?.headersSent
  if (!canRespond()) return void socket.destroy()
  if (refused.has(socket)) return
  refused.add(socket)
  const problem =
    code === 'HPE_HEADER_OVERFLOW'
      ? new Problem(431, 'The URL and headers together are too large.')
      : code === 'ERR_HTTP_REQUEST_TIMEOUT'
        ? new Problem(408, 'The request did not arrive in time.')
        : new Problem(400, 'This is not valid HTTP.')
  const document = { status: problem.status, headers: { 'content-type': PROBLEM_TYPE }, body: JSON.stringify(problem) }
  const { status, headers, body } = (await format(problem)) ?? document
  if (!canRespond()) return void socket.destroy()
  const all = {
    ...headers,
    'content-length': Buffer.byteLength(body),
    'cache-control': 'no-store',
    connection: 'close',
  }
  const lines = Object.entries(all).flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}\r\n`))
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\n${lines.join('')}\r\n`
  socket.end(Buffer.concat([Buffer.from(head), Buffer.from(body)]), () => socket.destroy())
}
