import { Duplex } from 'node:stream'

/** One end of a connection in memory. It has as much of a socket as Node's HTTP code and common middleware use. */
class PipeEnd extends Duplex {
  readonly remoteAddress = '127.0.0.1'
  readonly remoteFamily = 'IPv4'
  peer!: PipeEnd
  /** Lets the peer's last write finish, once there is room for more. */
  #resume: (() => void) | undefined

  override _read(): void {
    const resume = this.#resume
    this.#resume = undefined
    resume?.()
  }

  override _write(chunk: Buffer, _: unknown, done: () => void): void {
    // As on a network, the other end sees nothing while the writer is still at work.
    queueMicrotask(() => {
      const { peer } = this
      if (peer.destroyed || this.destroyed || chunk.length === 0) return done()
      peer.#resume = done
      if (peer.push(chunk)) peer._read()
    })
  }

  override _final(done: () => void): void {
    this.peer.push(null)
    done()
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this._read()
    this.peer.push(null)
    done(error)
  }

  setTimeout(): this {
    return this
  }

  setNoDelay(): this {
    return this
  }

  setKeepAlive(): this {
    return this
  }
}

export function createPipe(): { client: Duplex; server: Duplex } {
  const [client, server] = [new PipeEnd(), new PipeEnd()]
  client.peer = server
  server.peer = client
  // A client that has gone is not one that has merely finished sending.
  client.once('close', () => server.destroy())
  return { client, server }
}
