import { isWrite } from '../behaviour.ts'
import { suggest } from '../findings.ts'
import { asObject, type JsonObject } from '../json.ts'
import type { Contract, Operation } from '../model.ts'
import { resultSchema, successResponses } from '../operations.ts'
import { templateKey } from '../path-template.ts'
import { operationNodes } from '../read/operations.ts'
import type { Reading } from '../read/reading.ts'
import { collectionOf, pagingOf, plainName, SIZE } from '../resources/collections.ts'
import { shapeOf } from '../schema/shape.ts'

/** Only verbs that say what a method says. An action such as `/orders/{id}/cancel` has no method of its own. */
const VERBS =
  /^(get|fetch|retrieve|list|find|create|add|new|insert|save|update|edit|modify|set|delete|remove|destroy)$/i

/** Gives advice on the habits that make an API hard to cache, to page or to keep safe. */
export function adviseOnDesign(contract: Contract, reading: Reading): void {
  adviseOnPaths(reading)
  const nodes = new Map(operationNodes(reading).map(({ node }) => [node.operationId, node]))
  const hasSecurity = contract.operations.some(({ security }) => security.length > 0)
  for (const operation of contract.operations) {
    const node = nodes.get(operation.id) ?? {}
    adviseOnMessages(operation, node, reading)
    adviseOnPaging(contract, operation, node, reading)
    adviseOnOpenBody(contract, operation, node, reading)
    checkScopes(operation, node, reading)
    const { method, path, security } = operation
    if (hasSecurity && security.length === 0 && node.security === undefined && isWrite(operation)) {
      const remedy = 'Secure it, or say that it is public: `security: []`, or `securedBy: [null]` in RAML.'
      reading.report.advise(
        'open-write',
        [node],
        `${method} ${path} requires no authentication, although other operations do.`,
        remedy,
      )
    }
  }
  const schemes = asObject(asObject(reading.document.components).securitySchemes)
  for (const [name, scheme] of Object.entries(contract.securitySchemes)) {
    if (scheme.type !== 'apiKey' || scheme.in !== 'query') continue
    const message = `The key of "${name}" is sent in the URL, so it ends up in logs and browser history.`
    reading.report.advise('key-in-url', [asObject(schemes[name])], message, 'Send it in a header.')
  }
}

function adviseOnPaths({ document, report }: Reading): void {
  const spellings = new Map<string, string>()
  for (const [path, item] of Object.entries(asObject(document.paths)).filter(([key]) => key.startsWith('/'))) {
    const advise = (code: string, message: string, remedy: string): void =>
      report.advise(code, [asObject(item)], message, remedy)
    const verb = templateKey(path)
      .split('/')
      .map((segment) => segment.match(/^[A-Z]?[a-z]+/)?.[0] ?? '')
      .find((word) => VERBS.test(word))
    if (verb) {
      const remedy = 'Use a noun for the resource, and the HTTP method for the action: POST /notes, DELETE /notes/{id}.'
      advise('verb-in-path', `${path} has the verb "${verb}" in it.`, remedy)
    }
    if (path.length > 1 && path.endsWith('/')) advise('trailing-slash', `${path} ends with a slash.`, 'Remove it.')
    const earlier = spellings.get(templateKey(path))
    if (earlier === undefined) spellings.set(templateKey(path), path)
    else if (!/[?#]/.test(path + earlier)) {
      const message = `${path} and ${earlier} match the same URLs. Both are served, but some tools reject such a contract.`
      advise('twin-paths', message, 'Give the parameters the same names, and merge the two.')
    }
  }
}

function adviseOnMessages(operation: Operation, node: JsonObject, { report }: Reading): void {
  const { method, path, body, responses } = operation
  if (body && (method === 'GET' || method === 'HEAD')) {
    const message = `${method} ${path} takes a body, which browsers cannot send and proxies may drop.`
    report.advise('body-on-get', [node, 'requestBody'], message, 'Use query parameters, or POST.')
  }
  if (successResponses(operation).length === 0 && !responses.some(({ status }) => status.startsWith('1'))) {
    const message = `${method} ${path} does not declare a success response.`
    report.advise('no-success', [node], message, 'Declare that response, so that it is typed and checked.')
  }
  for (const { status } of responses.filter((each) => /^(204|205|304)$/.test(each.status) && each.content.length > 0)) {
    const message = `A ${status} response has no body, so its content is never sent.`
    report.advise(
      'body-on-no-content',
      [asObject(node.responses), status],
      message,
      'Remove the content, or use the status 200.',
    )
  }
}

/** A handler that stores the body would store whatever else a caller has put in it, such as an id or a role. */
function adviseOnOpenBody({ schemas }: Contract, operation: Operation, node: JsonObject, { report }: Reading): void {
  const isOpen = operation.body?.content.some(({ schema }) => {
    const shape = shapeOf(schemas, schema)
    return (
      shape.properties.size > 0 &&
      (shape.get('additionalProperties') ?? shape.get('unevaluatedProperties')) === undefined
    )
  })
  if (!isOpen) return
  const message = `The body of ${operation.method} ${operation.path} may contain fields that its schema does not declare.`
  const remedy = 'Add `additionalProperties: false`, or `unevaluatedProperties: false` beside `allOf`.'
  report.advise('open-body', [node, 'requestBody'], message, remedy)
}

function adviseOnPaging(contract: Contract, operation: Operation, node: JsonObject, { report }: Reading): void {
  const schema = operation.method === 'GET' ? resultSchema(operation) : undefined
  const shape = schema && shapeOf(contract.schemas, schema)
  const collection = shape && collectionOf(shape, operation)
  if (!shape || !collection) return
  const list = collection.field ? shape.properties.get(collection.field) : shape
  const size = operation.parameters.find((each) => each.in === 'query' && SIZE.test(plainName(each.name)))
  const sizes = size && shapeOf(contract.schemas, size.schema)
  if (size && sizes && (sizes.get('maximum') ?? sizes.get('exclusiveMaximum') ?? sizes.get('enum')) === undefined) {
    const message = `One request to GET ${operation.path} may ask for any number of items.`
    report.advise('unbounded-page', [node], message, `Give "${size.name}" a \`maximum\`.`)
  }
  // One thing that holds a list, found by a path's last parameter, is not a list.
  const isOneThing = !!collection.field && operation.path.endsWith('}')
  if (size || isOneThing || pagingOf(contract, operation) || list?.get('maxItems') !== undefined) return
  const remedy = 'Add `limit` and `cursor` parameters, or `maxItems` if the list cannot grow.'
  report.advise(
    'unpaged-list',
    [node],
    `GET ${operation.path} has no pagination, so it returns the whole list, however long it grows.`,
    remedy,
  )
}

/** No token from a server that follows the contract would hold a scope that no flow offers. */
function checkScopes({ security }: Operation, node: JsonObject, { document, report }: Reading): void {
  for (const { scheme, scopes } of security.flat()) {
    const { flows } = asObject(asObject(asObject(document.components).securitySchemes)[scheme])
    const offered = Object.values(asObject(flows)).flatMap((flow) => Object.keys(asObject(asObject(flow).scopes)))
    for (const scope of offered.length > 0 ? scopes.filter((each) => !offered.includes(each)) : []) {
      const remedy = `${suggest(scope, offered)}List it among the scheme's scopes.`
      report.warn(
        'unknown-scope',
        [node.security ? node : document, 'security'],
        `"${scheme}" has no scope "${scope}".`,
        remedy,
      )
    }
  }
}
