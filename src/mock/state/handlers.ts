import { type JsonObject, valueAt } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { responseFor } from '../../contract/operations.ts'
import { templateNames } from '../../contract/path-template.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import type { HandlerRequest, Reply } from '../../server/handler.ts'
import { Problem } from '../../server/problem.ts'
import { requiredHeaders } from '../headers.ts'
import { addressOf } from './address.ts'
import { createItem, typed, updateItem, withValueAt } from './items.ts'
import { listingFor } from './listing.ts'
import type { Kind, Route } from './model.ts'
import { describeItem } from './names.ts'
import { replier, usualStatus } from './replies.ts'
import { creates } from './roles.ts'
import { sentIn } from './sent.ts'
import { type Item, keyText, type Place, type Store } from './store.ts'

/** Answers from the store, or throws a problem. */
export type StateHandler = (store: Store, request: HandlerRequest) => Reply

/** The status with which an operation succeeds on the state. */
export function statusOf(operation: Operation, { role }: Route): number {
  return role === 'create' && creates(operation) ? 201 : usualStatus(operation)
}

export function stateHandler(contract: Contract, operation: Operation, route: Route): StateHandler {
  const { role, shelf, by } = route
  const { kind } = shelf
  const names = templateNames(operation.path)
  const keyName = names[shelf.parents.length]
  const status = statusOf(operation, route)

  const placeOf = (store: Store, { params }: HandlerRequest): Place => {
    const place = { shelf, scope: shelf.parents.map((_, index) => keyText(params[names[index] as string])) }
    requireParents(store, place)
    return place
  }
  if (role === 'list') {
    const listing = listingFor(contract, operation, kind, status)
    const required = requiredHeaders(contract, responseFor(operation, status))
    return (store, request) => {
      const { body, headers } = listing(store, store.list(placeOf(store, request)), request)
      return { status, body, headers: { ...required, ...headers } }
    }
  }

  const sent = sentIn(contract, operation, kind)
  const done = replier(contract, operation, kind, status)
  const made = creates(operation) ? replier(contract, operation, kind, 201) : done
  const create = (store: Store, place: Place, all: JsonObject[]): Reply => {
    const items = createAll(contract, store, place, all)
    const reply = made(store, items)
    const [first] = items
    return { ...reply, headers: { ...reply.headers, location: first && addressOf(first.home, first.data) } }
  }
  if (role === 'create') return (store, request) => create(store, placeOf(store, request), sent.each(request))

  return (store, request) => {
    const place = placeOf(store, request)
    const given = keyName === undefined ? valueAt(sent.data(request), kind.key) : request.params[keyName]
    const key = keyText(given ?? '')
    const item = by ? store.list(place).find(({ data }) => keyText(valueAt(data, by)) === key) : store.find(place, key)
    if (!item && role === 'replace' && keyName !== undefined && creates(operation)) {
      const id = by ? given : typed(key, shapeOf(contract.schemas, kind.keySchema))
      return create(store, place, [withValueAt(sent.data(request), by ?? kind.key, id)])
    }
    if (!item) throw notFound(kind, key, by)
    if (role === 'replace') updateItem(contract, store, place, item, sent.replacing(item.data, request))
    if (role === 'patch') updateItem(contract, store, place, item, sent.patching(item.data, request))
    const reply = done(store, [item])
    if (role === 'delete') store.remove(item)
    return reply
  }
}

/** All of them, or none. */
function createAll(contract: Contract, store: Store, place: Place, all: JsonObject[]): Item[] {
  const items: Item[] = []
  try {
    for (const data of all) items.push(createItem(contract, store, place, data))
    return items
  } catch (error) {
    for (const item of items) store.forget(item)
    throw error
  }
}

function requireParents(store: Store, { shelf, scope }: Place): void {
  for (const [index, parent] of shelf.parents.entries()) {
    if (!parent.shelf || !store.keeps(parent.shelf.kind)) continue
    const key = scope[index] as string
    if (!store.find({ shelf: parent.shelf, scope: scope.slice(0, index) }, key)) throw notFound(parent.shelf.kind, key)
  }
}

function notFound(kind: Kind, key: string, by?: string[]): Problem {
  return new Problem(404, `There is no ${describeItem(kind, key, by)}.`)
}
