import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { setImmediate as nextTurn } from 'node:timers/promises'

/** In milliseconds: how long to try, and how short a turn of the event loop is when it did no work. */
const PATIENCE = 1000
const IDLE_TURN = 0.2

/**
 * Resolves at a moment when no connection waits to be accepted. Closing a port resets those that do, and a proxy
 * cannot repeat the POST that it has sent on one. Node accepts one in each turn of the event loop.
 */
export async function acceptQueueIsEmpty(): Promise<void> {
  let accepted = false
  const notice = (): void => {
    accepted = true
  }
  subscribe('net.server.socket', notice)
  const deadline = performance.now() + PATIENCE
  await nextTurn()
  for (let isIdle = false; !isIdle && performance.now() < deadline; ) {
    const started = performance.now()
    accepted = false
    await nextTurn()
    isIdle = !accepted && performance.now() - started < IDLE_TURN
  }
  unsubscribe('net.server.socket', notice)
}
