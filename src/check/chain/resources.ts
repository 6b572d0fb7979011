import { asList, asObject } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { responseFor } from '../../contract/operations.ts'
import { itemsOf } from '../../media/representation.ts'
import type { SampleRequest } from '../../samples/request.ts'
import { type Exchange, isCanned, succeeded } from '../exchange.ts'
import { resolve } from '../wire/links.ts'
import { addressFor, addressIn, addressOf, requestByLink, unwrapped } from './addresses.ts'
import type { Kind, Layout } from './layout.ts'

export interface Resource {
  /** None for an operation that has no path parameters. */
  kind?: Kind
  address: unknown[]
  /** `made` by this run, `found` on the server, `given` by the user, or `guessed` from the contract. */
  origin: 'made' | 'found' | 'given' | 'guessed'
  /** The last that was seen of it. */
  data?: unknown
  /** It was accepted with 202, so it may take time. */
  pending?: boolean
  /** A mock answered for it, so there is nothing to delete. */
  canned?: boolean
  gone?: boolean
}

const MOST_LISTED = 50
const MOST_OFFERS = 5

/** What a run knows to be on the server, from every answer so far. */
export class Resources {
  /** In the order in which they were made. */
  readonly made: Resource[] = []
  /** For each kind, one that was made to be read and referred to, and that is never changed. */
  readonly fixtures = new Map<Kind, Resource>()
  /** What is being made or listed, so that a kind which refers to itself comes to an end. */
  readonly busy = new Set<object>()
  readonly #layout: Layout
  readonly #known = new Map<Kind, Map<string, Resource>>()
  readonly #created = new WeakMap<Exchange, Resource[]>()
  readonly #offers = new Map<Operation, SampleRequest[]>()

  constructor(layout: Layout) {
    this.#layout = layout
  }

  of(kind: Kind): Resource[] {
    return [...(this.#known.get(kind)?.values() ?? [])].filter(({ gone }) => !gone)
  }

  createdBy(exchange: Exchange): Resource[] {
    return this.#created.get(exchange) ?? []
  }

  /** The parameters with which links of the contract have led to an operation. */
  offersOf(operation: Operation): SampleRequest[] {
    return this.#offers.get(operation) ?? []
  }

  /** The items in an answer, if it is a list. */
  itemsIn({ operation, data }: Exchange): unknown[] {
    const collection = this.#layout.collectionOf(operation)
    const embedded = Object.values(asObject(asObject(data)._embedded)).find(Array.isArray)
    const items = collection ? itemsOf(data, collection) : asList(data)
    return items.length > 0 ? items : (embedded ?? [])
  }

  learn(exchange: Exchange): void {
    const { operation, request, data, status } = exchange
    if (!exchange.described || !request || !succeeded(exchange)) return
    const layout = this.#layout
    const address = addressOf(operation, request)
    const [kind, members] = [layout.kindOf(operation), layout.membersOf(operation)]
    const isAt = (each: Resource): boolean => keyOf(addressFor(operation, each)) === keyOf(address)
    const known = kind?.twins ? this.of(kind).find(isAt) : kind && this.#known.get(kind)?.get(keyOf(address))
    if (kind && known && operation === kind.remove) known.gone = true
    // Of twins, a name may lead to another record than the id does.
    else if (kind && known && !kind.twins && kind.read && layout.resultOf(operation) === layout.resultOf(kind.read))
      known.data = data ?? known.data
    if (operation.method === 'POST') this.#learnCreated(exchange, address)
    else if (operation.method === 'GET' && members) {
      for (const item of this.itemsIn(exchange).slice(0, MOST_LISTED)) {
        const found = addressIn(item, members, address)
        if (found) this.note(members, found, item)
      }
    }
    for (const link of responseFor(operation, status)?.links ?? []) {
      const [target, offer] = [layout.targetOf(link), requestByLink(link, exchange)]
      if (offer) this.#offers.set(target, [offer, ...this.offersOf(target)].slice(0, MOST_OFFERS))
    }
  }

  note(kind: Kind, address: unknown[], data: unknown): Resource {
    const known = this.#known.get(kind) ?? new Map<string, Resource>()
    const seen: Resource = { kind, address, origin: 'found', data }
    const key = keyOf(kind.twins ? kind.operations.flatMap((each) => addressFor(each, seen)) : address)
    const resource = known.get(key) ?? seen
    this.#known.set(kind, known.set(key, resource))
    return resource
  }

  /** Notes that an exchange made the resource at an address. */
  claim(kind: Kind, address: unknown[], data: unknown, exchange: Exchange): Resource {
    const resource = this.note(kind, address, data)
    Object.assign(resource, {
      origin: 'made',
      data,
      gone: false,
      pending: exchange.status === 202,
      canned: isCanned(exchange),
    })
    if (!this.made.includes(resource)) this.made.push(resource)
    this.#created.set(exchange, [...this.createdBy(exchange), resource])
    return resource
  }

  #learnCreated(exchange: Exchange, parent: unknown[]): void {
    for (const { kind, address, data } of this.#namedIn(exchange, parent)) {
      // A POST that finds or updates a resource also names it, and that one is not this run's to change.
      const wasThere = this.of(kind).some((each) => each.origin === 'found' && keyOf(each.address) === keyOf(address))
      const isSure = exchange.status === 201 && kind === this.#layout.membersOf(exchange.operation)
      if (!wasThere || isSure || isCanned(exchange)) this.claim(kind, address, data, exchange)
    }
  }

  /** What the answer to a POST says that it made: by `Location`, by a link of the contract, or by its members. */
  #namedIn(exchange: Exchange, parent: unknown[]): { kind: Kind; address: unknown[]; data: unknown }[] {
    const layout = this.#layout
    const { operation, status, headers, sent, data } = exchange
    const members = layout.membersOf(operation)
    const link = layout.linkToCreated(operation)
    if (!members && !link && status !== 201 && status !== 202) return []

    const collection = layout.collectionOf(operation)
    const shape = collection?.item ?? layout.resultOf(operation)
    const kind = members ?? (shape && status === 201 ? layout.describedBy(shape) : undefined)
    const above = members ? parent : []
    const items = this.itemsIn(exchange).flatMap((item) => {
      const address = kind && addressIn(item, kind, above)
      return address ? { kind, address, data: item } : []
    })
    if (items.length > 0 && !(kind && addressIn(data, kind, above))) return status === 201 ? items : []

    const url = resolve(headers.location, sent)
    const [routed] = url ? layout.routesAt(url).values() : []
    const linked = link && requestByLink(link, exchange)
    const body = { ...asObject(exchange.request?.body?.value), ...asObject(unwrapped(data, kind?.noun)) }
    const candidates: [Kind | undefined, unknown[] | undefined][] = [
      url && routed && layout.isOnItem(routed)
        ? [layout.kindOf(routed), layout.valuesIn(url, routed)]
        : [undefined, []],
      link && linked
        ? [layout.kindOf(layout.targetOf(link)), addressOf(layout.targetOf(link), linked)]
        : [undefined, []],
      [kind, kind && addressIn(typeof data === 'number' ? data : body, kind, above)],
    ]
    for (const [each, address] of candidates) {
      const isNew = each && each !== layout.kindOf(operation) && address?.every((value) => value !== undefined)
      if (isNew && address) return [{ kind: each, address, data }]
    }
    return []
  }
}

function keyOf(address: readonly unknown[]): string {
  return JSON.stringify(address.map(String))
}
