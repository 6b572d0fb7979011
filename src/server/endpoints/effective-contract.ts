import { offersOf, preconditionSubject } from '../../contract/behaviour.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { hasHeader } from '../../contract/operations.ts'
import { type AddedParameter, effectiveDocument } from '../../contract/publish/effective.ts'
import { servesRanges } from '../../contract/ranges.ts'
import type { Routes } from '../routing/routes.ts'
import { formatsOf } from '../stages/negotiate.ts'

const latest = new WeakMap<Routes, { prefix: string; text: string }>()

/** The contract with every status, header and media type that this server adds to it, as JSON. */
export function effectiveContract(routes: Routes, prefix: string, versioned: boolean): string {
  const known = latest.get(routes)
  if (known?.prefix === prefix) return known.text
  const { contract, handlers, runtime, formatError, remote } = routes.site
  const https = runtime.settings.publicUrl?.startsWith('https:')
  const document = effectiveDocument(contract, prefix, routes.bookmark, (operation) => ({
    parameters: parametersOf(contract, operation, versioned),
    served: {
      versioned,
      https,
      unimplemented: !handlers.has(operation.id),
      forwarded: remote.has(operation.id),
      formatsErrors: !!formatError,
    },
  }))
  const text = JSON.stringify(document)
  latest.set(routes, { prefix, text })
  return text
}

function parametersOf(contract: Contract, operation: Operation, versioned: boolean): AddedParameter[] {
  const { method, parameters } = operation
  const isConditionalWrite = !operation.ownPreconditions && preconditionSubject(contract, operation)
  const ranged = servesRanges(contract, operation)
  const headers: [name: string, applies: unknown, description: string][] = [
    ['If-None-Match', method === 'GET', 'The ETag of your cached copy. If it is still current, the response is 304.'],
    ['If-Match', isConditionalWrite, 'The ETag that you read. If the resource has changed since, the response is 412.'],
    ['Range', ranged, 'One range of bytes, such as `bytes=0-1023`. The response is then 206.'],
    ['If-Range', ranged, 'The ETag of the part that you already have. If the file has changed, all of it is sent.'],
    ['API-Version', versioned, 'Chooses among the versions that share a path.'],
  ]
  const added: AddedParameter[] = headers
    .filter(([name, applies]) => applies && !hasHeader(operation, name.toLowerCase()))
    .map(([name, , description]) => ({ name, in: 'header', description }))
  const choices = [...formatsOf(offersOf(operation)).keys()]
  if (choices.length > 1 && !parameters.some((each) => each.in === 'query' && each.name === 'format'))
    added.push({
      name: 'format',
      in: 'query',
      description: 'Selects the response format, and overrides Accept.',
      choices,
    })
  return added
}
