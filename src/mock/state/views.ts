import { isObject, type JsonObject, valueAt } from '../../contract/json.ts'
import type { Contract } from '../../contract/model.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { schemaOf } from './bodies.ts'
import { embeddedIn } from './embedded.ts'
import { completed } from './items.ts'
import { memberNamed, singular } from './names.ts'
import type { Item, Store } from './store.ts'

const DEEPEST = 4

/** An item as one schema shows it. `within` holds the items around it, which it must not show again in full. */
export function viewOf(contract: Contract, store: Store, item: Item, shape: Shape, within: Item[] = []): unknown {
  if (!item.views.has(shape)) {
    item.views.set(shape, completed(contract, schemaOf(shape), withIdFor(shape, item), item.key))
  }
  const view = item.views.get(shape)
  const embedded = embeddedIn(store, item.home.shelf.kind, shape)
  if (embedded.length === 0 || !isObject(view) || within.length >= DEEPEST || within.includes(item)) return view
  const show = (other: Item, as: Shape): unknown => viewOf(contract, store, other, as, [...within, item])
  const whole = { ...view }
  for (const { name, value } of embedded) {
    const found = value(store, item, show)
    if (found !== undefined) whole[name] = found
  }
  return whole
}

/** A create may answer with just `{ petId }`, which is the item's `id` by another name. */
function withIdFor(shape: Shape, { data, home }: Item): JsonObject {
  const { key, noun } = home.shelf.kind
  const alias = shape.properties.has(key[0] as string) ? undefined : memberNamed(shape, [`${singular(noun)}Id`, 'id'])
  return alias === undefined ? data : { [alias]: valueAt(data, key), ...data }
}
