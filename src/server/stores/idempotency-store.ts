import { LRUCache } from 'lru-cache'

/** A request that carries an `Idempotency-Key`. */
export interface IdempotentRequest {
  /** A digest of the caller and their key. */
  key: string
  /** A digest of the request. */
  fingerprint: string
  /** How long to keep the answer, in seconds. */
  ttl: number
}

export interface IdempotencyRecord {
  fingerprint: string
  /** The handler's answer, serialised. */
  answer: string
}

/**
 * Runs the handler. When `refused`, it answered with a 4xx: keep the answer, and undo its writes if that is possible.
 * When it rejects, keep nothing, so that the caller can try again.
 */
export type IdempotentWork = () => Promise<{ answer: string; refused: boolean }>

export interface IdempotencyStore {
  /**
   * Gives the live record for the key, or else runs `work` and records its answer, or gives `'running'` while another
   * process is at work on the key. The server never has two calls with one key under way in one process.
   */
  run(request: IdempotentRequest, work: IdempotentWork): Promise<IdempotencyRecord | 'running'>
}

const MOST_CHARACTERS = 32 * 1024 * 1024
const RECORD_OVERHEAD = 256

/** For one process. When it is full, the least recently used answers go before they expire. */
export function memoryIdempotencyStore(): IdempotencyStore {
  const records = new LRUCache<string, IdempotencyRecord>({
    maxSize: MOST_CHARACTERS,
    sizeCalculation: ({ answer }) => Math.min(answer.length + RECORD_OVERHEAD, MOST_CHARACTERS),
  })
  return {
    async run({ key, fingerprint, ttl }, work) {
      const known = records.get(key)
      if (known) return known
      const record = { fingerprint, answer: (await work()).answer }
      records.set(key, record, { ttl: Math.ceil(ttl * 1000) })
      return record
    },
  }
}
