import type { Operation } from '../../contract/model.ts'
import type { Resource } from '../../contract/resources/model.ts'
import { isSafe } from '../exchange.ts'
import type { Run } from '../run.ts'
import type { Instance } from './instance.ts'
import { addsItem } from './items.ts'
import { pathParameters } from './routes.ts'

/** The user's value for each path parameter, where there is one. */
export function givenAddress(run: Run, operation: Operation): unknown[] {
  const given = run.given.of(operation).filter((each) => each.in === 'path')
  return pathParameters(operation).map(({ name }) => given.findLast(({ path }) => path[0] === name)?.value)
}

/** The item that the user chose for an operation. `id=1`, meant for reading, must not make a DELETE take it. */
export function givenFor(run: Run, operation: Operation): Instance | undefined {
  const resource = run.model.subjectOf(operation)
  const address = givenAddress(run, operation)
  const isHarmless = isSafe(operation.method) || addsItem(run.contract, operation)
  const isMeant = isHarmless || run.given.of(operation).some((each) => each.in === 'path' && each.named)
  return resource && isMeant && !address.includes(undefined) ? { resource, address, origin: 'given' } : undefined
}

export function givenOf(run: Run, resource: Resource): Instance | undefined {
  const harmless = resource.operations.filter((each) => isSafe(each.method) || addsItem(run.contract, each))
  return harmless.map((operation) => givenFor(run, operation)).find(Boolean)
}
