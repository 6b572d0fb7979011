import { Socket } from 'node:net'
import { setImmediate, setTimeout } from 'node:timers/promises'
import { PrismaPg } from '@prisma/adapter-pg'
import pg from 'pg'
import { connectionErrors } from './errors.ts'

/** In milliseconds: how long a connection may be busy before the server is probed, and how long a probe may take. */
const PATIENCE = 1000
const PROBE_TIME = 2000
const TICK = 100

/**
 * A pool that fails fast when its server goes silent. A time limit on queries could not tell a slow query from a
 * lost network, so while a connection is busy for long the server is probed on a new one. If it does not answer,
 * every connection is ended, and new ones are refused until it does.
 */
export async function watchedPool(config: pg.PoolConfig): Promise<{ pool: pg.Pool; close(): Promise<void> }> {
  const sockets = new Set<Socket>()
  const busySince = new Map<object, number>()
  let silent = false
  let closed = false

  const cut = (socket: Socket): void => void socket.destroy(new Error('The database server does not respond'))
  const stream = (): Socket => {
    const socket = new Socket().on('error', (error) => connectionErrors.add(error))
    sockets.add(socket.once('close', () => sockets.delete(socket)))
    if (silent) process.nextTick(cut, socket)
    return socket
  }
  // The adapter makes the pool, because it would not recognise one from another copy of pg than its own.
  const pool = (await new PrismaPg({ ...config, stream }).connect()).underlyingDriver()
  // A broken connection rejects its query or leaves the pool; unheard, its error event would also end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))
  pool.on('acquire', (client) => busySince.set(client, performance.now()))
  pool.on('release', (_, client) => busySince.delete(client))

  async function watch(): Promise<void> {
    let wasConnecting = false
    while (!closed) {
      await setTimeout(PATIENCE / 2, undefined, { ref: false })
      const connecting = pool.totalCount > pool.idleCount + busySince.size
      const stuck = [...busySince.values()].some((since) => performance.now() - since > PATIENCE)
      if (!closed && (silent || stuck || (connecting && wasConnecting))) silent = await isSilent(config)
      if (silent) sockets.forEach(cut)
      wasConnecting = connecting
    }
  }
  void watch()

  return {
    pool,
    async close() {
      closed = true
      await Promise.race([pool.end(), setTimeout(PROBE_TIME, undefined, { ref: false })])
      for (const socket of sockets) socket.destroy()
    },
  }
}

/** Any reply counts, even a refusal. Time is counted in ticks, so that a busy event loop is not taken for silence. */
async function isSilent(config: pg.PoolConfig): Promise<boolean> {
  const socket = new Socket().unref()
  const client = new pg.Client({ ...config, stream: () => socket }).on('error', () => {})
  let replied = false
  const reply = (): void => {
    replied = true
  }
  client.connect().then(
    () => client.end(reply),
    (error) => (error instanceof pg.DatabaseError || error.code === 'ECONNREFUSED') && reply(),
  )
  for (let waited = 0; waited < PROBE_TIME && !replied; waited += TICK) {
    await setTimeout(TICK, undefined, { ref: false })
    await setImmediate()
  }
  const silent = !replied && socket.bytesRead === 0
  socket.destroy()
  return silent
}
