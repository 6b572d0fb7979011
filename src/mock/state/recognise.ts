import type { Contract, Operation } from '../../contract/model.ts'
import { templateKey } from '../../contract/path-template.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { answeredBy, listedIn, schemaOf } from './bodies.ts'
import { keyOf, keyParameter, parentsOf } from './keys.ts'
import { isAlike, isSame } from './likeness.ts'
import type { Held, Kind, Role, Route, Shelf } from './model.ts'
import { singular } from './names.ts'
import { creates, type Group, itemOf, makes, rolesIn } from './roles.ts'

export interface Layout {
  shelves: Shelf[]
  routes: Map<Operation, Route>
}

const ITEM_SEGMENT = /\/\{[^{}]+\}$/
/** Last segments that stand for the collection before them, as in `/pet/findByStatus` and `/contacts/new`. */
const FINDER = /\/(find|search|list|all|filter|query|by)([A-Z_-][^/{}]*)?$/
const MAKER = /\/(new|add|create|batch|bulk)(With[^/{}]*)?$/

/** Tells collections and their items from the paths, methods and schemas of a contract. */
export function recognise(contract: Contract): Layout {
  const shelves = new Map<string, Shelf>()
  const routes = new Map<Operation, Route>()
  const kinds = new Map<string, Kind[]>()

  function add(operation: Operation, role: Role, shelf: Shelf): void {
    const { kind } = shelf
    const key = ITEM_SEGMENT.test(pathOf(operation)) ? keyOf(kind.shape, kind.noun, operation) : kind.key
    const by = key.join() !== kind.key.join() && kind.shape.properties.has(key[0] as string) ? key : undefined
    routes.set(operation, { role, shelf, by })
    if (role === 'read') shelf.read ??= { operation, key: by ?? kind.key }
    if (role !== 'create' && !(role === 'replace' && creates(operation))) return
    kind.creatable = true
    kind.standsAlone ||= !shelf.path.includes('{')
  }

  // Those that name their items go first, since they say best what an item and its id are.
  const groups = groupsOf(contract).sort((a, b) => Number(b.onItem.length > 0) - Number(a.onItem.length > 0))
  for (const group of groups) {
    if (group.onItem.length === 0 && (FINDER.test(group.path) || MAKER.test(group.path))) continue
    const noun = group.path.split('/').at(-1) || 'items'
    const namesakes = kinds.get(singular(noun)) ?? []
    const roles = rolesIn(
      contract,
      group,
      namesakes.map(({ shape }) => shape),
    )
    const item = itemOf(contract, roles)
    if (!item) continue
    const kind = namesakes.find(({ shape }) => isSame(shape, item.shape)) ?? newKind(contract, noun, item, group.onItem)
    if (!namesakes.includes(kind)) kinds.set(singular(noun), [...namesakes, kind])
    const shelf: Shelf = { path: group.path, kind, parents: [] }
    kind.shelves.push(shelf)
    shelves.set(templateKey(group.path), shelf)
    for (const [operation, role] of roles) add(operation, role, shelf)
  }
  for (const shelf of shelves.values()) shelf.parents = parentsOf(shelf, shelves)

  for (const operation of contract.operations.filter((each) => !routes.has(each))) {
    const [path, suffix] = [pathOf(operation), { GET: FINDER, POST: MAKER }[operation.method]]
    const shelf = suffix?.test(path) && shelves.get(templateKey(path.replace(suffix, '')))
    if (!shelf) continue
    const listed = listedIn(contract, answeredBy(contract, operation))
    if (suffix === FINDER && listed && isAlike(listed.shape, shelf.kind.shape)) add(operation, 'list', shelf)
    if (suffix === MAKER && makes(contract, operation, shelf.kind.shape)) add(operation, 'create', shelf)
  }
  return { shelves: [...shelves.values()], routes }
}

function pathOf(operation: Operation): string {
  return operation.path.replace(/\/?([?#].*)?$/, '')
}

function groupsOf(contract: Contract): Group[] {
  const groups = new Map<string, Group>()
  for (const operation of contract.operations) {
    const path = pathOf(operation).replace(ITEM_SEGMENT, '')
    if (path.endsWith('}')) continue
    const group = groups.get(templateKey(path)) ?? { path, own: [], onItem: [] }
    groups.set(templateKey(path), group)
    group[path === pathOf(operation) ? 'own' : 'onItem'].push(operation)
  }
  return [...groups.values()]
}

function newKind(contract: Contract, noun: string, { schema, shape }: Held, onItem: Operation[]): Kind {
  // Where one path says `{name}` and another `{id}`, it is the id that tells items apart.
  const naming = onItem.find((operation) => keyOf(shape, noun, operation).join() === 'id') ?? onItem[0]
  const key = keyOf(shape, noun, naming)
  const member = key.reduce((outer, name) => outer.member(name), shape)
  const inPath = (naming && keyParameter(naming)?.schema) ?? {}
  // A path is text, so contracts often call an id a string there and an integer in the body, or the reverse.
  const { types } = shapeOf(contract.schemas, inPath)
  const agree = member.types.size === 0 || member.types.has('string') === types.has('string')
  const keySchema = { allOf: [schemaOf(member), agree ? inPath : {}] }
  return { noun, schema, shape, key, keySchema, shelves: [], creatable: false, standsAlone: false }
}
