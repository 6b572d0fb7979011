import { type JsonObject, valueAt } from '../../contract/json.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { Problem } from '../../server/problem.ts'
import type { Kind, Parent, Shelf } from './model.ts'

/** One collection: a shelf, and the value of each parameter in its path. */
export interface Place {
  shelf: Shelf
  scope: readonly string[]
}

export interface Item {
  readonly key: string
  /** Where it was made. */
  home: Place
  data: JsonObject
  parents: Map<Parent['identity'], string>
  /** The data in each form that has been asked for since it last changed. */
  views: Map<Shape, unknown>
}

interface Table {
  /** In the order in which they were made. */
  items: Set<Item>
  /** Items under different parents may share a natural key. */
  byKey: Map<string, Item[]>
  /** By the identity and then the key of each parent. */
  byParent: Map<Parent['identity'], Map<string, Set<Item>>>
  highest: number
}

const MOST_ITEMS = 200_000
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i

/** An id as it is looked up. A UUID is the same in either case (RFC 9562, 4). */
export function keyText(id: unknown): string {
  const text = String(id)
  return UUID.test(text) ? text.toLowerCase() : text
}

/** The items of a stateful mock, in memory. */
export class Store {
  /** The collections that a data file has named. They stay in it when they are empty. */
  readonly named: Place[] = []
  readonly #shelves: readonly Shelf[]
  readonly #tables = new Map<Kind, Table>()
  #size = 0

  constructor(shelves: readonly Shelf[]) {
    this.#shelves = shelves
  }

  /** A collection that could only ever be empty is better answered with examples. */
  keeps(kind: Kind): boolean {
    return kind.creatable || this.named.some(({ shelf }) => shelf.kind === kind)
  }

  get kinds(): Kind[] {
    return [...new Set(this.#shelves.map(({ kind }) => kind))]
  }

  get items(): Item[] {
    return [...this.#tables.values()].flatMap(({ items }) => [...items])
  }

  list(place: Place): Item[] {
    const { kind, parents } = place.shelf
    const nearest = parents.at(-1)
    if (!nearest) return [...this.#table(kind).items]
    return this.#under(kind, nearest.identity, place.scope.at(-1) as string).filter((item) => isAt(item, place))
  }

  find(place: Place, key: string): Item | undefined {
    return this.withKey(place.shelf.kind, key).find((item) => isAt(item, place))
  }

  withKey(kind: Kind, key: string): readonly Item[] {
    return this.#table(kind).byKey.get(key) ?? []
  }

  /** The items on a shelf that belong to this one. */
  childrenOf(parent: Item, shelf: Shelf): Item[] {
    const { kind } = parent.home.shelf
    const agrees = (child: Item): boolean =>
      [...parent.parents].every(([above, key]) => above === kind || (child.parents.get(above) ?? key) === key)
    return this.#under(shelf.kind, kind, parent.key).filter(agrees)
  }

  /** The shelves directly under the items of a kind. */
  shelvesUnder(kind: Kind): Shelf[] {
    return this.#shelves.filter(({ parents }) => parents.at(-1)?.identity === kind)
  }

  /** Above every number that has been an id of this kind, so that a deleted item's address stays a 404. */
  nextNumber(kind: Kind): number {
    return this.#table(kind).highest + 1
  }

  reserve(kind: Kind, key: string): void {
    const table = this.#table(kind)
    if (/^\d{1,15}$/.test(key)) table.highest = Math.max(table.highest, Number(key))
  }

  add(home: Place, data: JsonObject): Item {
    if (this.#size >= MOST_ITEMS) throw new Problem(507, `The mock holds its limit of ${MOST_ITEMS} items. Reset it.`)
    const { kind } = home.shelf
    const table = this.#table(kind)
    const key = keyText(valueAt(data, kind.key))
    const item: Item = { key, home, data, parents: new Map(), views: new Map() }
    this.change(item, data)
    table.items.add(item)
    table.byKey.set(key, [...this.withKey(kind, key), item])
    this.reserve(kind, key)
    this.reserve(kind, String(data.id))
    this.#size++
    return item
  }

  /** An item whose data names another parent moves there. */
  change(item: Item, data: JsonObject): void {
    const { shelf, scope } = item.home
    const parents = new Map(shelf.parents.map(({ identity }, index) => [identity, scope[index] as string]))
    for (const { identity, foreignKey } of shelf.kind.shelves.flatMap((each) => each.parents)) {
      const key = foreignKey === undefined ? undefined : data[foreignKey]
      if (key !== undefined && key !== null) parents.set(identity, keyText(key))
    }
    this.#file(item, parents)
    const last = shelf.parents.at(-1)
    if (last) item.home = { shelf, scope: scope.with(-1, parents.get(last.identity) as string) }
    item.data = data
    item.views.clear()
  }

  /** Removes an item and all that belongs to it. One that was made on its own, and only names it, stays. */
  remove(item: Item): void {
    const { kind } = item.home.shelf
    if (!this.forget(item)) return
    for (const shelf of this.shelvesUnder(kind)) {
      const { foreignKey } = shelf.parents.at(-1) as Parent
      const isNullable = foreignKey !== undefined && shelf.kind.shape.member(foreignKey).types.has('null')
      for (const child of this.childrenOf(item, shelf)) {
        const belongs = !shelf.kind.standsAlone || child.home.shelf.parents.some(({ identity }) => identity === kind)
        if (belongs) this.remove(child)
        else if (isNullable) this.change(child, { ...child.data, [foreignKey]: null })
      }
    }
  }

  /** Removes an item alone, and says whether it was there. */
  forget(item: Item): boolean {
    const { kind } = item.home.shelf
    const { items, byKey } = this.#table(kind)
    if (!items.delete(item)) return false
    this.#size--
    const others = this.withKey(kind, item.key).filter((other) => other !== item)
    if (others.length > 0) byKey.set(item.key, others)
    else byKey.delete(item.key)
    const { parents } = item
    this.#file(item, new Map())
    item.parents = parents
    return true
  }

  #under(kind: Kind, parent: Parent['identity'], key: string): Item[] {
    return [...(this.#table(kind).byParent.get(parent)?.get(key) ?? [])]
  }

  /** Under a parent that it keeps, an item keeps its place. */
  #file(item: Item, parents: Item['parents']): void {
    const { byParent } = this.#table(item.home.shelf.kind)
    for (const [identity, key] of item.parents) {
      const siblings = byParent.get(identity)?.get(key)
      if (parents.get(identity) !== key) siblings?.delete(item)
      if (siblings?.size === 0) byParent.get(identity)?.delete(key)
    }
    for (const [identity, key] of parents) {
      const families = byParent.get(identity) ?? new Map<string, Set<Item>>()
      byParent.set(identity, families.set(key, (families.get(key) ?? new Set<Item>()).add(item)))
    }
    item.parents = parents
  }

  #table(kind: Kind): Table {
    if (!this.#tables.has(kind))
      this.#tables.set(kind, { items: new Set(), byKey: new Map(), byParent: new Map(), highest: 0 })
    return this.#tables.get(kind) as Table
  }
}

/** An item must have the nearest parent of a place. Of those further out, it must only not have another. */
function isAt({ parents }: Item, { shelf, scope }: Place): boolean {
  return shelf.parents.every(({ identity }, index) => {
    if (index === scope.length - 1) return parents.get(identity) === scope[index]
    const nearer = shelf.parents.slice(index + 1).some((parent) => parent.identity === identity)
    return nearer || (parents.get(identity) ?? scope[index]) === scope[index]
  })
}
