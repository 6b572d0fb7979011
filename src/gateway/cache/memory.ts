import { LRUCache } from 'lru-cache'
import type { MessageHeaders } from '../message.ts'
import type { Entry } from './entry.ts'
import { selectorOf } from './key.ts'

export interface Limits {
  /** The bytes of all entries, with their keys and headers. */
  size: number
  /** The bytes of one body. */
  entrySize: number
  /** The responses that are kept for one key. */
  variants: number
}

/** An allowance for the objects that hold an entry, and each of its headers. */
const ENTRY_OVERHEAD = 700
const HEADER_OVERHEAD = 64

/** The entries in this process. Those of the key that was used least recently go first. */
export class Memory {
  readonly #limits: Limits
  /** The newest variant is first. */
  readonly #entries: LRUCache<string, Entry[]>

  constructor(limits: Limits) {
    this.#limits = limits
    this.#entries = new LRUCache({ maxSize: Math.max(1, limits.size) })
  }

  find(key: string, stamp: string, headers: MessageHeaders): Entry | undefined {
    return this.#entries.get(key)?.find((entry) => entry.stamp === stamp && selects(entry, headers))
  }

  /** Whether the key has a valid entry for any request. */
  has(key: string, stamp: string): boolean {
    return !!this.#entries.peek(key)?.some((entry) => entry.stamp === stamp)
  }

  /** What the newest response for a key varied on. */
  varyAt(key: string): string[] | undefined {
    return this.#entries.peek(key)?.[0]?.vary
  }

  /** Takes out what a request with these headers would find, and puts the entry in its place. */
  replace(key: string, headers: MessageHeaders, entry: Entry | undefined): void {
    const others = (this.#entries.peek(key) ?? []).filter((each) => !selects(each, headers))
    const variants = (entry ? [entry, ...others] : others).slice(0, this.#limits.variants)
    const size = (): number => variants.reduce((sum, each) => sum + sizeOf(each), key.length)
    while (variants.length > 0 && size() > this.#limits.size) variants.pop()
    if (variants.length > 0) this.#entries.set(key, variants, { size: size() })
    else this.#entries.delete(key)
  }
}

function selects({ vary, selector }: Entry, headers: MessageHeaders): boolean {
  return selectorOf(vary, headers) === selector
}

function sizeOf({ body, headers, selector }: Entry): number {
  let size = ENTRY_OVERHEAD + body.length + selector.length
  for (const name in headers) size += HEADER_OVERHEAD + name.length + `${headers[name]}`.length
  return size
}
