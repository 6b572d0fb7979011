import { unescape as unescapeText } from 'node:querystring'
import { SetupError, suggest } from '../../contract/findings.ts'
import { isObject, type JsonObject, valueAt } from '../../contract/json.ts'
import type { Contract } from '../../contract/model.ts'
import { splitTemplate } from '../../contract/path-template.ts'
import { validatorFor } from '../../contract/schema/validator.ts'
import { escapeComponent } from '../../media/write-parameter.ts'
import { isProblem } from '../../server/problem.ts'
import { createItem } from './items.ts'
import type { Kind, Shelf } from './model.ts'
import { describeItem } from './names.ts'
import { type Item, keyText, type Place, Store } from './store.ts'

/**
 * The items of each collection, by its path below the base path: `{ "/owners/1/pets": [ … ] }`.
 * `$lastIds` has the highest number that each has used, so that a deleted item's id is not given out again.
 */
export type Snapshot = JsonObject

const MOST_FAULTS = 20

export function snapshotOf(store: Store): Snapshot {
  const lists = new Map<string, JsonObject[]>(store.named.map((place) => [pathOf(place), []]))
  for (const { home, data } of store.items) {
    const path = pathOf(home)
    if (!lists.get(path)?.push(data)) lists.set(path, [data])
  }
  const counted = store.kinds.filter((kind) => store.nextNumber(kind) > 1)
  const lastIds = Object.fromEntries(counted.map((kind) => [kind.shelves[0]?.path, store.nextNumber(kind) - 1]))
  return { ...Object.fromEntries(lists), ...(counted.length > 0 && { $lastIds: lastIds }) }
}

function pathOf({ shelf, scope }: Place): string {
  const parts = splitTemplate(shelf.path)
  return (
    parts.map((part, index) => (index % 2 === 0 ? part : escapeComponent(scope[(index - 1) / 2] as string))).join('') ||
    '/'
  )
}

/**
 * Fills a store. What an item lacks is added as a create would add it. Anything that does not fit is refused with
 * `source` as the file's name or, where there is no source, repaired or left out.
 */
export function restore(contract: Contract, shelves: readonly Shelf[], snapshot: Snapshot, source?: string): Store {
  const store = new Store(shelves)
  const faults: string[] = []
  const { $lastIds, ...collections } = snapshot
  for (const { path, kind } of shelves) store.reserve(kind, String(valueAt($lastIds, [path])))
  const entries = Object.entries(collections).flatMap(([path, list]) => {
    const place = placeAt(contract, shelves, path)
    if (!place) faults.push(unknownPath(path, shelves))
    else if (!Array.isArray(list)) faults.push(`"${path}" must be a list of items.`)
    else if (!place.shelf.kind.creatable || place.scope.length === 0) store.named.push(place)
    return place && Array.isArray(list) ? list.map((data, index) => ({ place, data, at: `"${path}"[${index}]` })) : []
  })
  // An id that is handed out must not be one that a later item gives itself.
  for (const { place, data } of entries) store.reserve(place.shelf.kind, String(valueAt(data, place.shelf.kind.key)))
  for (const { place, data, at } of entries) {
    const own = source === undefined ? [] : faultsOf(contract, place.shelf.kind, data)
    faults.push(...own.map((fault) => `${at}${fault}.`))
    try {
      if (own.length === 0 && isObject(data)) createItem(contract, store, place, data)
    } catch (error) {
      if (!isProblem(error)) throw error
      faults.push(`${at}: ${error.message}`)
    }
  }
  faults.push(...new Set(store.items.flatMap((item) => orphanFault(store, item) ?? [])))
  if (source === undefined || faults.length === 0) return store
  const more = faults.length > MOST_FAULTS ? [`There are ${faults.length - MOST_FAULTS} more.`] : []
  throw new SetupError([`${source} does not fit the contract:`, ...faults.slice(0, MOST_FAULTS), ...more].join('\n  '))
}

/** Where a member names the parent, a request may have named one that is not there, so only a path is held to it. */
function orphanFault(store: Store, { home }: Item): string | undefined {
  const { shelf, foreignKey } = home.shelf.parents.at(-1) ?? {}
  const key = home.scope.at(-1) as string
  if (!shelf || foreignKey || !store.keeps(shelf.kind) || store.withKey(shelf.kind, key).length > 0) return undefined
  return `"${pathOf(home)}": There is no ${describeItem(shelf.kind, key)}.`
}

function faultsOf({ schemas }: Contract, kind: Kind, data: unknown): string[] {
  if (!isObject(data)) return [' must be an object']
  const faults = validatorFor(schemas, kind.schema, 'response')(data)
  // Members may be missing, so a union may have no branch yet. Those that only a request declares are kept too.
  const excused = /^(required|additionalProperties|unevaluatedProperties|oneOf|anyOf)$/
  const open = faults.filter(({ code }) => /Of$/.test(code)).map(({ pointer }) => `${pointer}/`)
  return faults
    .filter(({ code, pointer }) => !excused.test(code) && !open.some((union) => `${pointer}/`.startsWith(union)))
    .map(({ pointer, detail }) => `${pointer} ${detail}`)
}

function placeAt({ basePath }: Contract, shelves: readonly Shelf[], given: string): Place | undefined {
  const path = `/${given}`.replace(/^\/+/, '/').replace(/\/$/, '')
  const fewestFirst = shelves.toSorted((a, b) => a.parents.length - b.parents.length)
  for (const candidate of [path, ...(path.startsWith(`${basePath}/`) ? [path.slice(basePath.length)] : [])]) {
    for (const shelf of fewestFirst) {
      const parts = splitTemplate(shelf.path).map((part, index) =>
        index % 2 === 0 ? part.replace(/\W/g, '\\$&') : '([^/{}]+)',
      )
      const values = candidate.match(`^${parts.join('')}$`)?.slice(1)
      if (values) return { shelf, scope: values.map((value) => keyText(unescapeText(value))) }
    }
  }
  return undefined
}

function unknownPath(path: string, shelves: readonly Shelf[]): string {
  if (path.includes('{')) return `"${path}" must have its parent's id in place of the braces.`
  const paths = shelves.map((shelf) => shelf.path)
  return `"${path}" is not a collection. ${suggest(path, paths) || `They are: ${paths.slice(0, MOST_FAULTS).join(', ')}.`}`.trim()
}
