import type { Resource } from '../../contract/resources/model.ts'

/** One item on the server, such as order 7. */
export interface Instance {
  /** None for an operation that has no path parameters. */
  resource?: Resource
  /** The values of its path parameters. */
  address: unknown[]
  /** `made` by this run, `found` on the server, `given` by the user, or `guessed` from the contract. */
  origin: 'made' | 'found' | 'given' | 'guessed'
  /** The last body that showed it. */
  data?: unknown
  /** The same without any wrapper. */
  item?: unknown
  /** It was accepted with 202, so it may take time. */
  pending?: boolean
  /** A mock responded for it, so there is nothing to delete. */
  canned?: boolean
  gone?: boolean
}
