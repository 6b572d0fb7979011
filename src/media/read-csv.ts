import { parse } from 'csv-parse/sync'
import type { Shape } from '../contract/schema/shape.ts'
import { Fields } from './fields.ts'
import { Malformed } from './malformed.ts'

/** Reads CSV with a header line into a list of objects. An empty cell is a missing value. */
export function readCsv(text: string, list: Shape, depth: number): unknown[] {
  let records: string[][]
  try {
    records = parse(text, { bom: true, skip_empty_lines: true })
  } catch (error) {
    throw new Malformed(`is not valid CSV: ${(error as Error).message.slice(0, 200)}`)
  }
  const row = list.items
  const paths = records
    .shift()
    ?.map((name) => (row.properties.has(name.trim()) ? [name.trim()] : name.trim().split('.')))
  return records.map((record) => {
    const fields = new Fields(depth)
    for (const [index, value] of record.entries()) if (value !== '') fields.add(paths?.[index] ?? [], value)
    return fields.empty ? {} : fields.toValue(row)
  })
}
