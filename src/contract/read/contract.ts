import { asList, asObject, asText, type JsonObject, mapValues } from '../json.ts'
import type { Contract, Schema } from '../model.ts'
import { refName, type Schemas, schemaRef } from '../schema/tree.ts'
import { readFormats } from './extensions.ts'
import { operationNodes, readOperations } from './operations.ts'
import { entries, type Reading } from './reading.ts'
import { readSchema } from './schema.ts'
import { readSecuritySchemes } from './security.ts'

/** Builds the model from a bundled and repaired OpenAPI 3 document. */
export function readContract(reading: Reading): Omit<Contract, 'file' | 'files' | 'warnings'> {
  const { document } = reading
  const info = asObject(document.info)
  const formats = readFormats(reading)
  const basePath = basePathOf(entries(reading, document, 'servers')[0] ?? {})
  const schemas = readSchemas(reading)
  const operations = readOperations(reading, formats)
  warnOfUnserved(reading, basePath)
  return {
    title: String(info.title),
    version: String(info.version),
    description: asText(info.description),
    basePath,
    schemas,
    // Reading the operations can add to these.
    securitySchemes: readSecuritySchemes(reading, operations),
    operations,
    formats,
    document,
  }
}

/** What stays in the document, but is not served as it says. */
function warnOfUnserved(reading: Reading, basePath: string): void {
  const { document, report } = reading
  const nodes = operationNodes(reading)
  if (nodes.length === 0) {
    report.warn('no-operations', [document, 'paths'], 'This contract has no operations.', 'Add a path with a method.')
  }
  const warnOfCalls = (holder: JsonObject, key: string): void => {
    if (Object.keys(asObject(holder[key])).length === 0) return
    const message = `The ${key} are shown in the documentation, but get no types and are not sent or checked.`
    report.warnOnce('unsupported', [holder, key], message, 'Send them from your own code.')
  }
  warnOfCalls(document, 'webhooks')
  for (const { node, item } of nodes) {
    warnOfCalls(node, 'callbacks')
    const holder = node.servers ? node : item
    const [server] = asList(holder.servers)
    if (!server || basePathOf(asObject(server)) === basePath) continue
    const message = `These servers are ignored: every operation is served under "${basePath || '/'}".`
    report.warn('unsupported', [holder, 'servers'], message, 'Put what differs into the path.')
  }
}

function readSchemas({ document, report }: Reading): Schemas {
  const nodes = asObject(asObject(document.components).schemas)
  const schemas = mapValues(nodes, (node, name) => readSchema(node, [nodes, name], report))
  for (const [name, schema] of Object.entries(schemas)) {
    if (!isMadeOfItself(schema, schemas)) continue
    const message = `The schema "${name}" is defined as itself, so no value could ever be checked against it.`
    const remedy = 'A schema may refer to itself only inside a property or an item.'
    report.error('ref-loop', [asObject(nodes[name])], message, remedy)
  }
  mapChildren(schemas)
  return schemas
}

/** A parent with a discriminator stands for each schema that extends it, by that one's name unless it is mapped. */
function mapChildren(schemas: Schemas): void {
  for (const [name, schema] of Object.entries(schemas)) {
    const parts = new Set(schema.allOf)
    for (const part of parts) {
      const parent = part.$ref ? schemas[refName(part.$ref)] : undefined
      for (const inner of [parent ?? [], part.allOf ?? []].flat()) parts.add(inner)
      const mapping = part.oneOf || part.anyOf || schema.allOf?.includes(part) ? undefined : part.discriminator?.mapping
      if (mapping && !Object.values(mapping).includes(schemaRef(name))) mapping[name] ??= schemaRef(name)
    }
  }
}

function isMadeOfItself(start: Schema, schemas: Schemas): boolean {
  const partsOf = (schema: Schema): Schema[] =>
    [schema.$ref && schemas[refName(schema.$ref)], schema.allOf, schema.anyOf, schema.oneOf, schema.not]
      .flat()
      .filter((part) => typeof part === 'object')
  const parts = new Set(partsOf(start))
  for (const part of parts) for (const inner of partsOf(part)) parts.add(inner)
  return parts.has(start)
}

function basePathOf(server: JsonObject): string {
  const variables = asObject(server.variables)
  const url = String(server.url ?? '').replace(/\{([^}]+)\}/g, (_, name) =>
    String(asObject(variables[name]).default ?? ''),
  )
  const path = url.replace(/^([a-z][a-z0-9+.-]*:)?\/\/[^/]*|^[^/]*[\w-][.:][^/]*|^\.+/i, '').replace(/[?#].*/, '')
  return `/${path}`.replace(/\/+/g, '/').replace(/\/$/, '')
}
