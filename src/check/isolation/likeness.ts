import { asList, asObject, isObject, valueAt } from '../../contract/json.ts'
import type { Instance } from '../chain/instance.ts'
import type { Exchange } from '../exchange.ts'
import { textOf } from '../wire/body.ts'

const DEEPEST = 8
/** Fields in which unrelated records often agree. */
const COMMON_FIELD = /(status|state|type|kind|object|role|currency|visibility|message)$/i
const SHORTEST_MARK = 6

export function isTimestamp(value: unknown): boolean {
  return typeof value === 'string' && /^\d{4}-\d\d-\d\d[T ]\d\d:/.test(value)
}

/** Each single value in some data, by its path. Links are left out, since they only repeat the address. */
export function leavesOf(
  data: unknown,
  path = '',
  leaves = new Map<string, unknown>(),
  depth = 0,
): Map<string, unknown> {
  if (typeof data !== 'object' || data === null) return data == null ? leaves : leaves.set(path, data)
  for (const [name, value] of depth < DEEPEST ? Object.entries(data) : []) {
    if (!/^(_?links|_templates|self|href)$/.test(name)) leavesOf(value, `${path}/${name}`, leaves, depth + 1)
  }
  return leaves
}

/**
 * Whether what the second user saw is the first user's record, in whole or in part. An equal id is not enough, since
 * each user may have a note 1. `known` is what the second user sent, and so may get back. Gives undefined if the two
 * have no field to compare.
 */
export function resembles(own: unknown, seen: unknown, known: readonly unknown[] = []): boolean | undefined {
  const [theirs, sent] = [leavesOf(seen), new Set(known.map(String))]
  const common = [...leavesOf(own)].filter(([path, value]) => theirs.has(path) && !sent.has(String(value)))
  const texts = common.filter(
    ([path, value]) => value && typeof value === 'string' && !isTimestamp(value) && !COMMON_FIELD.test(path),
  )
  const agreeing = (pool: typeof common): number => pool.filter(([path, value]) => theirs.get(path) === value).length
  if (texts.length > 0) return agreeing(texts) * 2 >= texts.length
  return common.length > 0 ? agreeing(common) === common.length : undefined
}

/** Whether a response holds one of the first user's items anywhere. */
export function shows(
  exchange: Exchange,
  { resource, address, item }: Instance,
  known: readonly unknown[] = [],
): boolean {
  const id = String(address.at(-1))
  if (exchange.data === undefined) return showsInText(exchange, id, item, known)
  const key = resource?.entity?.key ?? ['id']
  return objectsIn(exchange.data, DEEPEST).some(
    (each) => String(valueAt(each, key)) === id && resembles(item, each, [...address, ...known]) === true,
  )
}

/** A line of CSV or HTML that has the item's id and one of its texts. */
function showsInText(exchange: Exchange, id: string, item: unknown, known: readonly unknown[]): boolean {
  if (!/^text\/|xml|json/.test(exchange.type)) return false
  const marks = [...leavesOf(item)].flatMap(([path, value]) => {
    const isMark = typeof value === 'string' && value.length >= SHORTEST_MARK && value !== id && !known.includes(value)
    return isMark && !isTimestamp(value) && !COMMON_FIELD.test(path) ? value : []
  })
  const word = new RegExp(`(?<![\\w.:-])${id.replace(/\W/g, '\\$&')}(?![\\w.:-])`)
  const lines = textOf(exchange).split('\n')
  return lines.some((line) => marks.some((mark) => line.includes(mark)) && word.test(line))
}

function objectsIn(data: unknown, depth: number): object[] {
  if (depth === 0) return []
  const inner = (isObject(data) ? Object.values(asObject(data)) : asList(data)).flatMap((each) =>
    objectsIn(each, depth - 1),
  )
  return isObject(data) ? [data, ...inner] : inner
}
