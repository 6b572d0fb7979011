import { circleError, firstPlace, itemsIn, type Place, readPage, urlOf } from './pages.ts'
import type { AnyResult, CallRequest, Plan, Values } from './plan.ts'
import { type Failure, ProblemError } from './public-types.ts'
import { ownUrl } from './results.ts'
import type { Connection } from './send.ts'

/** A `Place` as JSON. Its URLs have no origin, so a cache that was filled on a server also works in a browser. */
type StoredPlace = Omit<Place, 'step'> & {
  url: string
  /** The URL of the page before. */
  from: string
  query?: Values | undefined
  href?: string | undefined
  isGuess?: true | undefined
  isRepeat?: true
}

/** What the module of `sdk --query` needs of a client. It imports only types, so it finds this under a symbol. */
export function queryBridge(
  { baseUrl, plans }: Connection,
  fetchPage: (plan: Plan, request: CallRequest, href?: URL) => Promise<AnyResult>,
): object {
  const { origin } = new URL(baseUrl)
  const local = (url: URL): string => url.pathname + url.search
  const errorOf = ({ status, problem, body, response }: Failure<number>): Error =>
    Object.assign(new ProblemError(problem), { status, body, response })

  function restore(request: CallRequest, { query = {}, href, isGuess, tally, previous }: StoredPlace): Place {
    const url = href === undefined ? undefined : ownUrl(baseUrl, origin + href)
    const step = { request: { ...request, query }, ...(url && { href: url }), ...(isGuess && { isGuess }) }
    return { step, tally, previous }
  }

  async function page(id: string, request: CallRequest, start: StoredPlace | null): Promise<object> {
    const plan = plans.get(id) as Plan
    if (start?.isRepeat) throw circleError(plan)
    const place = start ? restore(request, start) : firstPlace(plan, request)
    const { page, next } = await readPage(baseUrl, plan, place, async (sent, href) => {
      const result = await fetchPage(plan, sent, href)
      if (result.ok === false) throw errorOf(result)
      return result
    })
    const stored: StoredPlace | undefined = next && {
      url: local(urlOf(baseUrl, plan, next.step)),
      from: local(urlOf(baseUrl, plan, place.step)),
      query: next.step.request.query,
      href: next.step.href && local(next.step.href),
      isGuess: next.step.isGuess,
      tally: next.tally,
      previous: next.previous,
    }
    return { items: itemsIn(plan, page), data: page.data ?? null, next: JSON.parse(JSON.stringify(stored ?? null)) }
  }

  return { [Symbol.for('specbound.client')]: { baseUrl, errorOf, page } }
}
