import { factsOf } from '../formats.ts'
import { jsonMedia } from '../media-type.ts'
import type { Media, Operation, Schema } from '../model.ts'
import { successResponses } from '../operations.ts'
import { type Shape, shapeOf } from '../schema/shape.ts'
import { collectionOf, plainName } from './collections.ts'
import { schemaIn } from './example-schema.ts'
import type { Described, Payload } from './model.ts'
import { isScalar, shapeAt } from './names.ts'

export const JSON_PATCH_TYPE = 'application/json-patch+json'

const NEVER_DATA = /^_?(meta|links|success|ok|included)$/
const USUAL_WRAPPER = /^(data|result|payload)$/
const ABOUT_THE_RESPONSE = /^(status|statuscode|code|message|msg|errors?|warnings?|timestamp|requestid)$/

/** What is known of the item that is looked for. */
export interface Expected {
  name: string
  /** From `x-resource`. Empty means that there is none. */
  wrapper?: string[]
  /** The item as another body has it. */
  shape?: Shape
}

const schemas = new WeakMap<Shape, Schema>()

/** A schema for the values of a shape. One shape always gives the same object, so its validator is compiled once. */
export function schemaOf(shape: Shape): Schema {
  if (!schemas.has(shape)) {
    const { certain, branches } = shape
    schemas.set(
      shape,
      certain.length > 0 ? { allOf: [...certain] } : branches.length > 0 ? { anyOf: [...branches] } : {},
    )
  }
  return schemas.get(shape) as Schema
}

/** The schema of the form of a body that is data. Code generators write `*\/*` for JSON. */
export function dataSchema(contract: Described, content: readonly Media[] = []): Schema | undefined {
  const media =
    jsonMedia(content.filter(({ type }) => type !== JSON_PATCH_TYPE)) ??
    content.find(({ kind, type }) => factsOf(kind).mirrorsJson || /^(form|multipart)$/.test(kind) || type === '*/*')
  return media && schemaIn(contract, media)
}

export function responseSchema(contract: Described, operation: Operation): Schema | undefined {
  const content = successResponses(operation).flatMap((response) => response.content)
  return dataSchema(contract, content)
}

export function requestSchema(contract: Described, operation: Operation): Schema | undefined {
  return dataSchema(contract, operation.body?.content)
}

/** Whether every body that it takes is a file, or a form with files in it. */
export function takesFiles(contract: Described, { body }: Operation): boolean {
  return !!body?.content.every(({ kind, schema }) => {
    const shape = shapeOf(contract.schemas, schema)
    if (kind === 'binary') return shape.properties.size === 0
    return kind === 'multipart' && [...shape.properties.values()].some((field) => field.binary || field.items.binary)
  })
}

/** Whether two shapes describe the same type of item, one perhaps more fully. */
export function isSameItem(a: Shape, b: Shape): boolean {
  if (a.name !== undefined && a.name === b.name) return true
  const [small, large] = a.properties.size < b.properties.size ? [a, b] : [b, a]
  return small.properties.size > 1 && [...small.properties.keys()].every((name) => large.properties.has(name))
}

/** Whether nothing speaks against that. */
export function mayBeSameItem(a: Shape, b: Shape): boolean {
  return a.properties.size * b.properties.size === 0 || [...a.properties.keys()].some((name) => b.properties.has(name))
}

export function hasField(shape: Shape, path: readonly string[]): boolean {
  return path.every((name, index) => shapeAt(shape, path.slice(0, index)).properties.has(name))
}

/** Finds the one item in a body that is an object. */
export function itemIn(contract: Described, schema: Schema | undefined, expected: Expected): Payload | undefined {
  const body = schema && shapeOf(contract.schemas, schema)
  if (!body || body.types.has('array') || !(body.types.has('object') || body.properties.size > 0)) return undefined
  const wrapper = expected.wrapper && hasField(body, expected.wrapper) ? expected.wrapper : wrapperOf(body, expected)
  const shape = shapeAt(body, wrapper)
  if (shape.types.has('array')) return undefined
  return { wrapper, many: false, schema: wrapper.length > 0 ? schemaOf(shape) : schema, shape }
}

function wrapperOf(body: Shape, { name, shape: item }: Expected, depth = 0): string[] {
  const fields = [...body.properties].filter(([field]) => !NEVER_DATA.test(field))
  const others = fields.filter(([field]) => !ABOUT_THE_RESPONSE.test(plainName(field)))
  const isFlagged = body.properties.has('ok') || body.properties.has('success')
  const wraps = ([field, inner]: [string, Shape]): boolean => {
    const isUsual = USUAL_WRAPPER.test(field)
    const isNamed = plainName(field) === plainName(name)
    const holdsNamed = isUsual && [...inner.properties.keys()].some((each) => plainName(each) === plainName(name))
    if (inner.types.has('array') || !(holdsNamed || [...inner.properties.values()].some(isScalar))) return false
    const isItem = !!item && isSameItem(inner, item) && inner.properties.size * 2 > item.properties.size
    // A patch of a user's `address` alone is still a user.
    if (item?.properties.has(field) && !(isUsual && isItem) && item.properties.size > 1) return false
    if (fields.length === 1 && (depth === 0 || isNamed)) return true
    if (others.length === 1 && others[0]?.[0] === field && (isUsual || isNamed || isFlagged || isItem)) return true
    // As in `{ user, token }`.
    const isRecord = body.properties.has('id') || (!!item && isSameItem(body, item))
    return !isRecord && (isItem || (isNamed && inner.properties.has('id')))
  }
  const [field, inner] = fields.find(wraps) ?? []
  if (!field || !inner) return []
  return depth === 0 && USUAL_WRAPPER.test(field) ? [field, ...wrapperOf(inner, { name }, 1)] : [field]
}

/** Finds the items in a body that is a list, or an envelope around one. */
export function listIn(
  contract: Described,
  schema: Schema | undefined,
  { wrapper }: Partial<Expected>,
): Payload | undefined {
  const body = schema && shapeOf(contract.schemas, schema)
  const stated = body && wrapper && shapeAt(body, wrapper)
  if (stated?.types.has('array')) return listOf(wrapper ?? [], stated.items)
  const collection = body && collectionOf(body)
  return collection && listOf(collection.field === undefined ? [] : [collection.field], collection.item)
}

function listOf(wrapper: string[], shape: Shape): Payload {
  return { wrapper, many: true, schema: schemaOf(shape), shape }
}

/** Whether its items may be objects, unlike those of a list of names. */
export function holdsRecords({ shape: { types } }: Payload): boolean {
  return types.has('object') || types.size === 0
}

/** Finds a list of the expected items. An item that holds others of its type, as a folder does, is not one. */
export function batchIn(contract: Described, schema: Schema | undefined, expected: Expected): Payload | undefined {
  const [list, whole, item] = [listIn(contract, schema, expected), itemIn(contract, schema, expected), expected.shape]
  if (!item || !list || !holdsRecords(list) || (whole && isSameItem(whole.shape, item))) return undefined
  if (!whole) return mayBeSameItem(list.shape, item) ? list : undefined
  const isEnvelope = /^(items|data|results)$/.test(list.wrapper.join()) || !mayBeSameItem(whole.shape, item)
  return isEnvelope && isSameItem(list.shape, item) ? list : undefined
}
