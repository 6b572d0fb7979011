import { createServer, IncomingMessage, type Server, ServerResponse } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import type { Duplex } from 'node:stream'
import express, { type Express } from 'express'
import { SetupError } from '../../contract/findings.ts'
import { PROBLEM_TYPE } from '../../contract/media-type.ts'
import { Problem } from '../problem.ts'
import type { Middleware } from '../routing/dispatch.ts'
import { awaitingContinue } from '../stages/read-body.ts'

export interface ListenOptions {
  /** `PORT`, or else 3000. With 0 the system picks a free one. */
  port?: number
  /** 127.0.0.1 by default, so that only this machine can call. */
  host?: string
}

export interface Listener {
  origin: string
  /** Stops taking connections, waits for `drained`, and then ends the connections that are left. */
  close(drained?: Promise<void>): Promise<void>
}

/** Longer than the idle time of common load balancers, which would otherwise reuse a connection as it closes. */
const KEEP_ALIVE = 72_000
/** In milliseconds: how long finished answers get to leave the socket at shutdown. */
const FLUSH_PATIENCE = 2000

export async function listen(middleware: Middleware, options: ListenOptions = {}, requestTime = 0): Promise<Listener> {
  const { host = '127.0.0.1', port = portOf(process.env.PORT || '3000') } = options
  const app = express().disable('x-powered-by')
  app.use((req, res) => middleware(req, res))
  // An immediate for each keeps requests out of each other's ticks, in which Prisma and DataLoader merge queries.
  const handle = (req: IncomingMessage, res: ServerResponse): void => void setImmediate(() => app(req, res))
  const server = createServer({ ...classesFor(app), keepAliveTimeout: KEEP_ALIVE }, handle)
  // A client may close its sending side and still wait for the response (RFC 9112, 9.6). Node has no option for that.
  Object.assign(server, { httpAllowHalfOpen: true })
  // Node's own limit on the time to receive a request must not come before the API's.
  server.requestTimeout = Math.max(server.requestTimeout, Math.ceil(requestTime * 1000))
  server.on('checkContinue', (req, res) => {
    awaitingContinue.add(req)
    handle(req, res)
  })
  server.on('clientError', refuseConnection)
  const sockets = new Set<Socket>()
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))))
  await bind(server, port, host)

  const address = server.address() as AddressInfo
  const wildcard = address.address === '0.0.0.0' || address.address === '::'
  const name = wildcard ? '127.0.0.1' : address.family === 'IPv6' ? `[${address.address}]` : address.address
  return {
    origin: `http://${name}:${address.port}`,
    async close(drained) {
      const closed = new Promise((resolve) => server.close(resolve))
      await drained
      // Browsers open connections ahead of need, and Node does not count one as idle before its first request.
      for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy()
      const sweep = setInterval(() => server.closeIdleConnections(), 10)
      const force = setTimeout(() => server.closeAllConnections(), FLUSH_PATIENCE)
      await closed
      clearInterval(sweep)
      clearTimeout(force)
    },
  }
}

export function portOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text)
  throw new SetupError(`The port is "${text}". It must be a number from 0 to 65535.`)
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

function bind(server: Server, port: number, host: string): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once('error', ({ code, message }: NodeJS.ErrnoException) => {
      const reason = code === 'EADDRINUSE' ? 'another program is using that port' : message
      reject(new SetupError(`Cannot listen on ${host}:${port}: ${reason}. Choose another with --port, --host or PORT.`))
    })
    server.listen(port, host, resolve)
  })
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
