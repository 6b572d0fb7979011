import { isObject } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { hasValueInPath } from '../../contract/resources/paths.ts'
import type { SchemaFault } from '../../contract/schema/validator.ts'
import { encodeRequest } from '../../samples/encode-request.ts'
import { Random } from '../../samples/random.ts'
import type { SampleRequest } from '../../samples/request.ts'
import { isSafe } from '../exchange.ts'
import type { Run } from '../run.ts'
import { isSecretName } from '../wire/credentials.ts'
import { isFree, referencedResource } from './compose.ts'
import {
  faultsIn,
  fieldsOf,
  isPlain,
  nameOfPlace,
  type Place,
  type RequestField,
  valueIn,
  withValue,
} from './fields.ts'
import { type Variation, variationsOf } from './limits.ts'

/** One change to a valid request. */
export interface Edit extends Variation {
  target: RequestField
}

export interface Edited {
  request: SampleRequest
  faults: SchemaFault[]
}

/** A larger operation gets a sample of its edits, by the seed. */
const MOST_EDITS = 200
/** Beyond these, a proxy or a server's own limit may answer instead of the API. */
const LONGEST_PARAMETER = 4000
const LONGEST_BODY = 90_000

/** The changes to try, from a request that has every parameter and member. The invalid ones come first. */
export function editsFor(run: Run, operation: Operation, full: SampleRequest): Edit[] {
  const targets = fieldsOf(run.contract, operation, full)
  const edits = targets
    .filter(({ path }) => path.every((part) => !/^[1-9]\d*$/.test(part)))
    .flatMap((target) => editsAt(run, operation, full, targets, target).map((variation) => ({ ...variation, target })))
  const random = new Random(`${run.settings.seed} ${operation.id} edits`)
  while (edits.length > MOST_EDITS) edits.splice(random.integer(0, edits.length - 1), 1)
  return edits
    .map((edit) => ({ ...edit, what: `a request with ${nameOfPlace(edit.target)} ${edit.what}` }))
    .sort((a, b) => Number(b.kind === 'invalid') - Number(a.kind === 'invalid'))
}

function editsAt(
  run: Run,
  operation: Operation,
  full: SampleRequest,
  targets: RequestField[],
  target: RequestField,
): Variation[] {
  const { shape, value, path } = target
  // A lenient server would take `/users/1.5` for user 1.
  if (target.in === 'path' && !isSafe(operation.method) && !hasValueInPath(operation)) return []
  const holdsPinned = run.given
    .of(operation)
    .some((given) => given.pinned && given.in === target.in && path.every((part, index) => part === given.path[index]))
  if (holdsPinned) return []
  const name = path[0] as string
  const missing: Variation = { kind: 'invalid', what: 'left out', values: [undefined] }
  if (target.in !== 'body' && !isFree(run, operation, { name, in: target.in })) {
    return /^(if-match|idempotency-key)$/.test(name) ? [missing] : []
  }
  const variations = target.in === 'path' || path.at(-1) === '0' ? [] : [missing]
  if (shape.binary) return variations
  const isGiven = run.given
    .of(operation)
    .some((given) => given.in === target.in && given.path.every((part, index) => part === path[index]))
  // A piece of a secret could not be masked.
  if (isGiven && isSecretName(target.name)) return variations
  if (target.in !== 'path' && path.length === 1) variations.push({ kind: 'usual', what: 'given', values: [value] })
  const longest = target.in === 'body' ? LONGEST_BODY : LONGEST_PARAMETER
  variations.push(...variationsOf(run.contract.schemas, value, shape, longest))
  if (isJson(operation, full, target) && path.length > 0) {
    const outer = targets.find((each) => each.in === target.in && each.path.join() === path.slice(0, -1).join())
    // Many servers take null for "left out", which is only wrong where that would be.
    const needed = outer?.shape.required.has(target.name) && shape.default === undefined
    if (shape.types.has('null') || needed)
      variations.push({ kind: needed && !shape.types.has('null') ? 'invalid' : 'odd', what: 'null', values: [null] })
  }
  // Another id is someone else's record, or nobody's.
  const isKey =
    target.in === 'path' || (isPlain(value) && (target.name === 'id' || !!referencedResource(run, operation, target)))
  if (!isKey && !isGiven) return variations
  if (!isSafe(operation.method)) return variations.filter(({ kind }) => kind === 'invalid' || kind === 'usual')
  return variations.map((each) => (each.kind === 'edge' ? { ...each, kind: 'odd' } : each))
}

function isJson({ parameters }: Operation, { body }: SampleRequest, place: Place): boolean {
  if (place.in === 'body') return body?.media.kind === 'json' || body?.media.kind === 'hal'
  return parameters.some((each) => each.in === place.in && each.name === place.path[0] && each.json)
}

/**
 * Applies an edit to a valid request, which takes from `full` what it lacks around the edit's place. Gives nothing
 * unless the result is what the edit claims: valid, or invalid in as few ways as can be.
 */
export function applyEdit(
  run: Run,
  operation: Operation,
  base: SampleRequest,
  full: SampleRequest,
  edit: Edit,
): Edited | undefined {
  const { contract } = run
  const { target, kind } = edit
  const outer = target.path.map((_, length) => ({ in: target.in, path: target.path.slice(0, length + 1) }))
  const lacking = outer.find((place) => valueIn(base, place) === undefined)
  const start = lacking ? withValue(base, lacking, valueIn(full, lacking)) : base
  if ((kind === 'usual' && !lacking) || faultsIn(contract, operation, start).length > 0) return undefined
  const results = edit.values
    // Members that the base has made fresh stay so.
    .map((value) =>
      isObject(value) && 'unknownMember' in value
        ? { ...(valueIn(start, target) as object), unknownMember: 'text' }
        : value,
    )
    .filter((value) => isJson(operation, start, target) || survivesAsText(operation, start, target, value))
    .map((value) => withValue(start, target, value))
    .map((request) => ({ request, faults: faultsIn(contract, operation, request) }))
    .filter(({ faults }) => faults.length > 0 === (kind === 'invalid'))
  return results
    .sort((a, b) => a.faults.length - b.faults.length)
    .find(({ request }) => isSendable(run, operation, request, target))
}

/** In a URL, a header or a form everything is text, and what is empty is as good as absent. */
function survivesAsText(operation: Operation, request: SampleRequest, target: RequestField, value: unknown): boolean {
  const isRoot = target.path.length === (target.in === 'body' ? 0 : 1)
  if (value === undefined) {
    const outer = valueIn(request, { in: target.in, path: target.path.slice(0, -1) })
    const isNeeded = target.in === 'body' && target.path.length === 1 && !!operation.body?.required
    return isRoot || isNeeded || Object.keys(outer ?? {}).length > 1
  }
  if (target.in === 'body' && !['form', 'multipart'].includes(request.body?.media.kind ?? '')) return false
  if (isObject(value))
    return target.in === 'body' ? isRoot && Object.keys(value).length > 0 : !('unknownMember' in value)
  if (Array.isArray(value)) return value.length > 0
  if (!isPlain(target.value)) return false
  if (typeof value !== 'string') return !target.shape.types.has('string')
  if (target.in === 'query' || target.in === 'body') return value.trim() !== ''
  return target.in === 'path'
    ? /^[\w!(~ -][\w!(~ .@-]*$/.test(value) && value.trim() !== ''
    : /^[!-~]([ -~]*[!-~])?$/.test(value)
}

function isSendable(
  { contract, routes, settings }: Run,
  operation: Operation,
  request: SampleRequest,
  target: RequestField,
): boolean {
  const { url, body = '' } = encodeRequest(contract, operation, request)
  if (url.length > LONGEST_PARAMETER + 1000 || body.length > LONGEST_BODY + 5000) return false
  if (target.in !== 'path') return true
  return routes.at(new URL(settings.origin + settings.basePath + url)).get(operation.method) === operation
}
