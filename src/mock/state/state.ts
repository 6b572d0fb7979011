import type { Contract } from '../../contract/model.ts'
import { type Routing, routingOf } from './routes.ts'
import { DataFile } from './storage/data-file.ts'
import { restore, type Snapshot, snapshotOf } from './storage/snapshot.ts'
import type { Store } from './storage/store.ts'

/** What a stateful mock remembers, in memory and, if it is given one, in a file. */
export class State {
  readonly routing: Routing
  readonly #contract: Contract
  readonly #file: DataFile | undefined
  #store: Store
  #seed: Snapshot = {}

  /** `earlier` is the state under the contract before it was edited. What still fits is carried over. */
  constructor(contract: Contract, file?: string, earlier?: State) {
    this.#contract = contract
    this.routing = routingOf(contract)
    this.#file = file === undefined ? undefined : new DataFile(file)
    this.#store = restore(contract, this.routing, earlier && !file ? snapshotOf(earlier.#store) : {})
    this.current()
  }

  /** The items, with any edit of the file taken up first, so that no write undoes it. */
  current(): Store {
    this.#file?.whenChanged(({ current, seed, saved }) => {
      this.#store = restore(this.#contract, this.routing, current, this.#file && { name: this.#file.path, saved })
      this.#seed = seed
    })
    return this.#store
  }

  save(): void {
    this.#file?.write({ current: snapshotOf(this.#store), seed: this.#seed })
  }

  reset(): void {
    this.current()
    this.#store = restore(
      this.#contract,
      this.routing,
      this.#seed,
      this.#file && { name: `$seed in ${this.#file.path}`, saved: true },
    )
    this.save()
  }
}
