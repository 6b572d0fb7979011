import { isObject, type JsonObject } from '../../../contract/json.ts'
import type { Contract, Operation, Schema } from '../../../contract/model.ts'
import { successResponses } from '../../../contract/operations.ts'
import { resourcesOf } from '../../../contract/resources/infer.ts'
import type { Entity, Payload } from '../../../contract/resources/model.ts'
import { responseSchema } from '../../../contract/resources/payloads.ts'
import { shapeOf } from '../../../contract/schema/shape.ts'
import { hrefOf } from '../../../media/href.ts'
import type { HandlerRequest, Reply } from '../../../server/handler.ts'
import { exchangeOf } from '../../../server/stages/call-handler.ts'
import { viewOf } from '../responses/views.ts'
import type { Item, Store } from '../storage/store.ts'
import { envelopeFor, type PageHref } from './envelope.ts'
import { type Filter, filterFor } from './filters.ts'
import { pagerFor } from './pages.ts'
import { isSortParameter, sorted } from './sorting.ts'

interface Query {
  filters: { name: string; passes: (data: JsonObject, query: JsonObject) => boolean }[]
  sorts: string[]
  /** The query parameters whose names mean nothing to the mock. */
  ignored: string[]
}

export function queryOf(contract: Contract, operation: Operation, { shape }: Entity): Query {
  const paging = pagerFor(contract, operation).parameters
  const found: Query = { filters: [], sorts: [], ignored: [] }
  for (const { name, schema } of operation.parameters.filter((each) => each.in === 'query')) {
    if (paging.includes(name)) continue
    const filter = shapeOf(contract.schemas, schema).types.has('object') ? byFields(name) : filterFor(name, shape)
    if (isSortParameter(name)) found.sorts.push(name)
    else if (filter) found.filters.push({ name, passes: (data, query) => filter(data, query[name]) })
    else found.ignored.push(name)
  }
  return found

  /** As in `filter[status]=open` and `price[gte]=5`. */
  function byFields(name: string): Filter {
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

/** Prepares the response of a list: filtered, sorted, cut to a page, and in its envelope. */
export function listingFor(
  contract: Contract,
  operation: Operation,
  entity: Entity,
  status: number,
): (store: Store, items: Item[], request: HandlerRequest) => Pick<Reply, 'body' | 'headers'> {
  const { filters, sorts } = queryOf(contract, operation, entity)
  const pager = pagerFor(contract, operation)
  const shape = shapeOf(contract.schemas, responseSchema(contract, operation) as Schema)
  const { wrapper, shape: itemShape } = resourcesOf(contract).responseOf(operation) as Payload
  const envelope = envelopeFor(contract, shape, wrapper, status, pager.paging)
  const totalHeader = successResponses(operation)[0]?.headers.find(({ name }) => /total(-?count)?$/.test(name))?.name

  return (store, all, request) => {
    const { params, query } = request
    const asked = filters.filter(({ name }) => query[name] !== undefined && query[name] !== '')
    const kept = asked.length === 0 ? all : all.filter(({ data }) => asked.every(({ passes }) => passes(data, query)))
    const page = pager.cut(
      sorted(
        kept,
        entity.shape,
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
    return { body: envelope(page, items, href), headers: totalHeader ? { [totalHeader]: page.total } : {} }
  }
}

/** A field with the format `uri` must be absolute. */
function absolute(request: HandlerRequest, path: string): string {
  const { prefix, req } = exchangeOf(request)
  return (prefix.includes('://') ? '' : `http://${req.headers.host}`) + prefix + path
}
