import type { ServerResponse } from 'node:http'

/**
 * Ends the connection if the client takes nothing of the response for `seconds`. Node counts progress within one large
 * write as activity. A response with nothing to send, such as an idle event stream, is left alone, and so is one
 * whose timeout something else has taken charge of.
 */
export function dropIfStalled(res: ServerResponse, seconds: number): void {
  if (res.writableFinished || res.listenerCount('timeout') > 0) return
  const { socket } = res.req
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
