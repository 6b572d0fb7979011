import { stringify } from 'csv-stringify/sync'
import { isObject, valueAt } from '../contract/json.ts'
import { collectionOf } from '../contract/resources/collections.ts'
import type { Shape } from '../contract/schema/shape.ts'
import type { Codec } from './codec.ts'
import { ExactNumber, writeJson } from './json.ts'
import { itemsOf } from './representation.ts'

const DEEPEST_COLUMN = 3
/**
 * What a spreadsheet takes for the start of a formula, the full-width forms included. Text that already has
 * apostrophes before that gets one more, so that a reader can always take one away.
 */
const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@\uFF1D\uFF0B\uFF0D\uFF20])/
const NUMBER = /^-\d+(\.\d+)?(e[+-]?\d+)?$/

export const csv: Codec = {
  read: async (text, shape, depth) => (await import('./read-csv.ts')).readCsv(text, shape, depth),
  write(data, shape, known) {
    const collection = Array.isArray(data) ? { item: shape.items } : (known ?? collectionOf(shape))
    const rows = collection ? itemsOf(data, collection) : [data]
    const table = new CsvTable(collection?.item ?? shape, rows)
    return table.header() + table.rows(rows)
  },
  rows(_, item, samples) {
    const table = new CsvTable(item, samples)
    return { open: table.header(), item: (row) => table.rows([row]), close: '' }
  },
}

/** Rows as CSV (RFC 4180). A nested object gives columns such as `address.city`; a list is JSON in one cell. */
export class CsvTable {
  readonly #columns: string[][]

  /** The columns are the schema's properties, and then whatever else the sample rows hold. */
  constructor(row: Shape, samples: readonly unknown[]) {
    const others = new Set(samples.flatMap((sample) => (isObject(sample) ? Object.keys(sample) : [])))
    const undeclared = [...others].filter((name) => !row.properties.has(name))
    const columns = [...columnsOf(row, []), ...undeclared.map((name) => [name])]
    this.#columns = columns.length > 0 ? columns : [[]]
  }

  header(): string {
    return lines([this.#columns.map((path) => cell(path.join('.') || 'value'))])
  }

  rows(rows: readonly unknown[]): string {
    return lines(rows.map((row) => this.#columns.map((path) => cell(valueAt(row, path)))))
  }
}

function columnsOf(shape: Shape, outer: Shape[]): string[][] {
  return [...shape.properties].flatMap(([name, member]) => {
    if (member.writeOnly) return []
    const onlyObject = [...member.types].every((type) => type === 'object' || type === 'null')
    const spread = onlyObject && outer.length + 1 < DEEPEST_COLUMN && member !== shape && !outer.includes(member)
    const inner = spread && !member.get('additionalProperties') ? columnsOf(member, [...outer, shape]) : []
    return inner.length > 0 ? inner.map((path) => [name, ...path]) : [[name]]
  })
}

function cell(value: unknown): string {
  if (value === null || value === undefined) return ''
  const text = typeof value === 'object' && !(value instanceof ExactNumber) ? writeJson(value) : String(value)
  return FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text
}

function lines(records: string[][]): string {
  // Where the list separator is a semicolon or a tab, an unquoted one would start a new cell, and so a formula.
  return stringify(records, {
    record_delimiter: 'windows',
    quoted_match: /[;\t\r\n]/,
    quoted_empty: records[0]?.length === 1,
  })
}
