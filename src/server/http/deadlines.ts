import { AsyncResource } from 'node:async_hooks'

/** One request's place in a ring of deadlines. One that is in no ring points at itself. */
export class Deadline {
  /** As `performance.now()` counts. */
  readonly due: number
  readonly expire: () => void
  /** The timer is shared, but each request's response is written in that request's own asynchronous context. */
  readonly context = new AsyncResource('SpecboundDeadline')
  older: Deadline = this
  newer: Deadline = this

  constructor(due: number, expire: () => void) {
    this.due = due
    this.expire = expire
  }

  cancel(): void {
    this.older.newer = this.newer
    this.newer.older = this.older
    this.older = this
    this.newer = this
  }
}

/** Ends the requests that run out of time. All have the same time, so one timer for the oldest serves them all. */
export class Deadlines {
  readonly #milliseconds: number
  /**
   * Between the newest request and the oldest. A Set would be simpler, but once its table is in V8's old generation it
   * drags every request there too, which halves the throughput of a server that has been idle.
   */
  readonly #ring = new Deadline(Infinity, () => {})
  #timer: NodeJS.Timeout | undefined

  constructor(seconds: number) {
    this.#milliseconds = seconds * 1000
  }

  /** Calls `expire` when the time since `started` is up, unless the deadline is cancelled first. */
  add(started: number, expire: () => void): Deadline {
    const deadline = new Deadline(started + this.#milliseconds, expire)
    let newer = this.#ring
    // A request that has spent time in middleware is older than some that are here already.
    while (newer.older !== this.#ring && newer.older.due > deadline.due) newer = newer.older
    deadline.older = newer.older
    deadline.newer = newer
    deadline.older.newer = deadline
    newer.older = deadline
    this.#timer ??= setTimeout(this.#sweep, this.#milliseconds).unref()
    return deadline
  }

  close(): void {
    clearTimeout(this.#timer)
  }

  readonly #sweep = (): void => {
    for (let oldest = this.#ring.newer; oldest !== this.#ring; oldest = this.#ring.newer) {
      const left = oldest.due - performance.now()
      if (left > 0) {
        this.#timer = setTimeout(this.#sweep, left).unref()
        return
      }
      oldest.cancel()
      oldest.context.runInAsyncScope(oldest.expire)
    }
    this.#timer = undefined
  }
}
