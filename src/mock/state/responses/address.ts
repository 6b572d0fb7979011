import { type JsonObject, valueAt } from '../../../contract/json.ts'
import type { Contract } from '../../../contract/model.ts'
import { templateNames } from '../../../contract/path-template.ts'
import { resourcesOf } from '../../../contract/resources/infer.ts'
import { hrefOf } from '../../../media/href.ts'
import type { Collection } from '../storage/store.ts'

/** Where an item can be read, below the base path: in its own collection, or else in one that has no parents. */
export function addressOf(
  contract: Contract,
  { resource, parentIds }: Collection,
  data: JsonObject,
): string | undefined {
  const { entity } = resource
  for (const { read, parents } of [resource, ...entity.resources.filter((other) => other.parents.length === 0)]) {
    const names = templateNames(read?.path ?? '')
    if (!read || names.length !== parents.length + 1) continue
    const key = valueAt(data, resourcesOf(contract).actionOf(read)?.key ?? entity.key)
    if (key === undefined) continue
    const values = [...parentIds.slice(0, parents.length), key]
    const parameters = read.parameters.filter((parameter) => parameter.in === 'path')
    return hrefOf({ ...read, parameters }, ({ name }) => values[names.indexOf(name)])
  }
  return undefined
}
