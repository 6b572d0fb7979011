import pluralize from 'pluralize'
import { unusedName } from '../../contract/document/operation-id.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { resultSchema, siblingOf } from '../../contract/operations.ts'
import { splitTemplate } from '../../contract/path-template.ts'
import { collectionOf } from '../../contract/resources/collections.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { camelCase, identifier } from '../code.ts'

export type Scalar = 'String' | 'Int' | 'BigInt' | 'Float' | 'Decimal' | 'Boolean' | 'DateTime' | 'Json'

export interface Column {
  name: string
  type: Scalar | { name: string; values: string[] }
  list: boolean
  optional: boolean
  role?: 'id' | 'created' | 'updated'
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

/** A first guess at the tables behind a contract: one for each kind of thing that can be read by its id, or added to a list. */
export function tablesFor(contract: Contract): Table[] {
  const found = new Map<string, { shape: Shape; key: string | undefined }>()
  const reads = contract.operations.filter(({ method, path }) => method === 'GET' && /\}\/?$/.test(path))
  const adds = contract.operations.filter((each) => each.method === 'POST' && siblingOf(contract, each, 'GET'))
  for (const operation of [...reads, ...adds]) {
    const schema = resultSchema(operation)
    const shape = schema && shapeOf(contract.schemas, schema).common
    if (!schema || !shape || shape.properties.size === 0) continue
    const key = operation.method === 'GET' ? splitTemplate(operation.path).at(-2) : undefined
    if (collectionOf(shape) && !shape.properties.has(key ?? 'id')) continue
    const name = identifier(shapeOf(contract.schemas, schema).name ?? thingAt(operation))
    if (!found.has(name)) found.set(name, { shape, key })
  }
  const taken = new Set(RESERVED_TYPES.split(' '))
  const named = [...found].map(([wish, { shape, key }]) => ({ name: claim(wish, taken), shape, key }))
  return named.map(({ name, shape, key }) => ({ name, columns: columnsOf(name, shape, key, taken) }))
}

function thingAt({ path }: Operation): string {
  const words = path.split('/').filter((segment) => segment && !segment.includes('{'))
  return pluralize.singular(words.at(-1) ?? 'item')
}

function claim(wish: string, taken: Set<string>): string {
  const name = unusedName(wish.slice(0, LONGEST_NAME), taken)
  taken.add(name)
  return name
}

function columnsOf(table: string, shape: Shape, key: string | undefined, types: Set<string>): Column[] {
  const canIdentify = (name: string | undefined): boolean => {
    const member = name === undefined ? undefined : shape.properties.get(name)
    return !!member && ['String', 'Int', 'BigInt'].includes(scalarOf(member))
  }
  const id = ['id', key].find(canIdentify)
  const names = new Set(RESERVED_FIELDS)
  const columns = [...shape.properties].map(([property, member]): Column => {
    const name = claim(PLAIN_NAME.test(property) ? property : camelCase(property), names)
    if (property === id) return { name, type: scalarOf(member), list: false, optional: false, role: 'id' }
    const list = member.types.has('array') && scalarOf(member.items) !== 'Json'
    const value = list ? member.items : member
    const values = enumValues(value)
    const type = values ? { name: claim(table + identifier(name), types), values } : scalarOf(value)
    const role = type === 'DateTime' && !list && member.readOnly ? timeRole(name) : undefined
    const isAlwaysThere = (shape.required.has(property) || member.default !== undefined) && !member.types.has('null')
    return { name, type, list, optional: !list && !role && !isAlwaysThere, role }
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
