import type { JsonObject } from '../../../contract/json.ts'
import type { Contract, Operation } from '../../../contract/model.ts'
import { type Paging, pagingOf, plainName, SIZE } from '../../../contract/resources/collections.ts'
import { invalidRequest } from '../../../server/problem.ts'
import type { Item } from '../storage/store.ts'

/** The part of a list that a request asks for. */
export interface Page {
  items: Item[]
  start: number
  size: number
  total: number
  /** The number of this page, as the contract counts. */
  number: number
  /** What the position parameter would be for the neighbouring pages, where there are any. */
  next?: string | number
  previous?: string | number
}

export interface Pager {
  paging: Paging | undefined
  /** The query parameters that it reads. */
  parameters: string[]
  cut(items: Item[], query: JsonObject): Page
}

const USUAL_SIZE = 20

export function pagerFor(contract: Contract, operation: Operation): Pager {
  const paging = pagingOf(contract, operation)
  const sizeName = operation.parameters.find((each) => each.in === 'query' && SIZE.test(plainName(each.name)))?.name
  return {
    paging,
    parameters: [paging?.position, sizeName].filter((name) => name !== undefined),
    cut(all, query) {
      const asked = Math.floor(Number(sizeName && query[sizeName]))
      const size = asked >= 0 ? asked : paging ? USUAL_SIZE : all.length
      const position = paging && query[paging.position]
      const start = paging && position !== undefined ? Math.max(0, startOf(paging, position, size, all)) : 0
      const at = (index: number): string | number | undefined => paging && positionOf(paging, index, size, all)
      return {
        items: all.slice(start, start + size),
        start,
        size,
        total: all.length,
        number: Math.floor(start / (size || 1)) + (paging?.style === 'page' ? origin(paging) : 1),
        next: size > 0 && start + size < all.length ? at(start + size) : undefined,
        previous: size > 0 && start > 0 ? at(Math.max(0, start - size)) : undefined,
      }
    },
  }
}

function origin({ first }: Paging): number {
  return Math.max(0, Math.min(1, first))
}

function startOf(paging: Paging, position: unknown, size: number, items: Item[]): number {
  if (paging.style === 'offset') return Number(position) - origin(paging)
  if (paging.style === 'page') return (Number(position) - origin(paging)) * size
  // An envelope that hands out no cursor leaves clients to send the id of the last item that they saw.
  const seen = paging.next ? -1 : items.findIndex(({ key }) => key === String(position))
  if (seen >= 0) return seen + 1
  if (position === '' || typeof position === 'number') return Number(position)
  const [, index, key] =
    Buffer.from(String(position), 'base64url')
      .toString()
      .match(/^(\d+) (.*)$/s) ?? []
  if (index === undefined) {
    throw invalidRequest([{ in: 'query', pointer: `/${paging.position}`, detail: 'is not a cursor of this list' }])
  }
  const moved = items.findIndex((item) => item.key === key)
  return moved >= 0 ? moved : Number(index)
}

/** A cursor names the page's first item, so that it holds when earlier ones go, and its place, in case that one does. */
function positionOf(paging: Paging, index: number, size: number, items: Item[]): string | number {
  if (paging.style === 'offset') return index + origin(paging)
  if (paging.style === 'page') return Math.floor(index / size) + origin(paging)
  return Buffer.from(`${index} ${items[index]?.key}`).toString('base64url')
}
