import type { Types } from '@prisma/client/runtime/client'
import { type Cursor, isSortable, readCursor, writeCursor } from './cursor.ts'

/** One page of results from `findPage`. */
export interface Page<Item> {
  /** The rows of this page, in order. */
  items: Item[]
  /** The cursor of the next page. It is absent on the last page. */
  nextCursor?: string
  /** The cursor of the previous page. It is absent on the first page. */
  prevCursor?: string
}

type RowOf<Model, Args = object> = Types.Public.Result<Model, Args, 'findFirstOrThrow'>
/** A null has no place that a comparison can find, so only required fields sort. */
type SortField<Row> = { [Field in keyof Row & string]: null extends Row[Field] ? never : Field }[keyof Row & string]

type PageArgs<Model> = Omit<
  Types.Public.Args<Model, 'findMany'>,
  'orderBy' | 'cursor' | 'take' | 'skip' | 'distinct'
> & {
  /** A required field, with `-` before it for descending order. `id` by default, and ties go by `id`. */
  sort?: SortField<RowOf<Model>> | `-${SortField<RowOf<Model>>}`
  limit: number
  /** The `nextCursor` or `prevCursor` of another page. */
  cursor?: string
  /**
   * For a filter that `where` cannot express, such as a search in SQL. It returns the ids of the first `take` matches in
   * the range, and the page is made of those rows. Call `findPage` in a `RepeatableRead` transaction, so that both
   * queries see the same rows.
   */
  findIds?(range: PageRange): Promise<unknown[]>
}

/** The part of a sorted list that a page is taken from. `findPage` gives it to `findIds`. */
export interface PageRange {
  /** Rows are ordered by this field, and then by `id`. */
  field: string
  /** The direction of both. */
  ascending: boolean
  /** Only rows whose pair `(field, id)` compares to `(value, id)` in this way. Undefined at the start of the list. */
  from: { operator: '>' | '>=' | '<' | '<='; value: unknown; id: unknown } | undefined
  /** How many rows are needed. */
  take: number
}

type Row = Record<string, unknown>

interface OwnArgs {
  sort?: string
  limit: number
  cursor?: string
  findIds?(range: PageRange): Promise<unknown[]>
}

interface AnyModel {
  fields: Record<string, { typeName: string } | undefined>
  findMany(args: object): Promise<Row[]>
}

const OPPOSITE = { '>': '<=', '>=': '<', '<': '>=', '<=': '>' } as const

/**
 * Cursor pagination for `findMany`. With an index on the sort field and `id`, the last page is as fast as the first.
 * Rows that are inserted or deleted between requests do not shift the pages.
 */
export async function findPage<Model extends { fields: { id: object } }, const Args extends PageArgs<Model>>(
  model: Model,
  args: Args,
): Promise<Page<RowOf<Model, Args>>> {
  const { sort = 'id', limit, cursor, findIds, ...query } = args as OwnArgs
  const { fields } = model as unknown as AnyModel
  const field = sort.replace(/^-/, '')
  const [valueType, idType] = [fields[field]?.typeName, fields.id?.typeName]
  if (!isSortable(valueType) || !isSortable(idType)) {
    throw new TypeError(`Cannot paginate by "${field}": it and \`id\` must each be a text, number or date field.`)
  }
  if (!Number.isInteger(limit) || limit < 1) throw new RangeError(`A page's limit is 1 or more, not ${limit}.`)

  const from = cursor ? readCursor(cursor, sort, valueType, idType) : undefined
  const backward = from?.side.startsWith('<') ?? false
  const ascending = sort.startsWith('-') === backward
  const seek = { field, ascending, from, take: limit + 1 }
  const rows = findIds
    ? await findIn(model as unknown as AnyModel, query, seek, { id: { in: await findIds(rangeOf(seek)) } })
    : await findBeyond(model as unknown as AnyModel, query, seek)
  const items = rows.slice(0, limit)
  const beside = (row: Row | undefined, side: Cursor['side']): string | undefined =>
    row
      ? writeCursor(sort, placeOf(row, field, side))
      : from && writeCursor(sort, { ...from, side: OPPOSITE[from.side] })
  const onward = rows.length > limit ? beside(items.at(-1), backward ? '<' : '>') : undefined
  const back = from && beside(items[0], backward ? '>' : '<')
  const [nextCursor, prevCursor] = backward ? [back, onward] : [onward, back]
  return { items: (backward ? items.reverse() : items) as RowOf<Model, Args>[], nextCursor, prevCursor }
}

interface Seek {
  field: string
  ascending: boolean
  from: Cursor | undefined
  take: number
}

/**
 * Prisma cannot compare `(field, id)` as a pair, and an OR would read through every row that ties with the cursor.
 * So the ties are one range of the index and the rest another.
 */
async function findBeyond(model: AnyModel, query: { where?: object }, seek: Seek): Promise<Row[]> {
  const { field, ascending, from, take } = seek
  if (!from) return findIn(model, query, seek)
  const beyond = ascending ? 'gt' : 'lt'
  const byId = { id: { [from.side.endsWith('=') ? `${beyond}e` : beyond]: from.id } }
  if (field === 'id') return findIn(model, query, seek, byId)
  const ties = await findIn(model, query, seek, { [field]: from.value, ...byId })
  if (ties.length === take) return ties
  const rest = { ...seek, take: take - ties.length }
  return [...ties, ...(await findIn(model, query, rest, { [field]: { [beyond]: from.value } }))]
}

function findIn(model: AnyModel, query: { where?: object }, seek: Seek, range?: object): Promise<Row[]> {
  const { field, ascending, take } = seek
  const id = ascending ? 'asc' : 'desc'
  const orderBy = field === 'id' ? { id } : [{ [field]: id }, { id }]
  // Prisma walks its arguments several times, so each level that is left out saves time.
  const where = range && query.where ? { AND: [query.where, range] } : (range ?? query.where)
  return model.findMany({ ...query, ...(where && { where }), orderBy, take })
}

function rangeOf({ from, ...seek }: Seek): PageRange {
  if (!from) return { ...seek, from }
  const operator = `${seek.ascending ? '>' : '<'}${from.side.endsWith('=') ? '=' : ''}` as const
  return { ...seek, from: { operator, value: from.value, id: from.id } }
}

function placeOf(row: Row, field: string, side: Cursor['side']): Cursor {
  const [value, id] = [row[field], row.id]
  if (value === undefined || value === null || id === undefined) {
    throw new TypeError(`Cannot paginate by "${field}": it and \`id\` must be required fields, and be selected.`)
  }
  return { side, value, id }
}
