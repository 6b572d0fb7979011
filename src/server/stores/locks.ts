/** Runs work for one key at a time, in the order of arrival. */
export class Locks {
  readonly #last = new Map<string, Promise<void>>()

  async hold<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const before = this.#last.get(key)
    let release = (): void => {}
    const mine = new Promise<void>((resolve) => {
      release = resolve
    })
    this.#last.set(key, mine)
    try {
      if (before) await before
      return await work()
    } finally {
      if (this.#last.get(key) === mine) this.#last.delete(key)
      release()
    }
  }
}
