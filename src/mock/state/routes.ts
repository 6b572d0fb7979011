import type { Contract, Operation } from '../../contract/model.ts'
import { templateNames } from '../../contract/path-template.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import type { Action, Entity, Resource } from '../../contract/resources/model.ts'
import { pathKey } from '../../contract/resources/paths.ts'
import { holdsRecords, JSON_PATCH_TYPE, takesFiles } from '../../contract/resources/payloads.ts'
import { declares201 } from '../../contract/resources/roles.ts'

/** A resource whose items the mock can keep. */
export type StoredResource = Resource & { entity: Entity }

/** What an operation does to the state. */
export type Route = Action & { resource: StoredResource }

export interface Routing {
  resources: StoredResource[]
  routes: Map<Operation, Route>
  /** The entities that some operation creates. Only a data file can supply the others. */
  creatable: Set<Entity>
}

/** The part of the contract's resources that the mock can serve from its state. */
export function routingOf(contract: Contract): Routing {
  const model = resourcesOf(contract)
  // A data file names a collection by its path, so a path can have only one entity.
  const byPath = new Map<string, Entity>()
  const resources = model.resources.filter((resource): resource is StoredResource => {
    const [path, entity] = [pathKey(resource.collectionPath), resource.entity]
    if (entity && !byPath.has(path)) byPath.set(path, entity)
    return !!entity && byPath.get(path) === entity
  })
  const routing: Routing = { resources, routes: new Map(), creatable: new Set() }
  for (const operation of contract.operations) {
    const route = model.actionOf(operation) as Route | undefined
    if (!route || !resources.includes(route.resource) || !canServe(contract, operation, route)) continue
    routing.routes.set(operation, route)
    const creates = route.role === 'create' || (route.role === 'replace' && declares201(operation))
    if (creates) routing.creatable.add(route.resource.entity)
  }
  return routing
}

/** It needs one parameter to name an item, and bodies that are records rather than text or a download. */
function canServe(contract: Contract, operation: Operation, { role, resource }: Route): boolean {
  const model = resourcesOf(contract)
  if (templateNames(operation.path).length > resource.parents.length + 1) return false
  if (role === 'list' || role === 'read') {
    const payload = model.responseOf(operation)
    return !!payload && (role === 'read' || holdsRecords(payload))
  }
  if (role === 'delete' || !operation.body || model.requestOf(operation)) return true
  if (role === 'create') return takesFiles(contract, operation)
  return role === 'patch' && operation.body.content.some(({ type }) => type === JSON_PATCH_TYPE)
}
