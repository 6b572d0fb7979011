import { valueAt } from '../../../contract/json.ts'
import { plainName } from '../../../contract/resources/collections.ts'
import type { Shape } from '../../../contract/schema/shape.ts'
import type { Item } from '../storage/store.ts'
import { compare, fieldPath } from './filters.ts'

export function isSortParameter(name: string): boolean {
  return /^(sort|order|ordering)(by|order|dir|direction)?$|^(dir|direction)$/.test(plainName(name))
}

const DIRECTION = /(^|[_.])(asc|desc)(ending)?$/i

/**
 * Sorts by what the sort parameters say, read as one list of words: `-name`, `name:desc`, `name,desc`, `name_desc`,
 * or `name` and then `desc`. A direction with no field turns the order in which the items were made.
 */
export function sorted(items: Item[], shape: Shape, values: unknown[]): Item[] {
  const keys: { field: string[]; sign: number }[] = []
  let loose = 1
  for (const word of values
    .join()
    .split(/[,:\s]+/)
    .filter(Boolean)) {
    const name = plainName(word.replace(DIRECTION, ''))
    const field = name === '' ? undefined : fieldPath(shape, name)
    if (field) keys.push({ field, sign: word.startsWith('-') ? -1 : loose })
    if (word.match(DIRECTION)?.[2]?.toLowerCase() !== 'desc') continue
    const last = keys.at(-1)
    if (last) last.sign = -1
    else loose = -1
  }
  if (keys.length === 0) return loose < 0 ? items.toReversed() : items
  return items.toSorted((a, b) => {
    for (const { field, sign } of keys) {
      const [left = null, right = null] = [valueAt(a.data, field), valueAt(b.data, field)]
      const order =
        left === null || right === null ? Number(left === null) - Number(right === null) : sign * compare(left, right)
      if (order) return order
    }
    return 0
  })
}
