import type { Redis } from 'ioredis'
import type { RateLimiterRedis, RateLimiterRes } from 'rate-limiter-flexible'
import type { RateLimit } from '../../contract/model.ts'
import type { Logger } from '../handler.ts'
import { redisClient } from './redis.ts'

/** In milliseconds. A request waits no longer than this for Redis before it is counted in the process instead. */
const REDIS_PATIENCE = 250
/** The clients that one limit counts in memory. Beyond that, the windows that would end first are forgotten. */
const MOST_WINDOWS = 500_000

export interface Usage {
  used: number
  /** Until the window ends. */
  seconds: number
}

interface Limiter {
  local: Windows
  shared: RateLimiterRedis | undefined
}

/** Counts requests in fixed windows: in Redis when there is one and it answers, and otherwise in this process. */
export class Counters {
  readonly #url: string | undefined
  readonly #logger: Logger | undefined
  readonly #limiters = new Map<string, Limiter>()
  #library: typeof import('rate-limiter-flexible') | undefined
  #redis: Redis | undefined

  constructor(url: string | undefined, logger: Logger | undefined) {
    this.#url = url
    this.#logger = logger
  }

  /** Loads the libraries, so only a contract with a rate limit calls it. */
  async open(): Promise<void> {
    if (!this.#url) return
    this.#library = await import('rate-limiter-flexible')
    const redis = await redisClient(this.#url, REDIS_PATIENCE)
    let reported = false
    redis.on('ready', () => {
      reported = false
    })
    redis.on('error', (err) => {
      if (!reported) this.#logger?.warn({ err }, 'Redis is unreachable, so each process counts rate limits separately')
      reported = true
    })
    this.#redis = redis
    // The listener above has logged a failure, and the client goes on trying.
    await redis.connect().catch(() => {})
  }

  async add(space: string, policy: RateLimit, key: string): Promise<Usage> {
    const { local, shared } = this.#limiter(space, policy)
    return shared ? shared.penalty(key).then(usageOf, () => local.add(key)) : local.add(key)
  }

  async peek(space: string, policy: RateLimit, key: string): Promise<Usage> {
    const { local, shared } = this.#limiter(space, policy)
    return shared ? shared.get(key).then(usageOf, () => local.peek(key)) : local.peek(key)
  }

  close(): void {
    this.#redis?.disconnect()
  }

  #limiter(space: string, { name, limit, window }: RateLimit): Limiter {
    const keyPrefix = `specbound:${space}:${name}:${window}`
    let limiter = this.#limiters.get(keyPrefix)
    if (!limiter) {
      const options = {
        keyPrefix,
        points: limit,
        duration: window,
        storeClient: this.#redis,
        rejectIfRedisNotReady: true,
      }
      limiter = { local: new Windows(window), shared: this.#library && new this.#library.RateLimiterRedis(options) }
      this.#limiters.set(keyPrefix, limiter)
    }
    return limiter
  }
}

/** Counts without timers. The library's memory store has one for each client, and no timer can wait 25 days. */
class Windows {
  readonly #length: number
  /** In the order in which they end. */
  readonly #open = new Map<string, { used: number; ends: number }>()

  constructor(seconds: number) {
    this.#length = seconds * 1000
  }

  add(key: string): Usage {
    const now = Date.now()
    let window = this.#open.get(key)
    if (!window || window.ends <= now) {
      this.#open.delete(key)
      for (const [oldest, { ends }] of this.#open) {
        if (ends > now && this.#open.size < MOST_WINDOWS) break
        this.#open.delete(oldest)
      }
      window = { used: 0, ends: now + this.#length }
      this.#open.set(key, window)
    }
    return usage(++window.used, window.ends - now)
  }

  peek(key: string): Usage {
    const { used = 0, ends = 0 } = this.#open.get(key) ?? {}
    const left = ends - Date.now()
    return usage(left > 0 ? used : 0, left)
  }
}

function usageOf(result: RateLimiterRes | null): Usage {
  return usage(result?.consumedPoints ?? 0, result?.msBeforeNext ?? 0)
}

function usage(used: number, millisecondsLeft: number): Usage {
  return { used, seconds: Math.max(1, Math.ceil(millisecondsLeft / 1000)) }
}
