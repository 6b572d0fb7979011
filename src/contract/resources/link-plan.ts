import { jsonMedia } from '../media-type.ts'
import type { Contract, Expression, Link, Operation, Response } from '../model.ts'
import { resultSchema, successResponses } from '../operations.ts'
import { splitTemplate, templateKey, templateNames } from '../path-template.ts'
import { type Shape, shapeOf } from '../schema/shape.ts'
import { type Collection, collectionOf } from './collections.ts'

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
  const { byName, byParent } = readersOf(contract)
  const home = shape.name === undefined ? undefined : byName.get(shape.name)
  const found = collectionOf(shape)
  // What is read by its own id is one resource, even if all that it holds is a list.
  const collection =
    found && (found.field === undefined || !home || !endsInParameter(home) || byName.has(found.item.name ?? ''))
      ? found
      : undefined
  const itemHome = collection && (byName.get(collection.item.name ?? '') ?? byParent.get(templateKey(operation.path)))
  const inherits = response.links.length === 0 && home && home !== operation && !collection
  return {
    links: inherits ? inherited(home, operation, shape) : response.links,
    collection,
    itemLinks: itemHome ? inherited(itemHome, operation, collection.item) : [],
  }
}

/** The GET that reads a resource: by the name of its schema, and by the path of its collection. */
type Readers = Record<'byName' | 'byParent', Map<string, Operation>>
const readers = new WeakMap<Contract, Readers>()

function readersOf(contract: Contract): Readers {
  let found = readers.get(contract)
  if (!found) {
    found = { byName: new Map(), byParent: new Map() }
    const rank = (operation: Operation): number =>
      Number(linksOf(operation).length > 0) * 2 + Number(endsInParameter(operation))
    const gets = contract.operations.filter(({ method }) => method === 'GET').sort((a, b) => rank(b) - rank(a))
    for (const operation of gets.filter((each) => rank(each) > 0)) {
      const schema = resultSchema(operation)
      const name = schema && shapeOf(contract.schemas, schema).name
      if (name !== undefined && !found.byName.has(name)) found.byName.set(name, operation)
      if (endsInParameter(operation)) found.byParent.set(templateKey(operation.path).slice(0, -'/{}'.length), operation)
    }
    readers.set(contract, found)
  }
  return found
}

function endsInParameter({ path }: Operation): boolean {
  return templateKey(path).endsWith('/{}')
}

function linksOf(operation: Operation): Link[] {
  return successResponses(operation).find(({ links }) => links.length > 0)?.links ?? []
}

/** The links of `home`, with `self` first, rewritten so that they need nothing of a request to `home`. */
function inherited(home: Operation, here: Operation, shape: Shape): Link[] {
  const declared = linksOf(home)
  const own = declared.find(({ rel }) => rel === 'self')
  const self: Link = own ?? {
    rel: 'self',
    target: home.id,
    when: [],
    parameters: templateNames(home.path).map((name) => ({ name, in: 'path', parts: [{ from: 'request.path', name }] })),
  }
  const translate = (part: Expression): Expression | undefined => {
    if (part.from === 'request.path') return pathValue(part.name, home, here, shape, own)
    return part.from === 'constant' || part.from === 'response.body' ? part : undefined
  }
  return [self, ...declared.filter((link) => link !== own)].flatMap((link) => {
    const parameters = link.parameters.map((parameter) => ({ ...parameter, parts: parameter.parts.map(translate) }))
    return parameters.every(({ parts }) => parts.every(Boolean))
      ? { ...link, parameters: parameters as Link['parameters'] }
      : []
  })
}

/** Where the value of one of `home`'s path parameters can be found in a request to `here`, or in the data. */
function pathValue(
  name: string,
  home: Operation,
  here: Operation,
  shape: Shape,
  self: Link | undefined,
): Expression | undefined {
  const theirs = splitTemplate(home.path)
  const ours = splitTemplate(here.path)
  const place = theirs.findIndex((part, index) => index % 2 === 1 && part === name)
  const samePrefix =
    place > 0 &&
    place < ours.length &&
    theirs.slice(0, place).every((part, index) => index % 2 === 1 || part === ours[index])
  const isLast = place === theirs.length - 2
  const [stated, ...more] =
    (self?.target === home.id && self.parameters.find((each) => each.name === name)?.parts) || []
  if (stated?.from === 'response.body' && more.length === 0) return stated
  const field = shape.properties.has(name)
    ? name
    : isLast && /id$/i.test(name) && shape.properties.has('id')
      ? 'id'
      : undefined
  // In /users/{id}/notes/{noteId}, a note's own `id` is not the user's.
  if (samePrefix && !(isLast && field)) return { from: 'request.path', name: ours[place] as string }
  return field && (isLast || field !== 'id') ? { from: 'response.body', path: [field] } : undefined
}
