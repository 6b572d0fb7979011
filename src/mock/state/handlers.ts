import { type JsonObject, valueAt } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { responseFor } from '../../contract/operations.ts'
import { templateNames } from '../../contract/path-template.ts'
import type { Entity } from '../../contract/resources/model.ts'
import { fieldNamed } from '../../contract/resources/names.ts'
import { declares201 } from '../../contract/resources/roles.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import type { HandlerRequest, Reply } from '../../server/handler.ts'
import { Problem } from '../../server/problem.ts'
import { requiredHeaders } from '../headers.ts'
import { describeItem, typed, withValueAt } from './fields.ts'
import { listingFor } from './lists/listing.ts'
import { addressOf } from './responses/address.ts'
import { replier, usualStatus } from './responses/replies.ts'
import type { Route, StoredResource } from './routes.ts'
import { type Collection, type Item, keyText, type Store } from './storage/store.ts'
import { inputOf } from './writes/input.ts'
import { createItem, updateItem } from './writes/items.ts'

/** Responds from the store, or throws a problem. */
export type StateHandler = (store: Store, request: HandlerRequest) => Reply

/** The status with which an operation succeeds on the state. */
export function statusOf(operation: Operation, { role }: Route): number {
  return role === 'create' && declares201(operation) ? 201 : usualStatus(operation)
}

export function stateHandler(contract: Contract, operation: Operation, route: Route): StateHandler {
  const { role, resource, parameter } = route
  const { entity } = resource
  // The path may name an item by another field than its id.
  const by = route.key?.join() === entity.key.join() ? undefined : route.key
  const names = templateNames(operation.path)
  const status = statusOf(operation, route)

  const collectionOf = (store: Store, { params }: HandlerRequest): Collection => {
    const collection = {
      resource,
      parentIds: resource.parents.map((_, index) => keyText(params[names[index] as string])),
    }
    requireParents(store, collection)
    return collection
  }
  if (role === 'list') {
    const listing = listingFor(contract, operation, entity, status)
    const required = requiredHeaders(contract, responseFor(operation, status))
    return (store, request) => {
      const { body, headers } = listing(store, store.list(collectionOf(store, request)), request)
      return { status, body, headers: { ...required, ...headers } }
    }
  }

  const input = inputOf(contract, operation, entity)
  const done = replier(contract, operation, entity, usualStatus(operation))
  const made = declares201(operation) ? replier(contract, operation, entity, 201) : done
  const create = (store: Store, collection: Collection, all: JsonObject[]): Reply => {
    const items = createAll(contract, store, collection, all)
    const reply = made(store, items)
    const [first] = items
    return {
      ...reply,
      headers: { ...reply.headers, location: first && addressOf(contract, first.collection, first.data) },
    }
  }
  if (role === 'create' && parameter === undefined) {
    // In `POST /files/{folderId}`, the last parameter is a value of the new item.
    const [extra] = names.slice(resource.parents.length)
    const field = extra && fieldNamed(entity.shape, [extra])
    return (store, request) => {
      const fromPath = field ? { [field]: typed(String(request.params[extra]), entity.shape.member(field)) } : {}
      return create(
        store,
        collectionOf(store, request),
        input.each(request).map((data) => ({ ...data, ...fromPath })),
      )
    }
  }
  // A POST to an item that exists changes it, unless the contract has a 409 for that and no other success.
  const onlyCreates =
    role === 'create' && usualStatus(operation) === 201 && responseFor(operation, 409)?.status === '409'

  return (store, request) => {
    const collection = collectionOf(store, request)
    const given = parameter === undefined ? valueAt(input.data(request), entity.key) : request.params[parameter]
    const key = keyText(given ?? '')
    const item = by
      ? store.list(collection).find(({ data }) => keyText(valueAt(data, by)) === key)
      : store.find(collection, key)
    const mayCreate = role === 'create' || (role === 'replace' && parameter !== undefined && declares201(operation))
    if (item && onlyCreates) throw new Problem(409, `There is already a ${describeItem(entity, key, by)}.`)
    if (!item && mayCreate) {
      const id = by ? given : typed(key, shapeOf(contract.schemas, entity.keySchema))
      return create(store, collection, [
        withValueAt((role === 'create' && input.each(request)[0]) || input.data(request), by ?? entity.key, id),
      ])
    }
    if (!item) throw notFound(entity, key, by)
    if (role === 'replace') updateItem(contract, store, collection, item, input.replacing(item.data, request))
    if (role === 'patch' || role === 'create')
      updateItem(contract, store, collection, item, input.patching(item.data, request))
    const reply = done(store, [item])
    if (role === 'delete') store.remove(item)
    return reply
  }
}

/** All of them, or none. */
function createAll(contract: Contract, store: Store, collection: Collection, all: JsonObject[]): Item[] {
  const items: Item[] = []
  try {
    for (const data of all) items.push(createItem(contract, store, collection, data))
    return items
  } catch (error) {
    for (const item of items) store.forget(item)
    throw error
  }
}

function requireParents(store: Store, { resource, parentIds }: Collection): void {
  for (const [index, parent] of resource.parents.entries()) {
    const above = parent.resource as StoredResource | undefined
    if (!above?.entity || above.parents.length !== index || !store.keeps(above.entity)) continue
    const key = parentIds[index] as string
    if (!store.find({ resource: above, parentIds: parentIds.slice(0, index) }, key)) throw notFound(above.entity, key)
  }
}

function notFound(entity: Entity, key: string, by?: string[]): Problem {
  return new Problem(404, `There is no ${describeItem(entity, key, by)}.`)
}
