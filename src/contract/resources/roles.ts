import type { Operation, Role } from '../model.ts'
import { resultSchema } from '../operations.ts'
import type { Shape } from '../schema/shape.ts'
import { keyOf } from './keys.ts'
import type { Described, Payload, Resource } from './model.ts'
import { type Group, isAlias, isOnItem } from './paths.ts'
import {
  batchIn,
  type Expected,
  holdsRecords,
  isSameItem,
  itemIn,
  listIn,
  mayBeSameItem,
  requestSchema,
  responseSchema,
  takesFiles,
} from './payloads.ts'

const ON_ITEM: Record<string, Role> = { GET: 'read', PUT: 'replace', PATCH: 'patch', POST: 'patch', DELETE: 'delete' }

/** Whether it declares that it creates something, which a PUT then does where there is no item. */
export function declares201({ responses }: Operation): boolean {
  return responses.some(({ status }) => status === '201')
}

function isCreatingPost(operation: Operation): boolean {
  const stated = operation.resource?.role
  return operation.method === 'POST' && (stated ? stated === 'create' : declares201(operation))
}

export function expectedIn(operation: Operation, name: string, shape?: Shape): Expected {
  return { name, shape, wrapper: operation.resource?.wrapper }
}

/**
 * What each operation of a group does to its items, and the fullest description of those. `namesakes` are the
 * resources at other paths that have the same name.
 */
export function rolesIn(
  contract: Described,
  { resource, onCollection, onItem }: Group,
  namesakes: Resource[],
): { roles: Map<Operation, Role>; item: Payload | undefined } {
  const { name, collectionPath, itemPath } = resource
  const roles = new Map<Operation, Role>()
  const assign = (operation: Operation, guess: Role | false | undefined): void => {
    const role = operation.resource?.role ?? guess
    if (role && role !== 'none') roles.set(operation, role)
  }
  const listOf = (get: Operation): Payload | undefined =>
    listIn(contract, responseSchema(contract, get), expectedIn(get, name))

  for (const operation of onItem) {
    assign(operation, isCreatingPost(operation) ? 'create' : ON_ITEM[operation.method])
  }
  const isListable = !collectionPath.endsWith('}') || isCollectionByParameter(resource, onCollection, listOf)
  const onOwn = isListable ? onCollection : []
  for (const get of onOwn.filter((each) => each.method === 'GET' && !isAlias(each))) {
    assign(get, !!(itemPath || listOf(get)) && 'list')
  }
  const [post] = onOwn.filter(({ method }) => method === 'POST')
  const posted = post && itemIn(contract, requestSchema(contract, post), expectedIn(post, name))?.shape
  const item = itemOf(contract, roles, name, posted)?.shape

  for (const operation of onOwn.filter((each) => !roles.has(each))) {
    const expected = expectedIn(operation, name, item)
    const sent = itemIn(contract, requestSchema(contract, operation), expected)
    if (operation.method === 'GET') {
      const list = isAlias(operation) && listOf(operation)
      assign(operation, !!list && holdsRecords(list) && (item ? mayBeSameItem(list.shape, item) : !!itemPath) && 'list')
    } else if (operation.method === 'POST') {
      const isListed = [...roles.values()].includes('list')
      const isCollection =
        (isListed || !!itemPath || namesakes.length > 0) && (!isOnItem(operation) || declares201(operation))
      assign(operation, isCollection && addsItems(contract, operation, expected) && 'create')
    } else {
      // Some contracts replace an item at its collection, by the id in the body.
      const key = sent && onItem[0] && keyOf(sent.shape, name, onItem[0])
      const hasId = !!sent && !!item && !!key && isSameItem(sent.shape, item) && !isOnItem(operation)
      assign(operation, operation.method === 'PUT' && hasId && 'replace')
    }
  }
  return { roles, item: itemOf(contract, roles, name, posted) }
}

/** `/files/{folderId}` is the path of an item, unless it reads none and has a create or items of its own. */
function isCollectionByParameter(
  { itemPath }: Resource,
  operations: Operation[],
  listOf: (get: Operation) => Payload | undefined,
): boolean {
  const get = operations.find((each) => each.method === 'GET' && resultSchema(each))
  const creates = operations.some(isCreatingPost)
  const hasItems = !!itemPath && /\}\/\{[^{}]+\}$/.test(itemPath)
  if (operations.some(({ resource }) => resource?.role === 'list')) return true
  if (!get) return creates && hasItems
  const list = listOf(get)
  return !!list && (creates || (hasItems && list.wrapper.length === 0))
}

/** Whether a POST to a collection adds to it: one item, a batch, or an item for each file. */
function addsItems(contract: Described, operation: Operation, expected: Expected): boolean {
  const [request, response] = [requestSchema(contract, operation), responseSchema(contract, operation)]
  const item = expected.shape
  if (!item || declares201(operation)) return true
  const [sent, returned] = [itemIn(contract, request, expected), itemIn(contract, response, expected)]
  const isOfItem = (payload: Payload | undefined): boolean => !!payload && mayBeSameItem(payload.shape, item)
  const returnsMany = !!batchIn(contract, response, expected)
  if (takesFiles(contract, operation)) return returnsMany || isOfItem(returned)
  if (batchIn(contract, request, expected)) return returnsMany || isOfItem(returned) || !response
  // One that takes no list but returns one is a search.
  return !returnsMany && (isOfItem(sent) || isOfItem(returned) || (!sent && !returned))
}

/** `posted` is what the collection takes, which helps to tell an item from its wrapper. */
function itemOf(contract: Described, roles: Map<Operation, Role>, name: string, posted?: Shape): Payload | undefined {
  const withRole = (wanted: Role): Operation[] => [...roles].flatMap(([each, role]) => (role === wanted ? [each] : []))
  const listed = withRole('list')
    .flatMap((list) => listIn(contract, responseSchema(contract, list), expectedIn(list, name)) ?? [])
    .filter(holdsRecords)
  const found = (operation: Operation, schemaIn: typeof requestSchema): Payload | [] =>
    itemIn(contract, schemaIn(contract, operation), expectedIn(operation, name, listed[0]?.shape ?? posted)) ?? []
  const all = [
    ...withRole('read').flatMap((read) => found(read, responseSchema)),
    ...listed,
    ...withRole('create').flatMap((create) => [found(create, responseSchema), found(create, requestSchema)].flat()),
  ]
  return all.find(({ shape }) => shape.properties.size > 0) ?? all[0]
}
