import type { Operation, ResourceHints, Role } from '../model.ts'
import { resultSchema, successResponses } from '../operations.ts'
import { templateNames } from '../path-template.ts'
import { shapeOf } from '../schema/shape.ts'
import { plainName } from './collections.ts'
import { fallbackKey, keyOf, keyParameter, keySchemaOf, nounsOf, parentsOf } from './keys.ts'
import type { Action, Described, Entity, Payload, Resource, ResourceModel } from './model.ts'
import { namesAnother } from './names.ts'
import { type Group, groupByPath, hasValueInPath, isOnItem, itemPathOf, pathKey } from './paths.ts'
import { batchIn, isSameItem, itemIn, listIn, mayBeSameItem, requestSchema, responseSchema } from './payloads.ts'
import { declares201, expectedIn, rolesIn } from './roles.ts'

const models = new WeakMap<Operation[], ResourceModel>()

/** The resources of a contract. They are inferred at the first call, so a server does not pay for them at start-up. */
export function resourcesOf(contract: Described): ResourceModel {
  if (!models.has(contract.operations)) models.set(contract.operations, new Inference(contract))
  return models.get(contract.operations) as ResourceModel
}

class Inference implements ResourceModel {
  readonly resources: Resource[] = []
  readonly #contract: Described
  readonly #actions = new Map<Operation, Action>()
  readonly #byItem = new Map<string, Resource>()
  readonly #byCollection = new Map<string, Resource>()
  readonly #byName = new Map<string, Resource[]>()
  readonly #bySchema = new Map<string, Resource>()
  readonly #byId: Map<string, Operation>

  constructor(contract: Described) {
    this.#contract = contract
    this.#byId = new Map(contract.operations.map((operation) => [operation.id, operation]))
    // Those with operations on their items go first, since they say best what an item and its id are.
    const onRecords = contract.operations.filter((operation) => !hasValueInPath(operation))
    const groups = groupByPath(onRecords).sort((a, b) => Number(!a.onItem[0]) - Number(!b.onItem[0]))
    for (const group of groups) this.#add(group)
    for (const group of groups) {
      const stated = hintOf(group, 'parentKey')
      group.resource.parents = parentsOf(group.resource, (path) => this.#byItem.get(path), stated)
    }
    for (const operation of onRecords) this.#addLinkedCreate(operation)
    for (const [operation, action] of this.#actions) this.#file(operation, action)
    for (const resource of this.resources) {
      // `/pets/name={name}` is a second way to the items of `/pets`.
      const { list, creates } = this.#byCollection.get(pathKey(resource.collectionPath)) as Resource
      resource.list ??= list
      if (resource.creates.length === 0) resource.creates = creates
    }
  }

  actionOf(operation: Operation): Action | undefined {
    return this.#actions.get(operation)
  }

  subjectOf(operation: Operation): Resource | undefined {
    return hasValueInPath(operation) ? undefined : this.#byItem.get(pathKey(itemPathOf(operation.path) ?? ''))
  }

  containerOf(operation: Operation): Resource | undefined {
    const action = this.#actions.get(operation)
    if (action) return action.parameter === undefined ? action.resource : undefined
    return operation.resource?.role === 'none' ? undefined : this.#byCollection.get(pathKey(operation.path))
  }

  requestOf(operation: Operation): Payload | undefined {
    return this.payloadIn(operation, requestSchema(this.#contract, operation))
  }

  responseOf(operation: Operation): Payload | undefined {
    return this.payloadIn(operation, responseSchema(this.#contract, operation))
  }

  payloadIn: ResourceModel['payloadIn'] = (operation, schema) => {
    const { role, resource } = this.#actions.get(operation) ?? {}
    const expected = expectedIn(operation, (resource ?? this.subjectOf(operation))?.name ?? '', resource?.entity?.shape)
    if (role === 'list') return listIn(this.#contract, schema, expected)
    return (role === 'create' && batchIn(this.#contract, schema, expected)) || itemIn(this.#contract, schema, expected)
  }

  referencedBy(field: string): Resource | undefined {
    const word = plainName(field).match(/^(.+?)(uu)?ids?$/)?.[1] ?? ''
    for (let start = 0; start < word.length; start++) {
      const found = this.#byName.get(word.slice(start))?.filter(({ itemPath }) => itemPath)
      if (found?.length) return found.sort((a, b) => a.collectionPath.length - b.collectionPath.length)[0]
    }
    return undefined
  }

  describedBy: ResourceModel['describedBy'] = ({ name }) => (name === undefined ? undefined : this.#bySchema.get(name))

  linkToCreated(operation: Operation): ReturnType<ResourceModel['linkToCreated']> {
    if (operation.method !== 'POST' || operation.resource?.role === 'none') return undefined
    const container = this.containerOf(operation)
    const responses = successResponses(operation).filter(({ status }) => container?.itemPath || /^20[12]$/.test(status))
    for (const link of responses.flatMap(({ links }) => links)) {
      const target = this.#byId.get(link.target)
      const resource = target && this.subjectOf(target)
      const last = target && link.parameters.find(({ name }) => name === keyParameter(target)?.name)?.parts[0]
      if (!resource || !last || last.from === 'constant' || resource === this.subjectOf(operation)) continue
      const isOwnId =
        link.rel === 'self' || (last.from === 'response.body' && /^(data\/)?id$/.test(last.path.join('/')))
      if (container?.itemPath ? resource === container : isOwnId) return { link, target }
    }
    return undefined
  }

  #add(group: Group): void {
    const { resource } = group
    resource.name = hintOf(group, 'name') ?? resource.name
    const namesakes = this.#byName.get(plainName(resource.name)) ?? []
    const { roles, item } = rolesIn(this.#contract, group, namesakes)
    if (roles.size === 0 && resource.itemPath === undefined) return
    resource.entity = this.#entityFor(group, roles, item, namesakes)
    resource.entity?.resources.push(resource)
    this.resources.push(resource)
    this.#byName.set(plainName(resource.name), [...namesakes, resource])
    if (resource.itemPath !== undefined) this.#byItem.set(pathKey(resource.itemPath), resource)
    const collection = pathKey(resource.collectionPath)
    if (group.onCollection.length > 0 || !this.#byCollection.has(collection))
      this.#byCollection.set(collection, resource)
    for (const [operation, role] of roles) {
      const isOnCollection = group.onCollection.includes(operation)
      // `GET /files/{folderId}` is in two groups, and a role on a collection is the more telling one.
      if (!isOnCollection && this.#actions.has(operation)) continue
      if (isOnCollection && role !== 'list' && role !== 'create' && isOnItem(operation)) continue
      this.#actions.set(operation, { role, resource, ...(!isOnCollection && namingIn(operation, role, group)) })
    }
  }

  #entityFor(
    group: Group,
    roles: Map<Operation, Role>,
    item: Payload | undefined,
    namesakes: Resource[],
  ): Entity | undefined {
    const { name, collectionPath } = group.resource
    const fits = ({ entity, collectionPath: other }: Resource): boolean => {
      if (!entity) return false
      if (hintOf(group, 'name')) return true
      if (pathKey(other) === pathKey(collectionPath)) return !item || mayBeSameItem(entity.shape, item.shape)
      return !!item && !collectionPath.endsWith('}') === !other.endsWith('}') && isSameItem(entity.shape, item.shape)
    }
    const known = namesakes.find(fits)?.entity
    const isOnlyAdded = [...roles].every(([each, role]) => role === 'create' && !isOnItem(each))
    if (known || !item || isOnlyAdded) return known
    const { schema, shape } = item
    const depth = templateNames(collectionPath).length + 1
    const naming = group.onItem.filter(
      (each) => templateNames(each.path).length === depth && !isForeign(each, roles.get(each), group, shape),
    )
    // Where one path says `{name}` and another `{id}`, it is the id that tells items apart.
    const onItem = naming.find((each) => keyOf(shape, name, each)?.join() === 'id') ?? naming[0]
    const isPosted =
      group.onCollection.some((each) => roles.has(each) && each.method === 'POST') || !naming.some(declares201)
    const key =
      hintOf(group, 'key') ?? (onItem && keyOf(shape, name, onItem)) ?? fallbackKey(shape, name, onItem, isPosted)
    return { name, schema, shape, key, keySchema: keySchemaOf(this.#contract, shape, key, onItem), resources: [] }
  }

  /** `POST /signup` creates a user if its response links to that user. */
  #addLinkedCreate(operation: Operation): void {
    const target = this.linkToCreated(operation)?.target
    const resource = target && this.subjectOf(target)
    if (!resource || this.#actions.get(operation)?.resource === resource) return
    const hasSameParents = templateNames(operation.path).length === resource.parents.length
    if (hasSameParents && !this.#actions.has(operation)) this.#actions.set(operation, { role: 'create', resource })
    else resource.creates.push(operation)
  }

  #file(operation: Operation, { role, resource, parameter }: Action): void {
    if (role === 'create') resource.creates.push(operation)
    else if (role === 'list' || (role !== 'patch' && parameter !== undefined)) resource[role] ??= operation
    const schema = resource.read === operation && resultSchema(operation)
    for (const shape of schema ? [shapeOf(this.#contract.schemas, schema), this.responseOf(operation)?.shape] : []) {
      if (shape?.name !== undefined && !this.#bySchema.has(shape.name)) this.#bySchema.set(shape.name, resource)
    }
  }
}

function hintOf<Name extends keyof ResourceHints>({ onItem, onCollection }: Group, name: Name): ResourceHints[Name] {
  const own = [...onItem, ...onCollection.filter((each) => !isOnItem(each) || each.resource?.role)]
  return own.find(({ resource }) => resource?.[name] !== undefined)?.resource?.[name]
}

/** In `POST /files/{folderId}` beside `GET /files/{id}`, the parameter does not name the new file. */
function isForeign(
  operation: Operation,
  role: Role | undefined,
  { resource, onItem }: Group,
  shape?: Payload['shape'],
): boolean {
  const parameter = keyParameter(operation)?.name ?? ''
  const isShared = onItem.some((each) => each.method !== 'POST' && keyParameter(each)?.name === parameter)
  return role === 'create' && !isShared && namesAnother(parameter, nounsOf(resource.name, shape))
}

/** How the path of an operation on an item names that item. */
function namingIn(operation: Operation, role: Role, group: Group): Pick<Action, 'parameter' | 'key'> {
  const { name, entity } = group.resource
  if (isForeign(operation, role, group, entity?.shape)) return {}
  const key = operation.resource?.key ?? hintOf(group, 'key') ?? (entity && keyOf(entity.shape, name, operation))
  return { parameter: keyParameter(operation)?.name, key }
}
