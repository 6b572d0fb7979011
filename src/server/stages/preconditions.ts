import { isObject, mapValues, setOwn } from '../../contract/json.ts'
import { essenceOf, MERGE_PATCH_TYPE } from '../../contract/media-type.ts'
import type { Operation } from '../../contract/model.ts'
import { hasHeader, mergedSchema } from '../../contract/operations.ts'
import { templateKey, templateNames } from '../../contract/path-template.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { writeJson } from '../../media/json.ts'
import { mergePatch } from '../../media/merge-patch.ts'
import type { Exchange } from '../exchange.ts'
import { toProblem } from '../http/send.ts'
import { Problem } from '../problem.ts'
import type { Site } from '../site.ts'
import type { Answer } from './answer.ts'
import type { HandlerCall } from './call-handler.ts'
import { prepareCurrent } from './current.ts'
import { changedSince, contentState, namesState, stateOf } from './entity-tags.ts'
import { prepareCheck } from './validate.ts'

export const CONDITIONAL_METHODS = ['PUT', 'PATCH', 'DELETE']
/** How often a patch that came without If-Match is merged again when another process wrote in between. */
const MERGE_ATTEMPTS = 5

export function requiresIfMatch({ parameters }: Operation): boolean {
  return parameters.some(({ name, in: location, required }) => location === 'header' && name === 'if-match' && required)
}

export function missingIfMatch(): Problem {
  return new Problem(428, 'Send If-Match with the ETag that you read, so that no other change is overwritten.')
}

function changed(): Problem {
  return new Problem(412, 'The resource has changed. Read it again, and send its new ETag in If-Match.')
}

/** Writes to one resource take turns, so that none comes between another's check and its handler. */
export function withLock({ runtime }: Site, operation: Operation, call: HandlerCall): HandlerCall {
  if (!CONDITIONAL_METHODS.includes(operation.method)) return call
  const template = templateKey(operation.path)
  const names = templateNames(operation.path)
  return (exchange) => {
    // By typed value and without case, since 01 and 1, or two spellings of a UUID, are one resource.
    const key = template + JSON.stringify(names.map((name) => exchange.input.params[name])).toLowerCase()
    return runtime.locks.hold(key, () => {
      if (exchange.answered) throw new Problem(503, 'The request ran out of time while it waited for its turn.')
      return call(exchange)
    })
  }
}

/** Evaluates the preconditions of a write (RFC 9110, 13.2.2), and applies a merge patch. */
export function withPreconditions(site: Site, operation: Operation, call: HandlerCall): HandlerCall {
  if (!CONDITIONAL_METHODS.includes(operation.method)) return call
  const readCurrent = prepareCurrent(site, operation)
  if (!readCurrent) {
    // With nothing to compare it with, If-Match is the handler's to check. If the contract does not say so, nobody will.
    if (hasHeader(operation, 'if-match')) return call
    return async (exchange) => {
      if (exchange.req.headers['if-match'] === undefined) return call(exchange)
      throw new Problem(412, 'This resource has no ETag to compare If-Match with.')
    }
  }
  const merge = prepareMerge(site, operation)
  const creates =
    operation.method === 'PUT' &&
    (operation.responses.some(({ status }) => status === '201') ||
      !operation.responses.some(({ status }) => status === '404'))

  return async (exchange) => {
    const { headers } = exchange.req
    const merges =
      !!merge && exchange.input.body !== undefined && essenceOf(headers['content-type'] ?? '') === MERGE_PATCH_TYPE
    const conditional =
      (headers['if-match'] ?? headers['if-none-match'] ?? headers['if-unmodified-since']) !== undefined
    if (!merges && !conditional) return call(exchange)
    if (merges) exchange.input.patch = exchange.input.body

    for (let attempt = 1; ; attempt++) {
      const current = await readCurrent(exchange)
      // Preconditions are ignored where the answer would be a 404 without them (13.2.1).
      if (!current && (merges || (!creates && headers['if-match'] !== undefined))) throw new Problem(404)
      evaluate(exchange, current)
      if (merges) merge(exchange, current as Answer)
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

function evaluate(exchange: Exchange, current: Answer | undefined): void {
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch, 'if-unmodified-since': since } = exchange.req.headers
  const state = current && stateOf(current)
  // A write whose handler gave no tag answered with a hash, even where the GET's handler has tags of its own.
  const matches = (tags: string): boolean =>
    !!current && (namesState(tags, state, true) || namesState(tags, contentState(current), true))
  if (ifMatch !== undefined && !matches(ifMatch)) throw changed()
  if (ifMatch === undefined && changedSince(since, current?.headers?.['last-modified'])) throw changed()
  if (ifNoneMatch !== undefined && current && namesState(ifNoneMatch, state, false)) {
    throw new Problem(412, 'The resource exists already.')
  }
  // `*` asks only that it exists, so a change in between is no conflict unless a patch was merged with this state.
  if (ifMatch?.trim() !== '*' || exchange.input.patch !== undefined) exchange.version = state?.tag
}

function prepareMerge(
  { contract }: Site,
  operation: Operation,
): ((exchange: Exchange, current: Answer) => void) | undefined {
  const schema = mergedSchema(contract, operation)
  if (!schema) return undefined
  const shape = shapeOf(contract.schemas, schema)
  const check = prepareCheck(contract.schemas, [], schema, 'merged', false)
  return ({ input }, { data }) => {
    const base = writable(JSON.parse(writeJson(data ?? null)), shape)
    input.body = mergePatch(base, structuredClone(input.patch))
    keepNulls(input.body, input.patch, shape)
    check(input, [])
  }
}

/** A patch cannot tell "remove" from "set to null". To a database, a member that is merely gone means "leave it". */
function keepNulls(merged: unknown, patch: unknown, shape: Shape): void {
  if (!isObject(merged) || !isObject(patch)) return
  for (const [name, member] of shape.properties) {
    if (!Object.hasOwn(patch, name)) continue
    if (patch[name] === null && member.types.has('null')) setOwn(merged, name, null)
    else keepNulls(merged[name], patch[name], member)
  }
}

/** A representation holds more than a request may: its id, its timestamps, and nulls where a request leaves a member out. */
function writable(value: unknown, shape: Shape): unknown {
  if (Array.isArray(value)) return value.map((item, index) => writable(item, shape.item(index)))
  if (!isObject(value) || shape.properties.size === 0) return value
  const open = !shape.closed && !!shape.get('additionalProperties')
  const kept = Object.entries(value).filter(([name, member]) => {
    const { types } = shape.member(name)
    return (open || shape.declared(name)) && (member !== null || types.size === 0 || types.has('null'))
  })
  return mapValues(Object.fromEntries(kept), (member, name) => writable(member, shape.member(name)))
}
