import { randomUUID } from 'node:crypto'
import type { ChainableCommander, Redis } from 'ioredis'
import type { Logger } from '../../server/handler.ts'
import type { Versions } from './versions.ts'

/** In milliseconds. Nothing stays in Redis for longer after its last change. */
export const LONGEST_STAY = 24 * 3600 * 1000
const RETRY_AFTER = 200
const EPOCH = 'epoch'

/**
 * The versions of all instances, in one hash. Every stamp begins with the hash's random epoch, so losing the hash
 * invalidates everything. So does an instance that has lost touch with Redis, before it uses the cache again: any
 * instance may have passed on a write meanwhile that it could not report.
 */
export class RedisVersions implements Versions {
  readonly #redis: Redis
  readonly #key: string
  readonly #logger: Logger | undefined
  #isInTouch = true
  #isClosed = false
  #retry: NodeJS.Timeout | undefined

  constructor(redis: Redis, key: string, logger: Logger | undefined) {
    this.#redis = redis
    this.#key = key
    this.#logger = logger
    redis.on('error', (error) => this.#loseTouch(error)).on('close', () => this.#loseTouch())
  }

  async stamp(slots: readonly number[]): Promise<string | undefined> {
    if (!this.#isInTouch) return undefined
    const fields = [EPOCH, ...slots.map(String), ...slots.map(holdField)]
    try {
      let values = await this.#redis.hmget(this.#key, ...fields)
      if (values[0] === null) {
        await this.#change((commands) => commands.hsetnx(this.#key, EPOCH, randomUUID()))
        values = await this.#redis.hmget(this.#key, ...fields)
      }
      const isHeld = values.splice(slots.length + 1).some((until) => Number(until) > Date.now())
      return isHeld || values[0] === null ? undefined : values.join()
    } catch (error) {
      this.#loseTouch(error)
      return undefined
    }
  }

  async advance(slots: readonly number[], hold: number): Promise<void> {
    const advanced = this.#change((commands) => {
      for (const slot of slots) {
        commands.hincrby(this.#key, `${slot}`, 1)
        if (hold > 0) commands.hset(this.#key, holdField(slot), Date.now() + hold)
      }
    }).catch((error) => this.#loseTouch(error))
    // During an outage it is still sent, since the new epoch may be just ahead of it, but no client waits for it.
    if (this.#isInTouch) await advanced
  }

  close(): void {
    this.#isClosed = true
    clearTimeout(this.#retry)
  }

  async #change(add: (commands: ChainableCommander) => unknown): Promise<void> {
    const commands = this.#redis.multi()
    add(commands)
    for (const [error] of (await commands.pexpire(this.#key, LONGEST_STAY).exec()) ?? []) if (error) throw error
  }

  #loseTouch(err?: unknown): void {
    if (!this.#isInTouch || this.#isClosed) return
    this.#isInTouch = false
    this.#logger?.warn({ err }, 'Redis is unreachable, so every request goes to the upstream')
    this.#recoverSoon()
  }

  #recoverSoon(): void {
    if (this.#isClosed) return
    const recover = async (): Promise<void> => {
      await this.#change((commands) => commands.hset(this.#key, EPOCH, randomUUID()))
      this.#isInTouch = true
      this.#logger?.info({}, 'Redis is back, and the cache starts empty')
    }
    this.#retry = setTimeout(() => recover().catch(() => this.#recoverSoon()), RETRY_AFTER).unref()
  }
}

function holdField(slot: number): string {
  return `held:${slot}`
}
