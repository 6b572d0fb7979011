import { asText, queryOf, urlFor, withQuery } from './parameters.ts'
import { type AnyResult, type AnySuccess, type CallRequest, type Plan, valueAt } from './plan.ts'
import { ProblemError } from './public-types.ts'
import { ownUrl, parseUrl } from './results.ts'

type FetchPage = (request: CallRequest, href?: URL) => Promise<AnyResult>

/** In a link from a Specbound server, this parameter stands for filters that were too long for a header. */
const SAVED_QUERY = 'specbound-query='
/** Past this length of URL, a server may have dropped a link to keep its headers small. */
const LONG_URL = 500

export function itemsIn({ id, list }: Plan, { data }: AnySuccess): unknown[] {
  const items = valueAt(data, list?.field === undefined ? [] : [list.field])
  if (Array.isArray(items)) return items
  // Some servers leave out an empty list.
  if ((items ?? null) === null && typeof data !== 'string' && !Array.isArray(data) && !(data instanceof Blob)) return []
  throw new Error(`${id}: the server's response is not a page of the list.`)
}

export async function* walkPages(
  baseUrl: string,
  plan: Plan,
  first: CallRequest,
  fetchPage: FetchPage,
): AsyncGenerator<AnySuccess> {
  const seen = new Set<string>()
  let place: Place | undefined = firstPlace(plan, first)
  while (place) {
    const { href } = urlOf(baseUrl, plan, place.step)
    if (seen.has(href)) throw circleError(plan)
    seen.add(href)
    const read: PageRead = await readPage(baseUrl, plan, place, fetchPage)
    place = read.next
    yield read.page
  }
}

export function circleError({ id }: Plan): Error {
  return new Error(`${id}: the server's pagination returns to a page that was already read.`)
}

export function firstPlace({ list }: Plan, request: CallRequest): Place {
  const isFromStart = request.query?.[list?.position ?? ''] === undefined
  return { step: { request }, tally: { count: 0, longest: 0, isFromStart }, previous: undefined }
}

/** Fetches one page. The next is worked out at once, since the application may change the page. */
export async function readPage(baseUrl: string, plan: Plan, place: Place, fetchPage: FetchPage): Promise<PageRead> {
  const page = await fetchPage(place.step.request, place.step.href)
  if (page.ok === false) throw new ProblemError(page.problem)
  // A server that ignores the page's number would return the same page forever.
  const content = place.step.isGuess || place.tally.count === 0 ? checksum(asText(page.data)) : undefined
  if (place.step.isGuess && content === place.previous) throw circleError(plan)
  const { length } = itemsIn(plan, page)
  const tally = { ...place.tally, count: place.tally.count + length, longest: Math.max(place.tally.longest, length) }
  const step = nextStep(baseUrl, plan, place.step, page, tally)
  return { page, next: step && { step, tally, previous: content } }
}

/** Two multiplicative hashes of 32 bits. It keeps a `Place` small enough to store beside each page. */
function checksum(text: string): string {
  let [low, high] = [1, 1]
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ text.charCodeAt(index), 0x01000193)
    high = Math.imul(high ^ (low >>> 15), 0x5bd1e995)
  }
  return `${low} ${high}`
}

/** How far a walk has come. */
export interface Place {
  step: Step
  tally: Tally
  /** The checksum of the page before. */
  previous: string | undefined
}

interface PageRead {
  page: AnySuccess
  next: Place | undefined
}

interface Step {
  request: CallRequest
  href?: URL
  /** Counted by the client, not offered by the server. */
  isGuess?: true
}

/** The items so far. */
interface Tally {
  count: number
  longest: number
  isFromStart: boolean
}

export function urlOf(baseUrl: string, plan: Plan, { request, href }: Step): URL {
  return href ? withQuery(href, queryOf(plan, request)) : urlFor(baseUrl, plan, request)
}

function nextStep(baseUrl: string, plan: Plan, step: Step, page: AnySuccess, tally: Tally): Step | undefined {
  const { style, position, next, total, more, first = 0 } = plan.list ?? {}
  const { request } = step
  const asked = urlOf(baseUrl, plan, step)
  const marker = next && valueAt(page.data, next)
  // A cursor may be any text, so less of it is taken for a URL.
  const isUrl = (style === 'cursor' ? /^(https?:\/\/|(\/.*)?\?)/ : /^https?:\/\/|^\/|\?/).test(asText(marker))
  const offered =
    page.links.next ?? (isUrl ? parseUrl(asText(marker), page.response.url || asked.href)?.href : undefined)
  const href = ownUrl(baseUrl, offered)
  if (href) return { request: { ...request, query: {} }, href: spelledOut(href, asked) }

  const at = (value: unknown): Step => ({
    ...step,
    request: { ...request, query: { ...request.query, [position ?? '']: value } },
  })
  const foreign = offered && position ? parseUrl(offered)?.searchParams.get(position) : undefined
  if (foreign) return at(foreign)
  if (offered) throw new Error(`${plan.id}: the next page is on another origin, ${new URL(offered).origin}.`)
  if (style === 'cursor' && asText(marker) !== '') return at(marker)

  const hasMore = more && valueAt(page.data, more)
  const length = itemsIn(plan, page).length
  if (!position || style === 'cursor') {
    if (hasMore === true) throw new Error(`${plan.id}: the server has more items, but does not say where they are.`)
    return undefined
  }
  const missing = Number(total && (valueAt(page.data, total) ?? Number.NaN)) - tally.count
  // A server that links its pages has no `next` on the last, unless something shows that it left the link out.
  const isDoubtful = (missing > 0 && tally.isFromStart) || (asked.href.length > LONG_URL && length === tally.longest)
  const isLinkedLast = (step.href || page.links.first || page.links.prev) && !isDoubtful
  const saysLast = hasMore === false || marker === null || missing <= 0 || length === 0 || isLinkedLast
  if (saysLast && hasMore !== true) return undefined
  const current = Number(asked.searchParams.get(position) ?? (step.href ? Number.NaN : first))
  // The server's links do not go by the position, so there is nothing to count from.
  if (Number.isNaN(current)) return undefined
  return { ...at(current + (style === 'page' ? 1 : length)), isGuess: true }
}

/** With its filters in it again, a link works on any instance of the server, and after a restart. */
function spelledOut(link: URL, asked: URL): URL {
  const pairs = link.search.slice(1).split('&')
  const own = pairs.filter((pair) => !pair.startsWith(SAVED_QUERY))
  if (own.length === pairs.length) return link
  const full = new URL(link.href)
  full.search = asked.search
  return withQuery(full, own)
}
