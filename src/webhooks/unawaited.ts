import { type Logger, SILENT_LOGGER } from '../server/handler.ts'
import { LazyWrite, type Write } from './queued.ts'
import type { WebhookStore } from './store.ts'

/** Milliseconds after which an event that nobody has awaited is reported. */
const PATIENCE = 10_000

/**
 * Finds calls of `send` that are never awaited. Sending them anyway is not safe, since one may be meant for a batch that
 * never runs.
 */
export class AwaitWatch {
  readonly #store: WebhookStore
  readonly #logger: () => Logger | undefined
  readonly #reports = new Set<() => void>()

  constructor(store: WebhookStore, logger: () => Logger | undefined) {
    this.#store = store
    this.#logger = logger
  }

  /** If the write is not awaited, the transaction around this call fails. Without a transaction, it is reported. */
  lazy(event: string, take: () => Write): LazyWrite {
    const message = `\`webhooks.send('${event}')\` was not awaited, so nothing was sent. Put \`await\` before it.`
    let isTaken = false
    const forget = (): void => {
      clearTimeout(timer)
      this.#reports.delete(report)
    }
    const report = (): void => {
      forget()
      const logger = this.#logger()
      if (logger && logger !== SILENT_LOGGER) logger.error({ event }, message)
      else process.emitWarning(message)
    }
    const timer = setTimeout(report, PATIENCE).unref()
    this.#reports.add(report)
    this.#store.beforeCommit?.(() => {
      if (isTaken) return
      forget()
      throw new Error(`${message} The transaction was rolled back.`)
    })
    return new LazyWrite(() => {
      isTaken = true
      forget()
      return take()
    })
  }

  /** For a shutdown, which does not wait for the timers. */
  reportAll(): void {
    for (const report of this.#reports) report()
  }
}
