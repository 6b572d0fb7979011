// What an operation's declaration makes the server do. The stages act on these, and `additions.ts` describes them.
import type { Contract, Media, Operation } from './model.ts'
import { hasHeader, successResponses } from './operations.ts'
import { shapeOf } from './schema/shape.ts'

export function isIdempotent(operation: Operation): boolean {
  return hasHeader(operation, 'idempotency-key') && !['GET', 'HEAD', 'OPTIONS'].includes(operation.method)
}

export const CONDITIONAL_METHODS = ['PUT', 'PATCH', 'DELETE']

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
