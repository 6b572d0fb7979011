import type { Operation, Response } from '../../contract/model.ts'
import { successResponses } from '../../contract/operations.ts'
import { compareContent } from './content.ts'
import { compareLinks } from './links.ts'
import { compareParameters } from './parameters.ts'
import { breakingIf, type Scope } from './scope.ts'

/** `fromClient` is for a webhook or a callback, which the client answers. */
export function compareResponses(outer: Scope, old: Operation, next: Operation, fromClient: boolean): void {
  const [oldResponses, newResponses] = [declaredIn(old), declaredIn(next)]
  const statuses = new Set([...oldResponses, ...newResponses].map(({ status }) => status))
  for (const status of statuses) {
    const [before, after] = [covering(old, status), covering(next, status)]
    const scope = outer.within(`response ${status}`, before, after)
    const [wasListed, isListed] = [before?.status === status, after?.status === status]
    if (!wasListed) {
      // A contract need not list every error, so a client has to be ready for one that it does not know.
      const isSurprise = !fromClient && !before && oldResponses.length > 0 && isSuccess(next, status)
      scope.report(breakingIf(isSurprise), 'status-added', 'The status was added.')
    } else if (!isListed) {
      const isMissed = !after && isSuccess(old, status)
      const isLast = !successResponses(next).some((each) => covering(old, each.status))
      scope.report(breakingIf(isMissed && (fromClient || isLast)), 'status-removed', 'The status was removed.')
    }
    if (!before || !after) continue

    compareParameters(scope, { list: before.headers }, { list: after.headers }, fromClient)
    const body = scope.within('body', undefined, undefined)
    compareContent(body, before.content, after.content, { fromClient, clientChooses: true })
    if (!fromClient) compareLinks(scope, { operation: old, response: before }, { operation: next, response: after })
  }
}

/** A lone `default` that describes nothing is how OpenAPI 3.0 says that no responses are declared. */
function declaredIn({ responses }: Operation): Response[] {
  const [only, ...others] = responses
  const isBare =
    only?.status === 'default' && [only.content, only.headers, only.links].every((list) => list.length === 0)
  return isBare && others.length === 0 ? [] : responses
}

function isSuccess(operation: Operation, status: string): boolean {
  // Only a client that asks conditionally gets a 304.
  return status !== '304' && successResponses(operation).some((response) => response.status === status)
}

/** The response that describes a status or a range. Beside a declared success, `default` describes only errors. */
function covering(operation: Operation, status: string): Response | undefined {
  const responses = declaredIn(operation)
  const declared = (key: string): Response | undefined => responses.find((response) => response.status === key)
  const mayBeDefault = !/^[23]/.test(status) || isSuccess(operation, 'default')
  return declared(status) ?? declared(`${status[0]}XX`) ?? (mayBeDefault ? declared('default') : undefined)
}
