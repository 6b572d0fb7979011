import { isObject, type JsonObject, mapValues, setOwn } from '../../../contract/json.ts'
import type { Contract, Schema } from '../../../contract/model.ts'
import { findName, isScalar } from '../../../contract/resources/names.ts'
import { schemaOf } from '../../../contract/resources/payloads.ts'
import { type Shape, shapeOf } from '../../../contract/schema/shape.ts'
import { fits } from '../../../samples/fit.ts'
import { sampleValue } from '../../../samples/value.ts'
import { declaredPart } from '../../declared-part.ts'

const IDS = ['id', 'uuid', 'sha']
const LABELS = ['code', 'key', 'value', 'name', 'slug', 'login', 'username', 'label', 'ref']

/** Data in the form of a schema: without what that does not declare, and with a value for all that it requires. */
export function completed(contract: Contract, schema: Schema, data: JsonObject, seed: string): unknown {
  const shape = shapeOf(contract.schemas, schema)
  const blanks: JsonObject = {}
  for (const [name, field] of shape.properties) {
    if (Object.hasOwn(data, name)) continue
    const required = shape.required.has(name) ? (referenceIn(data, name, field) ?? blankOf(name, field)) : undefined
    setOwn(blanks, name, field.default ?? required)
  }
  const from = declaredPart(shape, mapMisfits(contract, shape, { ...blanks, ...data }, converted))
  return sampleValue(contract.schemas, schema, { form: 'response', size: 'minimal', seed, from }) ?? from
}

/** The data with each id or name replaced by the object that the shape has for it: `author: 7` by `{ id: 7 }`. */
export function expanded(contract: Contract, shape: Shape, data: unknown): unknown {
  return mapMisfits(contract, shape, data, objectFor)
}

/** The `authorId` that stands for an `author`. */
export function referenceIn(data: JsonObject, name: string, field: Shape): unknown {
  return field.types.has('object') ? (data[`${name}Id`] ?? data[`${name}_id`]) : undefined
}

/** A new item has nothing in its lists and counts, whatever their examples say. */
function blankOf(name: string, { types }: Shape): unknown {
  if (types.has('array')) return []
  if (types.has('null')) return null
  return types.has('integer') && /count$|^(total|num)|^votes$/i.test(name) ? 0 : undefined
}

type Conversion = (contract: Contract, shape: Shape, value: unknown) => unknown

/** Converts each value whose type its shape refuses, since a request and a response may give one field two types. */
function mapMisfits(contract: Contract, shape: Shape, value: unknown, convert: Conversion): unknown {
  const { types } = shape
  if (value === null || value === undefined || types.size === 0) return value
  if (Array.isArray(value)) return value.map((item, index) => mapMisfits(contract, shape.item(index), item, convert))
  if (isObject(value) && types.has('object')) {
    return mapValues(value, (field, name) => mapMisfits(contract, shape.member(name), field, convert))
  }
  const hasType = [...types].some((type) => type.replace('integer', 'number') === typeof value)
  return hasType || accepts(contract, shape, value) ? value : (convert(contract, shape, value) ?? value)
}

function accepts({ schemas }: Contract, shape: Shape, value: unknown): boolean {
  return fits(schemas, [schemaOf(shape)], 'response', value)
}

function converted(contract: Contract, shape: Shape, value: unknown): unknown {
  const candidates = isObject(value)
    ? [...[...IDS, ...LABELS].map((name) => value[name]), JSON.stringify(value)]
    : [String(value), ...(String(Number(value)) === value ? [Number(value)] : [])]
  return candidates.find((each) => accepts(contract, shape, each)) ?? objectFor(contract, shape, value)
}

function objectFor(contract: Contract, shape: Shape, value: unknown): JsonObject | undefined {
  if (!shape.types.has('object') || typeof value === 'object') return undefined
  const usual = /\d/.test(String(value)) ? [...IDS, ...LABELS] : [...LABELS, ...IDS]
  if (shape.properties.size === 0) return { [/\d/.test(String(value)) ? 'id' : 'name']: value }
  const open = [...shape.properties].filter(([, field]) => isScalar(field) && accepts(contract, field, value))
  const names = open.map(([name]) => name)
  const name = open.find(([, field]) => field.get('enum'))?.[0] ?? findName(names, usual) ?? names[0]
  return name === undefined ? undefined : { [name]: value }
}
