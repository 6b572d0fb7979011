import type { Operation } from '../model.ts'
import { templateKey } from '../path-template.ts'
import type { Resource } from './model.ts'
import { singular } from './names.ts'

/** Last segments that stand for the collection before them, as in `/pet/findByStatus` and `/contacts/new`. */
const ALIASES: Record<string, RegExp> = {
  GET: /\/(find|search|list|all|filter|query|by)([A-Z_-][^/{}]*)?$/,
  POST: /\/(new|add|create|batch|bulk)(With[^/{}]*)?$/,
}

/** A resource with the operations on its two paths, before their roles are known. */
export interface Group {
  resource: Resource
  onCollection: Operation[]
  onItem: Operation[]
}

/** Without a trailing slash, a query or a fragment. */
export function barePath(path: string): string {
  return path.replace(/\/?([?#].*)?$/, '')
}

/** The same text for all spellings of one path. */
export function pathKey(path: string): string {
  return templateKey(barePath(path))
}

/** The path up to its last parameter. */
export function itemPathOf(path: string): string | undefined {
  return barePath(path).match(/^.*\}/)?.[0]
}

/** Whether an operation is on an item itself, rather than on something below it. */
export function isOnItem({ path }: Operation): boolean {
  return barePath(path).endsWith('}')
}

/** Whether `x-resource` has `key: false`: the path's parameter is a value, as in `/volume/{level}`, and names no item. */
export function hasValueInPath({ resource }: Operation): boolean {
  return resource?.key?.length === 0
}

export function isAlias({ method, path }: Operation): boolean {
  return ALIASES[method]?.test(barePath(path)) ?? false
}

/** One group for each path of an item, and then one for each other path that could be a collection's. */
export function groupByPath(operations: Operation[]): Group[] {
  const byPath = groupBy(operations, ({ path }) => pathKey(path))
  const isServed = (path: string): boolean => !!byPath.get(pathKey(path))?.some(({ method }) => method in ALIASES)
  const groups: Group[] = []
  const collections = new Map<string, Group>()
  const add = (collectionPath: string, itemPath: string | undefined, below: Operation[]): Group => {
    const noun = collectionPath.split('/').findLast((segment) => segment && !segment.includes('{'))
    const name = singular(noun ?? 'item')
    const resource: Resource = { name, collectionPath, itemPath, parents: [], operations: below, creates: [] }
    const group = { resource, onCollection: [], onItem: below.filter(isOnItem) }
    if (!collections.has(pathKey(collectionPath))) collections.set(pathKey(collectionPath), group)
    groups.push(group)
    return group
  }

  const byItem = [...groupBy(operations, ({ path }) => pathKey(itemPathOf(path) ?? '')).values()]
  // Of `/pets/{id}` and `/pets/name={name}`, the first is the usual way to an item, and so it gets the collection.
  const rank = ([first]: Operation[]): number =>
    Number(!/(^|[^}])\/\{[^{}]+\}$/.test(itemPathOf(first?.path ?? '') ?? ''))
  for (const below of byItem.sort((a, b) => rank(a) - rank(b))) {
    const itemPath = itemPathOf(below[0]?.path ?? '')
    if (itemPath === undefined) continue
    const above = pathsAbove(itemPath)
    const stated = below.find((each) => isOnItem(each) && !isOnStatedCollection(each) && each.resource?.collection)
    add(barePath(stated?.resource?.collection ?? above.find(isServed) ?? above[0] ?? ''), itemPath, below)
  }

  for (const operation of operations.toSorted((a, b) => Number(isAlias(a)) - Number(isAlias(b)))) {
    const own = barePath(operation.path)
    const stated = isOnStatedCollection(operation) || !isOnItem(operation) ? operation.resource?.collection : undefined
    const path = barePath(stated ?? own)
    const base = isAlias(operation) && collections.get(pathKey(path.replace(/\/[^/]*$/, '')))
    const group =
      collections.get(pathKey(path)) ??
      (base || (isAlias(operation) && !operation.resource ? undefined : add(path, undefined, [])))
    group?.onCollection.push(operation)
  }
  return groups
}

function isOnStatedCollection({ resource }: Operation): boolean {
  return resource?.role === 'list' || resource?.role === 'create'
}

/** Where the collection of `/repos/{owner}/{name}` may be: `/repos/{owner}`, or else `/repos`. */
function pathsAbove(path: string): string[] {
  const above = path.slice(0, path.lastIndexOf('/'))
  return above.endsWith('}') ? [above, ...pathsAbove(above)] : [above]
}

function groupBy(operations: Operation[], keyOf: (operation: Operation) => string): Map<string, Operation[]> {
  const groups = new Map<string, Operation[]>()
  for (const operation of operations) {
    const key = keyOf(operation)
    if (!groups.get(key)?.push(operation)) groups.set(key, [operation])
  }
  return groups
}
