// What an operation's declaration makes the server do. The stages act on these, and `additions.ts` describes them.
import type { Contract, Media, Operation } from './model.ts'
import { hasHeader, siblingOf, successResponses } from './operations.ts'
import { shapeOf } from './schema/shape.ts'

export function isIdempotent(operation: Operation): boolean {
  return hasHeader(operation, 'idempotency-key') && !['GET', 'HEAD', 'OPTIONS'].includes(operation.method)
}

/** Whether its response is a representation, which a client or a cache may keep and validate. */
export function isRead({ method }: Operation): boolean {
  return ['GET', 'HEAD', 'QUERY'].includes(method)
}

/** Whether the method is not safe (RFC 9110, 9.2.1), so that its preconditions must hold before its handler runs. */
export function isWrite({ method }: Operation): boolean {
  return !['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY'].includes(method)
}

/** The methods that replace, change or delete the resource at their own path. Any other write is an action. */
export const CONDITIONAL_METHODS = ['PUT', 'PATCH', 'DELETE']

/**
 * The GET that gives the state with which a write's preconditions are compared. It is that of the same path, or for an
 * action such as `POST /orders/{id}/payment` or `POST /orders/{id}:pay`, that of the nearest resource above it.
 */
export function preconditionSubject(contract: Contract, operation: Operation): Operation | undefined {
  if (!isWrite(operation)) return undefined
  const own = siblingOf(contract, operation, 'GET')
  if (own || CONDITIONAL_METHODS.includes(operation.method)) return own
  const path = operation.path.replace(/[/:][^/:{}]*$/, '')
  return path === operation.path ? undefined : preconditionSubject(contract, { ...operation, path })
}

export function requiresIfMatch({ parameters }: Operation): boolean {
  return parameters.some(({ name, in: location, required }) => location === 'header' && name === 'if-match' && required)
}

/** The media types that an operation can succeed with, in the contract's order. */
export function offersOf(operation: Operation): Media[] {
  const all = successResponses(operation).flatMap(({ content }) => content)
  return all.filter((media, index) => all.findIndex(({ type }) => type === media.type) === index)
}

/** The `enum` of an Accept-Language parameter, with its default first. */
export function languagesOf(contract: Contract, operation: Operation): string[] | undefined {
  const parameter = operation.parameters.find((each) => each.in === 'header' && each.name === 'accept-language')
  const shape = parameter && shapeOf(contract.schemas, parameter.schema)
  const listed = shape?.get('enum')
  return listed && [...new Set([shape?.default ?? [], listed].flat().map(String))]
}
