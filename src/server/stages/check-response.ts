import type { Operation, Schema } from '../../contract/model.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { validatorFor } from '../../contract/schema/validator.ts'
import { writeJson } from '../../media/json.ts'
import { singleReader } from '../../media/read-parameter.ts'
import type { Exchange } from '../exchange.ts'
import type { Reply } from '../handler.ts'
import { Problem, problemType, type Violation } from '../problem.ts'
import type { Site } from '../site.ts'
import type { Answer } from './answer.ts'

/** The server writes these itself, so a handler need not. */
const SUPPLIED =
  /^(etag|location|link|cache-control|vary|date|deprecation|sunset|ratelimit(-policy)?|x-request-id|content-(length|language)|api-version)$/

/** Throws a 500 when an answer breaks the contract. It names places and rules, and never a value. */
export function checkResponse(
  site: Site,
  operation: Operation,
  exchange: Exchange,
  reply: Reply,
  answer: Answer,
): void {
  const { status, response, variant } = answer
  if (operation.responses.length === 0) return
  if (!response) {
    const declared = operation.responses.map((each) => each.status).join(', ')
    throw invalidResponse(exchange, `The status ${status} is not declared; the contract has ${declared}.`)
  }
  const violations = headerViolations(site, answer)
  const body = (detail: string): number => violations.push({ in: 'body', pointer: '', detail })
  if (!variant) {
    if (reply.body !== undefined && reply.body !== null) body(`must be left out with the status ${status}`)
    else if (response.content.length > 0 && ![204, 205, 304].includes(status) && operation.method !== 'HEAD')
      body('is required')
  } else if (!variant.media) {
    if (response.content.length > 0) body(`must not be ${variant.type}, which is not declared`)
  } else if (answer.data !== undefined) {
    const { types } = variant.shape
    // CSV or XML that is declared as a mere string says nothing about the data that it is made from.
    const opaque = (variant.kind === 'csv' || variant.kind === 'xml') && !variant.media.derived && types.has('string')
    if (!opaque) violations.push(...dataViolations(site, variant.schema, answer.data))
  } else if (typeof answer.bytes === 'string' && variant.kind === 'text' && variant.shape.types.has('string')) {
    violations.push(...dataViolations(site, variant.schema, answer.bytes))
  }
  if (violations.length > 0) throw invalidResponse(exchange, `The ${status} response breaks the contract.`, violations)
}

/** Checks data as a caller would read it. */
export function dataViolations({ contract }: Site, schema: Schema, data: unknown): Violation[] {
  return validatorFor(
    contract.schemas,
    schema,
    'response',
  )(JSON.parse(writeJson(data) ?? 'null'))
    .filter(({ pointer, code }) => !(code === 'required' && /\/_(links|embedded)$/.test(pointer)))
    .map((fault) => ({ in: 'body', ...fault }))
}

function headerViolations({ contract, runtime }: Site, { response, headers }: Answer): Violation[] {
  return (response?.headers ?? []).flatMap((header): Violation[] => {
    const value = headers?.[header.name]
    const pointer = `/${header.name}`
    if (SUPPLIED.test(header.name) || header.name === 'last-modified') return []
    if (value === undefined)
      return header.required ? [{ in: 'header', pointer, detail: 'is required', code: 'required' }] : []
    const read = singleReader(header, shapeOf(contract.schemas, header.schema), runtime.settings.limits.depth)
    const faults = validatorFor(contract.schemas, header.schema, 'response')(read(String(value)))
    return faults.map((fault) => ({ in: 'header', ...fault, pointer: pointer + fault.pointer }))
  })
}

export function invalidResponse(exchange: Exchange, detail: string, violations?: Violation[]): Problem {
  const errors = violations?.slice(0, 100)
  exchange.runtime.settings.logger?.error({ requestId: exchange.id, operation: exchange.operation?.id, errors }, detail)
  return new Problem(500, detail, { type: problemType('invalid-response'), title: 'Invalid Response', errors })
}
