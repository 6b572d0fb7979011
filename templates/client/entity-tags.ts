import type { AnyResult, AnySuccess, CallRequest, Plan } from './plan.ts'
import { parseUrl } from './results.ts'

const MOST_TAGS = 10_000

/** The entity tag that the client last saw for each URL, and whether the server has since refused it. */
export type Tags = Map<string, { etag: string; refused?: true }>

export function declares(plan: Plan, header: string): boolean {
  return plan.parameters?.some((each) => each.in === 'headers' && each.name === header) ?? false
}

function withoutQuery(url: URL): string {
  return url.origin + url.pathname
}

/** The resource whose tag a request quotes. */
function resourceOf({ action }: Plan, url: URL): URL {
  return action && url.pathname.endsWith(action) ? new URL(withoutQuery(url).slice(0, -action.length)) : url
}

function knownAt(tags: Tags, url: URL): ReturnType<Tags['get']> {
  return tags.get(url.href) ?? tags.get(withoutQuery(url))
}

export function ifMatchFor(tags: Tags, plan: Plan, address: URL, { ifMatch, basis }: CallRequest): string | undefined {
  if (ifMatch === false) return undefined
  if (typeof ifMatch === 'string') return ifMatch
  if (ifMatch && !ifMatch.etag) throw new TypeError(`${plan.id}: the result given as ifMatch has no entity tag.`)
  if (ifMatch) return ifMatch.etag
  if (!plan.conditional) return undefined
  const url = resourceOf(plan, address)
  const isBased = basis?.subject === url.href || basis?.subject === withoutQuery(url)
  const tag = (isBased ? basis?.etag : undefined) ?? knownAt(tags, url)?.etag
  // A weak tag never matches (RFC 9110, 13.1.1), so it goes only where the contract asks for a tag.
  return tag?.startsWith('W/') && !declares(plan, 'if-match') ? undefined : tag
}

/** Whether a browser's cache may hold a copy that is known to be out of date. */
export function isOutdated(tags: Tags, { method }: Plan, url: URL): boolean {
  return method === 'GET' && !!knownAt(tags, url)?.refused
}

/** The URL of the resource that a success describes. */
export function subjectOf(plan: Plan, url: URL, result: AnySuccess): string | undefined {
  const { method, conditional, action } = plan
  if (method === 'GET' || method === 'HEAD') return url.href
  const named = (header: string): string | undefined => {
    const value = result.response.headers.get(header)
    return value ? parseUrl(value, url.href)?.href : undefined
  }
  const created = result.status === 201 ? named('location') : undefined
  if (action) return created ?? named('content-location') ?? withoutQuery(resourceOf(plan, url))
  return created ?? (conditional ? withoutQuery(url) : result.etag && (named('content-location') ?? result.links.self))
}

/** A refused tag is kept, so after a 412 the write keeps failing until the resource is read again. */
export function rememberTag(tags: Tags, plan: Plan, url: URL, result: AnyResult): void {
  const known = knownAt(tags, resourceOf(plan, url))
  if (known && result.status === 412) known.refused = true
  if (plan.method === 'GET' && (result.status === 404 || result.status === 410)) tags.delete(url.href)
  const subject = result.ok === true && subjectOf(plan, url, result)
  if (result.ok === false || !subject) return
  if (subject === withoutQuery(url)) tags.delete(url.href)
  tags.delete(subject)
  if (result.etag && plan.method !== 'DELETE') tags.set(subject, { etag: result.etag })
  if (tags.size > MOST_TAGS) tags.delete(tags.keys().next().value as string)
}
