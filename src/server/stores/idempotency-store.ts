import { LRUCache } from 'lru-cache'

/** A request that carries an `Idempotency-Key`. */
export interface IdempotentRequest {
  /** A digest of the client's identity and its key. */
  key: string
  /** A digest of the request. */
  fingerprint: string
  /** How long to keep the response, in seconds. */
  ttl: number
}

export interface IdempotencyRecord {
  fingerprint: string
  /** The handler's response, serialised. */
  answer: string
}

/**
 * Runs the handler. When `refused`, it returned a 4xx: keep the response, and undo its writes if that is possible.
 * When it rejects, keep nothing, so that the client can retry.
 */
export type IdempotentWork = () => Promise<{ answer: string; refused: boolean }>

/** Stores the responses to requests with an `Idempotency-Key`, so that a retry gets the same response. */
export interface IdempotencyStore {
  /**
   * Returns the key's unexpired record, or else runs `work` and stores its response. Returns `'running'` while another
   * process is handling the key. One process never makes two concurrent calls with the same key.
   */
  run(request: IdempotentRequest, work: IdempotentWork): Promise<IdempotencyRecord | 'running'>
}

const MOST_CHARACTERS = 32 * 1024 * 1024
const RECORD_OVERHEAD = 256

/** For one process. When it is full, the least recently used responses are evicted before they expire. */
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
