import type { Contract, Operation } from '../model.ts'
import { resultSchema } from '../operations.ts'
import { type Shape, shapeOf } from '../schema/shape.ts'

/** Where a list keeps its items. */
export interface Collection {
  /** The envelope's member that holds them. None when the body is the array itself. */
  field?: string
  item: Shape
}

/** How an operation pages, told from the usual names of its query parameters and of its envelope's members. */
export interface Paging {
  style: 'cursor' | 'offset' | 'page'
  /** The query parameter that says where a page starts. */
  position: string
  /** The query parameter that says how long a page is. */
  size?: string
  /** The number of the first page or item. */
  first: number
  /** Members of the envelope, as path segments. */
  next?: string[]
  previous?: string[]
  total?: string[]
}

const LIST_FIELDS = /^(items|data|results|records|entries|content|values?|list|elements|rows|hits)$/i
const SIDE_LISTS = /^_?(errors|warnings|messages|links|included)$/i
const POSITIONS = [
  ['cursor', /^(page)?(cursor|after|marker)$|^(page|next|continuation)token$|^continue$/],
  ['offset', /^(page)?offset$|^(skip|start|startindex)$/],
  ['page', /^page(number|index|no)?$/],
] as const
export const SIZE = /^(page)?(limit|size)$|^(perpage|count|maxresults|top|take)$/
const NEXT = /^next(page)?(cursor|token|marker)?$|^(endcursor|continue|continuationtoken)$/
const PREVIOUS = /^prev(ious)?(page)?(cursor|token|marker)?$/
export const TOTAL = /^total(count|items|elements|records|results)?$/

/** The list in a body. The `wrapper` in its operation's `x-resource` goes before any guess. */
export function collectionOf(shape: Shape, operation?: Operation): Collection | undefined {
  if (shape.types.has('array')) return { item: shape.items }
  const [wrapper] = operation?.resource?.wrapper ?? []
  const stated = wrapper === undefined ? undefined : shape.properties.get(wrapper)
  if (stated) return stated.types.has('array') ? { field: wrapper, item: stated.items } : undefined
  const lists = [...shape.properties].filter(([, member]) => member.types.has('array'))
  // An order holds a list of lines, but it has an identity of its own and so is no envelope.
  if (shape.properties.has('id')) return undefined
  // `{ data: Pet, errors: [] }` is one pet, and not a list of errors.
  const holdsOne = [...shape.properties].some(
    ([name, field]) =>
      field.types.has('object') && (/^(data|result|payload)$/.test(name) || field.properties.has('id')),
  )
  const ofObjects = lists.filter(
    ([name, field]) => field.items.types.has('object') && !(holdsOne && SIDE_LISTS.test(name)),
  )
  const [field, list] =
    lists.find(([name]) => LIST_FIELDS.test(name)) ?? (ofObjects.length === 1 ? ofObjects[0] : []) ?? []
  return list && { field, item: list.items }
}

export function pagingOf(contract: Contract, operation: Operation): Paging | undefined {
  const schema = operation.method === 'GET' ? resultSchema(operation) : undefined
  const shape = schema && shapeOf(contract.schemas, schema)
  if (!shape || !collectionOf(shape, operation)) return undefined
  const query = operation.parameters.filter((parameter) => parameter.in === 'query')
  for (const [style, pattern] of POSITIONS) {
    const position = query.find(({ name }) => pattern.test(plainName(name)))
    if (!position) continue
    const start = shapeOf(contract.schemas, position.schema)
    if (style !== 'cursor' && !start.types.has('integer') && !start.types.has('number')) continue
    return {
      style,
      position: position.name,
      size: query.find(({ name }) => SIZE.test(plainName(name)))?.name,
      first: Number(start.default ?? start.get('minimum') ?? (style === 'page' ? 1 : 0)),
      next: findMember(shape, NEXT),
      previous: findMember(shape, PREVIOUS),
      total: findMember(shape, TOTAL),
    }
  }
  return undefined
}

/** Looks in the envelope, then one level down, where some keep a `meta` or `pagination` object. */
export function findMember(shape: Shape, pattern: RegExp): string[] | undefined {
  const paths = [...shape.properties.keys()].map((name) => [name])
  for (const [outer, member] of shape.properties) for (const name of member.properties.keys()) paths.push([outer, name])
  return paths.find((path) => pattern.test(plainName(path.at(-1) ?? '')))
}

/** A name without its case and separators, so that `per_page` and `perPage` are one. */
export function plainName(name: string): string {
  return name.replace(/[^a-z0-9]/gi, '').toLowerCase()
}
