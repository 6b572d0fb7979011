import { dereference } from '../document/dereference.ts'
import { inventOperationId, unusedName } from '../document/operation-id.ts'
import { asText, isObject, type JsonObject } from '../json.ts'
import type { Operation, OutboundCall } from '../model.ts'
import { parseValue } from './links.ts'
import { operationNodes, operationsIn, readOperation, readResponses } from './operations.ts'
import { members, type Reading } from './reading.ts'
import { readSecurity } from './security.ts'

/** The webhooks and callbacks. An error in them is a warning, since it does not keep the API from being served. */
export function readOutboundCalls(reading: Reading, operations: Operation[]): OutboundCall[] {
  const { document, dialect, report } = reading
  const byId = new Map(operations.map((operation) => [operation.id, operation]))
  const taken = new Set<string>()

  /** The first operation has the plain id, so that adding another method or URL does not rename it. */
  function readItem(id: string, name: string, item: JsonObject, callback?: OutboundCall['callback']): OutboundCall[] {
    return operationsIn(reading, '', item).map((found, index) => {
      const { node, method } = found
      const operation = {
        ...readOperation(reading, found, []),
        id: asText(node.operationId) ?? inventOperationId(method, `/${name}`),
        responses: readResponses(reading, node, [], byId),
        // The document's own `security` and `x-rate-limit` guard the API, and not those whom it calls.
        security: readSecurity(reading, node),
        rateLimit: undefined,
      }
      const unique = unusedName(index === 0 ? id : `${id}.${method.toLowerCase()}`, taken)
      taken.add(unique)
      return { id: unique, name, operation, ...(callback && { callback }) }
    })
  }

  function readCallback(after: Operation, name: string, urls: JsonObject): OutboundCall[] {
    return Object.keys(urls)
      .filter((url) => !url.startsWith('x-'))
      .flatMap((url) => {
        const parts = parseValue(url)
        if (!parts) {
          const remedy = 'Use $request. with path, query, header or body, or give the URL as `to` when you send it.'
          report.warn('unsupported', [urls, url], `The URL of the callback "${name}" cannot be evaluated.`, remedy)
        }
        return readItem(`${after.id}.${name}`, name, dereference(document, urls[url]), { after, url, parts })
      })
  }

  const hasExtension = dialect !== 'swagger' && isObject(document['x-webhooks'])
  const key = document.webhooks === undefined && hasExtension ? 'x-webhooks' : 'webhooks'
  const nodes = operationNodes(reading)
  return report.leniently(() => [
    ...members(reading, document, key).flatMap(([name, item]) => readItem(name, name, item)),
    ...nodes.flatMap(({ node }) =>
      members(reading, node, 'callbacks').flatMap(([name, urls]) =>
        readCallback(byId.get(String(node.operationId)) as Operation, name, urls),
      ),
    ),
  ])
}
