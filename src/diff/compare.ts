import { inventOperationId } from '../contract/document/operation-id.ts'
import type { LocatedContract } from '../contract/load.ts'
import type { Operation, OutboundCall } from '../contract/model.ts'
import { templateKey } from '../contract/path-template.ts'
import { type Change, changeOf, LEVELS, type Spot } from './change.ts'
import { compareBodies } from './operations/content.ts'
import { compareExtensions, dayOf, isDeprecated } from './operations/extensions.ts'
import { compareParameters } from './operations/parameters.ts'
import { compareResponses } from './operations/responses.ts'
import { Comparison, paired, Scope } from './operations/scope.ts'
import { compareSecurity, compareTokenFlows } from './operations/security.ts'

/** An operation of the API, or a request that the API sends. */
interface Entry {
  /** The same in both contracts if a client would take it for the same. */
  key: string
  label: string
  operation: Operation
  call?: OutboundCall
}

/** What changes for a client of the old contract, the most serious first. `now` tells which sunsets have passed. */
export function compareContracts(old: LocatedContract, next: LocatedContract, now = Date.now()): Change[] {
  const comparison = new Comparison(old, next)
  const hasMoved = hasMovedAsAWhole(old, next)
  if (hasMoved) {
    const message = changeOf('The base path', old.basePath || '/', next.basePath || '/')
    new Scope(comparison, '', [[old]], [[next]]).report('breaking', 'base-path-changed', message, { key: 'servers' })
  }
  compareTokenFlows(comparison)

  for (const [before, after] of paired(entriesOf(old, !hasMoved), entriesOf(next, !hasMoved), ({ key }) => key)) {
    const { label, operation, call } = after ?? (before as Entry)
    const spotsIn = (contract: LocatedContract, entry: Entry | undefined): Spot[] => [
      entry
        ? [entry.operation]
        : [contract, ...(call && !call.callback ? ['webhooks'] : ['paths', (call?.callback?.after ?? operation).path])],
    ]
    const scope = new Scope(comparison, label, spotsIn(old, before), spotsIn(next, after))
    const what = call ? (call.callback ? 'callback' : 'webhook') : 'operation'
    if (!before) scope.report('compatible', 'operation-added', `The ${what} was added.`)
    else if (after) compareEntries(scope, before, after, now)
    else reportRemoval(scope, before, what, now)
  }
  return [...comparison.changes.values()].sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level))
}

function routeOf({ method, path }: Operation, basePath: string): string {
  return `${method} ${templateKey(basePath + path).replace(/(?<=.)\/$/, path === '/' ? '' : '/')}`
}

/** A prefix that moves between the server's URL and the paths changes no address. A new prefix changes them all. */
function hasMovedAsAWhole(old: LocatedContract, next: LocatedContract): boolean {
  if (old.basePath === next.basePath) return false
  const kept = (oldBase: string, newBase: string): number => {
    const routes = new Set(next.operations.map((operation) => routeOf(operation, newBase)))
    return old.operations.filter((operation) => routes.has(routeOf(operation, oldBase))).length
  }
  return kept('', '') > kept(old.basePath, next.basePath)
}

function entriesOf({ operations, outbound, basePath }: LocatedContract, withBasePath: boolean): Entry[] {
  const entryOf = (operation: Operation): Entry => ({
    key: routeOf(operation, withBasePath ? basePath : ''),
    label: `${operation.method} ${operation.path}`,
    operation,
  })
  const calls = outbound.map((call): Entry => {
    const { name, operation, callback } = call
    const { method } = operation
    if (!callback) return { key: `webhook ${method} ${name}`, label: `${method} webhook ${name}`, operation, call }
    const { key, label } = entryOf(callback.after)
    // A client knows a callback by its URL. The name tells apart those that share one.
    const twins = outbound.filter(
      (other) =>
        other.callback?.after === callback.after &&
        other.callback.url === callback.url &&
        other.operation.method === method,
    )
    return {
      key: JSON.stringify([key, method, callback.url, twins.length > 1 && name]),
      label: `${method} callback ${name} of ${label}`,
      operation,
      call,
    }
  })
  return [...operations.map(entryOf), ...calls]
}

function reportRemoval(scope: Scope, { operation, call }: Entry, what: string, now: number): void {
  const retired = [operation, call?.callback?.after].find(
    (each) => each && isDeprecated(each) && each.sunset !== undefined,
  )
  const isOver = retired?.sunset !== undefined && retired.sunset <= now
  const url = call?.callback ? ` to ${call.callback.url}` : ''
  const timing = retired ? ` ${isOver ? 'after' : 'before'} its sunset, ${dayOf(retired.sunset)}` : ''
  scope.report(isOver ? 'compatible' : 'breaking', 'operation-removed', `The ${what}${url} was removed${timing}.`)
}

function compareEntries(scope: Scope, { operation: old }: Entry, { operation: next, call }: Entry, now: number): void {
  const clientCalls = !call
  const isNamed = ({ id, method, path }: Operation): boolean => !id.startsWith(inventOperationId(method, path))
  if (clientCalls && old.id !== next.id && (isNamed(old) || isNamed(next))) {
    const message = `${changeOf('The operationId', old.id, next.id)} A new SDK has a new name for its method.`
    scope.report('compatible', 'operation-id-changed', message, { key: 'operationId' })
  }
  compareSecurity(scope, old, next, clientCalls)
  compareParameters(
    scope,
    { list: old.parameters, path: old.path },
    { list: next.parameters, path: next.path },
    clientCalls,
  )
  compareBodies(scope, old.body, next.body, clientCalls)
  compareResponses(scope, old, next, !clientCalls)
  compareExtensions(scope, old, next, now)
}
