import { AsyncLocalStorage } from 'node:async_hooks'

/**
 * An AsyncLocalStorage that is switched off while nothing holds it. Before Node 24, one that is on adds to the cost of
 * every promise in the process, also in requests that never use it. Work that goes on after the last hold has ended
 * may see its store or none.
 */
export class HeldStorage<Store> extends AsyncLocalStorage<Store> {
  #holds = 0
  readonly #collected = new FinalizationRegistry<undefined>(() => this.release())

  hold(): void {
    this.#holds++
  }

  release(): void {
    if (--this.#holds === 0) this.disable()
  }

  /** Ends a hold once no work, however late, can reach `value` through its store. */
  releaseWhenUnreachable(value: object): void {
    this.#collected.register(value, undefined)
  }
}
