import { jsonMedia } from '../media-type.ts'
import type { Contract, Expression, Link, Operation, Response } from '../model.ts'
import { resultSchema, successResponses } from '../operations.ts'
import { splitTemplate, templateNames } from '../path-template.ts'
import { type Shape, shapeOf } from '../schema/shape.ts'
import { type Collection, collectionOf } from './collections.ts'
import { resourcesOf } from './infer.ts'
import { keyOf } from './keys.ts'
import { isOnItem } from './paths.ts'
import { hasField } from './payloads.ts'

/** The links of one response, and those of the items in it. */
export interface LinkPlan {
  links: Link[]
  collection: Collection | undefined
  itemLinks: Link[]
}

/**
 * A resource's links are written once, on the GET that reads it. The items of a list get them from there, and so does
 * any other successful response with the same named schema and no links of its own.
 */
export function planLinks(contract: Contract, operation: Operation, response: Response): LinkPlan {
  const schema = (jsonMedia(response.content) ?? response.content[0])?.schema
  const shape = schema && shapeOf(contract.schemas, schema)
  if (!shape || !successResponses(operation).includes(response))
    return { links: response.links, collection: undefined, itemLinks: [] }
  const model = resourcesOf(contract)
  const payload = model.payloadIn(operation, schema)
  const named = readerOf(contract, shape)
  const isList = model.actionOf(operation)?.role === 'list' && payload?.many && payload.wrapper.length <= 1
  const found = isList ? { field: payload.wrapper[0], item: payload.shape } : collectionOf(shape, operation)
  // What is read by its own id is one resource, even if all that it holds is a list.
  const isOne = found?.field !== undefined && named && isOnItem(named) && !readerOf(contract, found.item)
  const collection = isOne ? undefined : found
  const itemReader = collection && (readerOf(contract, collection.item) ?? model.containerOf(operation)?.read)
  const reader = named ?? (payload && readerOf(contract, payload.shape))
  const inherits = response.links.length === 0 && reader && reader !== operation && !collection
  const { wrapper = [], shape: item = shape } = (named ? model.responseOf(named) : payload) ?? {}
  return {
    links: inherits ? inherited(contract, reader, { operation, item, wrapper }) : response.links,
    collection,
    itemLinks: itemReader ? inherited(contract, itemReader, { operation, item: collection.item, wrapper: [] }) : [],
  }
}

/** The response that inherits links, and where it has its item. */
interface Heir {
  operation: Operation
  item: Shape
  wrapper: string[]
}

const linkedReaders = new WeakMap<Contract, Map<string | undefined, Operation>>()

/** The GET that reads a named schema. One with links is preferred, even if it is not on an item, as `/me` is not. */
function readerOf(contract: Contract, shape: Shape): Operation | undefined {
  if (shape.name === undefined) return undefined
  let readers = linkedReaders.get(contract)
  if (!readers) {
    readers = new Map()
    const gets = contract.operations.filter((each) => each.method === 'GET' && linksOf(each).length > 0)
    for (const get of gets.sort((a, b) => Number(isOnItem(b)) - Number(isOnItem(a)))) {
      const { name } = shapeOf(contract.schemas, resultSchema(get) ?? ANYTHING)
      if (!readers.has(name)) readers.set(name, get)
    }
    linkedReaders.set(contract, readers)
  }
  return readers.get(shape.name) ?? resourcesOf(contract).describedBy(shape)?.read
}

const ANYTHING = {}

function linksOf(operation: Operation): Link[] {
  return successResponses(operation).find(({ links }) => links.length > 0)?.links ?? []
}

/** The links of `reader`, with `self` first, rewritten so that they need nothing of a request to it. */
function inherited(contract: Contract, reader: Operation, heir: Heir): Link[] {
  const declared = linksOf(reader)
  const own = declared.find(({ rel }) => rel === 'self')
  const self: Link = own ?? {
    rel: 'self',
    target: reader.id,
    when: [],
    parameters: templateNames(reader.path).map((name) => ({
      name,
      in: 'path',
      parts: [{ from: 'request.path', name }],
    })),
  }
  const wrapper = resourcesOf(contract).responseOf(reader)?.wrapper ?? []
  const rewrap = (path: string[]): string[] =>
    wrapper.every((name, index) => path[index] === name) ? [...heir.wrapper, ...path.slice(wrapper.length)] : path
  const translate = (part: Expression): Expression | undefined => {
    if (part.from === 'response.body') return { ...part, path: rewrap(part.path) }
    if (part.from !== 'request.path') return part.from === 'constant' ? part : undefined
    const [stated, ...more] =
      (own?.target === reader.id && own.parameters.find(({ name }) => name === part.name)?.parts) || []
    return stated?.from === 'response.body' && more.length === 0
      ? translate(stated)
      : pathValue(contract, part.name, reader, heir)
  }
  return [self, ...declared.filter((link) => link !== own)].flatMap((link) => {
    const parameters = link.parameters.map((parameter) => ({ ...parameter, parts: parameter.parts.map(translate) }))
    const when = link.when.map((condition) => ({ ...condition, field: rewrap(condition.field) }))
    return parameters.every(({ parts }) => parts.every(Boolean))
      ? { ...link, when, parameters: parameters as Link['parameters'] }
      : []
  })
}

/** Where the value of one of `reader`'s path parameters can be found: in the heir's request, or in its data. */
function pathValue(
  contract: Contract,
  name: string,
  reader: Operation,
  { operation, item, wrapper }: Heir,
): Expression | undefined {
  const [theirs, ours] = [splitTemplate(reader.path), splitTemplate(operation.path)]
  const place = theirs.findIndex((part, index) => index % 2 === 1 && part === name)
  const samePrefix =
    place > 0 &&
    place < ours.length &&
    theirs.slice(0, place).every((part, index) => index % 2 === 1 || part === ours[index])
  const isLast = place === theirs.length - 2
  const { resource, key } = resourcesOf(contract).actionOf(reader) ?? {}
  const foreignKey = resource?.parents[(place - 1) / 2]?.foreignKey
  // In /users/{id}/notes/{noteId}, a note's own `id` is not the user's.
  const candidates = isLast
    ? [key, keyOf(item, resource?.name ?? '', reader)]
    : [name, foreignKey].map((each) => (each && each !== 'id' ? [each] : undefined))
  const field = candidates.find((each) => each && hasField(item, each))
  if (samePrefix && !(isLast && field)) return { from: 'request.path', name: ours[place] as string }
  return field && { from: 'response.body', path: [...wrapper, ...field] }
}
