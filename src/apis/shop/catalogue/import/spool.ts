import { deflateRawSync, inflateRawSync } from 'node:zlib'
import { garbageLimit } from './garbage.ts'

/** Keeps batches of rows compressed, from when they are checked until all of the file is known to be good. */
export class Spool<Item> {
  count = 0
  readonly #batches: Buffer[] = []

  add(items: Item[]): void {
    if (items.length === 0) return
    this.count += items.length
    // The copy lets go of the larger buffer that zlib wrote into.
    this.#batches.push(Buffer.from(deflateRawSync(JSON.stringify(items), { level: 1 })))
  }

  /** Each batch as a JSON array. */
  async *json(): AsyncGenerator<string> {
    const limitGarbage = garbageLimit()
    for (const batch of this.#batches) {
      yield inflateRawSync(batch).toString()
      await limitGarbage()
    }
  }

  async *batches(): AsyncGenerator<Item[]> {
    for await (const json of this.json()) yield JSON.parse(json)
  }
}
