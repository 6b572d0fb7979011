import { METHODS as HTTP_METHODS } from 'node:http'
import { dereference, UNRESOLVED } from '../document/dereference.ts'
import { inventOperationId, unusedName } from '../document/operation-id.ts'
import { type Format, factsOf } from '../formats.ts'
import { asList, asObject, asText, isObject, type JsonObject } from '../json.ts'
import { METHODS, type Operation, type RequestBody, type Response } from '../model.ts'
import { readFrom } from '../origins.ts'
import { templateKey } from '../path-template.ts'
import { readContent, readValue } from './content.ts'
import { readCache, readDate, readOwnPreconditions, readRateLimit, readShared } from './extensions.ts'
import { withFormats } from './formats.ts'
import { readLinks } from './links.ts'
import { readParameters } from './parameters.ts'
import { members, type Reading } from './reading.ts'
import { readResourceHints } from './resource-hints.ts'
import { readSecurity } from './security.ts'

const METHOD_KEYS = METHODS.map((method) => method.toLowerCase())

export interface OperationNode {
  path: string
  method: string
  item: JsonObject
  node: JsonObject
}

export function operationNodes(reading: Reading): OperationNode[] {
  return members(reading, reading.document, 'paths').flatMap(([path, item]) => {
    if (path.startsWith('x-')) return []
    if (!path.startsWith('/') || /[{}]/.test(path.replace(/\{[^{}/]+\}/g, ''))) {
      const remedy = 'Start it with a slash, and close each brace: /notes/{id}.'
      reading.report.error('bad-path', [reading.document.paths as object, path], `"${path}" is not a path.`, remedy)
    }
    return operationsIn(reading, path, item)
  })
}

export function operationsIn(reading: Reading, path: string, item: JsonObject): OperationNode[] {
  const usual = Object.keys(item).filter((key) => METHOD_KEYS.includes(key))
  const holders = [
    ...usual.map((key) => ({ key, holder: item })),
    ...members(reading, item, 'additionalOperations').map(([key]) => ({
      key,
      holder: asObject(item.additionalOperations),
    })),
  ]
  return holders.flatMap(({ key, holder }) => {
    const method = key.toUpperCase()
    if (!isObject(holder[key])) {
      const remedy = 'Put its fields on the lines below, indented.'
      reading.report.error('bad-structure', [holder, key], `"${key}" must be a mapping.`, remedy)
    } else if (holder !== item && (!HTTP_METHODS.includes(method) || method === 'CONNECT')) {
      const message = `Node's HTTP server does not take the method ${method}, so this operation cannot be called.`
      reading.report.warn('unsupported', [holder, key], message, 'Use a registered method.')
    }
    return holder[key] === UNRESOLVED ? [] : { path, method, item, node: asObject(holder[key]) }
  })
}

export function readOperations(reading: Reading, formats: Format[]): Operation[] {
  const nodes = operationNodes(reading)
  assignIds(reading, nodes)
  checkRoutes(reading, nodes)
  const read = nodes.map((found) => ({ node: found.node, operation: readOperation(reading, found, formats) }))
  const byId = new Map(read.map(({ operation }) => [operation.id, operation]))
  for (const { node, operation } of read) operation.responses = readResponses(reading, node, formats, byId)
  return [...byId.values()]
}

/** Writes a unique `operationId` into each operation. Those that the contract gives are served first. */
function assignIds({ report }: Reading, nodes: OperationNode[]): void {
  const taken = new Set<string>()
  const unnamed = nodes.filter(({ node }) => {
    const id = String(node.operationId ?? '')
    if (id === '' || taken.has(id)) return true
    node.operationId = id
    taken.add(id)
    return false
  })
  for (const { node, method, path } of unnamed.sort((a, b) => (a.path < b.path ? -1 : Number(a.path > b.path)))) {
    const id = unusedName(inventOperationId(method, path), taken)
    if (node.operationId) {
      const message = `The operationId "${node.operationId}" is used twice, so ${method} ${path} is called "${id}".`
      report.warn('repeated-operation-id', [node, 'operationId'], message, 'Give it a name of its own.')
    }
    node.operationId = id
    taken.add(id)
  }
}

function checkRoutes({ report }: Reading, nodes: OperationNode[]): void {
  const first = new Map<string, string>()
  for (const { method, path, node } of nodes) {
    const key = `${method} ${templateKey(path)}`
    const earlier = first.get(key)
    if (earlier === undefined) first.set(key, path)
    else {
      const message = `${method} ${path} matches the same requests as ${method} ${earlier}, which gets them all.`
      report.warn('repeated-route', [node], message, 'Merge the two, or change one path.')
    }
  }
}

export function readOperation(reading: Reading, found: OperationNode, formats: Format[]): Operation {
  const { node, item, method, path } = found
  const id = String(node.operationId)
  const security = readSecurity(reading, node.security === undefined ? reading.document : node)
  return readFrom<Operation>(reading.report, node, {
    id,
    method,
    path,
    summary: asText(node.summary),
    description: asText(node.description),
    tags: asList(node.tags).map(String),
    parameters: readParameters(reading, path, [item, node], security.length > 0),
    body: readBody(reading, node, formats),
    responses: [],
    security,
    deprecated: node.deprecated === true,
    deprecatedAt: readDate(reading, node, 'x-deprecated-at'),
    sunset: readDate(reading, node, 'x-sunset') ?? readDate(reading, reading.document, 'x-sunset'),
    cache: readCache(reading, node),
    rateLimit: readRateLimit(reading, node, id) ?? readRateLimit(reading, reading.document, 'default'),
    ownPreconditions: readOwnPreconditions(reading, node),
    shared: readShared(reading, [reading.document, item, node], method),
    resource: readResourceHints(reading, [item, node]),
  })
}

function readBody(reading: Reading, operation: JsonObject, formats: Format[]): RequestBody | undefined {
  if (operation.requestBody === undefined || operation.requestBody === UNRESOLVED) return undefined
  const node = dereference(reading.document, operation.requestBody)
  const content = readContent(reading, node)
  if (content.length === 0) {
    node.content ??= {}
    const message = 'This request body has no `content`, so none is read.'
    reading.report.warn('empty-body', [operation, 'requestBody'], message, 'Name its media type under `content`.')
    return undefined
  }
  return readFrom(reading.report, node, {
    required: node.required === true,
    description: asText(node.description),
    content: withFormats(
      content,
      formats.filter((format) => factsOf(format).mirrorsJson),
    ),
  })
}

export function readResponses(
  reading: Reading,
  node: JsonObject,
  formats: Format[],
  all: Map<string, Operation>,
): Response[] {
  // OpenAPI 3.0 needs the member. The model keeps none, which leaves a handler free to answer anything.
  if (node.responses === undefined && reading.dialect === '3.0') {
    node.responses = { default: { description: '' } }
    return []
  }
  return members(reading, node, 'responses').flatMap(([key, response]) => {
    if (key.startsWith('x-')) return []
    if (!/^([1-5](\d\d|XX)|default)$/i.test(key)) {
      const remedy = 'Use a code such as 200, a range such as 4XX, or default.'
      reading.report.error('bad-status', [node.responses as object, key], `"${key}" is not a status.`, remedy)
    }
    return readFrom(reading.report, response, {
      status: /^\d/.test(key) ? key.toUpperCase() : 'default',
      description: asText(response.description) ?? '',
      headers: members(reading, response, 'headers')
        .map(([name, header]) => readValue(reading, header, name, 'header'))
        .filter(({ name }) => name !== 'content-type'),
      content: withFormats(readContent(reading, response), formats),
      links: readLinks(reading, response, all),
    })
  })
}
