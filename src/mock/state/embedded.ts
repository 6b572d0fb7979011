import { asList, valueAt } from '../../contract/json.ts'
import { plainName } from '../../contract/resources/collections.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import type { Kind, Shelf } from './model.ts'
import { isScalar, plural, singular } from './names.ts'
import { type Item, keyText, type Store } from './store.ts'

/** A member that shows other stored items, and so is looked up at each read. */
export interface Embedded {
  name: string
  /** The member's value, given the way to show one item. Nothing means that the stored value stands. */
  value(store: Store, item: Item, show: (other: Item, shape: Shape) => unknown): unknown
}

const known = new WeakMap<Kind, Map<Shape, Embedded[]>>()

/** An owner's `pets` and `petCount` come from `/owners/{id}/pets`, and a pet's `owner` from its `ownerId`. */
export function embeddedIn(store: Store, kind: Kind, shape: Shape): Embedded[] {
  const byShape = known.get(kind) ?? new Map<Shape, Embedded[]>()
  if (!byShape.has(shape)) {
    const found = [...shape.properties].flatMap(([name, member]) => {
      const value = fromChildren(store.shelvesUnder(kind), name, member) ?? fromReference(store.kinds, name, member)
      return value ? [{ name, value }] : []
    })
    known.set(kind, byShape.set(shape, found))
  }
  return byShape.get(shape) as Embedded[]
}

function fromChildren(shelves: Shelf[], name: string, member: Shape): Embedded['value'] | undefined {
  const named = (spell: (noun: string) => string[]): Shelf | undefined =>
    shelves.find(({ kind }) => spell(kind.noun).map(plainName).includes(plainName(name)))
  const counted = named((noun) => [`${noun}Count`, `${singular(noun)}Count`])
  if (counted && member.types.has('integer')) return (store, item) => store.childrenOf(item, counted).length
  const listed = named((noun) => [noun, plural(noun)])
  if (!listed || !member.items.types.has('object')) return undefined
  return (store, item, show) => {
    const children = store.childrenOf(item, listed)
    const keys = new Set(children.map(({ key }) => key))
    const sentWithIt = asList(item.data[name]).filter((sent) => !keys.has(keyText(valueAt(sent, listed.kind.key))))
    return [...sentWithIt, ...children.map((child) => show(child, member.items))]
  }
}

function fromReference(kinds: readonly Kind[], name: string, member: Shape): Embedded['value'] | undefined {
  if (isScalar(member) || member.types.has('array')) return undefined
  const kind =
    kinds.find(({ noun }) => plainName(singular(noun)) === plainName(name)) ??
    kinds.find(({ shape }) => shape.name !== undefined && shape.name === member.name)
  if (!kind) return undefined
  return (store, { data, parents }, show) => {
    const key = data[`${name}Id`] ?? data[`${name}_id`] ?? (data[name] === undefined ? parents.get(kind) : undefined)
    const [other] = key === undefined ? [] : store.withKey(kind, keyText(key))
    return other && show(other, member)
  }
}
