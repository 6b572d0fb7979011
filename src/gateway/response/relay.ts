import { Readable } from 'node:stream'
import type { Exchange } from '../../server/exchange.ts'
import { dropIfStalled, socketOf, whenClosed } from '../../server/http/connection.ts'
import type { MessageBody } from '../message.ts'

/** In milliseconds. A client that has closed only its sending side looks like one that has left, and gets this long. */
const HALF_CLOSED_PATIENCE = 500

/** Calls `abort` when the response is over, or the client has gone. */
export function whenAbandoned({ req, res }: Exchange, abort: () => void): void {
  const socket = socketOf(req)
  let timer: NodeJS.Timeout | undefined
  const onEnd = (): void => {
    // Once the response flows, a client that has left is found out by the next write.
    const written = socket?.bytesWritten
    timer = setTimeout(() => {
      if (socket?.bytesWritten === written && res.writableLength === 0) abort()
      else onEnd()
    }, HALF_CLOSED_PATIENCE)
  }
  if (socket?.readableEnded) onEnd()
  else socket?.on('end', onEnd)
  whenClosed(res, () => {
    socket?.off('end', onEnd)
    clearTimeout(timer)
    abort()
  })
}

export interface Watcher {
  /** The most bytes to keep. */
  limit: number
  /** Called at the end of the body, with the bytes unless there were too many. */
  done(body: Buffer | undefined): void
}

/** Sends a body after its headers, at the client's pace. It never rejects. */
export function relayBody(
  exchange: Exchange,
  status: number,
  body: MessageBody,
  isEvents: boolean,
  watcher?: Watcher,
): Promise<void> | undefined {
  const { res, runtime } = exchange
  const { stallTime } = runtime.settings.limits
  if (!(body instanceof Readable)) {
    res.end(body)
    if (res.writableLength > 0) dropIfStalled(res, stallTime)
    exchange.record(status)
    return undefined
  }
  return new Promise((resolve) => {
    let kept: Buffer[] | undefined = watcher && []
    let size = 0
    const endEvents = (): void => {
      body.off('close', onClose).destroy()
      res.end()
    }
    // The status is out, so the broken connection is what tells the client that the body is not whole.
    const onClose = (): void => void (body.readableEnded || res.destroy())
    if (body.readableLength === 0) res.flushHeaders()
    dropIfStalled(res, stallTime)
    res.on('drain', () => body.resume())
    body.on('data', (chunk: Buffer) => {
      size += chunk.length
      if (size > (watcher?.limit ?? 0)) kept = undefined
      kept?.push(chunk)
      if (!res.write(chunk)) body.pause()
    })
    body.on('end', () => {
      res.end()
      watcher?.done(kept && Buffer.concat(kept))
    })
    body.on('close', onClose).resume()
    if (body.destroyed) onClose()
    if (isEvents && runtime.closing) endEvents()
    else if (isEvents) runtime.eventStreams.add(endEvents)
    whenAbandoned(exchange, () => {
      if (!res.writableEnded) body.destroy()
    })
    whenClosed(res, () => {
      runtime.eventStreams.delete(endEvents)
      exchange.record(status)
      resolve()
    })
  })
}
