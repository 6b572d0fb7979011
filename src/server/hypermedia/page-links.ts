import { valueAt } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { type Collection, type Paging, pagingOf } from '../../contract/resources/collections.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { escapeUrl, prepareHref, variableName } from '../../media/href.ts'
import { itemsOf, type ResolvedLink } from '../../media/representation.ts'
import { escapeComponent } from '../../media/write-parameter.ts'
import type { Exchange } from '../exchange.ts'
import type { Site } from '../site.ts'

export interface Here {
  /** The address that was asked for, with the parameters in `changes` set or, for undefined, left out. */
  (exchange: Exchange, changes?: Map<string, string | undefined>): string
  /** The same without its query. */
  path(exchange: Exchange): string
}

export function prepareHere({ contract }: Site, operation: Operation): Here {
  // A key in a link would end up in caches and in other people's hands.
  const secrets = Object.values(contract.securitySchemes).flatMap((scheme) =>
    scheme.type === 'apiKey' && scheme.in === 'query' ? scheme.name : [],
  )
  const inPath = operation.parameters.filter((parameter) => parameter.in === 'path')
  const pathOf = prepareHref({ ...operation, parameters: inPath }, inPath)
  const path = ({ prefix, input }: Exchange): string =>
    prefix + contract.basePath + pathOf(inPath.map(({ name }) => input.params[name]))
  const here = (exchange: Exchange, changes?: Map<string, string | undefined>): string => {
    const pairs: string[] = []
    for (const [name, values] of exchange.query) {
      if (secrets.includes(name) || changes?.has(name)) continue
      for (const value of values) pairs.push(`${escapeComponent(name)}=${escapeUrl(value).replaceAll('#', '%23')}`)
    }
    for (const [name, value] of changes ?? []) if (value !== undefined) pairs.push(`${escapeComponent(name)}=${value}`)
    return path(exchange) + (pairs.length > 0 ? `?${pairs.join('&')}` : '')
  }
  return Object.assign(here, { path })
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
      const value = position === undefined ? undefined : escapeComponent(String(position))
      return { rel, href: here(exchange, new Map([[paging.position, value]])), templated: false, target: operation }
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
  const total = paging.total && valueAt(data, paging.total)
  const byPage = paging.style === 'page'
  const seen = (position - paging.first) * (byPage ? size : 1) + count
  // Without a total, only a page that is not full is known to be the last.
  const more = count > 0 && (typeof total === 'number' ? seen < total : count >= size)
  return {
    previous: position > paging.first ? Math.max(paging.first, position - (byPage ? 1 : size || position)) : undefined,
    next: more ? position + (byPage ? 1 : count) : undefined,
  }
}
