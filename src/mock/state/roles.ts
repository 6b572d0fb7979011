import type { Contract, Operation } from '../../contract/model.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { answeredBy, heldIn, JSON_PATCH_TYPE, listedIn, takenBy } from './bodies.ts'
import { keyOf } from './keys.ts'
import { isAlike, isSame } from './likeness.ts'
import type { Held, Role } from './model.ts'
import { takesFiles } from './uploads.ts'

/** The operations on a path, and on the path of its items. */
export interface Group {
  path: string
  own: Operation[]
  onItem: Operation[]
}

/** What each operation of a group does to its items. `elsewhere` are the items of other paths that end alike. */
export function rolesIn(contract: Contract, { own, onItem }: Group, elsewhere: Shape[]): Map<Operation, Role> {
  const roles = new Map<Operation, Role>()
  for (const operation of onItem) {
    const role = roleOnItem(contract, operation)
    if (role) roles.set(operation, role)
  }
  const list = own.find((each) => each.method === 'GET' && listedIn(contract, answeredBy(contract, each)))
  if (list) roles.set(list, 'list')
  const item = itemOf(contract, roles)?.shape
  for (const operation of own) {
    const sent = heldIn(contract, takenBy(contract, operation))
    const made = heldIn(contract, answeredBy(contract, operation))
    const isKnown = made && elsewhere.some((other) => isSame(other, made.shape))
    const isCreate = item ? makes(contract, operation, item) : (sent || made) && (roles.size > 0 || isKnown)
    if (operation.method === 'POST' && isCreate) roles.set(operation, 'create')
    // Some contracts replace an item at its collection, by the id in the body.
    const hasId = sent && onItem[0] && sent.shape.properties.has(keyOf(sent.shape, '', onItem[0])[0] as string)
    if (operation.method === 'PUT' && hasId && item && isSame(sent.shape, item)) roles.set(operation, 'replace')
  }
  return roles
}

function roleOnItem(contract: Contract, operation: Operation): Role | undefined {
  const { method, body } = operation
  if (method === 'GET') return heldIn(contract, answeredBy(contract, operation)) && 'read'
  if (method === 'DELETE') return 'delete'
  if (method === 'PATCH' && body?.content.some(({ type }) => type === JSON_PATCH_TYPE)) return 'patch'
  if (body && !heldIn(contract, takenBy(contract, operation))) return undefined
  return method === 'PUT' ? 'replace' : method === 'PATCH' || method === 'POST' ? 'patch' : undefined
}

/** Whether a POST makes items of a shape: one, a batch, or one for each file. */
export function makes(contract: Contract, operation: Operation, item: Shape): boolean {
  const [taken, answered] = [takenBy(contract, operation), answeredBy(contract, operation)]
  const isOfItem = (held: Held | undefined): boolean => !!held && isAlike(held.shape, item)
  const answersMany = !!batchIn(contract, answered, item)
  if (batchIn(contract, taken, item) || takesFiles(contract, operation)) {
    return answersMany || isOfItem(heldIn(contract, answered)) || (!answered && !takesFiles(contract, operation))
  }
  // One that takes no list but answers with one is a search.
  if ((answersMany && !creates(operation)) || (operation.body && !heldIn(contract, taken))) return false
  return answersMany || isOfItem(heldIn(contract, taken)) || isOfItem(heldIn(contract, answered))
}

/** Finds a list of items in a body. An item that holds others of its sort, as a folder does, is not one. */
export function batchIn(contract: Contract, schema: Held['schema'] | undefined, item: Shape): Held | undefined {
  const [listed, whole] = [listedIn(contract, schema), heldIn(contract, schema)]
  if (!listed || (whole && isSame(whole.shape, item))) return undefined
  if (!whole) return isAlike(listed.shape, item) ? listed : undefined
  const isEnvelope = /^(items|data|results)$/.test(listed.field ?? '') || !isAlike(whole.shape, item)
  return isEnvelope && isSame(listed.shape, item) ? listed : undefined
}

/** Whether it declares that it makes something, which a PUT then does where there is no item. */
export function creates(operation: Operation): boolean {
  return operation.responses.some(({ status }) => status === '201')
}

/** The fullest description of a group's items. */
export function itemOf(contract: Contract, roles: Map<Operation, Role>): Held | undefined {
  const withRole = (wanted: Role): Operation[] => [...roles].flatMap(([each, role]) => (role === wanted ? [each] : []))
  const found = [
    ...withRole('read').map((read) => heldIn(contract, answeredBy(contract, read))),
    ...withRole('list').map((list) => listedIn(contract, answeredBy(contract, list))),
    ...withRole('create').flatMap((create) =>
      [answeredBy(contract, create), takenBy(contract, create)].map((schema) => heldIn(contract, schema)),
    ),
  ].filter((held) => held !== undefined)
  return found.find(({ shape }) => shape.properties.size > 0) ?? found[0]
}
