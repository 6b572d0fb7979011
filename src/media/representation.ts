import { asList, asObject } from '../contract/json.ts'
import type { Operation } from '../contract/model.ts'
import type { Collection } from '../contract/resources/collections.ts'
import type { Shape } from '../contract/schema/shape.ts'

/** A link that this caller may follow from this data. */
export interface ResolvedLink {
  rel: string
  href: string
  /** Whether `href` is a URI template (RFC 6570). */
  templated: boolean
  title?: string
  /** For a link to another page: the same address without its filters spelled out, for where `href` is too long. */
  shorten?: (room: number) => string
  /** Where it leads, unless that is outside the contract. Any method but GET makes it an action. */
  target?: Operation
}

/** All that an encoder needs: a handler's data, already plain, and the links that go with it. */
export interface Representation {
  data: unknown
  shape: Shape
  links: readonly ResolvedLink[]
  collection: Collection | undefined
  /** The links of one of the collection's items. */
  linksOf(item: unknown): readonly ResolvedLink[]
}

export function itemsOf(data: unknown, { field }: Collection): unknown[] {
  return asList(field === undefined ? data : asObject(data)[field])
}

export function isAction(link: ResolvedLink): link is ResolvedLink & { target: Operation } {
  return link.target !== undefined && link.target.method !== 'GET'
}
