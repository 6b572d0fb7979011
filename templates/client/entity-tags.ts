import type { AnyResult, AnySuccess, CallRequest, Plan } from './plan.ts'
import type { ClientSettings } from './public-types.ts'
import { parseUrl } from './results.ts'

const MOST_URLS = 10_000
const MOST_TAGS_PER_URL = 10

/** An entity tag holds only for the credentials that it came with, since others may be shown something else. */
export interface KnownTag {
  etag: string
  identity: string
  /** Whether the resource has been read with these credentials, and not only written. */
  wasRead?: boolean
}

/** For each URL, the entity tags that the client last saw, and whether the server has since refused one. */
export type Tags = Map<string, { known: KnownTag[]; refused?: true }>

export function declares(plan: Plan, header: string): boolean {
  return plan.parameters?.some((each) => each.in === 'headers' && each.name === header) ?? false
}

function withoutQuery(url: URL): string {
  return url.origin + url.pathname
}

/** The resource whose tag a request quotes. */
export function resourceOf({ action }: Plan, url: URL): URL {
  return action && url.pathname.endsWith(action) ? new URL(withoutQuery(url).slice(0, -action.length)) : url
}

function entriesAt(tags: Tags, url: URL): NonNullable<ReturnType<Tags['get']>>[] {
  return [...new Set([url.href, withoutQuery(url)])].flatMap((href) => tags.get(href) ?? [])
}

/** The ETag that the application passed in. */
export function givenTag(plan: Plan, { ifMatch }: CallRequest): string | undefined {
  if (!ifMatch) return undefined
  if (typeof ifMatch === 'string') return ifMatch
  if (!ifMatch.etag) throw new TypeError(`${plan.id}: the result given as ifMatch has no entity tag.`)
  return ifMatch.etag
}

/** The tags that the client may send unasked, each with its own credentials. The best is first. */
export function automaticTags(
  { tags, ifMatch: mode = 'always' }: ClientSettings<unknown> & { tags: Tags },
  plan: Plan,
  address: URL,
  { ifMatch, basis }: CallRequest,
): KnownTag[] {
  const isDeclared = declares(plan, 'if-match')
  if ((ifMatch ?? null) !== null || !plan.conditional || !mode || (mode === 'declared' && !isDeclared)) return []
  const url = resourceOf(plan, address)
  const isBased = basis?.subject === url.href || basis?.subject === withoutQuery(url)
  const found =
    isBased && basis?.etag
      ? [{ etag: basis.etag, identity: basis.identity }]
      : entriesAt(tags, url).flatMap(({ known }) => known)
  // A weak tag never matches (RFC 9110, 13.1.1), so it goes only where the contract asks for a tag.
  return found.filter(({ etag }) => isDeclared || !etag.startsWith('W/'))
}

/** Says what the client did with `If-Match` unasked, where that is why a write failed. */
export function explainPrecondition(result: AnyResult, wasSent: boolean): void {
  if (result.ok === true || result.status !== (wasSent ? 412 : 428)) return
  const advice = wasSent
    ? "The client added If-Match from its last read or write. If reading again does not help, set the client's option ifMatch to 'declared' or false."
    : "The client's ETag was read with other credentials, and the current credentials get a different ETag. The resource may have changed: read it again, or pass ifMatch."
  result.problem.detail = [result.problem.detail, advice].filter(Boolean).join(' ')
}

/** Whether a browser's cache may hold a copy that is known to be out of date. */
export function isOutdated(tags: Tags, { method }: Plan, url: URL): boolean {
  return method === 'GET' && !!entriesAt(tags, url)[0]?.refused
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
export function rememberTag(tags: Tags, plan: Plan, url: URL, result: AnyResult, identity: string): void {
  if (result.status === 412) for (const entry of entriesAt(tags, resourceOf(plan, url))) entry.refused = true
  const isRead = plan.method === 'GET' || plan.method === 'HEAD'
  const isGone = plan.method === 'GET' && (result.status === 404 || result.status === 410)
  const subject = result.ok === true ? subjectOf(plan, url, result) : isGone && url.href
  if (!subject) return
  const etag = result.ok === true ? result.etag : undefined
  const earlier = tags.get(subject)?.known ?? []
  if (subject === withoutQuery(url)) tags.delete(url.href)
  tags.delete(subject)
  if (plan.method === 'DELETE') return
  // Credentials that only write, as beside a public GET, could never renew their tag. So any read outdates it.
  const others = earlier.filter((tag) => tag.identity !== identity && (tag.wasRead || !isRead || tag.etag === etag))
  const wasRead = isRead || earlier.some((tag) => tag.identity === identity && tag.wasRead)
  const known = [...(etag ? [{ etag, identity, wasRead }] : []), ...others].slice(0, MOST_TAGS_PER_URL)
  if (known.length > 0) tags.set(subject, { known })
  if (tags.size > MOST_URLS) tags.delete(tags.keys().next().value as string)
}
