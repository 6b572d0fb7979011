/**
 * Everything that a write can change has a version, in one of a fixed number of slots. An entry is valid while the
 * versions that it was stored with stay the same. So invalidation needs no index of entries and no search, a read that
 * overlaps a write stores nothing valid, and two things that share a slot only cost each other a miss.
 */
export interface Versions {
  /** Undefined while nothing that depends on these slots may be stored or reused. */
  stamp(slots: readonly number[]): string | undefined | Promise<string | undefined>
  /** Gives the slots new versions, and no stamp for the next `hold` milliseconds. It never fails. */
  advance(slots: readonly number[], hold: number): void | Promise<void>
}

export const SLOTS = 2 ** 18

export class LocalVersions implements Versions {
  readonly #versions = new Uint32Array(SLOTS)
  readonly #heldUntil = new Float64Array(SLOTS)

  stamp(slots: readonly number[]): string | undefined {
    // Versions only rise, so their sum changes whenever one does.
    let sum = 0
    for (const slot of slots) {
      const until = this.#heldUntil[slot] as number
      if (until > 0 && until > Date.now()) return undefined
      sum += this.#versions[slot] as number
    }
    return `${sum}`
  }

  advance(slots: readonly number[], hold: number): void {
    for (const slot of slots) {
      this.#versions[slot] = (this.#versions[slot] as number) + 1
      if (hold > 0) this.#heldUntil[slot] = Date.now() + hold
    }
  }
}
