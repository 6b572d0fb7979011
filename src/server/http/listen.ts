import type { Server } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { SetupError } from '../../contract/findings.ts'
import { createHttpServer, FLUSH_PATIENCE, type Served } from './server.ts'

export interface ListenOptions {
  /** `PORT`, or else 3000. With 0 the system picks a free one. */
  port?: number
  /** The IP address to listen on. The default, 127.0.0.1, accepts connections from this machine only. */
  host?: string
}

export interface Listener {
  origin: string
  /** Stops taking connections, waits for `drained`, and then ends the connections that are left. */
  close(drained?: Promise<void>): Promise<void>
}

/** In milliseconds: how long a shutdown waits for the first request on a connection that has just been accepted. */
const NEWCOMER_PATIENCE = 250

export async function listen(current: () => Served, options: ListenOptions = {}): Promise<Listener> {
  const { host = '127.0.0.1', port = portOf(process.env.PORT || '3000') } = options
  const server = createHttpServer(current)
  /** Each with the time when it was accepted. */
  const sockets = new Map<Socket, number>()
  server.on('connection', (socket) => {
    sockets.set(socket, performance.now())
    socket.on('close', () => sockets.delete(socket))
  })
  const awaitsRequest = ([socket, since]: [Socket, number]): boolean =>
    socket.bytesRead === 0 && performance.now() - since < NEWCOMER_PATIENCE
  await bind(server, port, host)

  const address = server.address() as AddressInfo
  const wildcard = address.address === '0.0.0.0' || address.address === '::'
  const name = wildcard ? '127.0.0.1' : address.family === 'IPv6' ? `[${address.address}]` : address.address
  return {
    origin: `http://${name}:${address.port}`,
    async close(drained) {
      const closed = new Promise((resolve) => server.close(resolve))
      while ([...sockets].some(awaitsRequest)) await sleep(5)
      // One turn reads what has arrived, and the next has begun to handle it.
      await nextTurn()
      await nextTurn()
      const isDrained = await Promise.race([drained?.then(() => true), nextTurn(false)])
      // A request that began after the server fell idle has as much time as the others.
      await (isDrained ? current().runtime.drain() : drained)
      // Browsers open connections ahead of need, and Node does not count one as idle before its first request.
      for (const socket of sockets.keys()) if (socket.bytesRead === 0) socket.destroy()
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

function bind(server: Server, port: number, host: string): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once('error', ({ code, message }: NodeJS.ErrnoException) => {
      const reason = code === 'EADDRINUSE' ? 'another program is using that port' : message
      reject(new SetupError(`Cannot listen on ${host}:${port}: ${reason}. Choose another with --port, --host or PORT.`))
    })
    server.listen(port, host, resolve)
  })
}
