import { asList, valueAt } from '../../../contract/json.ts'
import type { Contract } from '../../../contract/model.ts'
import { plainName } from '../../../contract/resources/collections.ts'
import { resourcesOf } from '../../../contract/resources/infer.ts'
import type { Entity } from '../../../contract/resources/model.ts'
import { isScalar, plural, singular } from '../../../contract/resources/names.ts'
import type { Shape } from '../../../contract/schema/shape.ts'
import type { StoredResource } from '../routes.ts'
import { type Item, keyText, type Store } from '../storage/store.ts'
import { referenceIn } from './conform.ts'

/** A field that shows other stored items, and so is looked up at each read. */
export interface Embedded {
  name: string
  /** The field's value, given the way to show one item. Nothing means that the stored value stands. */
  value(store: Store, item: Item, show: (other: Item, shape: Shape) => unknown): unknown
}

const known = new WeakMap<Entity, Map<Shape, Embedded[]>>()

/** An owner's `pets` and `petCount` come from `/owners/{id}/pets`, and a pet's `owner` from its `ownerId`. */
export function embeddedIn(contract: Contract, store: Store, entity: Entity, shape: Shape): Embedded[] {
  const byShape = known.get(entity) ?? new Map<Shape, Embedded[]>()
  if (!byShape.has(shape)) {
    const found = [...shape.properties].flatMap(([name, field]) => {
      const value = fromChildren(store.resourcesUnder(entity), name, field) ?? fromReference(contract, name, field)
      return value ? [{ name, value }] : []
    })
    known.set(entity, byShape.set(shape, found))
  }
  return byShape.get(shape) as Embedded[]
}

function fromChildren(resources: StoredResource[], name: string, field: Shape): Embedded['value'] | undefined {
  const named = (spell: (noun: string) => string[]): StoredResource | undefined =>
    resources.find(({ entity }) => spell(entity.name).map(plainName).includes(plainName(name)))
  const counted = named((noun) => [`${noun}Count`, `${plural(noun)}Count`])
  if (counted && field.types.has('integer')) return (store, item) => store.childrenOf(item, counted).length
  const listed = named((noun) => [noun, plural(noun)])
  if (!listed || !field.items.types.has('object')) return undefined
  return (store, item, show) => {
    const children = store.childrenOf(item, listed)
    const keys = new Set(children.map(({ key }) => key))
    const sentWithIt = asList(item.data[name]).filter((sent) => !keys.has(keyText(valueAt(sent, listed.entity.key))))
    return [...sentWithIt, ...children.map((child) => show(child, field.items))]
  }
}

function fromReference(contract: Contract, name: string, field: Shape): Embedded['value'] | undefined {
  const shape = field.types.has('array') ? field.items : field
  if (isScalar(shape) || shape.types.has('array')) return undefined
  const model = resourcesOf(contract)
  const entity = (model.describedBy(shape) ?? model.referencedBy(`${singular(name)}Id`))?.entity
  if (!entity) return undefined
  return (store, { data, parents }, show) => {
    const shown = (key: unknown): unknown => {
      const [other] = key === undefined || typeof key === 'object' ? [] : store.withKey(entity, keyText(key))
      return other && show(other, shape)
    }
    if (shape === field)
      return shown(referenceIn(data, name, field) ?? (data[name] === undefined ? parents.get(entity) : data[name]))
    const others = asList(data[name]).map(shown)
    return others.length > 0 && others.every(Boolean) ? others : undefined
  }
}
