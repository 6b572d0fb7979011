import { type JsonObject, valueAt } from '../../../contract/json.ts'
import type { Entity, Parent } from '../../../contract/resources/model.ts'
import { declares201 } from '../../../contract/resources/roles.ts'
import type { Shape } from '../../../contract/schema/shape.ts'
import { Problem } from '../../../server/problem.ts'
import type { Routing, StoredResource } from '../routes.ts'

/** One collection: a resource, and the value of each parameter in its path. */
export interface Collection {
  resource: StoredResource
  parentIds: readonly string[]
}

/** The same for every path that means one parent: its entity, or else its path. */
type ParentType = Entity | string

export interface Item {
  readonly key: string
  /** Where it was made. */
  collection: Collection
  data: JsonObject
  parents: Map<ParentType, string>
  /** The data in each form that has been asked for since it last changed. */
  views: Map<Shape, unknown>
}

interface Table {
  /** In the order in which they were made. */
  items: Set<Item>
  /** Items under different parents may share a natural key. */
  byKey: Map<string, Item[]>
  /** By the type and then the key of each parent. */
  byParent: Map<ParentType, Map<string, Set<Item>>>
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
  readonly named: Collection[] = []
  readonly #routing: Routing
  readonly #tables = new Map<Entity, Table>()
  #size = 0

  constructor(routing: Routing) {
    this.#routing = routing
  }

  /** A collection that could only ever be empty is better answered with examples. */
  keeps(entity: Entity): boolean {
    return this.#routing.creatable.has(entity) || this.named.some(({ resource }) => resource.entity === entity)
  }

  get entities(): Entity[] {
    return [...new Set(this.#routing.resources.map(({ entity }) => entity))]
  }

  get items(): Item[] {
    return [...this.#tables.values()].flatMap(({ items }) => [...items])
  }

  list(collection: Collection): Item[] {
    const { entity, parents } = collection.resource
    const nearest = parents.at(-1)
    if (!nearest) return [...this.#table(entity).items]
    return this.#under(entity, typeOf(nearest), collection.parentIds.at(-1) as string).filter((item) =>
      isAt(item, collection),
    )
  }

  find(collection: Collection, key: string): Item | undefined {
    return this.withKey(collection.resource.entity, key).find((item) => isAt(item, collection))
  }

  withKey(entity: Entity, key: string): readonly Item[] {
    return this.#table(entity).byKey.get(key) ?? []
  }

  /** The items of a resource that belong to this one. */
  childrenOf(parent: Item, resource: StoredResource): Item[] {
    const { entity } = parent.collection.resource
    const agrees = (child: Item): boolean =>
      [...parent.parents].every(([above, key]) => above === entity || (child.parents.get(above) ?? key) === key)
    return this.#under(resource.entity, entity, parent.key).filter(agrees)
  }

  /** The resources directly under the items of an entity. */
  resourcesUnder(entity: Entity): StoredResource[] {
    return this.#routing.resources.filter(({ parents }) => parents.at(-1)?.resource?.entity === entity)
  }

  /** Above every number that has been an id of this entity, so that a deleted item's address stays a 404. */
  nextNumber(entity: Entity): number {
    return this.#table(entity).highest + 1
  }

  reserve(entity: Entity, key: string): void {
    const table = this.#table(entity)
    if (/^\d{1,15}$/.test(key)) table.highest = Math.max(table.highest, Number(key))
  }

  add(collection: Collection, data: JsonObject): Item {
    if (this.#size >= MOST_ITEMS)
      throw new Problem(507, `The mock has reached its limit of ${MOST_ITEMS} items. Reset it.`)
    const { entity } = collection.resource
    const table = this.#table(entity)
    const key = keyText(valueAt(data, entity.key))
    const item: Item = { key, collection, data, parents: new Map(), views: new Map() }
    this.change(item, data)
    table.items.add(item)
    table.byKey.set(key, [...this.withKey(entity, key), item])
    this.reserve(entity, key)
    this.reserve(entity, String(data.id))
    this.#size++
    return item
  }

  /** An item whose data names another parent moves there. */
  change(item: Item, data: JsonObject): void {
    const { resource, parentIds } = item.collection
    const parents = new Map(resource.parents.map((parent, index) => [typeOf(parent), parentIds[index] as string]))
    for (const parent of resource.entity.resources.flatMap((each) => each.parents)) {
      const key = parent.foreignKey === undefined ? undefined : data[parent.foreignKey]
      if (key !== undefined && key !== null) parents.set(typeOf(parent), keyText(key))
    }
    this.#index(item, parents)
    const last = resource.parents.at(-1)
    if (last) item.collection = { resource, parentIds: parentIds.with(-1, parents.get(typeOf(last)) as string) }
    item.data = data
    item.views.clear()
  }

  /** Removes an item and all that belongs to it. One that was made on its own, and only names it, stays. */
  remove(item: Item): void {
    const { entity } = item.collection.resource
    if (!this.forget(item)) return
    for (const resource of this.resourcesUnder(entity)) {
      const { foreignKey } = resource.parents.at(-1) as Parent
      const isNullable = foreignKey !== undefined && resource.entity.shape.member(foreignKey).types.has('null')
      const standsAlone = resource.entity.resources.some(
        ({ parents, creates, replace }) =>
          parents.length === 0 && (creates.length > 0 || (replace && declares201(replace))),
      )
      for (const child of this.childrenOf(item, resource)) {
        const belongs = !standsAlone || child.collection.resource.parents.some((parent) => typeOf(parent) === entity)
        if (belongs) this.remove(child)
        else if (isNullable) this.change(child, { ...child.data, [foreignKey]: null })
      }
    }
  }

  /** Removes an item alone, and says whether it was there. */
  forget(item: Item): boolean {
    const { entity } = item.collection.resource
    const { items, byKey } = this.#table(entity)
    if (!items.delete(item)) return false
    this.#size--
    const others = this.withKey(entity, item.key).filter((other) => other !== item)
    if (others.length > 0) byKey.set(item.key, others)
    else byKey.delete(item.key)
    const { parents } = item
    this.#index(item, new Map())
    item.parents = parents
    return true
  }

  #under(entity: Entity, parent: ParentType, key: string): Item[] {
    return [...(this.#table(entity).byParent.get(parent)?.get(key) ?? [])]
  }

  /** Under a parent that it keeps, an item keeps its place. */
  #index(item: Item, parents: Item['parents']): void {
    const { byParent } = this.#table(item.collection.resource.entity)
    for (const [type, key] of item.parents) {
      const siblings = byParent.get(type)?.get(key)
      if (parents.get(type) !== key) siblings?.delete(item)
      if (siblings?.size === 0) byParent.get(type)?.delete(key)
    }
    for (const [type, key] of parents) {
      const families = byParent.get(type) ?? new Map<string, Set<Item>>()
      byParent.set(type, families.set(key, (families.get(key) ?? new Set<Item>()).add(item)))
    }
    item.parents = parents
  }

  #table(entity: Entity): Table {
    if (!this.#tables.has(entity))
      this.#tables.set(entity, { items: new Set(), byKey: new Map(), byParent: new Map(), highest: 0 })
    return this.#tables.get(entity) as Table
  }
}

/** An item must have the nearest parent of a collection. Of those further out, it must only not have another. */
function isAt({ parents }: Item, { resource, parentIds }: Collection): boolean {
  return resource.parents.every((parent, index) => {
    const type = typeOf(parent)
    if (index === parentIds.length - 1) return parents.get(type) === parentIds[index]
    const nearer = resource.parents.slice(index + 1).some((other) => typeOf(other) === type)
    return nearer || (parents.get(type) ?? parentIds[index]) === parentIds[index]
  })
}

function typeOf({ resource, path }: Parent): ParentType {
  return resource?.entity ?? path
}
