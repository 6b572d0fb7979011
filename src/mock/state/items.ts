import { randomUUID } from 'node:crypto'
import { asObject, type JsonObject, setOwn, valueAt } from '../../contract/json.ts'
import type { Contract, Schema } from '../../contract/model.ts'
import { plainName } from '../../contract/resources/collections.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { fits } from '../../samples/fit.ts'
import { sampleValue } from '../../samples/value.ts'
import { Problem } from '../../server/problem.ts'
import { declaredPart } from '../declared-part.ts'
import { addressOf } from './address.ts'
import { schemaOf } from './bodies.ts'
import { embeddedIn } from './embedded.ts'
import type { Kind } from './model.ts'
import { CREATED, describeItem, isDate, isScalar, memberNamed, singular, UPDATED } from './names.ts'
import { type Item, keyText, type Place, type Store } from './store.ts'

const KEY_TRIES = 200

/** Stores a new item, with the id, parents, times and other required members that a server would give it. */
export function createItem(contract: Contract, store: Store, place: Place, sent: JsonObject): Item {
  const { kind } = place.shelf
  const key = valueAt(sent, kind.key) ?? newKey(contract, store, kind, kind.keySchema)
  // A URL cannot end in these (RFC 3986, 5.2.4).
  if (/^\.{0,2}$/.test(String(key))) throw new Problem(422, `No address could name a ${describeItem(kind, key)}.`)
  if (store.find(place, keyText(key))) throw new Problem(409, `There is already a ${describeItem(kind, key)}.`)
  const times = timesOf(kind.shape, (name) => CREATED.test(name) || UPDATED.test(name))
  const data = withValueAt({ ...times, ...sent, ...parentKeys(place) }, kind.key, key)
  // An item that goes by its name may have an id as well.
  const id = kind.shape.properties.get('id')
  if (id && isScalar(id) && (id.readOnly || kind.shape.required.has('id'))) {
    data.id ??= newKey(contract, store, kind, schemaOf(id))
  }
  return store.add(place, toStore(contract, store, kind, { ...ownAddress(contract, place, data), ...data }))
}

/** Fills a `link`, `href` or `self` that is the server's to give. */
function ownAddress({ basePath }: Contract, place: Place, data: JsonObject): JsonObject {
  const { shape } = place.shelf.kind
  const name = memberNamed(shape, ['self', 'selfLink', 'href', 'link'])
  const isOwed = name && (shape.member(name).readOnly || shape.required.has(name))
  const address = isOwed && addressOf(place, data)
  return name && address ? { [name]: basePath + address } : {}
}

/** The id stays, and so do the parents that the path names. */
export function updateItem(contract: Contract, store: Store, place: Place, item: Item, next: JsonObject): void {
  const { kind } = place.shelf
  const data = { ...next, ...timesOf(kind.shape, (name) => UPDATED.test(name)), ...parentKeys(place) }
  store.change(item, toStore(contract, store, kind, withValueAt(data, kind.key, valueAt(item.data, kind.key))))
}

function toStore(contract: Contract, store: Store, kind: Kind, data: JsonObject): JsonObject {
  const whole = { ...asObject(completed(contract, kind.schema, data, String(valueAt(data, kind.key)))) }
  for (const { name } of embeddedIn(store, kind, kind.shape)) if (data[name] === undefined) delete whole[name]
  // In the schema's order, followed by what only a request declares.
  return withValueAt({ ...whole, ...data, ...whole }, kind.key, valueAt(data, kind.key))
}

/** Data in the form of a schema: without what that does not declare, and with a value for all that it requires. */
export function completed(contract: Contract, schema: Schema, data: JsonObject, seed: string): unknown {
  const shape = shapeOf(contract.schemas, schema)
  const blanks: JsonObject = {}
  for (const [name, member] of shape.properties) {
    if (Object.hasOwn(data, name)) continue
    setOwn(blanks, name, member.default ?? (shape.required.has(name) ? blankOf(name, member) : undefined))
  }
  const from = declaredPart(shape, { ...blanks, ...data })
  return sampleValue(contract.schemas, schema, { form: 'response', size: 'minimal', seed, from }) ?? from
}

/** A new item has nothing in its lists and counts, whatever their examples say. */
function blankOf(name: string, { types }: Shape): unknown {
  if (types.has('array')) return []
  if (types.has('null')) return null
  return types.has('integer') && /count$|^(total|num)|^votes$/i.test(name) ? 0 : undefined
}

function timesOf(shape: Shape, wanted: (name: string) => boolean): JsonObject {
  const times: JsonObject = {}
  for (const [name, member] of shape.properties) {
    if (!isDate(member) || !wanted(plainName(name))) continue
    times[name] = new Date().toISOString().slice(0, member.get('format') === 'date' ? 10 : undefined)
  }
  return times
}

function parentKeys({ shelf, scope }: Place): JsonObject {
  const keys: JsonObject = {}
  for (const [index, { foreignKey }] of shelf.parents.entries()) {
    if (foreignKey) keys[foreignKey] = typed(scope[index] as string, shelf.kind.shape.member(foreignKey))
  }
  return keys
}

/** An id from a path, as the type that a body holds it in. */
export function typed(key: string, { types }: Shape): string | number {
  return (types.has('integer') || types.has('number')) && String(Number(key)) === key ? Number(key) : key
}

export function withValueAt(data: JsonObject, [name, ...rest]: readonly string[], value: unknown): JsonObject {
  const key = name as string
  return { ...data, [key]: rest.length === 0 ? value : withValueAt(asObject(data[key]), rest, value) }
}

/** The next number, or a UUID, or else any value that the id's schema allows. */
function newKey({ schemas }: Contract, store: Store, kind: Kind, schema: Schema): unknown {
  const shape = shapeOf(schemas, schema)
  const isFree = (key: unknown): boolean =>
    fits(schemas, [schema], 'response', key) && store.withKey(kind, keyText(key)).length === 0
  const number = Math.max(store.nextNumber(kind), shape.get('minimum') ?? 0)
  const showsUuid = /^[\da-f]{8}-[\da-f-]{27}$/i.test(String(shape.get('examples')?.[0]))
  for (const key of [...(showsUuid ? [] : [number, String(number)]), randomUUID()]) if (isFree(key)) return key
  for (let attempt = 0; attempt < KEY_TRIES; attempt++) {
    const key = sampleValue(schemas, schema, { form: 'response', examples: false, seed: randomUUID() })
    if (isFree(key)) return key
  }
  throw new Problem(409, `The mock found no unused ${kind.key.at(-1)} for a new ${singular(kind.noun)}.`)
}
