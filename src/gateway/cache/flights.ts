import { LRUCache } from 'lru-cache'
import type { Entry } from './entry.ts'

/** In milliseconds: how long requests wait for another's response, and how long a key is known to be uncacheable. */
const PATIENCE = 10_000
const UNCACHEABLE_FOR = 60_000
/** The characters of the keys that are known to be uncacheable. */
const MOST_REMEMBERED = 1_000_000

/** What the requests that waited learn. With nothing, each must ask the upstream itself. */
export interface Outcome {
  entry?: Entry
  /** The upstream gave a server error, or with `error` no response at all. */
  failure?: { error?: unknown }
}

/** A request to the upstream that others can wait for. */
export class Flight {
  readonly #onEnd: () => void
  #outcome: Promise<Outcome> | undefined
  #settle: ((outcome: Outcome) => void) | undefined
  #hasEnded = false
  #abort: (() => void) | undefined

  constructor(onEnd: () => void) {
    this.#onEnd = onEnd
  }

  wait(): Promise<Outcome> {
    this.#outcome ??= new Promise((resolve) => {
      const timer = setTimeout(() => this.#release({}), PATIENCE)
      this.#settle = (outcome) => {
        clearTimeout(timer)
        resolve(outcome)
      }
    })
    return this.#outcome
  }

  /** Its own client has left. It goes on for as long as others wait. */
  abandon(abort: () => void): void {
    if (this.#outcome && !this.#hasEnded) this.#abort = abort
    else {
      this.#release({})
      abort()
    }
  }

  end(outcome: Outcome): void {
    this.#release(outcome)
    this.#abort?.()
    this.#abort = undefined
  }

  #release(outcome: Outcome): void {
    if (this.#hasEnded) return
    this.#hasEnded = true
    this.#onEnd()
    this.#settle?.(outcome)
  }
}

export class Flights {
  readonly #open = new Map<string, Flight>()
  readonly #uncacheable = new LRUCache<string, { stamp: string; until: number }>({
    maxSize: MOST_REMEMBERED,
    sizeCalculation: (_, key) => key.length + 100,
  })

  find(name: string): Flight | undefined {
    return this.#open.get(name)
  }

  start(name: string): Flight {
    const flight = new Flight(() => this.#open.delete(name))
    this.#open.set(name, flight)
    return flight
  }

  /** Whether the last response could not be shared, so that waiting for the next would only double the delay. */
  isPointless(key: string, stamp: string): boolean {
    const known = this.#uncacheable.get(key)
    return known?.stamp === stamp && known.until > Date.now()
  }

  learn(key: string, stamp: string, isShareable: boolean): void {
    if (isShareable) this.#uncacheable.delete(key)
    else if (!this.isPointless(key, stamp)) this.#uncacheable.set(key, { stamp, until: Date.now() + UNCACHEABLE_FOR })
  }
}
