import type { IncomingHttpHeaders } from 'node:http'
import { CONDITIONAL_METHODS, isWrite, preconditionSubject } from '../../contract/behaviour.ts'
import { essenceOf, MERGE_PATCH_TYPE } from '../../contract/media-type.ts'
import type { Operation } from '../../contract/model.ts'
import { hasHeader } from '../../contract/operations.ts'
import { templateKey, templateNames } from '../../contract/path-template.ts'
import { mayCall } from '../credentials.ts'
import { toProblem } from '../http/send.ts'
import { invalidRequest, Problem } from '../problem.ts'
import type { Site } from '../site.ts'
import type { Answer } from './answer.ts'
import type { HandlerCall } from './call-handler.ts'
import { type Current, prepareCurrent } from './current.ts'
import {
  changedSince,
  contentState,
  handlerState,
  namesAnything,
  namesState,
  parseHttpDate,
  type State,
  stateOf,
} from './entity-tags.ts'
import { prepareMerge } from './merge.ts'

const PRECONDITIONS = ['If-Match', 'If-None-Match', 'If-Unmodified-Since']
const HEADERS = PRECONDITIONS.map((name) => name.toLowerCase())
/** How often a patch that came without If-Match is merged again when another process wrote in between. */
const MERGE_ATTEMPTS = 5

export function missingIfMatch(): Problem {
  return new Problem(428, 'Send If-Match with the ETag that you read, so that no other change is overwritten.')
}

function changed(): Problem {
  return new Problem(412, 'The resource has changed. Read it again, and send its new ETag in If-Match.')
}

function isConditional(headers: IncomingHttpHeaders): boolean {
  return HEADERS.some((name) => headers[name] !== undefined)
}

/**
 * Writes to one resource take turns, so that none comes between another's check and its handler. An action takes a turn
 * only if it is conditional, since one that runs long must not hold up the action that cancels it.
 */
export function withLock({ contract, runtime }: Site, operation: Operation, call: HandlerCall): HandlerCall {
  if (!isWrite(operation)) return call
  const always = CONDITIONAL_METHODS.includes(operation.method)
  const template = templateKey((preconditionSubject(contract, operation) ?? operation).path)
  const names = templateNames(operation.path)
  return (exchange) => {
    if (!always && !isConditional(exchange.req.headers)) return call(exchange)
    // By typed value and without case, since 01 and 1, or two spellings of a UUID, are one resource.
    const key = template + JSON.stringify(names.map((name) => exchange.input.params[name])).toLowerCase()
    return runtime.locks.hold(key, () => {
      if (exchange.answered)
        throw new Problem(503, 'The request ran out of time while it waited for an earlier write to the same resource.')
      return call(exchange)
    })
  }
}

/** Evaluates the preconditions of a write (RFC 9110, 13.2.2), and applies a merge patch. */
export function withPreconditions(site: Site, operation: Operation, call: HandlerCall): HandlerCall {
  if (!isWrite(operation)) return call
  const subject = preconditionSubject(site.contract, operation)
  const readCurrent = subject && prepareCurrent(site, subject)
  if (!readCurrent) return operation.ownPreconditions ? call : withoutSubject(operation, call)
  const merge = prepareMerge(site, operation)
  const isAction = !CONDITIONAL_METHODS.includes(operation.method)
  const declares = (status: string): boolean => operation.responses.some((response) => response.status === status)
  const creates = operation.method === 'PUT' && (declares('201') || !declares('404'))

  return async (exchange) => {
    const { headers } = exchange.req
    const merges =
      !!merge && exchange.input.body !== undefined && essenceOf(headers['content-type'] ?? '') === MERGE_PATCH_TYPE
    const conditional = isConditional(headers)
    const evaluates = conditional && !operation.ownPreconditions
    if (!merges && !evaluates) return call(exchange)
    if (evaluates) refuseMalformed(headers)
    // Anyone may post to a list that few may read, and a precondition must tell the others nothing about it.
    if (isAction && !mayCall(subject, exchange.callers)) {
      throw new Problem(412, 'A precondition needs credentials that may read the resource.')
    }
    if (merges) exchange.input.patch = exchange.input.body
    const presumes = (headers['if-match'] ?? headers['if-unmodified-since']) !== undefined

    for (let attempt = 1; ; attempt++) {
      const current = await readCurrent(exchange)
      // Preconditions are ignored where the answer would be a 404 without them (13.2.1).
      if (!current && (merges || (!creates && presumes))) throw new Problem(404)
      const state = current && stateOf(current)
      if (evaluates) evaluate(headers, operation, current, state)
      // `*` asks only that it exists, so a change in between is no conflict unless a patch was merged with this state.
      if (merges || headers['if-match']?.trim() !== '*') exchange.version = state?.tag
      if (merges) merge(exchange.input, current as Current)
      try {
        return await call(exchange)
      } catch (error) {
        const problem = toProblem(exchange, error)
        if (conditional || problem.status !== 412) throw problem
        if (attempt === MERGE_ATTEMPTS) throw new Problem(409, 'The resource keeps changing. Try again.')
      }
    }
  }
}

/** With nothing to compare it with, a precondition is the handler's. If the contract does not say so, nobody checks it. */
function withoutSubject(operation: Operation, call: HandlerCall): HandlerCall {
  const refused = HEADERS.filter((name) => !hasHeader(operation, name))
  return (exchange) => {
    const { headers } = exchange.req
    // If-Match takes the place of If-Unmodified-Since (13.1.4).
    const counts = (name: string): boolean => name !== 'if-unmodified-since' || headers['if-match'] === undefined
    const sent = refused.find((name) => headers[name] !== undefined && counts(name))
    if (!sent) return call(exchange)
    const detail = `This resource cannot be read, so ${PRECONDITIONS[HEADERS.indexOf(sent)]} cannot be evaluated.`
    return Promise.reject(new Problem(412, detail))
  }
}

/** Either would count as a precondition that holds, and the client would believe that it had been checked. */
function refuseMalformed(headers: IncomingHttpHeaders): void {
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch, 'if-unmodified-since': since } = headers
  const malformed = (name: string, detail: string): Problem =>
    invalidRequest([{ in: 'header', pointer: `/${name}`, detail, code: 'malformed' }])
  if (ifNoneMatch !== undefined && !namesAnything(ifNoneMatch)) {
    throw malformed('if-none-match', 'must be * or entity tags in double quotes')
  }
  if (ifMatch === undefined && since !== undefined && parseHttpDate(since) === undefined) {
    throw malformed('if-unmodified-since', 'must be an HTTP date, such as Sun, 06 Nov 1994 08:49:37 GMT')
  }
}

function evaluate(headers: IncomingHttpHeaders, operation: Operation, current?: Answer, state?: State): void {
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch, 'if-unmodified-since': since } = headers
  // A write whose handler gave no tag answered with a hash, even where the GET's handler has tags of its own.
  const matches = (tags: string, strong: boolean): boolean =>
    !!current &&
    (namesState(tags, state, strong) || (!!handlerState(current) && namesState(tags, contentState(current), strong)))
  if (ifMatch !== undefined && !matches(ifMatch, true)) throw changed()
  if (ifMatch === undefined && since !== undefined) {
    const isNewer = changedSince(since, current?.headers?.['last-modified'])
    if (isNewer) throw changed()
    if (isNewer === undefined && !hasHeader(operation, 'if-unmodified-since')) {
      throw new Problem(412, 'This resource has no Last-Modified to compare If-Unmodified-Since with. Use If-Match.')
    }
  }
  if (ifNoneMatch !== undefined && matches(ifNoneMatch, false)) throw new Problem(412, 'The resource exists already.')
}
