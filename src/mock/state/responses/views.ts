import { isObject, type JsonObject, valueAt } from '../../../contract/json.ts'
import type { Contract } from '../../../contract/model.ts'
import { fieldNamed } from '../../../contract/resources/names.ts'
import { schemaOf } from '../../../contract/resources/payloads.ts'
import type { Shape } from '../../../contract/schema/shape.ts'
import type { Item, Store } from '../storage/store.ts'
import { completed } from './conform.ts'
import { embeddedIn } from './embedded.ts'

const DEEPEST = 4

/** An item as one schema shows it. `within` holds the items around it, which it must not show again in full. */
export function viewOf(contract: Contract, store: Store, item: Item, shape: Shape, within: Item[] = []): unknown {
  if (!item.views.has(shape)) {
    item.views.set(shape, completed(contract, schemaOf(shape), withIdFor(shape, item), item.key))
  }
  const view = item.views.get(shape)
  const embedded = embeddedIn(contract, store, item.collection.resource.entity, shape)
  if (embedded.length === 0 || !isObject(view) || within.length >= DEEPEST || within.includes(item)) return view
  const show = (other: Item, as: Shape): unknown => viewOf(contract, store, other, as, [...within, item])
  const whole = { ...view }
  for (const { name, value } of embedded) {
    const found = value(store, item, show)
    if (found !== undefined) whole[name] = found
  }
  return whole
}

/** A create may respond with just `{ petId }`, which is the item's `id` by another name. */
function withIdFor(shape: Shape, { data, collection }: Item): JsonObject {
  const { key, name } = collection.resource.entity
  const alias = shape.properties.has(key[0] as string) ? undefined : fieldNamed(shape, [`${name}Id`, 'id'])
  return alias === undefined ? data : { [alias]: valueAt(data, key), ...data }
}
