import type { Expression, Operation, Parameter } from '../model.ts'
import { successResponses } from '../operations.ts'
import { splitTemplate, templateNames } from '../path-template.ts'
import { type Shape, shapeOf } from '../schema/shape.ts'
import { plainName, SIZE } from './collections.ts'
import { resourcesOf } from './infer.ts'
import { keyParameter } from './keys.ts'
import type { Described, Resource } from './model.ts'
import { fieldNamed, isScalar, shapeAt } from './names.ts'
import { pathKey } from './paths.ts'
import { dataSchema, hasField, isSameItem } from './payloads.ts'

/** A field that holds the id of another record, or a list of such ids. docs/resources.md gives the rules. */
export interface Reference {
  resource: Resource
  read: Operation
  /** Where the id of each of the record's parents is: in a field beside this one, or else in the request's path. */
  parents: { field: string | undefined; pathIndex: number | undefined }[]
}

/** How to list and search the records that a reference may hold. */
export interface Catalog {
  list: Operation
  /** Where a listed item has the id that `read` takes. */
  key: string[]
  search: Parameter | undefined
  size: Parameter | undefined
}

/** Words that say what a record is to its holder. Others, as in `stripeCustomerId`, may mean another system's id. */
const ROLES =
  /^(parent|child|previous|prev|next|first|last|latest|current|new|old|original|default|primary|secondary|main|source|target|destination|from|to|related|linked|assigned|assignee|owner|author|creator|billing|shipping|home|away|favou?rite|featured|created|updated|modified|approved|by)*$/
const ID = /^(.+?)(?:[-_](?:uu)?ids?|[-_](?:UU)?IDS?|(?<=[a-z\d])(?:Id|ID|Uuid|UUID)s?)$/
/** The best first. */
const SEARCHES = [/^(q|query|search|search(term|text|query)|term|keywords?)$/, /^(name|title)(contains|like)$/]

const known = new WeakMap<Operation, Map<Shape | undefined, Map<string, Reference | undefined>>>()

/** What a field of `holder` refers to, in a request or response of `operation`. A query parameter has no holder. */
export function referenceOf(
  contract: Described,
  operation: Operation,
  holder: Shape | undefined,
  name: string,
  field: Shape,
): Reference | undefined {
  const byHolder = known.get(operation) ?? new Map()
  const byName = byHolder.get(holder) ?? new Map()
  known.set(operation, byHolder.set(holder, byName))
  if (!byName.has(name)) byName.set(name, infer(contract, operation, holder, name, field))
  return byName.get(name)
}

function infer(
  contract: Described,
  operation: Operation,
  holder: Shape | undefined,
  name: string,
  field: Shape,
): Reference | undefined {
  const id = field.types.has('array') ? field.items : field
  const stated = field.get('x-reference') ?? id.get('x-reference')
  if (stated === false || !isScalar(id) || id.types.has('boolean') || id.binary) return undefined
  const readable = resourcesOf(contract).resources.filter(({ read }) => read)
  const linked = linkedFields(contract).filter(
    // `newspaperSlug` means the same wherever it is, and `buyer` need not.
    (each) => each.name === name && (each.holder === holder || isNamedAfterKey(each)),
  )
  const candidates =
    stated !== undefined
      ? readable.filter(({ collectionPath }) => pathKey(collectionPath) === pathKey(stated))
      : linked.length > 0
        ? linked.map(({ resource }) => resource)
        : named(contract, readable, holder, name).filter((each) => takesId(contract, each, id))
  const reachable = candidates
    .filter((resource) => stated !== undefined || !isOwnKey(resource, holder, name))
    .flatMap((resource) => {
      const parents = parentsFor(resource, operation, holder)
      return parents ? { resource, read: resource.read as Operation, parents } : []
    })
  // Of `/blog/tags` and `/shop/tags`, a field in the shop means the second. Where neither is nearer, it is no link.
  const nearness = ({ resource }: Reference): number => sharedSegments(resource.collectionPath, operation.path)
  const [best, ...others] = reachable.sort((a, b) => nearness(b) - nearness(a) || a.parents.length - b.parents.length)
  const isRival = (other: Reference): boolean =>
    !!best && nearness(other) === nearness(best) && other.resource.entity !== best.resource.entity
  return others.some(isRival) ? undefined : best
}

/** The resources that a name such as `productId`, `tag_ids` or `previousOwnerId` may mean. */
function named(contract: Described, readable: Resource[], holder: Shape | undefined, name: string): Resource[] {
  const noun = plainName(name.match(ID)?.[1] ?? '')
  if (noun === '') return []
  const exact = readable.filter((resource) => plainName(resource.name) === noun)
  if (exact.length > 0) return exact
  const linked = linkedFields(contract).filter((each) =>
    [each.rel, each.name.match(ID)?.[1] ?? ''].map(plainName).includes(noun),
  )
  if (linked.length > 0) return linked.map(({ resource }) => resource)
  if (noun === 'parent') {
    // A record within another, such as a comment on a post, could mean either by it.
    return readable.filter(({ entity, parents }) => entity && holder && !parents[0] && isFormOf(holder, entity.shape))
  }
  return readable.filter((resource) => {
    const own = plainName(resource.name)
    return own !== '' && noun.endsWith(own) && ROLES.test(noun.slice(0, -own.length))
  })
}

/** `userId` does not fit `/users/{username}`, and a number does not fit where a UUID is wanted. */
function takesId(contract: Described, { read, entity }: Resource, id: Shape): boolean {
  const parameter = keyParameter(read as Operation)
  if (!parameter || id.get('enum')) return false
  const key = resourcesOf(contract).actionOf(read as Operation)?.key
  if (!/id$/i.test(key?.at(-1) ?? parameter.name)) return false
  const inBody = entity && key && shapeAt(entity.shape, key)
  const wanted = inBody && inBody.types.size > 0 ? inBody : shapeOf(contract.schemas, parameter.schema)
  const isNumber = ({ types }: Shape): boolean => types.has('integer') || types.has('number')
  if (id.types.size === 0 || wanted.types.size === 0) return true
  return (isNumber(id) && isNumber(wanted)) || (id.types.has('string') && wanted.types.has('string'))
}

/** A pet's own `petId` refers to nothing else. */
function isOwnKey({ entity }: Resource, holder: Shape | undefined, name: string): boolean {
  if (!entity || !holder || !isFormOf(holder, entity.shape)) return false
  return entity.key.join() === name || plainName(name) === `${plainName(entity.name)}id`
}

/** Whether a shape is that of the item, or of what creates or changes one. */
function isFormOf(shape: Shape, item: Shape): boolean {
  return shape === item || isSameItem(shape, item)
}

function parentsFor(
  { collectionPath, parents, entity }: Resource,
  { path }: Operation,
  holder: Shape | undefined,
): Reference['parents'] | undefined {
  const [theirs, ours] = [splitTemplate(collectionPath), splitTemplate(path)]
  const found = templateNames(collectionPath).map((parameter, index) => {
    const before = (parts: string[]): string => parts.filter((_, at) => at % 2 === 0 && at <= index * 2).join('{}')
    const isInPath = ours.length > index * 2 + 1 && before(ours) === before(theirs)
    const parent = parents[index]
    const { name, entity: above } = parent?.resource ?? {}
    const byKey = above && `${name}${above.key.at(-1)}`
    // A bare `id` or `slug` is the holder's own.
    const names = [ID.test(parameter) && parameter, parent?.foreignKey, byKey, `${name}Id`].filter(
      (each): each is string => !!each && each !== entity?.key.join(),
    )
    return { field: holder && fieldNamed(holder, names), pathIndex: isInPath ? index : undefined }
  })
  return found.every(({ field, pathIndex }) => field !== undefined || pathIndex !== undefined) ? found : undefined
}

function sharedSegments(a: string, b: string): number {
  const [left, right] = [pathKey(a).split('/'), pathKey(b).split('/')]
  const differs = left.findIndex((segment, index) => segment !== right[index])
  return differs < 0 ? left.length : differs
}

/** A field that a declared link passes to a read as its id. */
interface LinkedField {
  holder: Shape
  name: string
  rel: string
  resource: Resource
}

function isNamedAfterKey({ name, resource }: LinkedField): boolean {
  return plainName(name) === plainName(resource.name + resource.entity?.key.at(-1)) && !ID.test(name)
}

const linkedByContract = new WeakMap<Operation[], LinkedField[]>()

function linkedFields(contract: Described): LinkedField[] {
  const { operations, schemas } = contract
  let found = linkedByContract.get(operations)
  if (found) return found
  const { resources } = resourcesOf(contract)
  const byRead = new Map(resources.flatMap((resource) => (resource.read ? [[resource.read.id, resource]] : [])))
  found = operations.flatMap(successResponses).flatMap(({ links, content }) =>
    links.flatMap(({ rel, target, parameters, when }) => {
      const resource = byRead.get(target)
      const key = resource && keyParameter(resource.read as Operation)?.name
      const parts: Expression[] = parameters.find((each) => each.in === 'path' && each.name === key)?.parts ?? []
      const path = parts.length === 1 && parts[0]?.from === 'response.body' ? parts[0].path : []
      const name = path.at(-1)
      const schema = name === undefined ? undefined : dataSchema(contract, content)
      if (!resource || !schema || name === undefined || rel === 'self' || /^(uu)?id$/i.test(name)) return []
      // With a condition, the field means this resource only sometimes.
      return when.length > 0
        ? []
        : { holder: shapeAt(shapeOf(schemas, schema), path.slice(0, -1)), name, rel, resource }
    }),
  )
  linkedByContract.set(operations, found)
  return found
}

/** None if the records have no list that can be read with their parents' ids alone, or it lacks their ids. */
export function catalogOf(contract: Described, { resource: { list, parents }, read }: Reference): Catalog | undefined {
  const model = resourcesOf(contract)
  const item = list?.method === 'GET' ? model.responseOf(list)?.shape : undefined
  const key = model.actionOf(read)?.key
  if (!list || !item || !key || !hasField(item, key) || templateNames(list.path).length !== parents.length)
    return undefined
  const query = list.parameters.filter((each) => each.in === 'query')
  if (query.some(({ required }) => required)) return undefined
  const texts = query.filter(({ schema }) => shapeOf(contract.schemas, schema).types.has('string'))
  const search = SEARCHES.map((pattern) => texts.find(({ name }) => pattern.test(plainName(name)))).find(Boolean)
  return { list, key, search, size: query.find(({ name }) => SIZE.test(plainName(name))) }
}
