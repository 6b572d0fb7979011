import type { Contract, Media, Operation, Parameter } from '../contract/model.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { atom, block, intersection, isUnknown, member, NEVER, print, type Type, UNKNOWN, union } from './code.ts'
import type { NamedTypes } from './named-types.ts'
import { aboutParameter, eventSchema, itemsOf, type Outcome, outcomesOf } from './operation-parts.ts'

/** A handler need not give these even where they are required, and they take more types than they are sent as. */
const SERVER_HEADERS =
  /^(etag|location|link|last-modified|date|vary|allow|deprecation|sunset|retry-after|www-authenticate|cache-control|x-request-id|content-.*|(x-)?ratelimit.*)$/

/** What a handler may return: one alternative for each declared response. */
export function replyTypes(contract: Contract, operation: Operation, types: NamedTypes): string[] {
  const outcomes = outcomesOf(operation)
  if (outcomes.length === 0) return ['specbound.Reply']
  const byShape = new Map<string, { status: Type; rest: string[] }>()
  for (const outcome of outcomes) {
    const rest = [bodyMember(contract, operation, outcome, types), headersMember(contract, outcome, types)]
    byShape.set(rest.join(), { status: union(byShape.get(rest.join())?.status ?? NEVER, outcome.status), rest })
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

function headersMember(contract: Contract, { response, failed }: Outcome, types: NamedTypes): string {
  const own = response.headers.filter(({ name }) => !SERVER_HEADERS.test(name))
  const isNeeded = ({ required }: Parameter): boolean => required && !failed
  const members = own.map((header) => {
    const shape = shapeOf(contract.schemas, header.schema)
    const isScalar = ['integer', 'number', 'boolean'].some((type) => [...shape.types].join() === type)
    const value = isScalar || shape.get('enum') ? types.of(header.schema, 'Output') : atom('specbound.HeaderValue')
    const optional = !isNeeded(header)
    const type = union(value, shape.types.has('integer') ? atom('bigint') : NEVER, optional ? atom('undefined') : NEVER)
    return member(header.name, type, { optional, about: aboutParameter(header) })
  })
  const type = intersection(atom('$Headers'), members.length > 0 ? atom(block(members)) : UNKNOWN)
  return member('headers', type, { optional: !own.some(isNeeded) })
}
