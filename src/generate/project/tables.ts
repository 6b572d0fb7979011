import { unusedName } from '../../contract/document/operation-id.ts'
import type { Contract } from '../../contract/model.ts'
import { siblingOf } from '../../contract/operations.ts'
import { collectionOf } from '../../contract/resources/collections.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import { singular } from '../../contract/resources/names.ts'
import { hasField } from '../../contract/resources/payloads.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { camelCase, identifier } from '../code.ts'

export type Scalar = 'String' | 'Int' | 'BigInt' | 'Float' | 'Decimal' | 'Boolean' | 'DateTime' | 'Json'

export interface Column {
  name: string
  type: Scalar | { name: string; values: string[] }
  list: boolean
  optional: boolean
  role?: 'id' | 'created' | 'updated'
  /** An enum in the contract whose values a Prisma enum cannot spell. */
  isLooseEnum?: boolean
}

/** Every name in a table is made of ASCII letters, digits and underscores. */
export interface Table {
  name: string
  columns: Column[]
}

/** PostgreSQL cuts names at 63 bytes, and a key's name is its table's with more after it. */
const LONGEST_NAME = 48
const RESERVED_TYPES = 'String Int BigInt Float Decimal Boolean DateTime Json Bytes Unsupported Prisma PrismaClient'
const RESERVED_FIELDS = ['AND', 'OR', 'NOT']
const PLAIN_NAME = /^[A-Za-z]\w{0,47}$/

/** A first guess at the tables behind a contract: one for each type of record that can be read by its id, or created. */
export function tablesFor(contract: Contract): Table[] {
  const model = resourcesOf(contract)
  const found = new Map<string, { shape: Shape; keys: string[] }>()
  const add = (name: string, shape: Shape, keys = ['id']): void => {
    const isEnvelope = collectionOf(shape) && !keys.some((key) => hasField(shape, key.split('.')))
    if (shape.properties.size > 0 && !isEnvelope && !found.has(identifier(name)))
      found.set(identifier(name), { shape, keys })
  }
  for (const { entity, read, creates } of model.resources) {
    if (!entity || !(read || creates.length > 0)) continue
    // What `x-resource` states comes before the schema's name, and before an `id` that the path does not use.
    const { name, key, shape, resources } = entity
    const hints = resources.flatMap((each) => [...each.operations, ...each.creates]).map(({ resource }) => resource)
    const keys = hints.some((hint) => hint?.key === key) ? [key.join('.'), 'id'] : ['id', key.join('.')]
    add(hints.some((hint) => hint?.name === name) ? name : (shape.name ?? name), shape, keys)
  }
  // A single record below another, such as `/orders/{id}/payment`, is no collection and yet is stored.
  // So is one that gets an id and that no operation reads yet.
  for (const operation of contract.operations) {
    const isUnclaimed =
      operation.method === 'POST' && !model.containerOf(operation) && !model.actionOf(operation) && !operation.resource
    const shape = isUnclaimed && model.responseOf(operation)?.shape
    const isCreated = operation.responses.some(({ status }) => status === '201')
    if (!shape || !(siblingOf(contract, operation, 'GET') || (isCreated && shape.properties.has('id')))) continue
    add(shape.name ?? singular(operation.path.match(/[^/{}]+(?=\/?$)/)?.[0] ?? 'item'), shape)
  }
  const taken = new Set(RESERVED_TYPES.split(' '))
  const named = [...found].map(([wish, { shape, keys }]) => ({ name: claim(wish, taken), shape, keys }))
  return named.map(({ name, shape, keys }) => ({ name, columns: columnsOf(name, shape, keys, taken) }))
}

function claim(wish: string, taken: Set<string>): string {
  const name = unusedName(wish.slice(0, LONGEST_NAME), taken)
  taken.add(name)
  return name
}

function columnsOf(table: string, shape: Shape, keys: string[], types: Set<string>): Column[] {
  const canIdentify = (name: string): boolean =>
    shape.properties.has(name) && ['String', 'Int', 'BigInt'].includes(scalarOf(shape.member(name)))
  const id = keys.find(canIdentify)
  const names = new Set(RESERVED_FIELDS)
  const columns = [...shape.properties].map(([property, field]): Column => {
    const name = claim(PLAIN_NAME.test(property) ? property : camelCase(property), names)
    if (property === id) return { name, type: scalarOf(field), list: false, optional: false, role: 'id' }
    const list = field.types.has('array') && scalarOf(field.items) !== 'Json'
    const value = list ? field.items : field
    const values = enumValues(value)
    const type = values ? { name: claim(table + identifier(name), types), values } : scalarOf(value)
    const role = type === 'DateTime' && !list && field.readOnly ? timeRole(name) : undefined
    const isAlwaysThere = (shape.required.has(property) || field.default !== undefined) && !field.types.has('null')
    const isLooseEnum = !values && value.common.get('enum') !== undefined
    return { name, type, list, optional: !list && !role && !isAlwaysThere, role, isLooseEnum }
  })
  if (id !== undefined) return columns
  return [{ name: claim('id', names), type: 'Int', list: false, optional: false, role: 'id' }, ...columns]
}

function timeRole(name: string): Column['role'] {
  if (/updat|modif/i.test(name)) return 'updated'
  return /creat|added/i.test(name) ? 'created' : undefined
}

function enumValues(shape: Shape): string[] | undefined {
  const values = shape.common.get('enum')?.filter((value) => value !== null) ?? []
  const arePlain = values.every((value) => typeof value === 'string' && PLAIN_NAME.test(value))
  return values.length > 0 && arePlain ? [...new Set(values as string[])] : undefined
}

/** A date with no time stays text, since Prisma takes a `DateTime` only with one. */
function scalarOf(shape: Shape): Scalar {
  const format = shape.get('format')
  const type = [...shape.types].filter((each) => each !== 'null').join()
  if (format === 'decimal' && (type === 'string' || type === 'number')) return 'Decimal'
  if (type === 'string') return format === 'date-time' ? 'DateTime' : 'String'
  if (type === 'integer') return format === 'int64' || (shape.get('maximum') ?? 0) >= 2 ** 31 ? 'BigInt' : 'Int'
  if (type === 'number') return 'Float'
  return type === 'boolean' ? 'Boolean' : 'Json'
}
