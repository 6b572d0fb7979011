import { readCell, type SheetColumn, withoutGuard } from './sheet-cells.ts'
import type { SheetNumbers } from './sheet-numbers.ts'
import type { SheetErrors } from './sheet-problem.ts'
import { type Cell, type SheetRecord, textOf } from './sheet-source.ts'

export type Columns = Record<string, SheetColumn>
export type ValueOf<Column extends SheetColumn> = Column['type'] extends 'integer' ? number : string

/** One row of a sheet. A cell is checked when it is read, so a cell that is never read causes no error. */
export interface SheetRow<Wanted extends Columns> {
  /** As a spreadsheet shows it, from 1. */
  readonly number: number
  /** False once a cell of it has been rejected. */
  readonly isValid: boolean
  /** The cell's value. It is `undefined` if the cell is empty, or if it is invalid, which rejects it. */
  read<Name extends keyof Wanted>(column: Name): ValueOf<Wanted[Name]> | undefined
  /**
   * The cell's text as it was saved, unchecked and untrimmed. If it starts with an apostrophe that may guard against a
   * formula, there are two spellings, and the likelier is first. A missing cell has the spelling `''`.
   */
  spellings(column: keyof Wanted): [string, ...string[]]
  /** Adds an error to the sheet's problem, unless the cell has one. */
  reject(column: keyof Wanted, detail: string): void
}

export interface PlacedColumn {
  column: SheetColumn
  /** Its place in a row, or -1. */
  index: number
  /** Its place among the wanted columns. */
  order: number
  heading: string
}

/** What the rows of one sheet share. */
export interface RowContext {
  placed: Map<PropertyKey, PlacedColumn>
  numbers: SheetNumbers
  errors: SheetErrors
  isCsv: boolean
}

export class Row<Wanted extends Columns> implements SheetRow<Wanted> {
  readonly number: number
  readonly #cells: Cell[]
  readonly #context: RowContext
  #rejected: (keyof Wanted)[] | undefined

  constructor({ row, cells }: SheetRecord, context: RowContext) {
    this.number = row
    this.#cells = cells
    this.#context = context
  }

  get isValid(): boolean {
    return !this.#rejected
  }

  read<Name extends keyof Wanted>(name: Name): ValueOf<Wanted[Name]> | undefined {
    const { column, index } = this.#placed(name)
    const value = readCell(this.#cells[index], column, this.#context.numbers, this.#context.isCsv)
    if (typeof value === 'object') this.reject(name, value.fault)
    else if (value === undefined && column.required) this.reject(name, 'is empty')
    else return value as ValueOf<Wanted[Name]> | undefined
    return undefined
  }

  spellings(name: keyof Wanted): [string, ...string[]] {
    const text = textOf(this.#cells[this.#placed(name).index])
    const bare = withoutGuard(text)
    if (bare === text) return [text]
    return this.#context.isCsv ? [bare, text] : [text, bare]
  }

  reject(name: keyof Wanted, detail: string): void {
    if (this.#rejected?.includes(name)) return
    this.#rejected = [...(this.#rejected ?? []), name]
    const { heading, order } = this.#placed(name)
    this.#context.errors.add({ row: this.number, column: heading, detail }, order)
  }

  #placed(name: keyof Wanted): PlacedColumn {
    const placed = this.#context.placed.get(name)
    if (!placed) throw new TypeError(`${String(name)} is not one of the sheet's \`columns\`.`)
    return placed
  }
}
