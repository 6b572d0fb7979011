import { File } from 'node:buffer'
import { asList, asObject, isObject, type JsonObject, mapValues, valueAt } from '../../../contract/json.ts'
import type { Contract, Operation } from '../../../contract/model.ts'
import { mergedSchema } from '../../../contract/operations.ts'
import { resourcesOf } from '../../../contract/resources/infer.ts'
import type { Entity } from '../../../contract/resources/model.ts'
import type { Shape } from '../../../contract/schema/shape.ts'
import { validatorFor } from '../../../contract/schema/validator.ts'
import { mergePatch } from '../../../media/merge-patch.ts'
import type { HandlerRequest } from '../../../server/handler.ts'
import { Problem } from '../../../server/problem.ts'
import { exchangeOf } from '../../../server/stages/call-handler.ts'
import { expanded } from '../responses/conform.ts'
import { jsonPatch } from './json-patch.ts'
import { fileFields, filesIn } from './uploads.ts'

/** What a write says about an item. */
export interface Input {
  /** The fields that the request gives. */
  data(request: HandlerRequest): JsonObject
  /** The same for each item of a batch, or each file of an upload. */
  each(request: HandlerRequest): JsonObject[]
  /** The item once the request has replaced all that a client may write. */
  replacing(current: JsonObject, request: HandlerRequest): JsonObject
  patching(current: JsonObject, request: HandlerRequest): JsonObject
}

export function inputOf(contract: Contract, operation: Operation, entity: Entity): Input {
  const model = resourcesOf(contract)
  const payload = model.requestOf(operation)
  const merged = model.payloadIn(operation, mergedSchema(contract, operation))
  // With no body, some contracts give the new values as query parameters.
  const inQuery = operation.parameters.filter((each) => each.in === 'query' && entity.shape.properties.has(each.name))

  const data = (request: HandlerRequest): JsonObject => {
    const { body, query, patch } = request
    const form = patch === undefined ? payload : (merged ?? payload)
    if (form && !(body instanceof File)) return asObject(storable(form.shape, valueAt(body, form.wrapper)))
    // The default of a parameter that was left out must not overwrite a stored value.
    const sent = new URLSearchParams(exchangeOf(request).req.url?.replace(/^[^?]*/, ''))
    const isNew = model.actionOf(operation)?.role !== 'patch'
    const given = inQuery.filter(({ name }) => name in query && (isNew || sent.has(name)))
    return Object.fromEntries(given.map(({ name }) => [name, query[name]]))
  }

  return {
    data,
    each(request) {
      if (payload?.many) {
        return asList(valueAt(request.body, payload.wrapper)).map((item) => asObject(storable(payload.shape, item)))
      }
      const [given, files] = [data(request), filesIn(request.body)]
      // Files that the item has fields for, such as a user's avatar, are parts of one item.
      const isOfParts = Object.entries(asObject(request.body)).some(
        ([name, value]) => entity.shape.properties.has(name) && filesIn({ value }).length > 0,
      )
      if (files.length === 0 || isOfParts) return [given]
      return files.map((file) => ({ ...fileFields(file, entity.shape), ...given }))
    },
    replacing: (current, request) => ({ ...unwritable(current, payload?.shape), ...data(request) }),
    patching(current, request) {
      if (Array.isArray(request.body)) return jsonPatched(contract, entity, current, request.body)
      const given = data(request)
      if (request.patch !== undefined && merged) return { ...unwritable(current, merged.shape), ...given }
      const nulls = Object.entries(given).filter(
        ([name, value]) => value === null && entity.shape.member(name).types.has('null'),
      )
      return { ...asObject(mergePatch(current, given)), ...Object.fromEntries(nulls) }
    },
  }
}

/** The fields that a body of this shape cannot write. */
function unwritable(current: JsonObject, shape: Shape | undefined): JsonObject {
  const isKept = (name: string): boolean => shape?.properties.get(name)?.readOnly ?? shape?.properties.size !== 0
  return Object.fromEntries(Object.entries(current).filter(([name]) => isKept(name)))
}

/** The server has validated only the steps of a JSON Patch, so its outcome is checked here. */
function jsonPatched(contract: Contract, entity: Entity, current: JsonObject, steps: unknown[]): JsonObject {
  const next = jsonPatch(current, steps)
  const [error] = validatorFor(contract.schemas, entity.schema, 'merged')(expanded(contract, entity.shape, next))
  if (error || !isObject(next)) {
    throw new Problem(422, `After the patch, ${error?.pointer || 'the item'} ${error?.detail ?? 'must be an object'}.`)
  }
  const isFixed = (name: string): boolean => entity.shape.member(name).readOnly
  const written = Object.entries(asObject(storable(entity.shape, next))).filter(([name]) => !isFixed(name))
  return Object.fromEntries([...Object.entries(current).filter(([name]) => isFixed(name)), ...written])
}

/** Secrets are never kept, since they would end in the data file. Of an upload, only the name is. */
function storable(shape: Shape, value: unknown): unknown {
  if (value instanceof File) return value.name
  if (Array.isArray(value)) return value.map((item, index) => storable(shape.item(index), item))
  if (!isObject(value)) return value
  const open = Object.entries(value).filter(
    ([name]) => !shape.member(name).writeOnly && shape.member(name).get('format') !== 'password',
  )
  return mapValues(Object.fromEntries(open), (field, name) => storable(shape.member(name), field))
}
