/** Bulky shares leave the rest free, and let others pass, so that a few of them cannot stop all ordinary ones. */
const FOR_BULKY = 0.75

/** An amount, such as of memory, that all requests share. They get their shares in order of arrival. */
export class Budget {
  readonly #total: number
  #used = 0
  readonly #waiting = new Set<{ amount: number; isBulky: boolean; admit(): void }>()

  constructor(total: number) {
    this.#total = total
  }

  get hasQueue(): boolean {
    return this.#waiting.size > 0
  }

  /**
   * Gives false if there is no room within `patience` milliseconds. A request asks once, for all that it may need, so
   * that no two can each hold a part and wait for the other's.
   */
  take(amount: number, patience: number, isBulky = false): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.#waiting.delete(waiter)
        resolve(false)
        this.#admit()
      }, patience)
      const waiter = {
        amount,
        isBulky,
        admit() {
          clearTimeout(timer)
          resolve(true)
        },
      }
      this.#waiting.add(waiter)
      this.#admit()
    })
  }

  give(amount: number): void {
    this.#used -= amount
    this.#admit()
  }

  #admit(): void {
    for (const waiter of this.#waiting) {
      // A share that is larger than the whole budget is given alone.
      if (this.#used > 0 && this.#used + waiter.amount > this.#total * (waiter.isBulky ? FOR_BULKY : 1)) {
        if (waiter.isBulky) continue
        return
      }
      this.#used += waiter.amount
      this.#waiting.delete(waiter)
      waiter.admit()
    }
  }
}
