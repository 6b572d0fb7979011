import { inventOperationId } from '../document/operation-id.ts'
import { asObject, asText, type JsonObject } from '../json.ts'
import type { Contract, Operation, OutboundCall } from '../model.ts'
import { inheritDiscriminators, schemasOfOperations } from './discriminators.ts'
import { operationNodes, operationsIn, readOperation, readResponses } from './operations.ts'
import { members, type Reading } from './reading.ts'
import { readSecurity } from './security.ts'

/** The webhooks and callbacks. Few commands need them, so `readContract` leaves them out. */
export function readOutboundCalls(reading: Reading, contract: Contract): OutboundCall[] {
  const byId = new Map(contract.operations.map((operation) => [operation.id, operation]))
  const readItem = (name: string, item: JsonObject): Operation[] =>
    operationsIn(reading, '', item).map((found) => {
      const { node, method } = found
      return {
        ...readOperation(reading, found, []),
        id: asText(node.operationId) ?? inventOperationId(method, `/${name}`),
        responses: readResponses(reading, node, [], byId),
        // The document's own `security` and `x-rate-limit` guard the API, and not those whom it calls.
        security: readSecurity(reading, node),
        rateLimit: undefined,
      }
    })

  const webhooks = members(reading, reading.document, 'webhooks').flatMap(([name, item]) =>
    readItem(name, item).map((operation) => ({ name, operation })),
  )
  const callbacks = operationNodes(reading).flatMap(({ node }) =>
    members(reading, node, 'callbacks').flatMap(([name, urls]) => {
      const after = byId.get(String(node.operationId)) as Operation
      return Object.entries(urls)
        .filter(([url]) => !url.startsWith('x-'))
        .flatMap(([url, item]) =>
          readItem(name, asObject(item)).map((operation) => ({ name, operation, callback: { after, url } })),
        )
    }),
  )
  const calls = [...webhooks, ...callbacks]
  inheritDiscriminators(contract.schemas, schemasOfOperations(calls.map(({ operation }) => operation)))
  return calls
}
