import { withQuery } from './parameters.ts'
import type { Plan, SchemePlan } from './plan.ts'
import type { BasicLogin, Provided } from './public-types.ts'
import type { Destination } from './redirects.ts'

export type AuthByScheme = Record<string, Provided<string | BasicLogin>>

/** RFC 6265, 4.1.1. Nothing else is escaped, since a server wants its cookie back as it set it. */
const NOT_IN_COOKIES = /[^!-~]|[",;\\]/gu
/** Headers that hold a credential even where the contract has no scheme for them. */
const CREDENTIAL_HEADERS = /(^|[-_])(authorization|auth|cookie|session|api[-_]?key|(access|api|id)[-_]token)([-_]|$)/

export function addCookie(headers: Headers, pair: string): void {
  headers.set('cookie', [headers.get('cookie'), pair].filter(Boolean).join('; '))
}

/** Uses the first alternative for which every credential is at hand. A header that was set explicitly is kept. */
export async function authorize(auth: AuthByScheme, plan: Plan, url: URL, headers: Headers): Promise<Destination> {
  for (const schemes of plan.security ?? []) {
    const given = schemes.map(({ scheme }) => Object.getOwnPropertyDescriptor(auth, scheme) && auth[scheme])
    if (!given.every(Boolean)) continue
    const values = await Promise.all(given.map((each) => (typeof each === 'function' ? each() : each)))
    if (!values.every(Boolean)) continue
    const inQuery = schemes.flatMap((scheme, index) => addCredential(headers, scheme, values[index] ?? ''))
    return { url: inQuery.length > 0 ? withQuery(url, inQuery) : url, secrets: inQuery }
  }
  return { url, secrets: [] }
}

/** Sets a credential in the headers, or gives its pair for the query. */
function addCredential(headers: Headers, scheme: SchemePlan, value: string | BasicLogin): string[] {
  const text = typeof value === 'string' ? value : btoa(utf8Bytes(`${value.username}:${value.password}`))
  if (scheme.in === 'query') return [`${encodeURIComponent(scheme.name)}=${encodeURIComponent(text)}`]
  if (scheme.in === 'cookies') addCookie(headers, `${scheme.name}=${text.replace(NOT_IN_COOKIES, encodeURIComponent)}`)
  else if (!headers.has(scheme.name)) headers.set(scheme.name, (scheme.prefix ?? '') + text)
  return []
}

/** Text in UTF-8, with one character for each byte, as `btoa` and headers take it. */
export function utf8Bytes(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('')
}

/** Where the contract's security schemes put their credentials, each as `headers name` or `query name`. */
export function credentialPlaces(plans: Plan[]): Set<string> {
  const schemes = plans.flatMap(({ security = [] }) => security.flat())
  return new Set(schemes.map((each) => `${each.in} ${each.in === 'headers' ? each.name.toLowerCase() : each.name}`))
}

/** The same text for requests with the same credentials, whether those came from `auth`, `headers` or the call. */
export function identityOf(places: Set<string>, url: URL, headers: Headers): string {
  const found: string[] = []
  headers.forEach((value, name) => {
    if (name === 'cookie') found.push(...value.split(/; */))
    else if (places.has(`headers ${name}`) || CREDENTIAL_HEADERS.test(name)) found.push(`${name}: ${value}`)
  })
  url.searchParams.forEach((value, name) => {
    if (places.has(`query ${name}`)) found.push(`?${name}=${value}`)
  })
  return found.sort().join('\n')
}
