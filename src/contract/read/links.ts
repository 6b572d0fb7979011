import { suggest } from '../findings.ts'
import { asObject, asText, isObject, type JsonObject, splitPointer } from '../json.ts'
import type { Expression, Link, LinkParameter, Operation } from '../model.ts'
import { members, type Reading } from './reading.ts'

/** The `links` of one response. They name other operations, so they are read once all of those are known. */
export function readLinks(reading: Reading, response: JsonObject, operations: Map<string, Operation>): Link[] {
  return members(reading, response, 'links').flatMap(([rel, node]) => {
    const target = findTarget(node, operations)
    if (!target) {
      const named = String(node.operationId ?? node.operationRef)
      const remedy = `${suggest(named, operations.keys())}Name an operation of this contract in \`operationId\`.`
      reading.report.warn('dead-link', [node], `The link "${rel}" leads to no operation and is left out.`, remedy)
      return []
    }
    if (node.server !== undefined) {
      const message = `The "server" of the link "${rel}" is ignored: the link leads to this API's own address.`
      const remedy = 'Remove `server`, or have the handler send the link in a `Link` header.'
      reading.report.warn('unsupported', [node, 'server'], message, remedy)
    }
    const parameters = readParameters(reading, node, target)
    if (!parameters) return []
    return { rel, target: target.id, description: asText(node.description), parameters, when: readWhen(reading, node) }
  })
}

function findTarget(node: JsonObject, operations: Map<string, Operation>): Operation | undefined {
  if (node.operationId !== undefined) return operations.get(String(node.operationId))
  const pointer = asText(node.operationRef)?.split('#')[1] ?? ''
  const [, path, method] = splitPointer(pointer.replace(/%7B/gi, '{').replace(/%7D/gi, '}'))
  return [...operations.values()].find((other) => other.path === path && other.method === method?.toUpperCase())
}

function readParameters({ report }: Reading, link: JsonObject, target: Operation): LinkParameter[] | undefined {
  const given = asObject(link.parameters)
  const parameters: LinkParameter[] = []
  for (const [key, value] of Object.entries(given)) {
    const parameter = target.parameters.find(({ name, in: location }) =>
      [name, `${location}.${name}`].includes(location === 'header' ? key.toLowerCase() : key),
    )
    const parts = parseValue(value)
    if (!parameter) {
      const names = target.parameters.map(({ name }) => name)
      const message = `"${target.id}" has no parameter "${key}", so the link is left out.`
      report.warn('dead-link', [given, key], message, `${suggest(key, names)}Name one of its parameters.`)
      return undefined
    }
    if (!parts) {
      const remedy = 'Use $response.body#/field, $response.header.name, or $request. with path, query, header or body.'
      report.warn('dead-link', [given, key], `"${value}" cannot be evaluated, so the link is left out.`, remedy)
      return undefined
    }
    parameters.push({ name: parameter.name, in: parameter.in, parts })
  }
  return parameters
}

/** A constant, a runtime expression, or text with expressions in braces. Undefined if one cannot be evaluated. */
export function parseValue(value: unknown): Expression[] | undefined {
  if (typeof value !== 'string') return [{ from: 'constant', value }]
  const pieces = value.startsWith('$') ? ['', value] : value.split(/\{(\$[^}]+)\}/)
  const parts = pieces.flatMap((piece, index): (Expression | undefined)[] => {
    if (index % 2 === 1) return [parseExpression(piece)]
    return piece === '' ? [] : [{ from: 'constant', value: piece }]
  })
  return parts.every((part) => part !== undefined) ? parts : undefined
}

function parseExpression(text: string): Expression | undefined {
  const [, body, pointer = ''] = text.match(/^\$((?:request|response)\.body)(?:#(\/.*)?)?$/) ?? []
  if (body) return { from: body as 'request.body' | 'response.body', path: splitPointer(pointer) }
  const [, from, name] = text.match(/^\$(request\.(?:path|query|header)|response\.header)\.(.+)$/) ?? []
  if (!from || !name) return undefined
  return { from, name: from.endsWith('header') ? name.toLowerCase() : name } as Expression
}

function readWhen({ report }: Reading, link: JsonObject): Link['when'] {
  const when = link['x-when'] ?? {}
  const tests = Object.entries(asObject(when)).map(([field, values]) => ({
    field: field.startsWith('/') ? splitPointer(field) : field.split('.'),
    values: [values].flat(),
  }))
  if (!isObject(when) || tests.some(({ values }) => values.some((value) => value && typeof value === 'object'))) {
    const message = '"x-when" must map fields of the body to plain values.'
    report.error('bad-extension', [link, 'x-when'], message, 'Write it like `{ status: [pending, paid] }`.')
  }
  return tests
}
