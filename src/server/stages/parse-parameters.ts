import { languagesOf } from '../../contract/behaviour.ts'
import { joinPointer, setOwn } from '../../contract/json.ts'
import type { Operation, Parameter } from '../../contract/model.ts'
import { templateNames } from '../../contract/path-template.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { validatorFor } from '../../contract/schema/validator.ts'
import { roundingIntegers } from '../../media/json.ts'
import { Malformed } from '../../media/malformed.ts'
import type { Pairs } from '../../media/pairs.ts'
import { pairsReader, singleReader } from '../../media/read-parameter.ts'
import type { Exchange, Input } from '../exchange.ts'
import { restoreQuery } from '../hypermedia/saved-queries.ts'
import type { Violation } from '../problem.ts'
import type { Site } from '../site.ts'

/** The member of the input that holds each location's parameters. */
export const GROUPS = { path: 'params', query: 'query', header: 'headers', cookie: 'cookies' } as const

/** Fills `input` with typed values. What cannot even be read is added to `violations`. */
export type ParameterParser = (exchange: Exchange, input: Input, violations: Violation[]) => void

export function prepareParameters(site: Site, operation: Operation): ParameterParser {
  const readers = operation.parameters.map((parameter) => ({
    parameter,
    group: GROUPS[parameter.in],
    read: readerOf(site, operation, parameter, shapeOf(site.contract.schemas, parameter.schema)),
  }))
  const parse: ParameterParser = (exchange, input, violations) => {
    restoreQuery(site, exchange)
    for (const { parameter, group, read } of readers) {
      try {
        const value = read(exchange)
        if (value !== undefined) setOwn(input[group], parameter.name, value)
      } catch (error) {
        if (!(error instanceof Malformed)) throw error
        const pointer = joinPointer([parameter.name]) + error.pointer
        violations.push({ in: parameter.in, pointer, detail: error.message, code: 'malformed' })
      }
    }
  }
  if (!site.remote.has(operation.id)) return parse
  return (exchange, input, violations) => roundingIntegers(() => parse(exchange, input, violations))
}

function readerOf(
  site: Site,
  operation: Operation,
  parameter: Parameter,
  shape: Shape,
): (exchange: Exchange) => unknown {
  const { name } = parameter
  const { depth } = site.runtime.settings.limits
  if (parameter.in === 'query' || parameter.in === 'cookie') {
    const strict = pairsReader(parameter, shape, depth, claimedBesides(site, operation, parameter))
    const read = parameter.allowEmpty ? allowingEmpty(site, parameter, shape, strict) : strict
    return parameter.in === 'query' ? (exchange) => read(exchange.query) : (exchange) => read(exchange.cookies)
  }
  const read = singleReader(parameter, shape, depth)
  if (parameter.in === 'path') {
    const index = templateNames(operation.path).indexOf(name)
    return (exchange) => read(exchange.pathValues[index] as string)
  }
  if (name === 'accept-language' && languagesOf(site.contract, operation)) return (exchange) => exchange.language
  return ({ req }) => {
    const raw = Object.hasOwn(req.headers, name) ? req.headers[name] : undefined
    if (raw === undefined) return undefined
    // The draft spells a key in quotes, which are no part of it.
    return read(name === 'idempotency-key' ? String(raw).replace(/^"(.*)"$/, '$1') : String(raw))
  }
}

/**
 * With `allowEmptyValue`, an empty value that the schema has no place for means that the parameter is not used.
 * A required flag cannot be unused, so its name alone sets it.
 */
function allowingEmpty(
  { contract }: Site,
  { name, schema, required, json }: Parameter,
  shape: Shape,
  read: (pairs: Pairs) => unknown,
): (pairs: Pairs) => unknown {
  const validate = validatorFor(contract.schemas, schema, 'request')
  const otherwise = required && shape.types.has('boolean') ? true : undefined
  return (pairs) => {
    if (!pairs.get(name)?.every((text) => text === '')) return read(pairs)
    const value = json ? undefined : read(pairs)
    return value !== undefined && validate(value).length === 0 ? value : otherwise
  }
}

/** The names in a query or Cookie header that belong to other parameters, to API keys or to the server. */
function claimedBesides({ contract }: Site, operation: Operation, own: Parameter): (name: string) => boolean {
  const others = operation.parameters.filter((parameter) => parameter !== own && parameter.in === own.in)
  const names = new Set(own.in === 'query' ? ['format'] : [])
  for (const other of others) {
    names.add(other.name)
    if (!['form', 'cookie'].includes(other.style) || !other.explode) continue
    for (const member of shapeOf(contract.schemas, other.schema).properties.keys()) names.add(member)
  }
  for (const scheme of Object.values(contract.securitySchemes)) {
    if (scheme.type === 'apiKey' && scheme.in === own.in) names.add(scheme.name)
  }
  const nested = others.filter(({ style }) => style === 'deepObject').map(({ name }) => `${name}[`)
  return (name) => names.has(name) || nested.some((prefix) => name.startsWith(prefix))
}
