import { Blob } from 'node:buffer'
import { isObject, joinPointer, mapValues, setOwn } from '../../contract/json.ts'
import { MERGE_PATCH_TYPE } from '../../contract/media-type.ts'
import type { Media, Operation, Parameter, Schema } from '../../contract/model.ts'
import { mergedSchema, siblingOf } from '../../contract/operations.ts'
import { type Form, inForm } from '../../contract/schema/forms.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import type { Schemas } from '../../contract/schema/tree.ts'
import type { Validator } from '../../contract/schema/validator.ts'
import { copyOf, incoming } from '../../media/incoming.ts'
import type { Input } from '../exchange.ts'
import { invalidRequest, type Violation } from '../problem.ts'
import type { Site } from '../site.ts'
import { GROUPS } from './parse-parameters.ts'
import { requestValidator } from './request-validator.ts'

const LOCATIONS = { params: 'path', query: 'query', headers: 'header', cookies: 'cookie', body: 'body' } as const

/** Refuses the request with all of its violations, those found while parsing included, or readies its values. */
export type Validation = (input: Input, media: Media | undefined, violations: Violation[]) => void

export function prepareValidation({ contract, handlers, remote }: Site, operation: Operation): Validation {
  const { schemas } = contract
  const read = mergedSchema(contract, operation) && siblingOf(contract, operation, 'GET')
  const isMerged = !!read && handlers.has(read.id)
  const byMedia = new Map<Media | undefined, Check>()
  const settleParameters = prepareSettling(schemas, operation.parameters)

  return (input, media, violations) => {
    let check = byMedia.get(media)
    if (!check) {
      const form = media?.type === MERGE_PATCH_TYPE ? 'patch' : 'request'
      check = prepareCheck(schemas, operation.parameters, media?.schema, form, {
        mayHoldFiles: media?.kind !== 'json',
        // In a patch a missing field means "leave it as it is".
        defaults: form === 'request' && operation.method !== 'PATCH' && !remote.has(operation.id),
        // Which fields are read-only can depend on the current resource, so the merge removes them.
        settles: form !== 'patch' || !isMerged,
        wideIntegers: remote.has(operation.id),
      })
      byMedia.set(media, check)
    }
    check(input, violations)
    settleParameters(input)
  }
}

export type Check = (input: Input, violations: Violation[]) => void

export function prepareCheck(
  schemas: Schemas,
  parameters: Parameter[],
  body: Schema | undefined,
  form: Form,
  { mayHoldFiles = false, defaults = false, settles = true, wideIntegers = false } = {},
): Check {
  // One call checks the whole request, unless its body is in another form than its parameters.
  const validateRequest = validatorOf(
    schemas,
    parameters,
    form === 'request' ? body : undefined,
    'request',
    wideIntegers,
  )
  const validateBody = form === 'request' ? undefined : validatorOf(schemas, [], body, form, wideIntegers)
  const shape = body && shapeOf(schemas, body)
  const holdsFiles = mayHoldFiles || shape?.binary
  const settle = body && settles ? incoming(schemas, body, form, defaults) : undefined

  return (input, violations) => {
    const document = shape && holdsFiles ? { ...input, body: withoutFiles(input.body, shape, '', violations) } : input
    let faults = validateRequest?.(document) ?? []
    if (validateBody) {
      const checked = shape && form === 'patch' ? { body: withoutRemovals(document.body, shape) } : document
      faults = [...faults, ...validateBody(checked)]
    }
    if (faults.length === 0 && violations.length === 0) {
      if (settle) input.body = settle(input.body)
      return
    }
    const unread = new Set(violations.map((violation) => `${violation.in}${violation.pointer}`))
    for (const { pointer: whole, detail, code } of faults) {
      const group = whole.split('/', 2)[1] as keyof typeof LOCATIONS
      const pointer = whole.slice(group.length + 1)
      if (!unread.has(LOCATIONS[group] + pointer)) violations.push({ in: LOCATIONS[group], pointer, detail, code })
    }
    throw invalidRequest(violations)
  }
}

function validatorOf(
  schemas: Schemas,
  parameters: Parameter[],
  body: Schema | undefined,
  form: Form,
  wideIntegers: boolean,
): Validator | undefined {
  if (!body && parameters.length === 0) return undefined
  // As the items of a tuple they share their named schemas, and a `readOnly` or a default excuses none of them.
  const formed = inForm(
    schemas,
    { prefixItems: parameters.map(({ schema }) => schema), allOf: [body ?? {}] },
    form,
    undefined,
    wideIntegers,
  )
  const parts = formed.schema.prefixItems as Schema[]
  const properties: Record<string, Schema> = { body: formed.schema.allOf?.[0] as Schema }
  for (const [index, { name, in: location, required }] of parameters.entries()) {
    const group = properties[GROUPS[location]] ?? {}
    // A missing If-Match is a 428, which the preconditions answer.
    const needed = required && !(location === 'header' && name === 'if-match') ? [name] : []
    properties[GROUPS[location]] = {
      properties: { ...group.properties, [name]: parts[index] as Schema },
      required: [...(group.required ?? []), ...needed],
    }
  }
  return requestValidator({ schema: { properties }, schemas: formed.schemas })
}

/** To a schema a file is a string of the same length. A file may be huge, so its upper limit is checked here. */
function withoutFiles(value: unknown, shape: Shape, pointer: string, violations: Violation[]): unknown {
  if (value instanceof Blob) {
    const most = shape.get('maxLength') ?? Infinity
    const detail = `must not have more than ${most} bytes`
    if (value.size > most) violations.push({ in: 'body', pointer, detail, code: 'maxLength' })
    return 'x'.repeat(Math.min(value.size, shape.get('minLength') ?? 0))
  }
  const inner = (member: unknown, key: string | number, memberShape: Shape): unknown =>
    typeof member === 'object' ? withoutFiles(member, memberShape, pointer + joinPointer([key]), violations) : member
  if (Array.isArray(value)) return value.map((item, index) => inner(item, index, shape.item(index)))
  return isObject(value) ? mapValues(value, (member, name) => inner(member, name, shape.member(name))) : value
}

/** A patch that changes to another branch of a union removes the old branch's fields, which the new one may not know. */
function withoutRemovals(patch: unknown, shape: Shape): unknown {
  if (!isObject(patch)) return patch
  const kept = Object.entries(patch).filter(
    ([name, value]) => value !== null || !shape.declared(name) || shape.common.declared(name),
  )
  return mapValues(Object.fromEntries(kept), (value, name) => withoutRemovals(value, shape.member(name)))
}

function prepareSettling(schemas: Schemas, parameters: Parameter[]): (input: Input) => void {
  const steps = parameters.map(({ name, in: location, schema }) => ({
    name,
    group: GROUPS[location],
    fallback: shapeOf(schemas, schema).default,
    settle: incoming(schemas, schema, 'request', true),
  }))
  return (input) => {
    for (const { name, group, fallback, settle } of steps) {
      const values = input[group]
      if (fallback !== undefined && !Object.hasOwn(values, name)) setOwn(values, name, copyOf(fallback))
      if (settle && Object.hasOwn(values, name)) setOwn(values, name, settle(values[name]))
    }
  }
}
