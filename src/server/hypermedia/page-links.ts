import { valueAt } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { type Collection, type Paging, pagingOf } from '../../contract/resources/collections.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { escapeUrl, prepareHref, variableName } from '../../media/href.ts'
import { ExactNumber } from '../../media/json.ts'
import { itemsOf, type ResolvedLink } from '../../media/representation.ts'
import { escapeComponent } from '../../media/write-parameter.ts'
import type { Exchange } from '../exchange.ts'
import type { Site } from '../site.ts'
import { saveQuery } from './saved-queries.ts'

/** The values that a link gives to query parameters, escaped. With none, a parameter is left out. */
export type Changes = Map<string, string[]>

export interface Here {
  /** The address that was asked for, with `changes` made to its query. */
  (exchange: Exchange, changes?: Changes): string
  /** The same, with a short stand-in for the parameters that do not change, to fit in `room` characters. */
  short(exchange: Exchange, changes: Changes, room: number): string
  /** The same without its query. */
  path(exchange: Exchange): string
}

export function prepareHere(site: Site, operation: Operation): Here {
  const { contract } = site
  // A key in a link would end up in caches and in other people's hands.
  const secrets = Object.values(contract.securitySchemes).flatMap((scheme) =>
    scheme.type === 'apiKey' && scheme.in === 'query' ? scheme.name : [],
  )
  const inPath = operation.parameters.filter((parameter) => parameter.in === 'path')
  const pathOf = prepareHref({ ...operation, parameters: inPath }, inPath)
  const path = ({ prefix, input }: Exchange): string =>
    prefix + contract.basePath + pathOf(inPath.map(({ name }) => input.params[name]))
  const kept = ({ query }: Exchange, changes: Changes | undefined): string[] =>
    pairsOf([...query].filter(([name]) => !secrets.includes(name) && !changes?.has(name)))
  const address = (exchange: Exchange, pairs: string[], changes: Changes | undefined): string => {
    const query = [...pairs, ...pairsOf(changes ?? [])].join('&')
    return path(exchange) + (query && `?${query}`)
  }
  const here = (exchange: Exchange, changes?: Changes): string => address(exchange, kept(exchange, changes), changes)
  const short = (exchange: Exchange, changes: Changes, room: number): string => {
    // The format is chosen before a saved query is restored.
    const all = new Map([['format', exchange.query.get('format') ?? []], ...changes])
    const saved = saveQuery(site, kept(exchange, all).join('&'), room - address(exchange, [], all).length)
    return address(exchange, [saved], all)
  }
  return Object.assign(here, { short, path })
}

/** It runs for each link of each page, and `flatMap` is several times slower than these loops. */
function pairsOf(parameters: Iterable<[string, string[]]>): string[] {
  const pairs: string[] = []
  for (const [name, values] of parameters) {
    for (const value of values) pairs.push(`${escapeComponent(name)}=${escapeUrl(value).replaceAll('#', '%23')}`)
  }
  return pairs
}

export type PageLinks = (exchange: Exchange, data: unknown, collection: Collection) => ResolvedLink[]

/** `first`, `prev` and `next` for a list that pages by the usual names. Each keeps the request's filters. */
export function preparePageLinks(site: Site, operation: Operation, here: Here): PageLinks | undefined {
  const paging = pagingOf(site.contract, operation)
  if (!paging) return undefined
  const needsPosition = operation.parameters.some(({ name, required }) => required && name === paging.position)
  const first = needsPosition && paging.style !== 'cursor' ? paging.first : undefined
  return (exchange, data, collection) => {
    const link = (rel: string, position?: string | number): ResolvedLink => {
      const changes = new Map([[paging.position, position === undefined ? [] : [escapeComponent(String(position))]]])
      const shorten = (room: number): string => here.short(exchange, changes, room)
      return { rel, href: here(exchange, changes), shorten, templated: false, target: operation }
    }
    const { previous, next } =
      paging.style === 'cursor' ? cursors(paging, data) : numbers(paging, exchange, data, collection)
    const links = [link('first', first)]
    if (previous !== undefined) links.push(link('prev', previous))
    if (next !== undefined) links.push(link('next', next))
    return links
  }
}

/** A list's filters as a URI template (RFC 6570), for a client that knows only what the links tell it. */
export function prepareSearchLink(
  { contract }: Site,
  operation: Operation,
  here: Here,
): ((exchange: Exchange) => ResolvedLink) | undefined {
  const paging = pagingOf(contract, operation)
  const filters = operation.parameters.filter(
    ({ name, in: location, style, json, required }) =>
      location === 'query' && style === 'form' && !json && (required || name !== paging?.position),
  )
  if (operation.method !== 'GET' || filters.every(({ name }) => name === paging?.size)) return undefined
  const variables = filters.map(({ name, explode, schema }) => {
    const { types } = shapeOf(contract.schemas, schema)
    return variableName(name) + (explode && (types.has('array') || types.has('object')) ? '*' : '')
  })
  const template = `{?${variables.join(',')}}`
  return (exchange) => ({ rel: 'search', href: here.path(exchange) + template, templated: true, target: operation })
}

interface Neighbours {
  previous: string | number | undefined
  next: string | number | undefined
}

function cursors(paging: Paging, data: unknown): Neighbours {
  const cursorAt = (path: string[] | undefined): string | number | undefined => {
    const value = path && valueAt(data, path)
    if (value instanceof ExactNumber) return value.digits
    // A member called `next` may hold a whole URL, which is no cursor.
    return typeof value === 'number' || (typeof value === 'string' && value !== '' && !/^(https?:|\/.*\?)/.test(value))
      ? value
      : undefined
  }
  return { previous: cursorAt(paging.previous), next: cursorAt(paging.next) }
}

function numbers(paging: Paging, { input }: Exchange, data: unknown, collection: Collection): Neighbours {
  const count = itemsOf(data, collection).length
  const position = Number(input.query[paging.position] ?? paging.first)
  const size = Number((paging.size && input.query[paging.size]) ?? count)
  const stated = paging.total && valueAt(data, paging.total)
  // An int64 is often declared as a string.
  const total = typeof stated === 'string' && /^\d+$/.test(stated) ? Number(stated) : stated
  const byPage = paging.style === 'page'
  const seenAt = (pageLength: number): number => (position - paging.first) * (byPage ? pageLength : 1) + count
  // To have seen more than the total shows that the handler's pages are shorter than was asked.
  const seen = seenAt(size) > Number(total) ? seenAt(count) : seenAt(size)
  // Without a total, only a page that is not full is known to be the last.
  const more = count > 0 && (typeof total === 'number' ? seen < total : count >= size)
  return {
    previous: position > paging.first ? Math.max(paging.first, position - (byPage ? 1 : size || position)) : undefined,
    next: more ? position + (byPage ? 1 : count) : undefined,
  }
}
