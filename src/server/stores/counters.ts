import type { Redis } from 'ioredis'
import type { RateLimiterAbstract, RateLimiterRes } from 'rate-limiter-flexible'
import { SetupError } from '../../contract/findings.ts'
import type { RateLimit } from '../../contract/model.ts'
import type { Logger } from '../handler.ts'

/** In milliseconds. A request waits no longer than this for Redis before it is counted in the process instead. */
const REDIS_PATIENCE = 250
const CONNECT_PATIENCE = 2000

export interface Usage {
  used: number
  /** Until the window ends. */
  seconds: number
}

/** Counts requests in fixed windows: in Redis when there is one and it answers, and otherwise in this process. */
export class Counters {
  readonly #url: string | undefined
  readonly #logger: Logger | undefined
  readonly #limiters = new Map<string, RateLimiterAbstract>()
  #library: typeof import('rate-limiter-flexible') | undefined
  #redis: Redis | undefined

  constructor(url: string | undefined, logger: Logger | undefined) {
    this.#url = url
    this.#logger = logger
  }

  /** Loads the libraries, so only a contract with a rate limit calls it. */
  async open(): Promise<void> {
    this.#library = await import('rate-limiter-flexible')
    if (!this.#url) return
    if (!/^(rediss?:\/\/|\/)/.test(this.#url)) throw new SetupError('REDIS_URL must look like redis://host:6379.')
    const { Redis } = await import('ioredis')
    const redis = new Redis(this.#url, {
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      commandTimeout: REDIS_PATIENCE,
      connectTimeout: CONNECT_PATIENCE,
      socketTimeout: CONNECT_PATIENCE,
      retryStrategy: (attempt) => Math.min(attempt * 100, 1000),
    })
    let reported = false
    redis.on('ready', () => {
      reported = false
    })
    redis.on('error', (err) => {
      if (!reported) this.#logger?.warn({ err }, 'Redis is out of reach, so each process counts rate limits alone')
      reported = true
    })
    this.#redis = redis
    // The listener above has logged a failure, and the client goes on trying.
    await redis.connect().catch(() => {})
  }

  async add(space: string, policy: RateLimit, key: string): Promise<Usage> {
    return usageOf(await this.#limiter(space, policy).penalty(key))
  }

  async peek(space: string, policy: RateLimit, key: string): Promise<Usage> {
    return usageOf(await this.#limiter(space, policy).get(key))
  }

  close(): void {
    this.#redis?.disconnect()
  }

  #limiter(space: string, { name, limit, window }: RateLimit): RateLimiterAbstract {
    const keyPrefix = `specbound:${space}:${name}:${window}`
    let limiter = this.#limiters.get(keyPrefix)
    if (!limiter) {
      const { RateLimiterMemory, RateLimiterRedis } = this.#library as typeof import('rate-limiter-flexible')
      const options = { keyPrefix, points: limit, duration: window }
      limiter = new RateLimiterMemory(options)
      if (this.#redis) {
        const shared = { storeClient: this.#redis, rejectIfRedisNotReady: true, insuranceLimiter: limiter }
        limiter = new RateLimiterRedis({ ...options, ...shared })
      }
      this.#limiters.set(keyPrefix, limiter)
    }
    return limiter
  }
}

function usageOf(result: RateLimiterRes | null): Usage {
  return { used: result?.consumedPoints ?? 0, seconds: Math.max(1, Math.ceil((result?.msBeforeNext ?? 0) / 1000)) }
}
