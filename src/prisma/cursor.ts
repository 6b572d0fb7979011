import { invalidRequest } from '../server/problem.ts'

/** A place in a sorted list: beside the row with this value and id. */
export interface Cursor {
  /** Whether the page comes after that row or before it, and whether it includes it. */
  side: '>' | '>=' | '<' | '<='
  value: unknown
  id: unknown
}

const isText = (value: unknown): value is string => typeof value === 'string' && !/[\0\p{Surrogate}]/u.test(value)
const matches = (pattern: RegExp) => (value: unknown) => isText(value) && pattern.test(value)
const isDate = (value: unknown): boolean => matches(/^\d{4}-/)(value) && new Date(String(value)).toJSON() === value

/** For each of Prisma's types that a list can be sorted by: whether a value from a cursor is one. */
const CHECKS: Record<string, (value: unknown) => boolean> = {
  String: isText,
  Int: (value) => Number.isInteger(value) && Math.abs(value as number) <= 2 ** 31,
  Float: Number.isFinite,
  BigInt: (value) => matches(/^-?\d{1,19}$/)(value) && BigInt.asIntN(64, BigInt(String(value))).toString() === value,
  Decimal: matches(/^-?\d+(\.\d+)?(e[+-]\d{1,3})?$/),
  DateTime: isDate,
}

export function isSortable(type: string | undefined): type is string {
  return type !== undefined && Object.hasOwn(CHECKS, type)
}

export function writeCursor(sort: string, { side, value, id }: Cursor): string {
  const json = JSON.stringify([sort, side, value, id], (_, part) => (typeof part === 'bigint' ? String(part) : part))
  return Buffer.from(json).toString('base64url')
}

/** A cursor is the caller's text, so its values are checked before they go near a query. */
export function readCursor(text: string, sort: string, valueType: string, idType: string): Cursor {
  const [ownSort, side, value, id] = parse(text)
  const refuse = (detail: string): Error =>
    invalidRequest([{ in: 'query', pointer: '/cursor', code: 'cursor', detail }])
  if (typeof ownSort === 'string' && ownSort !== sort) throw refuse('belongs to a list with a different sort order')
  if (!matches(/^[<>]=?$/)(side) || ownSort !== sort || !CHECKS[valueType]?.(value) || !CHECKS[idType]?.(id)) {
    throw refuse('is not a cursor that this list returned')
  }
  return { side: side as Cursor['side'], value, id }
}

function parse(text: string): unknown[] {
  try {
    const parts = JSON.parse(Buffer.from(text, 'base64url').toString())
    return Array.isArray(parts) ? parts : []
  } catch {
    return []
  }
}
