import { addedHeaders, isStandardHeader, isSupplied } from '../contract/additions.ts'
import type { Contract, Media, Operation, Parameter, Response } from '../contract/model.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { atom, block, intersection, isUnknown, key, member, NEVER, print, type Type, UNKNOWN, union } from './code.ts'
import type { NamedTypes } from './named-types.ts'
import { aboutParameter, eventSchema, itemsOf, type Outcome, outcomesOf } from './operation-parts.ts'

/** What a handler may return: one alternative for each declared response. */
export function replyTypes(contract: Contract, operation: Operation, types: NamedTypes): string[] {
  const outcomes = outcomesOf(operation)
  if (outcomes.length === 0) return ['specbound.Reply']
  const byShape = new Map<string, { status: Type; rest: string[] }>()
  const add = (status: Type, ...rest: string[]): void => {
    byShape.set(rest.join(), { status: union(byShape.get(rest.join())?.status ?? NEVER, status), rest })
  }
  for (const outcome of outcomes) {
    const { status, response, failed } = outcome
    const needed = neededHeaders(contract, operation, response)
    const lifetime = operation.cache && !failed ? ['maxAge?: number'] : []
    const headers = headersMember(contract, outcome, needed, types)
    add(status, bodyMember(contract, operation, outcome, types), headers, ...lifetime)
    // An error with no body is sent as a problem, like one that is thrown, and the declared response does not apply.
    if (failed && needed.length > 0) add(status, 'body?: undefined', headersMember(contract, outcome, [], types))
  }
  return [...byShape.values()].map(({ status, rest }) => {
    const members = [member('status', status), ...rest]
    return members.some((line) => line.includes('\n')) ? block(members) : `{ ${members.join('; ')} }`
  })
}

function bodyMember(
  contract: Contract,
  operation: Operation,
  { response, failed }: Outcome,
  types: NamedTypes,
): string {
  const content = ['204', '205', '304'].includes(response.status) ? [] : response.content.filter((m) => !m.derived)
  if (content.length === 0) return 'body?: undefined'
  const type = union(...content.map((media) => bodyType(contract, media, types)))
  return member('body', type, { optional: failed || operation.method === 'HEAD' })
}

function bodyType(contract: Contract, { kind, schema }: Media, types: NamedTypes): Type {
  const shape = shapeOf(contract.schemas, schema)
  const stream = (item: string): string => `AsyncIterable<${item}>`
  const items = shape.types.has('array') ? types.of(itemsOf(shape), 'Reply') : undefined
  if (kind === 'events') {
    const data = eventSchema(shape, schema)
    return atom(stream(`specbound.ServerEvent<${print(data ? types.of(data, 'Reply') : UNKNOWN)}>`))
  }
  if (shape.binary) return atom('$File')
  const rows = items && stream(print(items))
  const data = union(types.of(schema, 'Reply'), rows ? union(atom(rows), atom(`specbound.Download<${rows}>`)) : NEVER)
  if (kind === 'json' || kind === 'hal') return data
  const isText = [...shape.types].every((type) => type === 'string')
  return isText || isUnknown(data) ? atom('$File') : union(data, atom('$File'))
}

/** The required headers that only the handler can give. */
function neededHeaders(contract: Contract, operation: Operation, { status, headers }: Response): Parameter[] {
  if (!headers.some(({ required }) => required)) return []
  const added = addedHeaders(contract, operation, status)
  return headers.filter(
    ({ name, required }) => required && !isSupplied(added.get(name)) && added.get(name)?.sent !== 'download',
  )
}

function headersMember(contract: Contract, outcome: Outcome, needed: Parameter[], types: NamedTypes): string {
  const own = outcome.response.headers.filter(({ name }) => !isStandardHeader(name))
  const exact = needed.filter((header) => own.includes(header) && !outcome.failed)
  const members = own.map((header) => {
    const shape = shapeOf(contract.schemas, header.schema)
    const isScalar = ['integer', 'number', 'boolean'].some((type) => [...shape.types].join() === type)
    const value = isScalar || shape.get('enum') ? types.of(header.schema, 'Output') : atom('specbound.HeaderValue')
    const optional = !exact.includes(header)
    const type = union(value, shape.types.has('integer') ? atom('bigint') : NEVER, optional ? atom('undefined') : NEVER)
    return member(header.name, type, { optional, about: aboutParameter(header) })
  })
  const named = needed.filter((header) => !exact.includes(header)).map(inAnySpelling)
  const type = intersection(atom('$Headers'), members.length > 0 ? atom(block(members)) : UNKNOWN, ...named)
  return member('headers', type, { optional: needed.length === 0 })
}

/** The header must be named, in a usual letter case. It may be `undefined`, for where middleware sets it. */
function inAnySpelling({ name, spelling = name }: Parameter): Type {
  const title = name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase())
  const usual = title.replace('Etag', 'ETag').replace('Ratelimit', 'RateLimit')
  return union(...[name, spelling, title, usual].map((each) => atom(`{ ${key(each)}: $Headers[string] }`)))
}
