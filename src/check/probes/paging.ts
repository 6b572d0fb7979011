import { asObject, valueAt } from '../../contract/json.ts'
import { siblingOf } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import type { SampleRequest } from '../../samples/request.ts'
import { itemsIn, listOf } from '../chain/items.ts'
import { attempt } from '../chain/supply.ts'
import { type Exchange, isCanned } from '../exchange.ts'
import type { Run } from '../run.ts'
import { linksIn, PAGING_RELS } from '../wire/links.ts'
import { follow } from './links.ts'
import { nextLink, type Pager, pagerOf, walkPages, withQuery } from './page-walk.ts'
import { type Probe, readingOf, type Trial } from './probe.ts'

/** Three small pages. */
const ENOUGH_ITEMS = 5
const MOST_ORDERS = 6
const SORT = /^(sort|order)(_?by|ing)?$/i

/** Walks a list in small pages, in each of its orders, and compares them with one large page. */
export const paging: Probe = async (run, operation) => {
  const reading = listOf(run.contract, operation) && (await readingOf(run, operation))
  if (!reading || isCanned(reading.first)) return
  const pager = pagerOf(run, operation)
  const pages = !!(pager.paging ?? pager.size)
  const creator = pages && siblingOf(run.contract, operation, 'POST')
  if (creator && run.recordOf(creator).accepted) {
    for (let count = itemsIn(run.contract, reading.first).length; count < ENOUGH_ITEMS; count++) {
      await attempt(run, creator, reading.subject)
    }
  }
  // Links to other pages show only where there are other pages.
  const followed = new Set<string>()
  for (const page of (await compare(run, reading, reading.request, pager)).slice(0, 2)) {
    const next = nextLink(page, pager.paging)
    const links = [
      ...linksIn(page, 0).filter(({ rel }) => PAGING_RELS.test(rel)),
      ...(next ? [{ rel: 'next', url: next }] : []),
    ]
    for (const link of links) await follow(run, page, link, followed)
  }
  // Items that tie in an order are where cursors go wrong.
  const sort = operation.parameters.find((each) => each.in === 'query' && SORT.test(each.name))
  const orders = (pages && sort && shapeOf(run.contract.schemas, sort.schema).get('enum')) || []
  for (const order of orders.filter((each) => each !== 'random').slice(0, MOST_ORDERS)) {
    await compare(run, reading, withQuery(reading.request, sort?.name, order), pager)
  }
}

/** Gives the pages that it read. */
async function compare(run: Run, trial: Trial, request: SampleRequest, pager: Pager): Promise<Exchange[]> {
  const { ledger } = run
  const { paging, size, small, large } = pager
  const whole = (): Promise<Exchange> =>
    trial.send({ what: `a request for a page of ${large}`, provokes: true }, withQuery(request, size, large))
  const keysIn = (page: Exchange): string[] => itemsIn(run.contract, page).map(keyOf)

  const before = await whole()
  const walk = await walkPages(run, trial, withQuery(request, size, small), paging)
  const [first] = walk.pages
  if (first?.status !== 200 || before.status !== 200) return []
  const { operation } = first
  const key = operation.id
  const reference = keysIn(before)
  const pages = walk.counted ? upToTheEnd(walk.pages, keysIn, size ? reference : []) : walk.pages
  const seen = pages.flatMap(keysIn)
  if (size && keysIn(first).length > small) {
    ledger.add('page-too-long', first, `A page of ${small} holds ${keysIn(first).length} items.`, { key })
  }

  const repeat = firstRepeat(pages.map(keysIn), reference)
  const reached = reference.findLastIndex((each) => seen.includes(each))
  const skipped = reference.find((each, index) => (walk.ended || index < reached) && !seen.includes(each))
  const total = paging?.total && valueAt(first.data, paging.total)
  // A `total` may be a sum of money, so it counts only where there is no larger page to go by.
  const isShort =
    walk.ended && typeof total === 'number' && total > seen.length && (!size || reference.length < seen.length)
  // A list that changes under the walk may do any of these, through no fault of the server's.
  if ((!repeat && !skipped && !isShort) || keysIn(await whole()).join() !== reference.join()) return pages

  if (repeat) {
    const [earlier, later] = repeat.pages.map((index) => pages[index]) as [Exchange, Exchange]
    const message = `Pages ${repeat.pages.map((index) => index + 1).join(' and ')} both contain the item ${repeat.key}.`
    ledger.add('page-repeats', later, message, { key, operation, after: [earlier] })
  } else if (skipped) {
    const gap = Math.min(Math.floor(reference.indexOf(skipped) / small), pages.length - 1)
    const message = `Pagination skips the item ${skipped}: it is in one large page, but in none of the small pages.`
    ledger.add('page-skips', before, message, { key, after: pages.slice(Math.max(0, gap - 1), gap + 1) })
  } else ledger.add('page-skips', first, `The pages hold ${seen.length} items of a total of ${total}.`, { key })
  return pages
}

function keyOf(item: unknown): string {
  const { id, uuid, _id } = asObject(item)
  return JSON.stringify(id ?? uuid ?? _id ?? item)
}

/** Some servers answer a page number past the end with the last page again, which is no repeat. */
function upToTheEnd(pages: Exchange[], keysIn: (page: Exchange) => string[], reference: string[]): Exchange[] {
  const lists = pages.map(keysIn)
  const again = lists.findIndex((keys, index) => index > 0 && keys.join() === lists[index - 1]?.join())
  const isComplete = reference.every((key) => lists.slice(0, again).some((keys) => keys.includes(key)))
  return again > 0 && isComplete ? pages.slice(0, again) : pages
}

/** An item on two pages, unless the list truly holds it twice or nothing tells it from an equal one. */
function firstRepeat(pages: string[][], reference: string[]): { key: string; pages: number[] } | undefined {
  if (new Set(reference).size < reference.length) return undefined
  for (const [later, keys] of pages.entries()) {
    for (const key of keys.filter((each) => reference.includes(each) || !each.startsWith('{'))) {
      const earlier = pages.findIndex((page) => page.includes(key))
      if (earlier < later) return { key, pages: [earlier, later] }
    }
  }
  return undefined
}
