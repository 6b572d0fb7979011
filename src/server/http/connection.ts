import type { IncomingMessage, ServerResponse } from 'node:http'
import { Socket } from 'node:net'

/** None where the request came through no socket, as with an adapter for a serverless platform. */
export function socketOf({ socket }: IncomingMessage): Socket | undefined {
  return socket instanceof Socket ? socket : undefined
}

/** Calls `listener` once, when the response has been sent or its connection is gone. That may be at once. */
export function whenClosed(res: ServerResponse, listener: () => void): void {
  const socket = socketOf(res.req)
  let isOver = false
  const over = (): void => {
    if (isOver) return
    isOver = true
    socket?.off('close', over)
    listener()
  }
  if (res.destroyed || res.writableFinished || socket?.destroyed) over()
  else {
    res.once('finish', over).once('close', over)
    // A response that waits behind another on its connection is not told when that closes.
    socket?.on('close', over)
  }
}

/**
 * Ends the connection if the client takes nothing of the response for `seconds`. Node counts progress within one large
 * write as activity. A response with nothing to send, such as an idle event stream, is left alone, and so is one
 * whose timeout something else has taken charge of.
 */
export function dropIfStalled(res: ServerResponse, seconds: number): void {
  const socket = socketOf(res.req)
  if (!socket || res.writableFinished || res.listenerCount('timeout') > 0) return
  const before = socket.timeout ?? 0
  // This runs before Node sets the time for which the idle connection stays open.
  res.prependOnceListener('finish', () => socket.setTimeout(before))
  res.setTimeout(seconds * 1000, () => {
    if (res.writableLength === 0) return
    try {
      // After an ordinary close, the system would keep the unsent data and the connection.
      socket.resetAndDestroy()
    } catch {
      // Only plain TCP can be reset.
      socket.destroy()
    }
  })
}
