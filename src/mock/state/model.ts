import type { Operation, Schema } from '../../contract/model.ts'
import type { Shape } from '../../contract/schema/shape.ts'

/** One sort of stored item. `/owners/{id}/pets` and `/pets` are two shelves of the same kind. */
export interface Kind {
  /** The last word of its paths, such as `pets`. */
  noun: string
  /** The fullest form of an item that the contract has. */
  schema: Schema
  shape: Shape
  /** Where an item holds its id. If no schema declares one, it is kept but never shown. */
  key: string[]
  /** What an id must fit, in a body and in a path. */
  keySchema: Schema
  shelves: Shelf[]
  /** Whether any operation makes one. If none does, only a data file can. */
  creatable: boolean
  /** Whether one can be made with no parent. */
  standsAlone: boolean
}

/** A path under which items are kept. */
export interface Shelf {
  path: string
  kind: Kind
  /** One for each parameter of the path, outermost first. */
  parents: Parent[]
  /** The operation that reads one item, and the member that its path names. */
  read?: { operation: Operation; key: string[] }
}

export interface Parent {
  /** The same for every path that means this parent. */
  identity: Kind | string
  /** Where the parent is kept, if it is. */
  shelf?: Shelf
  /** The item's member that names its parent. */
  foreignKey?: string
}

export type Role = 'list' | 'create' | 'read' | 'replace' | 'patch' | 'delete'

export interface Route {
  role: Role
  shelf: Shelf
  /** The member by which its path names an item, where that is not the id. */
  by?: string[]
}

/** An item's schema within a body: the body itself, or the one member of a wrapper such as `{ data: … }`. */
export interface Held {
  field?: string
  schema: Schema
  shape: Shape
}
