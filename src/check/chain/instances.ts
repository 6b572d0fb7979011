import type { Contract, Operation } from '../../contract/model.ts'
import { responseFor } from '../../contract/operations.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import type { Resource } from '../../contract/resources/model.ts'
import { isOnItem } from '../../contract/resources/paths.ts'
import type { SampleRequest } from '../../samples/request.ts'
import { type Exchange, isCanned, succeeded } from '../exchange.ts'
import { resolve } from '../wire/links.ts'
import { addressFor, addressIn, addressOf, hasSeveralKeys, requestByLink, requestTo } from './addresses.ts'
import type { Instance } from './instance.ts'
import { itemIn, itemSent, itemsAt, itemsIn, listOf, resultShape } from './items.ts'
import type { Routes } from './routes.ts'

const MOST_LISTED = 50
const MOST_OFFERS = 5

/** What a run knows to be on the server, from every response so far. */
export class Instances {
  /** In the order in which they were made. */
  readonly made: Instance[] = []
  /** For each resource, one that was made to be read and referred to, and that is never changed. */
  readonly fixtures = new Map<Resource, Instance>()
  /** What is being made or listed, so that a resource which refers to itself comes to an end. */
  readonly busy = new Set<object>()
  readonly #contract: Contract
  readonly #routes: Routes
  readonly #known = new Map<Resource, Map<string, Instance>>()
  readonly #created = new WeakMap<Exchange, Instance[]>()
  readonly #offers = new Map<Operation, SampleRequest[]>()

  constructor(contract: Contract, routes: Routes) {
    this.#contract = contract
    this.#routes = routes
  }

  of(resource: Resource): Instance[] {
    return [...(this.#known.get(resource)?.values() ?? [])].filter(({ gone }) => !gone)
  }

  createdBy(exchange: Exchange): Instance[] {
    return this.#created.get(exchange) ?? []
  }

  /** The parameters with which links of the contract have led to an operation. */
  offersOf(operation: Operation): SampleRequest[] {
    return this.#offers.get(operation) ?? []
  }

  learn(exchange: Exchange): void {
    const { operation, request, data, status } = exchange
    if (!exchange.described || !request) return
    if (status === 303) this.#learnRedirect(exchange)
    if (!succeeded(exchange)) return
    const [contract, model] = [this.#contract, resourcesOf(this.#contract)]
    const address = addressOf(operation, request)
    const [resource, container] = [model.subjectOf(operation), itemsAt(contract, operation)]
    const isAt = (each: Instance): boolean => keyOf(addressFor(contract, operation, each)) === keyOf(address)
    const known =
      resource && hasSeveralKeys(resource)
        ? this.of(resource).find(isAt)
        : resource && this.#known.get(resource)?.get(keyOf(address))
    if (resource && known && operation === resource.delete) known.gone = true
    // Where items have several keys, a name may lead to another record than the id does.
    else if (
      resource &&
      known &&
      !hasSeveralKeys(resource) &&
      resource.read &&
      resultShape(contract, operation) === resultShape(contract, resource.read)
    )
      Object.assign(known, data != null && { data, item: itemIn(contract, exchange) })
    if (operation.method === 'POST') this.#learnCreated(exchange, address)
    else if (operation.method === 'GET' && container) {
      for (const item of itemsIn(contract, exchange).slice(0, MOST_LISTED)) {
        const found = addressIn(contract, item, container, address)
        if (found) this.note(container, found, item)
      }
    }
    for (const link of responseFor(operation, status)?.links ?? []) {
      const [target, offer] = [this.#routes.targetOf(link), requestByLink(link, exchange)]
      if (offer) this.#offer(target, offer)
    }
  }

  note(resource: Resource, address: unknown[], data: unknown, item = data): Instance {
    const known = this.#known.get(resource) ?? new Map<string, Instance>()
    const seen: Instance = { resource, address, origin: 'found', data, item }
    const key = keyOf(
      hasSeveralKeys(resource)
        ? resource.operations.flatMap((each) => addressFor(this.#contract, each, seen))
        : address,
    )
    const instance = known.get(key) ?? seen
    this.#known.set(resource, known.set(key, instance))
    return instance
  }

  /** Notes that an exchange made the item at an address. */
  claim(resource: Resource, address: unknown[], exchange: Exchange, shownIn = exchange, data = shownIn.data): Instance {
    const item = data === shownIn.data ? itemIn(this.#contract, shownIn) : data
    const instance = this.note(resource, address, data, item)
    Object.assign(instance, {
      origin: 'made',
      data,
      item,
      gone: false,
      pending: exchange.status === 202,
      canned: isCanned(exchange),
    })
    if (!this.made.includes(instance)) this.made.push(instance)
    this.#created.set(exchange, [...this.createdBy(exchange), instance])
    return instance
  }

  /** A 303 names a resource that may have been there before, such as a result that equal queries share. */
  #learnRedirect({ headers, sent }: Exchange): void {
    const url = resolve(headers.location, sent)
    const target = url?.origin === sent.origin ? this.#routes.at(url).get('GET') : undefined
    const address = url && target && this.#routes.valuesIn(url, target)
    if (target && address) this.#offer(target, requestTo(target, address))
  }

  #offer(target: Operation, request: SampleRequest): void {
    this.#offers.set(target, [request, ...this.offersOf(target)].slice(0, MOST_OFFERS))
  }

  #learnCreated(exchange: Exchange, parent: unknown[]): void {
    for (const { resource, address, data } of this.#namedIn(exchange, parent)) {
      // A POST that finds or updates an item also names it, and that one is not this run's to change.
      const wasThere = this.of(resource).some(
        (each) => each.origin === 'found' && keyOf(each.address) === keyOf(address),
      )
      const isSure = exchange.status === 201 && resource === itemsAt(this.#contract, exchange.operation)
      if (!wasThere || isSure || isCanned(exchange)) this.claim(resource, address, exchange, exchange, data)
    }
  }

  /** What the response to a POST says that it made: by `Location`, by a link of the contract, or by its fields. */
  #namedIn(exchange: Exchange, parent: unknown[]): { resource: Resource; address: unknown[]; data: unknown }[] {
    const [contract, model] = [this.#contract, resourcesOf(this.#contract)]
    const { operation, status, headers, sent, data } = exchange
    const container = itemsAt(contract, operation)
    const { link, target } = model.linkToCreated(operation) ?? {}
    if (operation.resource?.role === 'none') return []
    if (!container && !link && status !== 201 && status !== 202) return []

    const shape = listOf(contract, operation)?.shape ?? model.responseOf(operation)?.shape
    const resource = container ?? (shape && status === 201 ? model.describedBy(shape) : undefined)
    const above = parent.slice(0, container?.parents.length ?? 0)
    const items = itemsIn(contract, exchange).flatMap((item) => {
      const address = resource && addressIn(contract, item, resource, above)
      return address ? { resource, address, data: item } : []
    })
    if (items.length > 0 && !(resource && addressIn(contract, itemIn(contract, exchange), resource, above)))
      return status === 201 ? items : []

    const url = resolve(headers.location, sent)
    const [routed] = url ? this.#routes.at(url).values() : []
    const linked = link && requestByLink(link, exchange)
    const body = { ...itemSent(contract, operation, exchange.request), ...itemIn(contract, exchange) }
    const candidates: [Resource | undefined, unknown[] | undefined][] = [
      url && routed && isOnItem(routed)
        ? [model.subjectOf(routed), this.#routes.valuesIn(url, routed)]
        : [undefined, []],
      target && linked ? [model.subjectOf(target), addressOf(target, linked)] : [undefined, []],
      [resource, resource && addressIn(contract, typeof data === 'number' ? data : body, resource, above)],
    ]
    for (const [each, address] of candidates) {
      const isNew =
        each &&
        (each === container || each !== model.subjectOf(operation)) &&
        address?.every((value) => value !== undefined)
      if (isNew && address) return [{ resource: each, address, data }]
    }
    return []
  }
}

function keyOf(address: readonly unknown[]): string {
  return JSON.stringify(address.map(String))
}
