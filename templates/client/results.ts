import { type AnyResult, isRecord, valueAt } from './plan.ts'
import type { ApiProblem, Failure } from './public-types.ts'

export function resultOf(response: Response, body: unknown, url: URL): AnyResult {
  const { status, headers } = response
  if (!response.ok) return { ok: false, status, problem: problemOf(response, body), body, response }
  const links = offeredLinks(headers.get('link') ?? '', body, response.url || url.href)
  return { ok: true, status, data: body, response, etag: headers.get('etag') ?? undefined, links }
}

/** A failure that the server did not report, such as a lost connection. */
export function localFailure(code: string, title: string, cause: unknown, response?: Response): Failure<number> {
  const reasons = [valueAt(cause, ['cause']), cause].map((error) => (error as Error | undefined)?.message)
  const detail = reasons.find(Boolean) ?? String(cause)
  const problem = { type: `urn:specbound:problem:${code}`, title, status: 0, detail }
  return { ok: false, status: 0, problem, body: undefined, response }
}

/** RFC 9457, 3.1: a standard field of the wrong type is ignored. */
function problemOf({ status, statusText }: Response, body: unknown): ApiProblem {
  const { type, title, detail, instance, errors, ...extensions } = isRecord(body)
    ? body
    : ({} as Record<string, unknown>)
  const texts = Object.entries({ type, title, detail, instance }).filter(([, value]) => typeof value === 'string')
  const isLocated = Array.isArray(errors) && errors.every((error) => typeof valueAt(error, ['pointer']) === 'string')
  const defaults = { type: 'about:blank', title: statusText || `HTTP ${status}` }
  return { ...defaults, ...extensions, ...Object.fromEntries(texts), ...(isLocated && { errors }), status }
}

/** From the `Link` header (RFC 8288) and from HAL's `_links`. */
export function offeredLinks(header: string, body: unknown, base: string): Record<string, string> {
  const found: [string, unknown][] = []
  for (const [, href, parameters = ''] of header.matchAll(/<([^<>]*)>((?:[^",<]|"(?:[^"\\]|\\.)*"?)*)/g)) {
    const settings = [...parameters.matchAll(/;\s*([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;\s]*))/g)]
    const [, , quoted, bare] = settings.find(([, name]) => name?.toLowerCase() === 'rel') ?? []
    for (const rel of (quoted?.replace(/\\(.)/g, '$1') ?? bare ?? '').split(/\s+/))
      found.push([/^(first|prev|next|last|self)$/i.test(rel) ? rel.toLowerCase() : rel, href])
  }
  for (const [rel, given] of Object.entries(valueAt(body, ['_links']) ?? {})) {
    const [link] = [given].flat()
    if (!valueAt(link, ['templated'])) found.push([rel, valueAt(link, ['href'])])
  }
  const links: Record<string, string> = Object.create(null)
  for (const [rel, href] of found) {
    const url = typeof href === 'string' ? parseUrl(href, base) : undefined
    if (rel && url) links[rel] ??= url.href
  }
  return links
}

export function parseUrl(text: string, base?: string): URL | undefined {
  try {
    return new URL(text, base)
  } catch {
    return undefined
  }
}

/** A link to another origin is never followed, since the request would carry this API's credentials there. */
export function ownUrl(baseUrl: string, href: string | undefined): URL | undefined {
  const url = href ? parseUrl(href, baseUrl) : undefined
  return url?.origin === new URL(baseUrl).origin ? url : undefined
}
