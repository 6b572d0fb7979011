import { unescape as unescapeText } from 'node:querystring'
import { SetupError, suggest } from '../../../contract/findings.ts'
import { isObject, type JsonObject, valueAt } from '../../../contract/json.ts'
import type { Contract } from '../../../contract/model.ts'
import { splitTemplate } from '../../../contract/path-template.ts'
import type { Entity } from '../../../contract/resources/model.ts'
import { shapeOf } from '../../../contract/schema/shape.ts'
import { validatorFor } from '../../../contract/schema/validator.ts'
import { escapeComponent } from '../../../media/write-parameter.ts'
import { isProblem } from '../../../server/problem.ts'
import { describeItem, typed, withValueAt } from '../fields.ts'
import { expanded } from '../responses/conform.ts'
import type { Routing, StoredResource } from '../routes.ts'
import { createItem } from '../writes/items.ts'
import { type Collection, type Item, keyText, Store } from './store.ts'
import { upgraderFor } from './upgrade.ts'

/**
 * The items of each collection, by its path below the base path: `{ "/owners/1/pets": [ … ] }`.
 * `$lastIds` has the highest number that each has used, so that a deleted item's id is not given out again.
 */
export type Snapshot = JsonObject

const MOST_ERRORS = 20

export function snapshotOf(store: Store): Snapshot {
  const lists = new Map<string, JsonObject[]>(store.named.map((collection) => [pathOf(collection), []]))
  for (const { collection, data } of store.items) {
    const path = pathOf(collection)
    if (!lists.get(path)?.push(data)) lists.set(path, [data])
  }
  const counted = store.entities.filter((entity) => store.nextNumber(entity) > 1)
  const lastIds = Object.fromEntries(
    counted.map((entity) => [entity.resources[0]?.collectionPath, store.nextNumber(entity) - 1]),
  )
  return { ...Object.fromEntries(lists), ...(counted.length > 0 && { $lastIds: lastIds }) }
}

function pathOf({ resource, parentIds }: Collection): string {
  const parts = splitTemplate(resource.collectionPath)
  return (
    parts
      .map((part, index) => (index % 2 === 0 ? part : escapeComponent(parentIds[(index - 1) / 2] as string)))
      .join('') || '/'
  )
}

/** The file that a snapshot comes from. */
interface Source {
  name: string
  /** The mock has written it, perhaps in a version that inferred other resources. */
  saved?: boolean
}

/**
 * Fills a store. What an item lacks is added as a create would add it. Anything that does not fit is refused or,
 * where there is no source, repaired or left out.
 */
export function restore(contract: Contract, routing: Routing, snapshot: Snapshot, source?: Source): Store {
  const { resources, creatable } = routing
  const store = new Store(routing)
  const errors: string[] = []
  const { $lastIds, ...lists } = snapshot
  for (const { collectionPath, entity } of resources) store.reserve(entity, String(valueAt($lastIds, [collectionPath])))
  const entries = Object.entries(lists).flatMap(([path, list]) => {
    const collection = collectionAt(contract, resources, path)
    if (!collection) errors.push(unknownPath(path, resources))
    else if (!Array.isArray(list)) errors.push(`"${path}" must be a list of items.`)
    else if (!creatable.has(collection.resource.entity) || collection.parentIds.length === 0)
      store.named.push(collection)
    if (!collection || !Array.isArray(list)) return []
    const upgraded = upgraderFor(contract, collection.resource.entity)
    return list.map((given, index) => ({ collection, given, data: upgraded(given), at: `"${path}"[${index}]` }))
  })
  // An id that is handed out must not be one that a later item gives itself.
  for (const { collection, data } of entries) {
    const { entity } = collection.resource
    store.reserve(entity, String(valueAt(data, entity.key)))
  }
  for (const { collection, given, data, at } of entries) {
    const { entity } = collection.resource
    const own = !source || (source.saved && data !== given) ? [] : schemaErrors(contract, entity, data)
    errors.push(...own.map((error) => `${at}${error}.`))
    // Two collections that share their items may have been saved as separate ones, each with its own ids.
    const isTakenHere = (key: string): boolean =>
      store.withKey(entity, key).some((other) => pathOf(other.collection) === pathOf(collection))
    try {
      if (own.length === 0 && isObject(data))
        createItem(contract, store, collection, data, source?.saved ? isTakenHere : undefined)
    } catch (error) {
      if (!isProblem(error)) throw error
      errors.push(`${at}: ${error.message}`)
    }
  }
  const listed = new Set(entries.map(({ collection }) => collection.resource.entity))
  const mayAdd = (entity: Entity): boolean =>
    !!source?.saved && !listed.has(entity) && !store.named.some(({ resource }) => resource.entity === entity)
  errors.push(...new Set(store.items.flatMap((item) => checkParents(contract, store, item, mayAdd) ?? [])))
  if (source === undefined || errors.length === 0) return store
  const more = errors.length > MOST_ERRORS ? [`There are ${errors.length - MOST_ERRORS} more.`] : []
  throw new SetupError(
    [`${source.name} does not match the contract:`, ...errors.slice(0, MOST_ERRORS), ...more].join('\n  '),
  )
}

/**
 * Gives the error if an item's parent is missing. Items that were saved while the mock did not yet keep their parents
 * get those added. Where a field names the parent, a request may have named one that is not there, which is no error.
 */
function checkParents(
  contract: Contract,
  store: Store,
  { collection }: Item,
  mayAdd: (entity: Entity) => boolean,
): string | undefined {
  const {
    resource: { parents },
    parentIds,
  } = collection
  for (const [index, { resource, foreignKey }] of parents.entries()) {
    const [entity, key] = [resource?.entity, parentIds[index] as string]
    if (!entity || resource?.parents.length !== index || !store.keeps(entity)) continue
    const above = { resource: resource as StoredResource, parentIds: parentIds.slice(0, index) }
    if (mayAdd(entity) && !foreignKey && !store.find(above, key)) {
      createItem(
        contract,
        store,
        above,
        withValueAt({}, entity.key, typed(key, shapeOf(contract.schemas, entity.keySchema))),
      )
    } else if (index === parents.length - 1 && !foreignKey && store.withKey(entity, key).length === 0) {
      return `"${pathOf(collection)}": There is no ${describeItem(entity, key)}.`
    }
  }
  return undefined
}

function schemaErrors(contract: Contract, entity: Entity, data: unknown): string[] {
  if (!isObject(data)) return [' must be an object']
  const errors = validatorFor(contract.schemas, entity.schema, 'response')(expanded(contract, entity.shape, data))
  // Fields may be missing, so a union may have no branch yet. Those that only a request declares are kept too.
  const excused = /^(required|additionalProperties|unevaluatedProperties|oneOf|anyOf)$/
  const open = errors.filter(({ code }) => /Of$/.test(code)).map(({ pointer }) => `${pointer}/`)
  return errors
    .filter(({ code, pointer }) => !excused.test(code) && !open.some((union) => `${pointer}/`.startsWith(union)))
    .map(({ pointer, detail }) => `${pointer} ${detail}`)
}

function collectionAt(
  { basePath }: Contract,
  resources: readonly StoredResource[],
  given: string,
): Collection | undefined {
  const path = `/${given}`.replace(/^\/+/, '/').replace(/\/$/, '')
  const fewestFirst = resources.toSorted((a, b) => a.parents.length - b.parents.length)
  for (const candidate of [path, ...(path.startsWith(`${basePath}/`) ? [path.slice(basePath.length)] : [])]) {
    for (const resource of fewestFirst) {
      const parts = splitTemplate(resource.collectionPath).map((part, index) =>
        index % 2 === 0 ? part.replace(/\W/g, '\\$&') : '([^/{}]+)',
      )
      const values = candidate.match(`^${parts.join('')}$`)?.slice(1)
      if (values) return { resource, parentIds: values.map((value) => keyText(unescapeText(value))) }
    }
  }
  return undefined
}

function unknownPath(path: string, resources: readonly StoredResource[]): string {
  if (path.includes('{')) return `"${path}" must have its parent's id in place of the parameter in braces.`
  const paths = resources.map((resource) => resource.collectionPath)
  return `"${path}" is not a collection. ${suggest(path, paths) || `They are: ${paths.slice(0, MOST_ERRORS).join(', ')}.`}`.trim()
}
