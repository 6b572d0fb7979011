import type { IncomingMessage, Server } from 'node:http'
import { type Deadline, Deadlines } from './http/deadlines.ts'
import type { Settings } from './settings.ts'
import { Budget } from './stores/budget.ts'
import { Counters } from './stores/counters.ts'
import { Locks } from './stores/locks.ts'
import { Metrics } from './stores/metrics.ts'

/** What all requests to one server share. */
export class Runtime {
  readonly settings: Settings
  readonly metrics = new Metrics()
  readonly counters: Counters
  /** The bytes of request bodies in memory. */
  readonly bodies: Budget
  /** The large uploads that are being handled. */
  readonly uploads: Budget
  /** By resource, for conditional writes. */
  readonly locks = new Locks()
  /** The fingerprint of each request with an idempotency key that is being handled now. */
  readonly runningKeys = new Map<string, string>()
  /** Each ends one event stream, which would otherwise hold up a shutdown for ever. */
  readonly eventStreams = new Set<() => void>()
  /** Is given each HTTP server before it listens, with the class that only that server's requests have. */
  extendServer: ((server: Server, Request: typeof IncomingMessage) => void) | undefined
  closing = false
  readonly #deadlines: Deadlines
  #active = 0
  #onIdle: (() => void) | undefined

  constructor(settings: Settings) {
    this.settings = settings
    this.counters = new Counters(settings.redisUrl, settings.logger)
    this.bodies = new Budget(settings.limits.bufferSize)
    this.uploads = new Budget(settings.limits.concurrentUploads)
    this.#deadlines = new Deadlines(settings.limits.requestTime)
  }

  enter(started: number, expire: () => void): Deadline {
    this.#active++
    return this.#deadlines.add(started, expire)
  }

  leave(deadline: Deadline): void {
    deadline.cancel()
    if (--this.#active === 0) this.#onIdle?.()
  }

  /** Resolves when no handler is at work, or after the time that one request may take. */
  async drain(): Promise<void> {
    this.closing = true
    for (const end of this.eventStreams) end()
    if (this.#active === 0) return
    let timer: NodeJS.Timeout | undefined
    await new Promise<void>((resolve) => {
      const earlier = this.#onIdle
      this.#onIdle = () => {
        earlier?.()
        resolve()
      }
      timer = setTimeout(resolve, this.settings.limits.requestTime * 1000)
    })
    clearTimeout(timer)
  }

  close(): void {
    this.#deadlines.close()
    this.counters.close()
  }
}
