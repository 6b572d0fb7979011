import { asObject, isObject, valueAt } from '../../contract/json.ts'
import type { Expression, Link, Operation } from '../../contract/model.ts'
import { templateNames } from '../../contract/path-template.ts'
import { plainName } from '../../contract/resources/collections.ts'
import type { SampleRequest } from '../../samples/request.ts'
import type { Exchange } from '../exchange.ts'
import type { Kind } from './layout.ts'
import type { Resource } from './resources.ts'

/** The values of a request's path parameters, in the order of the path. */
export function addressOf(operation: Operation, request: SampleRequest | undefined): unknown[] {
  return templateNames(operation.path).map((name) => request?.path[name])
}

/** A resource's address as one operation spells it, which for twins is by the member that its parameter names. */
export function addressFor({ path }: Operation, { kind, address, data }: Resource): unknown[] {
  const own =
    kind?.twins && data !== undefined && addressIn(unwrapped(data, kind.noun), { ...kind, path }, address.slice(0, -1))
  return own || address
}

/** A request to an address, with nothing else in it. */
export function requestTo(operation: Operation, address: readonly unknown[]): SampleRequest {
  const path = Object.fromEntries(templateNames(operation.path).map((name, index) => [name, address[index]]))
  return { path, query: {}, header: {}, cookie: {} }
}

/** A body without the envelope that some APIs put around one item. */
export function unwrapped(data: unknown, noun = ''): unknown {
  const object = asObject(data)
  const name = Object.keys(object).find((key) => ['data', 'result', noun].includes(plainName(key)))
  return name !== undefined && isObject(object[name]) && !('id' in object) ? object[name] : data
}

/** The address of an item of the collection at `parent`, from the members that are named like the path's parameters. */
export function addressIn(item: unknown, kind: Kind, parent: readonly unknown[]): unknown[] | undefined {
  const names = templateNames(kind.path)
  const members = Object.entries(asObject(item)).filter(([, value]) => isKey(value))
  const member = (wanted: string): unknown => members.find(([name]) => plainName(name) === wanted)?.[1]
  const own = names.slice(parent.length).map((name, index, open) => {
    const plain = plainName(name)
    if (index < open.length - 1) return plain === 'id' ? undefined : member(plain)
    if (isKey(item)) return item
    const bare = plain.startsWith(kind.noun) ? plain.slice(kind.noun.length) : plain
    const ids = /id$/.test(plain) || bare === '' ? ['id', `${kind.noun}id`, 'uuid', 'uid'] : []
    return [plain, bare, ...ids].map(member).find(isKey)
  })
  return own.length > 0 && own.every(isKey) ? [...parent, ...own] : undefined
}

function isKey(value: unknown): boolean {
  return typeof value === 'number' || (typeof value === 'string' && value !== '' && !/^\.\.?$/.test(value))
}

/** Whether the `x-when` of a link holds for some data. */
export function offers({ when }: Link, data: unknown): boolean {
  return when.every(({ field, values }) => values.includes(valueAt(data, field) ?? null))
}

/** The parameters that a link of the contract gives its target, if it applies and all of them have values. */
export function requestByLink(link: Link, exchange: Exchange): SampleRequest | undefined {
  if (!offers(link, exchange.data)) return undefined
  const request: SampleRequest = { path: {}, query: {}, header: {}, cookie: {} }
  for (const { name, in: location, parts } of link.parameters) {
    const values = parts.map((part) => evaluate(part, exchange))
    if (values.some((value) => value === undefined || value === null || value === '')) return undefined
    request[location][name] = values.length === 1 ? values[0] : values.join('')
  }
  return request
}

function evaluate(expression: Expression, { request, data, headers }: Exchange): unknown {
  if (expression.from === 'constant') return expression.value
  if ('path' in expression)
    return valueAt(expression.from === 'response.body' ? data : request?.body?.value, expression.path)
  if (expression.from === 'response.header') return headers[expression.name]
  return request?.[expression.from.slice('request.'.length) as 'path' | 'query' | 'header'][expression.name]
}
