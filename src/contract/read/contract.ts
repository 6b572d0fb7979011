import { asList, asObject, asText, type JsonObject } from '../json.ts'
import type { Contract } from '../model.ts'
import { inheritDiscriminators, schemasOfOperations } from './discriminators.ts'
import { readFormats } from './extensions.ts'
import { checkReferenceHints } from './field-hints.ts'
import { readSchemas } from './named-schemas.ts'
import { operationNodes, readOperations } from './operations.ts'
import { readOutboundCalls } from './outbound.ts'
import { entries, type Reading } from './reading.ts'
import { checkResourceHints } from './resource-hints.ts'
import { readSecuritySchemes } from './security.ts'

/** Builds the model from a bundled and repaired OpenAPI 3 document. */
export function readContract(reading: Reading): Omit<Contract, 'file' | 'files' | 'warnings'> {
  const { document } = reading
  const info = asObject(document.info)
  const formats = readFormats(reading)
  const basePath = basePathOf(entries(reading, document, 'servers')[0] ?? {})
  const schemas = readSchemas(reading)
  const operations = readOperations(reading, formats)
  const outbound = readOutboundCalls(reading, operations)
  inheritDiscriminators(schemas, schemasOfOperations([...operations, ...outbound.map(({ operation }) => operation)]))
  warnOfUnserved(reading, basePath)
  const model = {
    title: String(info.title),
    version: String(info.version),
    description: asText(info.description),
    basePath,
    schemas,
    // Reading the operations can add to these.
    securitySchemes: readSecuritySchemes(reading, operations),
    operations,
    outbound,
    formats,
    document,
  }
  checkResourceHints(reading, model)
  checkReferenceHints(reading.report, model)
  return model
}

/** What stays in the document, but is not served as it says. */
function warnOfUnserved(reading: Reading, basePath: string): void {
  const { document, report } = reading
  const nodes = operationNodes(reading)
  if (nodes.length === 0) {
    report.warn('no-operations', [document, 'paths'], 'This contract has no operations.', 'Add a path with a method.')
  }
  for (const { node, item } of nodes) {
    const holder = node.servers ? node : item
    const [server] = asList(holder.servers)
    if (!server || basePathOf(asObject(server)) === basePath) continue
    const message = `These servers are ignored: every operation is served under "${basePath || '/'}".`
    report.warn('unsupported', [holder, 'servers'], message, 'Put what differs into the path.')
  }
}

function basePathOf(server: JsonObject): string {
  const variables = asObject(server.variables)
  const url = String(server.url ?? '').replace(/\{([^}]+)\}/g, (_, name) =>
    String(asObject(variables[name]).default ?? ''),
  )
  const path = url.replace(/^([a-z][a-z0-9+.-]*:)?\/\/[^/]*|^[^/]*[\w-][.:][^/]*|^\.+/i, '').replace(/[?#].*/, '')
  return `/${path}`.replace(/\/+/g, '/').replace(/\/$/, '')
}
