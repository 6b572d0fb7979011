import { factsOf } from './formats.ts'
import { jsonMedia, MERGE_PATCH_TYPE } from './media-type.ts'
import type { Contract, Operation, Response, Schema } from './model.ts'
import { templateKey } from './path-template.ts'

const byRoute = new WeakMap<Contract, Map<string, Operation>>()

/** The operation with another method on the same resource. */
export function siblingOf(contract: Contract, operation: Operation, method: string): Operation | undefined {
  let routes = byRoute.get(contract)
  if (!routes) {
    routes = new Map(contract.operations.toReversed().map((each) => [`${each.method} ${templateKey(each.path)}`, each]))
    byRoute.set(contract, routes)
  }
  return routes.get(`${method} ${templateKey(operation.path)}`)
}

/** The statuses whose responses never have a body (RFC 9110, 6.4.1 and 15.3.6). */
export const NO_CONTENT = [204, 205, 304]

/** The declared response for a status: its own, else its range, else the default. */
export function responseFor({ responses }: Operation, status: number): Response | undefined {
  const declared = (key: string): Response | undefined => responses.find((response) => response.status === key)
  return declared(String(status)) ?? declared(`${Math.floor(status / 100)}XX`) ?? declared('default')
}

/** The responses that mean success. `default` is one only where the contract declares no other. */
export function successResponses({ responses }: Operation): Response[] {
  const declared = responses.filter(({ status }) => /^[23]/.test(status))
  return declared.length > 0 ? declared : responses.filter(({ status }) => status === 'default')
}

/** The schema of the data that an operation answers with when it succeeds. */
export function resultSchema(operation: Operation): Schema | undefined {
  const content = successResponses(operation).flatMap((response) => response.content)
  return (jsonMedia(content) ?? content.find(({ kind }) => factsOf(kind).mirrorsJson))?.schema
}

/**
 * For a PATCH that takes JSON Merge Patch on a path that can be read: the schema that the merged result must fit.
 * That is the body of the path's PUT, or else what its GET answers.
 */
export function mergedSchema(contract: Contract, operation: Operation): Schema | undefined {
  if (operation.method !== 'PATCH' || !operation.body?.content.some(({ type }) => type === MERGE_PATCH_TYPE)) return
  const read = siblingOf(contract, operation, 'GET')
  const current = read && resultSchema(read)
  return current && (jsonMedia(siblingOf(contract, operation, 'PUT')?.body?.content)?.schema ?? current)
}

export function hasHeader({ parameters }: Operation, name: string): boolean {
  return parameters.some((parameter) => parameter.in === 'header' && parameter.name === name)
}
