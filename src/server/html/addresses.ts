import type { Contract, Operation } from '../../contract/model.ts'
import { resultSchema, siblingOf } from '../../contract/operations.ts'
import { splitTemplate } from '../../contract/path-template.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { escapeUrl } from '../../media/href.ts'
import type { Anchor } from '../../media/html/document.ts'
import { labelOf } from '../../media/html/labels.ts'
import { unescapeQuery } from '../../media/pairs.ts'
import { escapeComponent } from '../../media/write-parameter.ts'
import { mayCall } from '../credentials.ts'
import type { Exchange } from '../exchange.ts'

/** The query parameters by which the pages talk to the server. They count only beside `_form`. */
export const MARKS = ['_form', '_from', '_to', '_go', '_more', '_turn', '_scheme'] as const
export type Marks = Partial<Record<(typeof MARKS)[number], string>>

/** The query parameter that keeps a running job's page from refreshing itself. */
export const PAUSED = '_paused'

export const SIGN_IN = '_sign-in'
export const SIGN_OUT = '_sign-out'

/** An address that leads away from this API is dropped, so that no link can make a page redirect there. */
export function readMarks(exchange: Exchange): Marks {
  const marks: Marks = {}
  for (const name of MARKS) {
    const value = exchange.query.get(name)?.[0]
    if (value !== undefined) marks[name] = unescapeQuery(value)
  }
  for (const name of ['_from', '_to'] as const) if (!isOwn(exchange, marks[name])) marks[name] = undefined
  return marks
}

/** A browser reads `//` and `/\` as the start of a host, and skips tabs and line breaks. */
export function isOwn({ prefix }: Exchange, address: string | undefined): address is string {
  return !!address?.startsWith(`${prefix}/`) && /^(?!\/\/)[\x21-\x5b\x5d-\x7e]+$/.test(address)
}

export function withQuery(address: string, values: Record<string, string | undefined>): string {
  const pairs = Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${escapeComponent(value)}`,
  )
  return pairs.length === 0 ? address : `${address}${address.includes('?') ? '&' : '?'}${pairs.join('&')}`
}

export function homeOf({ prefix }: Exchange, { basePath }: Contract): string {
  return `${prefix}${basePath}/`
}

/** The address that was asked for, without the marks, any API key and the parameters in `omitted`. */
export function hereOf(exchange: Exchange, contract: Contract, omitted: readonly string[] = []): string {
  const keys = Object.values(contract.securitySchemes).flatMap((scheme) =>
    scheme.type === 'apiKey' && scheme.in === 'query' ? scheme.name : [],
  )
  const dropped = [...(exchange.query.has('_form') ? MARKS : []), ...keys, ...omitted, PAUSED]
  const pairs = [...exchange.query].flatMap(([name, values]) =>
    dropped.includes(name) ? [] : values.map((value) => `${escapeComponent(name)}=${escapeUrl(value)}`),
  )
  const here = exchange.prefix + escapeUrl(exchange.path) + (pairs.length > 0 ? `?${pairs.join('&')}` : '')
  return isOwn(exchange, here) ? here : homeOf(exchange, contract)
}

export function pathOf(address: string): string {
  return address.replace(/\?.*/, '').replace(/\/$/, '')
}

/** The resources above this one that the caller may read, from the top. */
export function trailOf(
  exchange: Exchange,
  contract: Contract,
  nameOf?: (read: Operation) => string | undefined,
): Anchor[] {
  const { operation, pathValues } = exchange
  const segments = operation?.path.split('/').filter(Boolean) ?? []
  return segments.slice(0, -1).flatMap((segment, index) => {
    const path = `/${segments.slice(0, index + 1).join('/')}`
    const above = siblingOf(contract, { ...(operation as Operation), path }, 'GET')
    if (!above || !mayCall(above, exchange.callers)) return []
    const filled = splitTemplate(path).map((part, place) => (place % 2 === 0 ? part : pathValues[(place - 1) / 2]))
    const href = exchange.prefix + contract.basePath + escapeUrl(filled.join(''))
    if (!segment.includes('{')) return { href, label: labelOf(segment) }
    const id = href.slice(href.lastIndexOf('/') + 1)
    const kind = labelOf(shapeOf(contract.schemas, resultSchema(above) ?? {}).name ?? 'item')
    return { href, label: nameOf?.(above) ?? (/^[\w-]{1,12}$/.test(id) ? `${kind} ${id}` : kind) }
  })
}
