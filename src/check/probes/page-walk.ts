import { asObject, valueAt } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { type Paging, pagingOf, plainName, SIZE } from '../../contract/resources/collections.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import type { SampleRequest } from '../../samples/request.ts'
import type { Instance } from '../chain/instance.ts'
import { itemsIn } from '../chain/items.ts'
import { requestFor } from '../chain/supply.ts'
import type { Exchange } from '../exchange.ts'
import type { Run } from '../run.ts'
import { linksIn, resolve } from '../wire/links.ts'
import type { Trial } from './probe.ts'

/** How a list is asked for in parts. Any of it may be unknown, as where only links lead on. */
export interface Pager {
  paging?: Paging
  /** The query parameter for the length of a page. */
  size?: string
  small: number
  large: number
}

export interface Walk {
  pages: Exchange[]
  /** It came to a page that said that it was the last. */
  ended: boolean
  /** It went by offsets or page numbers, so it may have gone past the end. */
  counted?: boolean
}

const SMALL_PAGE = 2
const LARGE_PAGE = 100
const MOST_PAGES = 12
const CALL = { what: 'a request for a page', provokes: true }

export function withQuery(request: SampleRequest, name: string | undefined, value: unknown): SampleRequest {
  return name === undefined ? request : { ...request, query: { ...request.query, [name]: value } }
}

export function pagerOf({ contract }: Run, operation: Operation): Pager {
  const paging = pagingOf(contract, operation)
  const size = operation.parameters.find((each) => each.in === 'query' && SIZE.test(plainName(each.name)))
  const shape = size && shapeOf(contract.schemas, size.schema)
  if (!shape?.types.has('integer') && !shape?.types.has('number'))
    return { paging, small: SMALL_PAGE, large: LARGE_PAGE }
  const listed = shape.get('enum')?.map(Number)
  const least = Math.max(shape.get('minimum') ?? 0, (shape.get('exclusiveMinimum') ?? 0) + 1)
  const most = Math.min(shape.get('maximum') ?? Infinity, (shape.get('exclusiveMaximum') ?? Infinity) - 1)
  const within = (wish: number): number => Math.min(Math.max(wish, least), most)
  const [small, large] = listed ? [Math.min(...listed), Math.max(...listed)] : [within(SMALL_PAGE), within(LARGE_PAGE)]
  return { paging, size: size?.name, small, large }
}

/** As much of a list as one request gives. */
export async function readList(run: Run, list: Operation | undefined, parent: Instance): Promise<Exchange | undefined> {
  const request = list && (await requestFor(run, list, parent))
  if (!list || !request) return undefined
  const { size, large } = pagerOf(run, list)
  const call = { what: `a request for a page of ${large}`, provokes: true, headers: { 'cache-control': 'no-cache' } }
  return run.caller.send(list, withQuery(request, size, large), call)
}

/** Goes from page to page as a client would: by `next` links, or else by the cursor, offset or page number. */
export async function walkPages(
  run: Run,
  trial: Pick<Trial, 'send'>,
  request: SampleRequest,
  paging?: Paging,
): Promise<Walk> {
  const first = await trial.send(CALL, request)
  const byLinks = nextLink(first, paging)?.origin === run.settings.origin
  if (!byLinks && !(await canGoOn(run, trial, request, paging, first))) return { pages: [first], ended: false }
  const counted = !byLinks && paging?.style !== 'cursor'
  const linkCall = { ...CALL, headers: { accept: first.sent.headers.accept ?? '*/*' } }
  const pages: Exchange[] = []
  let page: Exchange | undefined = first
  while (page?.status === 200 && pages.push(page) < MOST_PAGES) {
    const next: unknown = byLinks ? nextLink(page, paging) : nextPosition(run, paging as Paging, pages)
    if (next === undefined) return { pages, ended: true, counted }
    if (next instanceof URL) page = await run.caller.follow(next, first, linkCall)
    else page = await trial.send(CALL, withQuery(request, paging?.position, next))
  }
  // A page number past the end may be answered 404.
  return { pages, ended: counted && page?.status === 404, counted }
}

export function nextLink(page: Exchange, paging: Paging | undefined): URL | undefined {
  const member = paging?.next ? valueAt(page.data, paging.next) : asObject(page.data).next
  const isUrl = typeof member === 'string' && /^(https?:\/\/|\?|\/.*\?)/.test(member)
  // An item may have a `next` of its own, so only the envelope's links count.
  return linksIn(page, 0).find(({ rel }) => rel === 'next')?.url ?? (isUrl ? resolve(member, page.sent) : undefined)
}

/** Whether the position parameter means what its name suggests. If not, a walk would blame the server for a guess. */
async function canGoOn(
  run: Run,
  trial: Pick<Trial, 'send'>,
  request: SampleRequest,
  paging: Paging | undefined,
  first: Exchange,
): Promise<boolean> {
  if (!paging || first.status !== 200) return false
  if (paging.style === 'cursor') return !!paging.next && !nextLink(first, paging)
  if (paging.position === 'start' && !paging.total) return false
  const numbered = await trial.send(CALL, withQuery(request, paging.position, paging.first))
  const [a, b] = [first, numbered].map((page) => JSON.stringify(itemsIn(run.contract, page)))
  return a === b
}

function nextPosition(run: Run, paging: Paging, pages: Exchange[]): unknown {
  const page = pages.at(-1) as Exchange
  if (paging.style === 'cursor') {
    const cursor = valueAt(page.data, paging.next ?? [])
    const envelope = asObject(valueAt(page.data, paging.next?.slice(0, -1) ?? []))
    const isLast = Object.entries(envelope).some(([name, value]) => /^has_?(more|next)/i.test(name) && value === false)
    return cursor === null || cursor === '' || isLast ? undefined : cursor
  }
  if (itemsIn(run.contract, page).length === 0) return undefined
  return (
    paging.first +
    (paging.style === 'page' ? pages.length : pages.flatMap((each) => itemsIn(run.contract, each)).length)
  )
}
