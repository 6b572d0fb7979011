import { AsyncResource } from 'node:async_hooks'
import type { Logger } from '../server/handler.ts'
import { attempt } from './attempt.ts'
import { WebhookMetrics } from './metrics.ts'
import type { WebhookSettings } from './settings.ts'
import type { Candidate, Claim, Outcome } from './store.ts'
import type { Transport } from './transport.ts'

/** In milliseconds. Polling finds retries, and what another process has left. */
const POLL_INTERVAL = 1000
const SWEEP_INTERVAL = 60_000
/** How long a shutdown waits for attempts, in milliseconds. */
const GRACE = 5000
/** Seconds beyond an attempt's time limit after which its process is taken to have died. */
const LEASE_MARGIN = 5
const MOST_ATTEMPTS = 1000
/** The URLs of one origin together get this many times the `concurrency`, so that one host cannot take every place. */
const TARGETS_OF_AN_ORIGIN = 8

interface Running extends Candidate {
  controller: AbortController
  done: Promise<void>
}

const SHUTDOWN = new Error('The server is shutting down.')

/** Takes due deliveries from the store and attempts them, a few at a time for each receiver. */
export class Worker {
  readonly metrics = new WebhookMetrics()
  /** Bound here, so that the work never inherits the transaction or the trace of the request that woke it. */
  readonly wake = AsyncResource.bind(() => this.#wake())
  readonly #settings: WebhookSettings
  readonly #transport: Transport
  readonly #logger: Logger
  readonly #running = new Map<string, Running>()
  readonly #timers: NodeJS.Timeout[]
  #filling: Promise<void> | undefined
  #sweeping: Promise<void> | undefined
  #woken = false
  #stopped = false
  #storeIsDown = false

  constructor(settings: WebhookSettings, transport: Transport, logger: Logger) {
    this.#settings = settings
    this.#transport = transport
    this.#logger = logger
    this.#timers = [
      setInterval(this.wake, POLL_INTERVAL).unref(),
      setInterval(() => this.#sweep(), SWEEP_INTERVAL).unref(),
    ]
    this.#sweep()
    this.wake()
  }

  /** Attempts that outlast the grace are given back to the store, and do not count. */
  async stop(grace = GRACE): Promise<void> {
    const { store } = this.#settings
    for (const timer of this.#timers) clearInterval(timer)
    // What is in memory has no later chance, so the grace is used for all that is due.
    this.#stopped = store.durable
    this.wake()
    const timer = setTimeout(() => {
      this.#stopped = true
      for (const { controller } of this.#running.values()) controller.abort(SHUTDOWN)
    }, grace)
    while (this.#filling || this.#running.size > 0) {
      await Promise.all([this.#filling, ...[...this.#running.values()].map(({ done }) => done)])
    }
    this.#stopped = true
    clearTimeout(timer)
    await Promise.all([this.#sweeping, this.#transport.close()])
    const lost = store.durable ? 0 : await store.countPending()
    if (lost > 0) this.#logger.warn({ deliveries: lost }, 'Webhooks that were waiting in memory are lost')
  }

  #wake(): void {
    this.#woken = true
    if (!this.#stopped) this.#filling ??= this.#fill()
  }

  async #fill(): Promise<void> {
    try {
      do {
        // The response goes out first, and an embedded database, which never waits for I/O, lets requests in.
        await new Promise(setImmediate)
        this.#woken = false
      } while (!this.#stopped && ((await this.#startSome()) || this.#woken))
      this.#storeIsDown = false
    } catch (err) {
      if (!this.#storeIsDown) this.#logger.error({ err }, 'The queue of webhooks cannot be read')
      this.#storeIsDown = true
    }
    this.#filling = undefined
  }

  async #startSome(): Promise<boolean> {
    const { store, concurrency, timeout } = this.#settings
    const room = MOST_ATTEMPTS - this.#running.size
    if (room <= 0) return false
    const places = new Map<string, number>()
    const take = ({ receiver, target }: Candidate): void => {
      places.set(target, (places.get(target) ?? concurrency) - 1)
      if (receiver !== target) places.set(receiver, (places.get(receiver) ?? concurrency * TARGETS_OF_AN_ORIGIN) - 1)
    }
    const isFull = (key: string): boolean => (places.get(key) ?? 1) <= 0
    for (const running of this.#running.values()) take(running)

    const chosen = new Map<string, Candidate>()
    for (const candidate of await store.due([...places.keys()].filter(isFull), concurrency, room)) {
      if (isFull(candidate.target) || isFull(candidate.receiver) || this.#running.has(candidate.id)) continue
      take(candidate)
      chosen.set(candidate.id, candidate)
    }
    if (chosen.size === 0 || this.#stopped) return false
    const claims = await store.claim([...chosen.keys()], timeout + LEASE_MARGIN)
    for (const claim of claims) {
      const { id, receiver, target } = chosen.get(claim.delivery.id) as Candidate
      const controller = new AbortController()
      const done = this.#deliver(claim, controller).finally(() => {
        this.#running.delete(id)
        this.wake()
      })
      this.#running.set(id, { id, receiver, target, controller, done })
    }
    return claims.length > 0
  }

  async #deliver(claim: Claim, controller: AbortController): Promise<void> {
    const { store, timeout } = this.#settings
    const { delivery } = claim
    const { id, event, eventId, endpointId, url } = delivery
    // The origin alone, since a path or a query often holds a token.
    const about = { delivery: id, event, eventId, endpoint: endpointId ?? undefined, origin: new URL(url).origin }
    const timer = setTimeout(() => controller.abort(), timeout * 1000)
    const started = performance.now()
    try {
      const result = this.#stopped
        ? undefined
        : await attempt(claim, this.#transport, this.#settings, controller.signal)
      if (!result || (controller.signal.reason === SHUTDOWN && result.responseStatus === null)) {
        await store.settle(delivery, { ...delivery, attempts: delivery.attempts - 1, delay: 0 })
        return
      }
      const { cause, ...outcome } = result
      this.metrics.record(event, outcome.status)
      this.#log({ ...about, ms: Math.round(performance.now() - started), err: cause }, outcome)
      if (outcome.responseStatus === 410 && endpointId) await store.disableEndpoint(endpointId, url)
      await store.settle(delivery, outcome)
      const wait = outcome.delay * 1000
      if (outcome.status === 'pending' && wait < POLL_INTERVAL) setTimeout(this.wake, wait + 2).unref()
    } catch (err) {
      this.#logger.error({ ...about, err }, 'The result of a webhook could not be stored, so it will be sent again')
    } finally {
      clearTimeout(timer)
    }
  }

  #log(about: object, { status, attempts, responseStatus, error, delay }: Outcome): void {
    const fields = { ...about, attempt: attempts, status: responseStatus ?? undefined, reason: error ?? undefined }
    if (status === 'delivered') this.#logger.info(fields, 'A webhook was delivered')
    else if (status === 'failed') this.#logger.error(fields, 'A webhook failed')
    else this.#logger.warn({ ...fields, retryIn: Math.round(delay) }, 'A webhook will be retried')
  }

  #sweep(): void {
    const { store, retention } = this.#settings
    this.#sweeping ??= (async () => {
      // One that fails leaves its rows to the next, and polling reports a store that is down.
      await store.sweep(retention).catch(() => {})
      this.metrics.pending = await store.countPending().catch(() => this.metrics.pending)
      this.#sweeping = undefined
    })()
  }
}
