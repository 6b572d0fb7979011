import { isObject, type JsonObject, valueAt } from '../../../contract/json.ts'
import type { Contract } from '../../../contract/model.ts'
import { templateNames } from '../../../contract/path-template.ts'
import { plainName } from '../../../contract/resources/collections.ts'
import { resourcesOf } from '../../../contract/resources/infer.ts'
import type { Entity } from '../../../contract/resources/model.ts'
import { hasField } from '../../../contract/resources/payloads.ts'
import { shapeOf } from '../../../contract/schema/shape.ts'
import { fits } from '../../../samples/fit.ts'
import { typed, withValueAt } from '../fields.ts'

/**
 * Prepares to read items that were saved when the mock saw their entity differently, as an earlier version did, or as
 * it did before an `x-resource` was added. Such an item is still in its wrapper, or has its id in another field.
 * Any other item is returned as it is.
 */
export function upgraderFor(
  contract: Contract,
  { shape, key, keySchema, resources }: Entity,
): (item: unknown) => unknown {
  const model = resourcesOf(contract)
  const operations = resources.flatMap(({ read, replace, creates }) => [read ?? [], replace ?? [], creates].flat())
  const wrappers = operations
    .flatMap((operation) => [model.responseOf(operation) ?? [], model.requestOf(operation) ?? []].flat())
    .flatMap(({ wrapper }) => wrapper.filter((name) => !shape.properties.has(name)))
  const sentIn = operations.flatMap((operation) => model.requestOf(operation)?.wrapper ?? [])
  const parameters = resources.flatMap(({ itemPath }) => templateNames(itemPath ?? '').slice(-1))

  const formerKey = (item: JsonObject): unknown => {
    const names = Object.keys(item).filter((name) => typeof item[name] !== 'object')
    // An id that no field holds is saved under the name of the path's parameter.
    if (hasField(shape, key))
      return valueAt(item, [names.find((name) => parameters.includes(name) && !shape.properties.has(name)) ?? ''])
    const endings = names.filter((name) => plainName(name) && plainName(key.join()).endsWith(plainName(name)))
    return valueAt(item, [endings.sort((a, b) => b.length - a.length)[0] ?? ''])
  }

  return (saved) => {
    if (!isObject(saved)) return saved
    let item = saved
    for (const name of wrappers) {
      const { [name]: inner, ...rest } = item
      // What the client sent comes before what the mock made up.
      if (isObject(inner)) item = sentIn.includes(name) ? { ...rest, ...inner } : { ...inner, ...rest }
    }
    if (valueAt(saved, key) !== undefined) return item === saved ? saved : withValueAt(item, key, valueAt(saved, key))
    const former = formerKey(saved)
    const id = former === undefined ? undefined : typed(String(former), shapeOf(contract.schemas, keySchema))
    return fits(contract.schemas, [keySchema], 'response', id) ? withValueAt(item, key, id) : item
  }
}
