// Which reads a write makes out of date, for the generated queries and the gateway's cache. docs/react.md has the rules.
import { preconditionSubject } from '../behaviour.ts'
import type { Contract, Operation } from '../model.ts'
import { resultSchema } from '../operations.ts'
import { splitTemplate, templateNames } from '../path-template.ts'
import { type Shape, shapeOf } from '../schema/shape.ts'
import { resourcesOf } from './infer.ts'
import type { Entity, Resource, ResourceModel } from './model.ts'
import { pathKey } from './paths.ts'

/** A read's id, with the pairs of path parameters that must agree: a `Target` of templates/query/invalidate.ts. */
export type Target = [id: string, ...pairs: [string, string][]]

/** Resources that share their records are of one kind. */
type Kind = Entity | Resource

interface Read {
  operation: Operation
  path: string
  /** What it lists, or else the item that it reads or is below. */
  resource: Resource | undefined
  relation: 'list' | 'item' | 'below'
  /** The kinds of record in its response, apart from the items that it lists or reads. */
  embeds: Set<Kind>
  /** The kinds whose ids its response has. */
  refersTo: Set<Kind>
}

/** If a change can show in a read, this gives how many of the path parameters that they share must agree. */
type Rule = (read: Read) => number | undefined

/** How many levels of a response are searched for records. */
const DEPTH = 4
const EVERY = 0

/** Gives a function that finds, for a write, the reads that it changes. */
export function invalidationPlanner(contract: Contract, operations: Operation[]): (write: Operation) => Target[] {
  const model = resourcesOf(contract)
  const reads = operations.map((operation) => describeRead(contract, model, operation))
  return (write) => {
    const rules = [byPath(write), ...changedBy(contract, model, write).map((each) => byResource(model, write, each))]
    return reads.flatMap((read): Target[] => {
      const found = rules.flatMap((rule) => rule(read) ?? [])
      if (found.length === 0) return []
      return [[read.operation.id, ...sharedParameters(write, read.operation).slice(0, Math.min(...found))]]
    })
  }
}

function kindOf(resource: Resource): Kind {
  return resource.entity ?? resource
}

function describeRead(contract: Contract, model: ResourceModel, operation: Operation): Read {
  const container = model.containerOf(operation)
  const resource = container ?? model.subjectOf(operation)
  const relation = container ? 'list' : model.actionOf(operation) ? 'item' : 'below'
  const own = relation === 'below' ? undefined : model.responseOf(operation)?.shape
  const [embeds, refersTo] = [new Set<Kind>(), new Set<Kind>()]
  const schema = resultSchema(operation)
  let level = new Set(schema ? [shapeOf(contract.schemas, schema)] : [])
  // Only the first level that has the read's own kind is its items. Lower down, as in `parent`, it is another record.
  let isOwnAhead = !!own
  for (let depth = 0; depth < DEPTH; depth++) {
    const inner = new Set<Shape>()
    const hasOwn: boolean = isOwnAhead && [...level].some((shape) => shape === own || shape.name === own?.name)
    for (const shape of level) {
      const described = model.describedBy(shape)
      const isOwn = isOwnAhead && described && resource && kindOf(described) === kindOf(resource)
      if (described && !isOwn) embeds.add(kindOf(described))
      if (shape.types.has('array')) inner.add(shape.items)
      for (const [name, field] of shape.properties) {
        inner.add(field)
        const referenced = model.referencedBy(name)
        if (referenced) refersTo.add(kindOf(referenced))
      }
    }
    if (hasOwn) isOwnAhead = false
    level = inner
  }
  return { operation, path: pathKey(operation.path), resource, relation, embeds, refersTo }
}

interface Change {
  resource: Resource
  /** `parent` is a change to something below the item, which may show in the item as a count or a total. */
  how: 'create' | 'update' | 'delete' | 'parent'
}

function changedBy(contract: Contract, model: ResourceModel, write: Operation): Change[] {
  const action = model.actionOf(write)
  const path = pathKey(write.path)
  const created = model.resources.filter(({ creates }) => creates.includes(write))
  const changes: Change[] = created.map((resource) => ({ resource, how: 'create' }))
  const add = (resource: Resource | undefined, how: Change['how']): void => {
    if (resource) changes.push({ resource, how })
  }
  // A create with no read beside it, as in `POST /orders/{id}/payment`, is an action on the item above.
  const isStep =
    !action || (action.role === 'create' && action.resource.itemPath === undefined && !action.resource.list)
  const removes = action?.role === 'delete' || (!action && write.method === 'DELETE')
  if (isStep) {
    add(model.subjectOf(write), 'update')
    // `DELETE /pets` and `POST /pets/import` may change any pet.
    for (const resource of model.resources) {
      const isOn = isOnCollection(path, pathKey(resource.collectionPath))
      if (isOn && resource.itemPath !== undefined) add(resource, removes ? 'delete' : 'update')
    }
    // `PATCH /me` changes the user that it, or `GET /me`, responds with.
    for (const operation of [write, preconditionSubject(contract, write)]) {
      const described = operation && shownBy(contract, model, operation)
      if (!changes.some(({ resource }) => described && kindOf(resource) === kindOf(described))) add(described, 'update')
    }
  } else if (action.role !== 'create' || action.parameter !== undefined) {
    add(action.resource, removes ? 'delete' : 'update')
  }
  for (const { resource } of [...changes]) for (const parent of resource.parents) add(parent.resource, 'parent')
  return changes
}

/** The resource of which an operation responds with an item. */
function shownBy(contract: Contract, model: ResourceModel, operation: Operation): Resource | undefined {
  const schema = resultSchema(operation)
  const shapes = [schema && shapeOf(contract.schemas, schema), model.responseOf(operation)?.shape]
  return shapes.map((shape) => shape && model.describedBy(shape)).find(Boolean)
}

/** Whether a path is the collection's, or is below it without naming an item. */
function isOnCollection(path: string, collection: string): boolean {
  return collection !== '' && isWithin(path, collection) && !path.slice(collection.length).includes('{')
}

function isWithin(path: string, above: string): boolean {
  return path.startsWith(above) && ['', '/', ':'].includes(path.charAt(above.length))
}

function byResource(model: ResourceModel, write: Operation, { resource, how }: Change): Rule {
  const kind = kindOf(resource)
  const homes = resource.entity?.resources ?? [resource]
  const collections = homes.map(({ collectionPath }) => pathKey(collectionPath))
  const items = homes.flatMap(({ itemPath }) => (itemPath === undefined ? [] : pathKey(itemPath)))
  const parents = resource.parents.length
  // An update may move the item to another parent.
  const mayMove = how === 'update' && !!model.requestOf(write) && resource.parents.some((each) => each.foreignKey)
  return (read) => {
    const isSameKind = !!read.resource && kindOf(read.resource) === kind
    if (how !== 'parent' && read.embeds.has(kind)) return EVERY
    if (how === 'delete' && !isSameKind && read.refersTo.has(kind)) return EVERY
    if ((isSameKind && read.relation === 'list') || collections.some((path) => isOnCollection(read.path, path))) {
      return mayMove ? EVERY : parents
    }
    if (how === 'create') return undefined
    const isReached =
      how === 'parent'
        ? isSameKind && read.relation === 'item'
        : isSameKind || items.some((path) => isWithin(read.path, path))
    return isReached ? parents + 1 : undefined
  }
}

/** For what is no resource: `PUT /settings/theme` changes `GET /settings`, and `PUT /settings` the theme. */
function byPath(write: Operation): Rule {
  const path = pathKey(write.path)
  const { length } = templateNames(write.path)
  return (read) => {
    const isAbove = read.path === path || (read.path !== '' && isWithin(path, read.path))
    return isAbove || isOnCollection(read.path, path) ? length : undefined
  }
}

/** The path parameters in the part with which both paths start. */
function sharedParameters(write: Operation, read: Operation): [string, string][] {
  const [ours, theirs] = [splitTemplate(write.path), splitTemplate(read.path)]
  const pairs: [string, string][] = []
  for (let at = 1; at < ours.length && at < theirs.length && ours[at - 1] === theirs[at - 1]; at += 2) {
    pairs.push([ours[at] as string, theirs[at] as string])
  }
  return pairs
}
