import { asList, isObject, mapValues, setOwn, valueAt } from '../../contract/json.ts'
import { MERGE_PATCH_TYPE } from '../../contract/media-type.ts'
import type { Contract, Operation, Schema } from '../../contract/model.ts'
import { mergedSchema, resultSchema, siblingOf } from '../../contract/operations.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import { mayBeSameItem } from '../../contract/resources/payloads.ts'
import { shapeTaken } from '../../contract/schema/branches.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { copyOf, incoming } from '../../media/incoming.ts'
import { writeJson } from '../../media/json.ts'
import { mergePatch } from '../../media/merge-patch.ts'
import { isDecimal } from '../../media/outgoing.ts'
import type { Input } from '../exchange.ts'
import type { Site } from '../site.ts'
import type { Current } from './current.ts'
import { prepareCheck } from './validate.ts'

/** Sets the input's `body` to its `patch` applied to the current resource, or refuses a result that is not valid. */
export type Merge = (input: Input, current: Current) => void

/**
 * The result is validated as a client would have sent it. The handler then gets each field that the patch does not name
 * exactly as the GET's handler returned it, or not at all, so that storing the body changes nothing else.
 */
export function prepareMerge({ contract }: Site, operation: Operation): Merge | undefined {
  const schema = mergedSchema(contract, operation)
  if (!schema) return undefined
  const { schemas } = contract
  const root = shapeOf(schemas, schema)
  const check = prepareCheck(schemas, [], schema, 'merged')
  const sent = operation.body?.content.find(({ type }) => type === MERGE_PATCH_TYPE)
  const settlePatch = sent && incoming(schemas, sent.schema, 'patch', false)
  const read = siblingOf(contract, operation, 'GET') as Operation
  const fromRead = rewrapping(contract, [read, resultSchema(read)], [operation, schema])
  const fromPatch = rewrapping(contract, [operation, sent?.schema], [operation, schema])
  const toPatch = rewrapping(contract, [read, resultSchema(read)], [operation, sent?.schema])

  /** A patch cannot tell "remove" from "set to null". To a database, a member that is merely gone means "leave it". */
  function resetRemoved(merged: unknown, patch: unknown, declared: Shape): void {
    if (!isObject(merged) || !isObject(patch)) return
    const removed = Object.keys(patch).filter((name) => patch[name] === null && declared.properties.has(name))
    const nulls = removed.filter((name) => declared.member(name).types.has('null')).map((name) => [name, null])
    // A branch may require a field that is null, or refuse a null that another branch allows.
    const shapes = [{ ...merged, ...Object.fromEntries(nulls) }, merged].map((value) =>
      shapeTaken(declared, value, 'merged'),
    )
    for (const name of Object.keys(patch)) {
      const member = shapes[0]?.properties.get(name) ?? shapes[1]?.properties.get(name)
      if (patch[name] !== null) resetRemoved(merged[name], patch[name], member ?? declared.member(name))
      else if (member?.types.has('null')) setOwn(merged, name, null)
      else if (member?.default !== undefined) setOwn(merged, name, copyOf(member.default))
    }
  }

  /** A nested object is stored whole, so it also keeps the members that no request could hold. */
  function restoreUnnamed(merged: unknown, patch: unknown, stored: unknown, shape: Shape, nested: boolean): void {
    if (!isObject(merged) || !isObject(patch) || !isObject(stored) || isDecimal(stored)) return
    const taken = shapeTaken(shape, merged, 'merged')
    for (const [name, value] of Object.entries(stored)) {
      const member = taken.declared(name) ?? shape.member(name)
      const kept = Object.hasOwn(merged, name)
      const named = Object.hasOwn(patch, name) && (kept || !member.readOnly)
      if (named) restoreUnnamed(merged[name], patch[name], value, member, true)
      else if (kept || (nested && value !== undefined)) setOwn(merged, name, value)
    }
  }

  return (input, { data, stored }) => {
    const current: unknown = JSON.parse(writeJson(data ?? null))
    if (settlePatch) input.patch = settlePatch(input.patch, toPatch(current))
    const patch = fromPatch(input.patch)
    input.body = mergePatch(writable(fromRead(current), root), structuredClone(patch))
    resetRemoved(input.body, patch, root)
    check(input, [])
    if (data !== undefined) restoreUnnamed(input.body, patch, fromRead(lossless(stored, data)), root, false)
  }
}

type Body = [operation: Operation, schema: Schema | undefined]

/** Moves a record from where one body has it to where another does, as from `{ data: Pet }` to a bare `Pet`. */
function rewrapping(contract: Contract, source: Body, target: Body): (value: unknown) => unknown {
  const [from, to] = [source, target].map((body) => resourcesOf(contract).payloadIn(...body))
  const lacks = ([, schema]: Body, [name]: string[]): boolean => {
    const { properties } = shapeOf(contract.schemas, schema ?? {})
    return properties.size > 0 && (name === undefined || !properties.has(name))
  }
  const differs = from && to && lacks(target, from.wrapper) && lacks(source, to.wrapper)
  if (!differs || !mayBeSameItem(from.shape, to.shape)) return (value) => value
  return (value) => {
    const record = valueAt(value, from.wrapper)
    return to.wrapper.reduceRight((inner, name) => ({ [name]: inner }), record === undefined ? {} : record)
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

/**
 * A copy of what a handler returned, in its JSON form `data` wherever that loses nothing. A `bigint`, `Decimal` or `Date`
 * that JSON would round stays as it is, and so does a member that the response leaves out.
 */
function lossless(stored: unknown, data: unknown): unknown {
  if (typeof stored === 'bigint' || isDecimal(stored)) {
    const isExact = typeof data === 'number' ? Math.abs(data) <= Number.MAX_SAFE_INTEGER : typeof data === 'string'
    return isExact ? data : stored
  }
  if (stored instanceof Date) {
    const readings = [data, `1970-01-01T${data}`].map((text) => Date.parse(String(text)))
    return readings.includes(stored.getTime()) ? data : new Date(stored)
  }
  if (stored instanceof Uint8Array) return data ?? stored
  if (Array.isArray(stored)) return stored.map((item, index) => lossless(item, asList(data)[index]))
  if (!isObject(stored)) return stored
  if (typeof stored.toJSON !== 'function')
    return mapValues(stored, (member, name) => lossless(member, valueAt(data, [name])))
  const json: unknown = stored.toJSON()
  return lossless(json === stored ? data : json, data)
}
