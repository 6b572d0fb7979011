import { errorMediaOf } from '../../contract/errors.ts'
import { essenceOf, JSON_TYPE, kindOf, mediaFor, PROBLEM_TYPE } from '../../contract/media-type.ts'
import type { Media } from '../../contract/model.ts'
import { NO_CONTENT, responseFor } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { CODECS } from '../../media/codecs.ts'
import { writeJson } from '../../media/json.ts'
import { challengeFor, schemesOf } from '../credentials.ts'
import type { ErrorFormatter, Exchange, FormattedError, ResponseHeaders } from '../exchange.ts'
import type { ErrorReply, FormatError } from '../handler.ts'
import { safeHeaders } from '../http/headers.ts'
import { problemDocument } from '../http/send.ts'
import type { Problem } from '../problem.ts'
import { Details } from '../request.ts'
import type { Site } from '../site.ts'
import { dataViolations, invalidResponse } from './check-response.ts'

/** In milliseconds. An error, a timeout above all, must not wait for ever to be sent. */
const PATIENCE = 3000
const MEMBERS = ['status', 'body', 'headers']

/** Applies `formatError`. Where that declines or fails, the result is undefined, and the problem document is sent. */
export function prepareErrorFormat(site: Site, format: FormatError): ErrorFormatter {
  const { contract, outgoing, runtime } = site

  function write(exchange: Exchange, problem: Problem, base: ResponseHeaders, reply: ErrorReply): FormattedError {
    const { operation } = exchange
    const { status = problem.status, body } = reply
    const headers = { ...base, ...safeHeaders(problem.headers) }
    // A 403 that is hidden as a 404 must not be given away by its challenge.
    if (status !== 401 && status !== 403) delete headers['www-authenticate']
    if (status === 401) headers['www-authenticate'] ??= challengeFor(contract, schemesOf(operation ? [operation] : []))
    delete headers['content-type']
    Object.assign(headers, safeHeaders(reply.headers ?? {}))
    const typed = (type: string, text: string | Uint8Array): FormattedError => ({
      status,
      headers: { 'content-type': type, ...headers },
      body: text,
    })
    if (body === undefined) return typed(PROBLEM_TYPE, writeJson({ ...problemDocument(exchange, problem), status }))
    if (body instanceof Uint8Array) return typed('application/octet-stream', body)

    const named = headers['content-type'] && essenceOf(String(headers['content-type']))
    const response = operation && responseFor(operation, status)
    const media: Media | undefined = named ? mediaFor(response?.content ?? [], named) : errorMediaOf(response)
    const type = named || media?.type || (typeof body === 'string' ? 'text/plain' : JSON_TYPE)
    const kind = kindOf(type)
    if (typeof body === 'string' && kind !== 'json') return typed(`${type}; charset=utf-8`, body)
    const shape = shapeOf(contract.schemas, media?.schema ?? {})
    const data = outgoing.convert(body, shape)
    const violations = media && runtime.settings.checkResponses ? dataViolations(site, media.schema, data) : []
    if (violations.length > 0) {
      // A problem document shows what is wrong, which the same mapper could not be relied on to do.
      const invalid = invalidResponse(
        exchange,
        `The ${status} response from formatError breaks the contract.`,
        violations,
      )
      return write(exchange, invalid, base, {})
    }
    const text = CODECS[kind]?.write(data, shape)
    if (text !== undefined) return typed(`${type}; charset=utf-8`, text)
    return typed(kind === 'json' || kind === 'hal' ? type : JSON_TYPE, writeJson(data))
  }

  return async (exchange, problem) => {
    const base = { ...exchange.headers }
    try {
      const reply = await withinPatience(format(problem, new Details(exchange)))
      return reply === undefined || reply === null ? undefined : write(exchange, problem, base, checked(reply))
    } catch (error) {
      exchange.logError(error, 'formatError failed, so the problem document is sent')
      return undefined
    }
  }
}

async function withinPatience<Value>(value: Value | Promise<Value>): Promise<Value> {
  if (!(value instanceof Promise)) return value
  let timer: NodeJS.Timeout | undefined
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`It gave no result within ${PATIENCE / 1000} seconds.`)), PATIENCE)
  })
  return Promise.race([value, late]).finally(() => clearTimeout(timer))
}

function checked(reply: ErrorReply): ErrorReply {
  const { status = 400 } = reply
  if (typeof reply !== 'object' || Object.keys(reply).some((name) => !MEMBERS.includes(name)))
    throw new TypeError('formatError must return { status?, body, headers? }, or undefined.')
  if (!Number.isInteger(status) || status < 200 || status > 599 || NO_CONTENT.includes(status))
    throw new TypeError(`formatError gave the status ${status}. It must be from 200 to 599, and allow a body.`)
  return reply
}
