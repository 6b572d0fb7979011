import { AsyncResource } from 'node:async_hooks'
import type { Exchange } from '../exchange.ts'
import { Problem, problemType } from '../problem.ts'
import { sendProblem } from './send.ts'

/** A place in a ring. One that is in no ring points at itself. */
export class Place {
  readonly exchange: Exchange | undefined
  /** The timer is shared, but each request's response is written in that request's own asynchronous context. */
  readonly context = new AsyncResource('SpecboundDeadline')
  older: Place = this
  newer: Place = this

  constructor(exchange?: Exchange) {
    this.exchange = exchange
  }

  leave(): void {
    this.older.newer = this.newer
    this.newer.older = this.older
    this.older = this
    this.newer = this
  }
}

/** Answers the requests that run out of time. All have the same time, so one timer for the oldest serves them all. */
export class Deadlines {
  readonly #seconds: number
  /**
   * Between the newest request and the oldest. A Set would be simpler, but once its table is in V8's old generation it
   * drags every request there too, which halves the throughput of a server that has been idle.
   */
  readonly #ring = new Place()
  #timer: NodeJS.Timeout | undefined

  constructor(seconds: number) {
    this.#seconds = seconds
  }

  /** The request has a deadline until it leaves its place. */
  watch(exchange: Exchange): Place {
    const place = new Place(exchange)
    place.older = this.#ring.older
    place.newer = this.#ring
    place.older.newer = place
    this.#ring.older = place
    this.#timer ??= setTimeout(this.#sweep, this.#seconds * 1000).unref()
    return place
  }

  close(): void {
    clearTimeout(this.#timer)
  }

  readonly #sweep = (): void => {
    for (let oldest = this.#ring.newer; oldest.exchange; oldest = this.#ring.newer) {
      const left = oldest.exchange.started + this.#seconds * 1000 - performance.now()
      if (left > 0) {
        this.#timer = setTimeout(this.#sweep, left).unref()
        return
      }
      oldest.leave()
      if (!oldest.exchange.answered) oldest.context.runInAsyncScope(this.#expire, this, oldest.exchange)
    }
    this.#timer = undefined
  }

  #expire(exchange: Exchange): void {
    if (exchange.wakeReader && !exchange.req.complete) {
      sendProblem(exchange, new Problem(408, `The body did not arrive within ${this.#seconds} seconds.`))
    } else {
      exchange.logError(undefined, `No answer within ${this.#seconds} seconds`)
      const detail = `There was no answer within ${this.#seconds} seconds. The request may still take effect.`
      sendProblem(exchange, new Problem(503, detail, { type: problemType('timeout'), title: 'Timeout' }))
    }
    exchange.abort()
  }
}
