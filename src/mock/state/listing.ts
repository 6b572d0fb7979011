import { isObject, type JsonObject } from '../../contract/json.ts'
import type { Contract, Operation, Schema } from '../../contract/model.ts'
import { successResponses } from '../../contract/operations.ts'
import { type Collection, collectionOf } from '../../contract/resources/collections.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { hrefOf } from '../../media/href.ts'
import type { HandlerRequest, Reply } from '../../server/handler.ts'
import { exchangeOf } from '../../server/stages/call-handler.ts'
import { answeredBy } from './bodies.ts'
import { envelopeFor, type PageHref } from './envelope.ts'
import { type Filter, filterFor } from './filters.ts'
import type { Kind } from './model.ts'
import { pagerFor } from './pages.ts'
import { isSortParameter, sorted } from './sorting.ts'
import type { Item, Store } from './store.ts'
import { viewOf } from './views.ts'

interface Query {
  filters: { name: string; passes: (data: JsonObject, query: JsonObject) => boolean }[]
  sorts: string[]
  /** The query parameters whose names mean nothing to the mock. */
  ignored: string[]
}

export function queryOf(contract: Contract, operation: Operation, { shape }: Kind): Query {
  const paging = pagerFor(contract, operation).parameters
  const found: Query = { filters: [], sorts: [], ignored: [] }
  for (const { name, schema } of operation.parameters.filter((each) => each.in === 'query')) {
    if (paging.includes(name)) continue
    const filter = shapeOf(contract.schemas, schema).types.has('object') ? byMembers(name) : filterFor(name, shape)
    if (isSortParameter(name)) found.sorts.push(name)
    else if (filter) found.filters.push({ name, passes: (data, query) => filter(data, query[name]) })
    else found.ignored.push(name)
  }
  return found

  /** As in `filter[status]=open` and `price[gte]=5`. */
  function byMembers(name: string): Filter {
    const known = new Map<string, Filter | undefined>()
    const filterOf = (key: string): Filter | undefined => {
      if (!known.has(key) && known.size < 100)
        known.set(key, filterFor(`${name}${key}`, shape) ?? filterFor(key, shape))
      return known.get(key)
    }
    return (data, wanted) =>
      !isObject(wanted) || Object.entries(wanted).every(([key, value]) => filterOf(key)?.(data, value) ?? true)
  }
}

/** Prepares the answer of a list: filtered, sorted, cut to a page, and in its envelope. */
export function listingFor(
  contract: Contract,
  operation: Operation,
  kind: Kind,
  status: number,
): (store: Store, items: Item[], request: HandlerRequest) => Pick<Reply, 'body' | 'headers'> {
  const { filters, sorts } = queryOf(contract, operation, kind)
  const pager = pagerFor(contract, operation)
  const shape = shapeOf(contract.schemas, answeredBy(contract, operation) as Schema)
  const { field, item: itemShape } = collectionOf(shape) as Collection
  const envelope = field === undefined ? undefined : envelopeFor(contract, shape, field, status, pager.paging)
  const totalHeader = successResponses(operation)[0]?.headers.find(({ name }) => /total(-?count)?$/.test(name))?.name

  return (store, all, request) => {
    const { params, query } = request
    const asked = filters.filter(({ name }) => query[name] !== undefined && query[name] !== '')
    const kept = asked.length === 0 ? all : all.filter(({ data }) => asked.every(({ passes }) => passes(data, query)))
    const page = pager.cut(
      sorted(
        kept,
        kind.shape,
        sorts.map((name) => query[name]),
      ),
      query,
    )
    const items = page.items.map((item) => viewOf(contract, store, item, itemShape))
    const href: PageHref = (position) => {
      const values: JsonObject = { ...query, [pager.paging?.position ?? '']: position }
      const path = hrefOf(operation, ({ name, in: location }) => (location === 'path' ? params : values)[name])
      return absolute(request, contract.basePath + path)
    }
    return { body: envelope?.(page, items, href) ?? items, headers: totalHeader ? { [totalHeader]: page.total } : {} }
  }
}

/** A member with the format `uri` must be absolute. */
function absolute(request: HandlerRequest, path: string): string {
  const { prefix, req } = exchangeOf(request)
  return (prefix.includes('://') ? '' : `http://${req.headers.host}`) + prefix + path
}
