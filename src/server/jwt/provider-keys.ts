import { setTimeout as delay } from 'node:timers/promises'
import { createLocalJWKSet, type JSONWebKeySet } from 'jose'
import type { Logger } from '../handler.ts'
import { Problem } from '../problem.ts'
import { discoverKeys, fetchDocument } from './discovery.ts'

export type KeySet = ReturnType<typeof createLocalJWKSet>

// All in milliseconds.
/** How long a key that the provider has withdrawn may still be accepted. */
const MAX_AGE = 300_000
/** How long a request waits for old keys to be renewed before it uses them as they are. */
const RENEWAL_WAIT = 1000
const PAUSE_AFTER_MISS = 5000
const PAUSE_AFTER_FAILURE = 1000

/** A provider's public keys. Unlike jose's remote key set, it keeps the last ones while the provider is down. */
export class ProviderKeys {
  readonly #issuer: string
  readonly #jwksUri: string | undefined
  readonly #timeout: number
  #discovered: string | undefined
  #keys: KeySet | undefined
  #fetching: Promise<void> | undefined
  #fetchedAt = Number.NEGATIVE_INFINITY
  #missedAt = Number.NEGATIVE_INFINITY
  /** Set while the last attempt is one that failed. */
  #failedAt: number | undefined

  constructor(issuer: string, jwksUri: string | undefined, timeout: number) {
    this.#issuer = issuer
    this.#jwksUri = jwksUri
    this.#timeout = timeout
  }

  /**
   * Gives what `attempt` makes of the keys. If it finds none that fits, they are fetched and it runs once more.
   * Throws a 503 when that is needed and the provider cannot be reached.
   */
  async use<Result>(attempt: (keys: KeySet) => Promise<Result | undefined>, log: Logger): Promise<Result | undefined> {
    const known = this.#keys
    if (known && !isWithin(MAX_AGE, this.#fetchedAt)) {
      const renewal = this.#refresh(log)
      if (this.#failedAt === undefined) await Promise.race([renewal, delay(RENEWAL_WAIT, null, { ref: false })])
    }
    const tried = this.#keys
    const result = tried && (await attempt(tried))
    if (result !== undefined) return result

    if (this.#keys === known) {
      if (this.#failedAt === undefined && isWithin(PAUSE_AFTER_MISS, this.#missedAt)) return undefined
      await this.#refresh(log)
    }
    if (!this.#keys || this.#failedAt !== undefined) {
      const detail = 'The token cannot be verified, because the identity provider is unavailable.'
      throw new Problem(503, detail, { headers: { 'retry-after': '5' } })
    }
    const second = await attempt(this.#keys)
    // Anyone can make up a key id, so a fetch that did not find it is not repeated at once.
    if (second === undefined && known) this.#missedAt = Date.now()
    return second
  }

  /** Never rejects. Concurrent requests share one fetch. */
  async #refresh(log: Logger): Promise<void> {
    if (this.#failedAt !== undefined && isWithin(PAUSE_AFTER_FAILURE, this.#failedAt)) return
    this.#fetching ??= this.#fetch(log).finally(() => {
      this.#fetching = undefined
    })
    await this.#fetching
  }

  async #fetch(log: Logger): Promise<void> {
    const signal = AbortSignal.timeout(this.#timeout)
    try {
      const address = this.#jwksUri ?? this.#discovered ?? (await discoverKeys(this.#issuer, signal))
      const document = await fetchDocument(address, signal)
      if (!Array.isArray(document?.keys)) throw new Error(`There is no JSON Web Key Set at ${address}.`)
      this.#keys = createLocalJWKSet(document as unknown as JSONWebKeySet)
      this.#discovered = address
      this.#fetchedAt = Date.now()
      this.#failedAt = undefined
    } catch (error) {
      // The keys may have moved.
      this.#discovered = undefined
      this.#failedAt = Date.now()
      const fields = { issuer: this.#issuer, reason: (error as Error).message }
      log.error(fields, "The identity provider's keys cannot be fetched")
    }
  }
}

/** A time in the future, after the clock was set back, counts as long ago. */
function isWithin(duration: number, time: number): boolean {
  const age = Date.now() - time
  return age >= 0 && age < duration
}
