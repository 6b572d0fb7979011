import type { Shape } from '../contract/schema/shape.ts'

/** Reads and writes data in one format. */
export interface Codec {
  /** Loads its parser at first use. Throws `Malformed`. */
  read(text: string, shape: Shape, depth: number): Promise<unknown>
  /** The encoding that a document marks for itself. */
  charsetOf?(bytes: Buffer): string | undefined
  write(data: unknown, shape: Shape): string
  /** Writes a list in pieces. `samples` holds its first row, if it has one. */
  rows(list: Shape, item: Shape, samples: unknown[]): RowWriter
}

export interface RowWriter {
  open: string
  item(row: unknown): string
  between?: string
  close: string
}
