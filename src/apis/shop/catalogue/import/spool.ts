import { deflateRawSync, inflateRawSync } from 'node:zlib'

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
  *json(): Generator<string> {
    for (const batch of this.#batches) yield inflateRawSync(batch).toString()
  }

  *batches(): Generator<Item[]> {
    for (const json of this.json()) yield JSON.parse(json)
  }
}
