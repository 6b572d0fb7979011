import { Readable } from 'node:stream'

/** Copies bodies as they stream to their clients, within a limit for each and one for all that are under way. */
export class Collector {
  readonly #each: number
  #room: number

  constructor(each: number, total: number) {
    this.#each = each
    this.#room = total
  }

  /**
   * Gives the stream for the client, and calls `done` once: with the whole body, or with nothing if it broke off or was
   * too large. Until then it reads at the upstream's pace, so a client that is slow or has left holds up nobody else.
   */
  collect(source: Readable, done: (body: Buffer | undefined) => void): Readable {
    let chunks: Buffer[] | undefined = []
    let size = 0
    const finish = (isWhole: boolean): void => {
      if (!chunks) return
      const body = isWhole ? Buffer.concat(chunks) : undefined
      chunks = undefined
      this.#room += size
      done(body)
    }
    const copy = new Readable({
      read: () => void source.resume(),
      destroy: (error, callback) => {
        if (!chunks) source.destroy()
        callback(error)
      },
    })
    // The source may fail before the client's side has begun to listen.
    copy.on('error', () => {})
    source.on('data', (chunk: Buffer) => {
      if (size + chunk.length > this.#each || chunk.length > this.#room) finish(false)
      if (chunks) {
        chunks.push(chunk)
        size += chunk.length
        this.#room -= chunk.length
      }
      if (copy.destroyed) {
        if (!chunks) source.destroy()
      } else if (!copy.push(chunk) && !chunks) source.pause()
    })
    source.on('end', () => {
      finish(true)
      copy.push(null)
    })
    const breakOff = (error?: Error): void => {
      finish(false)
      if (!source.readableEnded) copy.destroy(error ?? new Error("The upstream's response ended early."))
    }
    source.on('error', breakOff).on('close', () => breakOff())
    if (source.destroyed) breakOff(source.errored ?? undefined)
    return copy
  }
}
