import { randomUUID } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import { asObject, isObject, type JsonObject, mapValues, valueAt } from '../../../contract/json.ts'
import type { Contract, Schema } from '../../../contract/model.ts'
import { plainName } from '../../../contract/resources/collections.ts'
import type { Entity } from '../../../contract/resources/model.ts'
import { fieldNamed, isScalar } from '../../../contract/resources/names.ts'
import { schemaOf } from '../../../contract/resources/payloads.ts'
import { type Shape, shapeOf } from '../../../contract/schema/shape.ts'
import { fits } from '../../../samples/fit.ts'
import { sampleValue } from '../../../samples/value.ts'
import { Problem } from '../../../server/problem.ts'
import { CREATED, describeItem, isDate, typed, UPDATED, withValueAt } from '../fields.ts'
import { addressOf } from '../responses/address.ts'
import { completed, expanded, referenceIn } from '../responses/conform.ts'
import { embeddedIn } from '../responses/embedded.ts'
import { type Collection, type Item, keyText, type Store } from '../storage/store.ts'

const KEY_TRIES = 200

/** Stores a new item, with the id, parents, times and other required fields that a server would give it. */
export function createItem(
  contract: Contract,
  store: Store,
  collection: Collection,
  sent: JsonObject,
  isTaken = (key: string): boolean => !!store.find(collection, key),
): Item {
  const { entity } = collection.resource
  const key = valueAt(sent, entity.key) ?? newKey(contract, store, entity, entity.keySchema)
  // A URL cannot end in these (RFC 3986, 5.2.4).
  if (/^\.{0,2}$/.test(String(key))) throw new Problem(422, `A URL cannot identify a ${describeItem(entity, key)}.`)
  if (isTaken(keyText(key))) throw new Problem(409, `There is already a ${describeItem(entity, key)}.`)
  const times = timesOf(entity.shape, (name) => CREATED.test(name) || UPDATED.test(name))
  const data = withValueAt({ ...times, ...sent, ...parentKeys(collection) }, entity.key, key)
  // An item that goes by its name may have an id as well.
  const id = entity.shape.properties.get('id')
  if (id && isScalar(id) && (id.readOnly || entity.shape.required.has('id'))) {
    data.id ??= newKey(contract, store, entity, schemaOf(id))
  }
  return store.add(collection, toStore(contract, store, entity, { ...ownAddress(contract, collection, data), ...data }))
}

/** Fills a `link`, `href` or `self` that is the server's to give. */
function ownAddress(contract: Contract, collection: Collection, data: JsonObject): JsonObject {
  const { shape } = collection.resource.entity
  const name = fieldNamed(shape, ['self', 'selfLink', 'href', 'link'])
  const isOwed = name && (shape.member(name).readOnly || shape.required.has(name))
  const address = isOwed && addressOf(contract, collection, data)
  return name && address ? { [name]: contract.basePath + address } : {}
}

/** The id stays, and so do the parents that the path names. */
export function updateItem(
  contract: Contract,
  store: Store,
  collection: Collection,
  item: Item,
  next: JsonObject,
): void {
  const { entity } = collection.resource
  const data = { ...next, ...timesOf(entity.shape, (name) => UPDATED.test(name)), ...parentKeys(collection) }
  store.change(item, toStore(contract, store, entity, withValueAt(data, entity.key, valueAt(item.data, entity.key))))
}

function toStore(contract: Contract, store: Store, entity: Entity, data: JsonObject): JsonObject {
  const { schema, shape, key } = entity
  const whole = asObject(withUndeclared(shape, completed(contract, schema, data, String(valueAt(data, key))), data))
  const embedded = embeddedIn(contract, store, entity, shape).map(({ name }) => name)
  for (const [name, field] of shape.properties) {
    const sent = data[name]
    const isReference = sent === undefined && referenceIn(data, name, field) !== undefined
    // What stands for another object is kept as it was sent, and is expanded at each read.
    if (isReference || (sent === undefined && embedded.includes(name))) delete whole[name]
    else if (![sent].flat().some(isObject) && !isDeepStrictEqual(expanded(contract, field, sent), sent))
      whole[name] = sent
  }
  return withValueAt(whole, key, valueAt(data, key))
}

/** A value in the schema's order, followed at every depth by the fields that only another schema declares. */
function withUndeclared(shape: Shape, value: unknown, sent: unknown): unknown {
  if (Array.isArray(value) && Array.isArray(sent)) {
    return value.map((item, index) => withUndeclared(shape.item(index), item, sent[index]))
  }
  if (!isObject(value) || !isObject(sent)) return value
  const declared = mapValues(value, (field, name) => withUndeclared(shape.member(name), field, valueAt(sent, [name])))
  const others = Object.entries(sent).filter(([name]) => !Object.hasOwn(declared, name) && !shape.properties.has(name))
  return { ...declared, ...Object.fromEntries(others) }
}

function timesOf(shape: Shape, wanted: (name: string) => boolean): JsonObject {
  const times: JsonObject = {}
  for (const [name, field] of shape.properties) {
    if (!isDate(field) || !wanted(plainName(name))) continue
    times[name] = new Date().toISOString().slice(0, field.get('format') === 'date' ? 10 : undefined)
  }
  return times
}

function parentKeys({ resource, parentIds }: Collection): JsonObject {
  const keys: JsonObject = {}
  for (const [index, { foreignKey }] of resource.parents.entries()) {
    if (foreignKey) keys[foreignKey] = typed(parentIds[index] as string, resource.entity.shape.member(foreignKey))
  }
  return keys
}

/** The next number, or a UUID, or else any value that the id's schema allows. */
function newKey({ schemas }: Contract, store: Store, entity: Entity, schema: Schema): unknown {
  const shape = shapeOf(schemas, schema)
  const isFree = (key: unknown): boolean =>
    fits(schemas, [schema], 'response', key) && store.withKey(entity, keyText(key)).length === 0
  const number = Math.max(store.nextNumber(entity), shape.get('minimum') ?? 0)
  const showsUuid = /^[\da-f]{8}-[\da-f-]{27}$/i.test(String(shape.get('examples')?.[0]))
  for (const key of [...(showsUuid ? [] : [number, String(number)]), randomUUID()]) if (isFree(key)) return key
  for (let attempt = 0; attempt < KEY_TRIES; attempt++) {
    const key = sampleValue(schemas, schema, { form: 'response', examples: false, seed: randomUUID() })
    if (isFree(key)) return key
  }
  throw new Problem(409, `The mock found no unused ${entity.key.at(-1)} for a new ${entity.name}.`)
}
