import { createCipheriv, createDecipheriv, hash, randomBytes } from 'node:crypto'
import type { Redis } from 'ioredis'
import { digest } from '../../server/digest.ts'
import type { MessageHeaders } from '../message.ts'
import { type Entry, owned } from './entry.ts'
import { ageOf, hasValidator } from './freshness.ts'
import { selectorOf } from './key.ts'
import type { Limits } from './memory.ts'
import { LONGEST_STAY } from './redis-versions.ts'

/** In seconds: how long a stale entry is kept for the chance of a 304. */
const KEPT_TO_REVALIDATE = 300
const CIPHER = 'aes-256-gcm'
const NONCE = 12
const TAG = 16

/** Stores a variant, and then deletes the keys that were stored longest ago until all fit in the size. */
const PUT = `
local key, order, sizes = KEYS[1], KEYS[2], KEYS[3]
local field, value, vary, stay, now, variants, room, longest = unpack(ARGV)
if redis.call('HEXISTS', key, field) == 0 and redis.call('HLEN', key) > tonumber(variants) then
  redis.call('DEL', key)
end
redis.call('HSET', key, 'vary', vary, field, value)
if redis.call('PTTL', key) < tonumber(stay) then redis.call('PEXPIRE', key, stay) end

local size = 400
for _, each in ipairs(redis.call('HKEYS', key)) do size = size + redis.call('HSTRLEN', key, each) end
local total = redis.call('HINCRBY', sizes, 'total', size - (redis.call('HGET', sizes, key) or 0))
redis.call('HSET', sizes, key, size)
redis.call('ZADD', order, now, key)
while total > tonumber(room) do
  local oldest = redis.call('ZPOPMIN', order)[1]
  if not oldest then
    redis.call('DEL', sizes)
    break
  end
  total = redis.call('HINCRBY', sizes, 'total', 0 - (redis.call('HGET', sizes, oldest) or 0))
  redis.call('HDEL', sizes, oldest)
  redis.call('DEL', oldest)
end
redis.call('PEXPIRE', order, longest)
redis.call('PEXPIRE', sizes, longest)`

/**
 * The entries of all instances: a hash for each key, with the names that it varies on and a field for each variant.
 * A response can repeat the credentials of its request, so it is encrypted with a digest of its key, which has them.
 * Whatever fails here is a miss.
 */
export class RedisEntries {
  readonly #redis: Redis
  readonly #prefix: string
  readonly #limits: Limits

  constructor(redis: Redis, prefix: string, limits: Limits) {
    this.#redis = redis
    this.#prefix = prefix
    this.#limits = limits
  }

  async find(key: string, headers: MessageHeaders): Promise<Entry | undefined> {
    try {
      const name = this.#nameOf(key)
      const vary = await this.#redis.hget(name, 'vary')
      if (vary === null) return undefined
      const selector = selectorOf(JSON.parse(vary), headers)
      const sealed = await this.#redis.hgetBuffer(name, fieldOf(key, selector))
      return sealed ? unseal(sealed, secretOf(key, selector)) : undefined
    } catch {
      return undefined
    }
  }

  put(key: string, entry: Entry): void {
    const { lifetime, whileRevalidating, ifError, headers, selector } = entry
    const useful = lifetime + Math.max(whileRevalidating, ifError, hasValidator(headers) ? KEPT_TO_REVALIDATE : 0)
    const stay = Math.min(Math.ceil((useful - ageOf(entry)) * 1000), LONGEST_STAY)
    if (stay <= 0) return
    const keys = [this.#nameOf(key), `${this.#prefix}:order`, `${this.#prefix}:sizes`]
    const variant = [fieldOf(key, selector), seal(entry, secretOf(key, selector)), JSON.stringify(entry.vary)]
    const limits = [this.#limits.variants, this.#limits.size, LONGEST_STAY]
    this.#redis.eval(PUT, keys.length, ...keys, ...variant, stay, Date.now(), ...limits).catch(() => {})
  }

  delete(key: string, { selector }: Entry): void {
    this.#redis.hdel(this.#nameOf(key), fieldOf(key, selector)).catch(() => {})
  }

  #nameOf(key: string): string {
    return `${this.#prefix}:${digest(`name\n${key}`)}`
  }
}

function fieldOf(key: string, selector: string): string {
  return digest(`field\n${key}\n\n${selector}`)
}

function secretOf(key: string, selector: string): Buffer {
  return hash('sha256', `secret\n${key}\n\n${selector}`, 'buffer')
}

/** The nonce, then a line of JSON and the body, encrypted, and then the authentication tag. */
function seal({ body, ...head }: Entry, secret: Buffer): Buffer {
  const nonce = randomBytes(NONCE)
  const cipher = createCipheriv(CIPHER, secret, nonce)
  const parts = [cipher.update(`${JSON.stringify(head)}\n`), cipher.update(body), cipher.final()]
  return Buffer.concat([nonce, ...parts, cipher.getAuthTag()])
}

function unseal(sealed: Buffer, secret: Buffer): Entry {
  const decipher = createDecipheriv(CIPHER, secret, sealed.subarray(0, NONCE)).setAuthTag(sealed.subarray(-TAG))
  const plain = Buffer.concat([decipher.update(sealed.subarray(NONCE, -TAG)), decipher.final()])
  const end = plain.indexOf('\n')
  return { ...JSON.parse(plain.toString('utf8', 0, end)), body: owned(plain.subarray(end + 1)) }
}
