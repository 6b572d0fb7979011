import { asObject, valueAt } from '../../contract/json.ts'
import type { Contract, Expression, Link, Operation } from '../../contract/model.ts'
import { templateNames } from '../../contract/path-template.ts'
import { plainName } from '../../contract/resources/collections.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import type { Resource } from '../../contract/resources/model.ts'
import { findName, keyField } from '../../contract/resources/names.ts'
import { isOnItem } from '../../contract/resources/paths.ts'
import type { SampleRequest } from '../../samples/request.ts'
import type { Exchange } from '../exchange.ts'
import type { Instance } from './instance.ts'

/** The values of a request's path parameters, in the order of the path. */
export function addressOf(operation: Operation, request: SampleRequest | undefined): unknown[] {
  return templateNames(operation.path).map((name) => request?.path[name])
}

/** Whether the operations on an item name it differently, as `GET /contacts/{name}` and `DELETE /contacts/{id}` do. */
export function hasSeveralKeys(resource: Resource | undefined): boolean {
  return new Set(resource?.operations.filter(isOnItem).map(({ path }) => templateNames(path).at(-1))).size > 1
}

/** An item's address as one operation spells it. */
export function addressFor(contract: Contract, operation: Operation, { resource, address, item }: Instance): unknown[] {
  const isOwn = resource && hasSeveralKeys(resource) && item !== undefined
  return (isOwn && addressIn(contract, item, resource, address.slice(0, -1), operation)) || address
}

/** A request to an address, with nothing else in it. */
export function requestTo(operation: Operation, address: readonly unknown[]): SampleRequest {
  const path = Object.fromEntries(templateNames(operation.path).map((name, index) => [name, address[index]]))
  return { path, query: {}, header: {}, cookie: {} }
}

/** The address of an item of the collection at `parent`, as the operation `at` spells it. */
export function addressIn(
  contract: Contract,
  item: unknown,
  { name: noun, read, operations }: Resource,
  parent: readonly unknown[],
  at = read ?? operations.find(isOnItem) ?? operations[0],
): unknown[] | undefined {
  // The data may have fields that the contract does not describe.
  const fields = Object.keys(asObject(item)).filter((name) => isKey(valueAt(item, [name])))
  const fieldValue = (field: string | undefined): unknown => field && valueAt(item, [field])
  const action = at && resourcesOf(contract).actionOf(at)
  const own = templateNames(at?.path ?? '')
    .slice(parent.length)
    .map((name, index, open) => {
      if (index < open.length - 1) return plainName(name) === 'id' ? undefined : fieldValue(findName(fields, [name]))
      if (isKey(item)) return item
      const known = action?.parameter === name && action.key ? valueAt(item, action.key) : undefined
      return (
        known ??
        fieldValue(
          keyField(fields, name, [noun]) ??
            (plainName(name) === plainName(noun) ? keyField(fields, 'id', [noun]) : undefined),
        )
      )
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

/** Whether the contract's links offer an operation in this state. Where they do not say, it may be. */
export function isOffered(contract: Contract, { id }: Operation, data: unknown): boolean {
  const links = contract.operations.flatMap(({ responses }) => responses.flatMap((response) => response.links))
  const conditional = links.filter(({ target, when }) => target === id && when.length > 0)
  return data === undefined || conditional.length === 0 || conditional.some((link) => offers(link, data))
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
