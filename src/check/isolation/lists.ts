import { asObject, isObject, type JsonObject, valueAt } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { plainName } from '../../contract/resources/collections.ts'
import type { Resource } from '../../contract/resources/model.ts'
import type { SampleRequest } from '../../samples/request.ts'
import type { Instance } from '../chain/instance.ts'
import { itemIn, itemSent, itemsIn } from '../chain/items.ts'
import { attempt, fixture, parentFor, requestFor } from '../chain/supply.ts'
import { type Exchange, succeeded } from '../exchange.ts'
import { pagerOf, type Walk, walkPages, withQuery } from '../probes/page-walk.ts'
import type { Run } from '../run.ts'
import { resembles, shows } from './likeness.ts'
import {
  type Approach,
  approached,
  expose,
  ISOLATED,
  type Pair,
  untested,
  type Verdict,
  verdictOnRefusal,
} from './pair.ts'
import { NOTHING_MADE, ownSubject, readAsOther } from './reads.ts'

/** Lists a collection as the second user, and looks on every page for what the first user put into it. */
export async function listAsOther(
  pair: Pair,
  operation: Operation,
  resource: Resource,
  approach: Approach,
): Promise<Verdict> {
  const { owner, other } = pair
  const isNested = operation.path.includes('{')
  const { parent, added } = await addItem(owner, operation, resource)
  const made = owner.instances.made.filter((each) => !each.gone && each.resource?.name === resource.name)
  if (!added && made.length === 0) return isNested ? readAsOther(pair, operation, approach) : untested(NOTHING_MADE)
  const request = parent && (await requestFor(owner, operation, parent))
  const crossed = parent && (await requestFor(owner, operation, approached(approach, parent)))
  if (!request || !crossed) return untested(NOTHING_MADE)

  const items = [...made.map(({ item }) => asObject(item)), ...(added ? [added] : [])]
  const key = resource.entity?.key ?? ['id']
  const holds = (page: Exchange): boolean =>
    made.some((each) => shows(page, each)) ||
    itemsIn(owner.contract, page).some((listed) => items.some((item) => isSameItem(item, listed, key)))
  const asked = { ...request, path: crossed.path }
  const walk = await walkAs(other, operation, asked)
  const pages = [...walk.pages]
  for (const filtered of filtersFor(operation, asked, items.at(-1)))
    pages.push(...(await walkAs(other, operation, filtered)).pages)
  const leak = pages.find(holds)
  if (leak) {
    const finding = `The second user's list contains a ${resource.name} of the first user's${approach.phrase}.`
    return expose(pair, 'other-user-list', leak, finding, operation)
  }

  const own = await walkAs(owner, operation, request)
  const [first] = walk.pages as [Exchange]
  if (!succeeded(first)) return verdictOnRefusal(pair, first, own.pages.some(succeeded))
  if (!own.pages.some(holds)) {
    return isNested
      ? readAsOther(pair, operation, approach)
      : untested("The first user's own list does not show what was created.")
  }
  const isCut = !walk.ended && walk.pages.length > 1
  return isCut ? untested("The second user's list is too long to be read to its end.") : ISOLATED
}

/** Creates an item in the collection as the first user. Items that have no address are known only by their fields. */
async function addItem(
  owner: Run,
  list: Operation,
  resource: Resource,
): Promise<{ parent?: Instance; added?: JsonObject }> {
  const above = owner.model.subjectOf(list)
  const create = resource.creates.find((each) => {
    const { accepted, refused } = owner.recordOf(each)
    return owner.model.subjectOf(each) === above && !owner.settings.excluded.has(each) && (accepted || !refused)
  })
  const parent = create ? await parentFor(owner, create) : await ownSubject(owner, list)
  const exchange = create && parent && (await attempt(owner, create, parent))
  if (!create || !exchange) {
    await fixture(owner, resource)
    return { parent }
  }
  const [listed] = owner.model.responseOf(create)?.many ? itemsIn(owner.contract, exchange) : []
  const item = listed ? asObject(listed) : itemIn(owner.contract, exchange)
  return { parent, added: { ...itemSent(owner.contract, create, exchange.request), ...item } }
}

function isSameItem(item: JsonObject, listed: unknown, key: string[]): boolean {
  const [id, listedId] = [valueAt(item, key), isObject(listed) ? valueAt(listed, key) : listed]
  if (id == null || listedId == null) return resembles(item, listed) === true
  return String(id) === String(listedId) && resembles(item, listed, [id]) !== false
}

/** A list may be the user's own until a filter such as `?ownerId=` asks for another's. */
function filtersFor({ parameters }: Operation, request: SampleRequest, item: JsonObject = {}): SampleRequest[] {
  return parameters.flatMap(({ name, in: location }) => {
    const value = Object.entries(item).find(([field]) => plainName(field) === plainName(name))?.[1]
    const namesOwner = location === 'query' && /(id|owner|user|username|author)$/.test(plainName(name))
    return namesOwner && ['string', 'number'].includes(typeof value) ? withQuery(request, name, value) : []
  })
}

/** The first page is there even if it is a refusal. */
async function walkAs(run: Run, operation: Operation, request: SampleRequest): Promise<Walk> {
  const { size, large, paging } = pagerOf(run, operation)
  const responses: Exchange[] = []
  const send = async (call = {}, each = request): Promise<Exchange> => {
    const response = await run.caller.send(operation, each, call)
    responses.push(response)
    return response
  }
  const walk = await walkPages(run, { send }, withQuery(request, size, large), paging)
  // A server may allow smaller pages than its contract says.
  if (size && [400, 422].includes(responses[0]?.status ?? 0))
    return withFirst(await walkPages(run, { send }, request, paging), responses)
  return withFirst(walk, responses)
}

function withFirst(walk: Walk, responses: Exchange[]): Walk {
  return walk.pages.length > 0 ? walk : { ...walk, pages: responses.slice(-1) }
}
