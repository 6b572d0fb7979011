import type { Collection } from '../contract/resources/collections.ts'
import type { Shape } from '../contract/schema/shape.ts'
import type { Representation } from './representation.ts'

/** Reads and writes data in one format. */
export interface Codec {
  /**
   * Loads its parser at first use, and rejects with `Malformed`. With `asWritten`, a format that has types of its own
   * keeps them even where the schema asks for others.
   */
  read(text: string, shape: Shape, depth: number, asWritten?: boolean): Promise<unknown>
  /** The encoding that a document marks for itself. */
  charsetOf?(bytes: Buffer): string | undefined
  /** `collection` says where a response has its items, if that is known. `response` has its links. */
  write(data: unknown, shape: Shape, collection?: Collection, response?: Representation): string
  /** Writes a list in pieces. `samples` holds its first row, if it has one. */
  rows(list: Shape, item: Shape, samples: unknown[]): RowWriter
}

export interface RowWriter {
  open: string
  item(row: unknown): string
  between?: string
  close: string
}
