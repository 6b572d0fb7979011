import { essenceOf, mediaFor } from '../../contract/media-type.ts'
import type { Media, Operation, Response } from '../../contract/model.ts'
import { NO_CONTENT, responseFor } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { validatorFor } from '../../contract/schema/validator.ts'
import { roundingIntegers } from '../../media/json.ts'
import { Malformed } from '../../media/malformed.ts'
import type { Exchange, ResponseHeaders } from '../../server/exchange.ts'
import type { Violation } from '../../server/problem.ts'
import type { Site } from '../../server/site.ts'
import type { Answer } from '../../server/stages/answer.ts'
import { headerViolations } from '../../server/stages/check-response.ts'
import type { MessageHeaders } from '../message.ts'
import type { Content } from './content.ts'

/** The upstream's response, matched to the contract. */
export interface Described {
  status: number
  headers: MessageHeaders
  response: Response | undefined
  media: Media | undefined
  /** Whether it has a whole representation: it is not for a HEAD, and its status allows one. */
  hasContent: boolean
  isJson: boolean
}

/** HTTP lets any server respond with these to a conditional or a range request. */
const OF_HTTP = [206, 304, 412, 416]
const MOST_LOGGED = 10

export function prepareDescription(
  operation: Operation,
): (method: string, status: number, headers: MessageHeaders) => Described {
  const responses = new Map<number, Response | undefined>()
  return (method, status, headers) => {
    if (!responses.has(status)) responses.set(status, responseFor(operation, status))
    const response = responses.get(status)
    const type = essenceOf(String(headers['content-type'] ?? ''))
    const hasContent = method !== 'HEAD' && status !== 206 && !NO_CONTENT.includes(status)
    const media = response && mediaFor(response.content, type)
    return { status, headers, response, media, hasContent, isJson: hasContent && /[/+]json$/.test(type) }
  }
}

/** `content` is left out for a body that has not been read. It never throws, and never changes the response. */
export type DriftCheck = (exchange: Exchange, described: Described, content: Content | undefined) => void

/** Logs and counts a response that breaks the contract. It names places and rules, and never a value. */
export function prepareDriftCheck(site: Site, operation: Operation): DriftCheck {
  const { contract, runtime } = site
  const count = runtime.metrics.counter('gateway_response_drift_total', 'Upstream responses that broke the contract.')

  const validators = new Map(
    operation.responses
      .flatMap(({ content }) => content)
      .filter(({ schema }) => !shapeOf(contract.schemas, schema).binary)
      .map((media) => [media, validatorFor(contract.schemas, media.schema, 'response')]),
  )

  function bodyViolations({ response, media, hasContent, isJson, headers }: Described, content?: Content): Violation[] {
    const whole = (detail: string): Violation[] => [{ in: 'body', pointer: '', detail }]
    if (!hasContent || !response?.content.length) return []
    const isEmpty = content?.bytes.length === 0
    if (!media) {
      if (isEmpty && headers['content-type'] === undefined) return whole('is required')
      const declared = response.content.flatMap(({ type, derived }) => (derived ? [] : type)).join(', ')
      return [{ in: 'header', pointer: '/content-type', detail: `must be one of: ${declared}` }]
    }
    const validate = validators.get(media)
    if (!isJson || !content || !validate) return []
    if (content.json === undefined) return whole(isEmpty ? 'is required' : 'is not valid JSON')
    if (content.validAs === media) return []
    const faults = validate(content.json)
    if (faults.length === 0) content.validAs = media
    return faults.map((fault) => ({ in: 'body', ...fault }))
  }

  function violationsOfHeaders(
    exchange: Exchange,
    { status, headers, response }: Described,
    content?: Content,
  ): Violation[] {
    if (!response?.headers.length) return []
    const answer = { status, response, headers: headers as ResponseHeaders, data: content?.json } as Answer
    try {
      return roundingIntegers(() => headerViolations(site, operation, exchange, answer))
    } catch (error) {
      if (error instanceof Malformed) return [{ in: 'header', pointer: '', detail: error.message }]
      throw error
    }
  }

  return (exchange, described, content) => {
    const { status, response } = described
    if (operation.responses.length === 0) return
    if (OF_HTTP.includes(status) && response?.status !== String(status)) return
    try {
      const errors = [...violationsOfHeaders(exchange, described, content), ...bodyViolations(described, content)]
      if (response && errors.length === 0) return
      const kind = errors[0]?.in ?? 'status'
      count({ operation: operation.id, kind })
      const fields = {
        requestId: exchange.id,
        operation: operation.id,
        status,
        kind,
        errors: errors.slice(0, MOST_LOGGED),
      }
      exchange.logger?.warn(fields, "The upstream's response drifts from the contract")
    } catch (error) {
      exchange.logError(error, "The upstream's response could not be checked")
    }
  }
}
