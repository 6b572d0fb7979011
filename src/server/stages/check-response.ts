import { type AddedHeader, addedHeaders, isSupplied } from '../../contract/additions.ts'
import type { Operation, Response, Schema } from '../../contract/model.ts'
import { NO_CONTENT } from '../../contract/operations.ts'
import { planLinks } from '../../contract/resources/link-plan.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { validatorFor } from '../../contract/schema/validator.ts'
import { CODECS } from '../../media/codecs.ts'
import { writeJson } from '../../media/json.ts'
import { singleReader } from '../../media/read-parameter.ts'
import type { Exchange } from '../exchange.ts'
import type { Reply } from '../handler.ts'
import { type LinkResolver, prepareLink } from '../hypermedia/resolve-link.ts'
import { Problem, problemType, type Violation } from '../problem.ts'
import type { Site } from '../site.ts'
import type { Answer } from './answer.ts'

/** The server quotes, prefixes, joins or formats what a handler gives for these, so their schemas do not apply to it. */
const REWRITTEN = ['etag', 'location', 'link', 'last-modified', 'sunset']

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
  const violations = headerViolations(site, operation, exchange, answer)
  const body = (detail: string): number => violations.push({ in: 'body', pointer: '', detail })
  if (!variant) {
    if (reply.body !== undefined && reply.body !== null) body(`must be left out with the status ${status}`)
    else if (response.content.length > 0 && !NO_CONTENT.includes(status) && operation.method !== 'HEAD')
      body('is required')
  } else if (!variant.media) {
    if (response.content.length > 0) body(`must not be ${variant.type}, which is not declared`)
  } else if (answer.data !== undefined) {
    const { types } = variant.shape
    // A format such as CSV that is declared as a mere string says nothing about the data that it is made from.
    const opaque = CODECS[variant.kind] && !variant.media.derived && types.has('string')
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

export function headerViolations(site: Site, operation: Operation, exchange: Exchange, answer: Answer): Violation[] {
  const { contract, runtime } = site
  const { response, status, data, headers } = answer
  if (!response?.headers.length) return []
  const { added, self } = planFor(site, operation, response, status)
  const isSentAnyway = (name: string): boolean => {
    // Middleware before this server may have set it.
    if (exchange.headers[name] !== undefined || exchange.res.hasHeader(name)) return true
    // The `self` link gives no address where the body lacks a value that it needs.
    return isSupplied(added.get(name)) && (name !== 'location' || self?.(exchange, data, headers)?.templated === false)
  }
  return response.headers.flatMap((header): Violation[] => {
    const value = headers?.[header.name]
    const pointer = `/${header.name}`
    if (value === undefined) {
      const isMissing = header.required && !isSentAnyway(header.name)
      return isMissing ? [{ in: 'header', pointer, detail: 'is required', code: 'required' }] : []
    }
    if (REWRITTEN.includes(header.name) || isSupplied(added.get(header.name))) return []
    const read = singleReader(header, shapeOf(contract.schemas, header.schema), runtime.settings.limits.depth)
    const faults = validatorFor(contract.schemas, header.schema, 'response')(read(String(value)))
    return faults.map((fault) => ({ in: 'header', ...fault, pointer: pointer + fault.pointer }))
  })
}

type Plan = { added: Map<string, AddedHeader>; self: LinkResolver | undefined }
const plans = new WeakMap<Response, Map<number, Plan>>()

function planFor(site: Site, operation: Operation, response: Response, status: number): Plan {
  const known = plans.get(response) ?? new Map<number, Plan>()
  if (!known.has(status)) {
    const link = planLinks(site.contract, operation, response).links.find(({ rel }) => rel === 'self')
    const added = addedHeaders(site.contract, operation, String(status))
    plans.set(response, known.set(status, { added, self: link && prepareLink(site, link, true) }))
  }
  return known.get(status) as Plan
}

export function invalidResponse(exchange: Exchange, detail: string, violations?: Violation[]): Problem {
  const errors = violations?.slice(0, 100)
  exchange.logger?.error({ requestId: exchange.id, operation: exchange.operation?.id, errors }, detail)
  return new Problem(500, detail, { type: problemType('invalid-response'), title: 'Invalid Response', errors })
}
