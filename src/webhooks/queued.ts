import type { Queued } from './types.ts'

/** By this, `$transaction([...])` gets the query that a queued event stands for. */
const IN_BATCH = Symbol.for('specbound.batch')

export interface Write {
  query: PromiseLike<number>
  /** To be called when the query has run. */
  written(): void
}

/** A write that runs when it is awaited. If it started at once, a batch that then failed could not undo it. */
export class LazyWrite implements Queued {
  readonly [Symbol.toStringTag] = 'PrismaPromise'
  readonly #take: () => Write
  #result: Promise<number> | undefined

  /** `take` may throw, which rejects the write. */
  constructor(take: () => Write) {
    this.#take = take
  }

  // biome-ignore lint/suspicious/noThenProperty: it stands for a promise
  then: Promise<number>['then'] = (resolve, reject) => this.#run().then(resolve, reject)
  catch: Promise<number>['catch'] = (reject) => this.#run().catch(reject)
  finally: Promise<number>['finally'] = (callback) => this.#run().finally(callback);

  [IN_BATCH](): Write {
    if (this.#result) throw new Error('This event has been queued already, so it cannot be part of a batch.')
    this.#result = Promise.reject(new Error('This event is part of a batch. Await the `$transaction` instead.'))
    this.#result.catch(() => {})
    return this.#take()
  }

  #run(): Promise<number> {
    this.#result ??= (async () => {
      const { query, written } = this.#take()
      const count = await query
      if (count > 0) written()
      return count
    })()
    return this.#result
  }
}

/** The write that a member of a batch stands for, if it is a queued event. */
export function writeOf(member: unknown): Write | undefined {
  return (member as Partial<LazyWrite> | undefined)?.[IN_BATCH]?.()
}
