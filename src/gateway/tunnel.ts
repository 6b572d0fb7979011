// WebSocket connections, which report-only mode passes on like all other traffic.
import { type IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { Duplex } from 'node:stream'
import type { Exchange } from '../server/exchange.ts'
import { hasBody } from '../server/http/send.ts'
import type { Runtime } from '../server/runtime.ts'
import type { MessageHeaders } from './message.ts'

const handshakes = new WeakSet<IncomingMessage>()

/** Whether the request opens a WebSocket, on a connection that the gateway may take over. */
export function isHandshake(req: IncomingMessage): boolean {
  return handshakes.has(req)
}

/** Makes the runtime's servers handle a handshake like any request, and leave its connection to `tunnel`. */
export function acceptHandshakes(runtime: Runtime): void {
  runtime.extendServer = (server, Request) => {
    // Node stops parsing at any upgrade once there is a listener, and Node 20 has no option to choose. Other
    // offers must stay ordinary requests: Java's client offers h2c with each, even one that has a body.
    Object.defineProperty(Request.prototype, 'upgrade', {
      set(this: { offersUpgrade: unknown }, offers: unknown) {
        this.offersUpgrade = offers
      },
      get(this: IncomingMessage & { offersUpgrade: unknown }) {
        if (!this.offersUpgrade || this.method !== 'GET') return false
        return this.headers.upgrade?.toLowerCase() === 'websocket' && !hasBody(this)
      },
    })
    server.on('upgrade', (req: IncomingMessage, socket: Socket, head: Buffer) => {
      const end = (): void => void socket.destroy()
      socket.on('error', end)
      // The response to an earlier request still has the connection.
      if ((socket as { _httpMessage?: unknown })._httpMessage || runtime.closing) return end()
      runtime.eventStreams.add(end)
      socket.once('close', () => runtime.eventStreams.delete(end)).unshift(head)
      const res = new ServerResponse(req)
      res.shouldKeepAlive = false
      res.assignSocket(socket)
      res.once('finish', () => socket.destroySoon())
      socket.on('drain', () => res.emit('drain'))
      handshakes.add(req)
      server.emit('request', req, res)
    })
  }
}

/** Sends the upstream's 101, and then joins the two connections until they have closed. */
export function tunnel(exchange: Exchange, headers: MessageHeaders, upstream: Duplex): void {
  const { req, res } = exchange
  const client = req.socket
  exchange.answered = true
  exchange.record(101)
  if (client.destroyed) return void upstream.destroy()
  // What one side has sent before it closed must still reach the other.
  client.once('close', () => upstream.end(() => upstream.destroy()))
  upstream.once('close', () => client.destroySoon())
  res.writeHead(101, { ...headers, connection: 'Upgrade', upgrade: 'websocket' }).flushHeaders()
  client.pipe(upstream).pipe(client)
}
