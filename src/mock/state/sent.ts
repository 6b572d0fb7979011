import { File } from 'node:buffer'
import { asList, asObject, isObject, type JsonObject, mapValues } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { mergedSchema } from '../../contract/operations.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { validatorFor } from '../../contract/schema/validator.ts'
import { mergePatch } from '../../media/merge-patch.ts'
import type { HandlerRequest } from '../../server/handler.ts'
import { Problem } from '../../server/problem.ts'
import { heldIn, takenBy } from './bodies.ts'
import { jsonPatch } from './json-patch.ts'
import type { Held, Kind } from './model.ts'
import { batchIn } from './roles.ts'
import { factsOf, filesIn } from './uploads.ts'

/** What a write says about an item. */
export interface Sent {
  /** The members that the request gives. */
  data(request: HandlerRequest): JsonObject
  /** The same for each item of a batch, or each file of an upload. */
  each(request: HandlerRequest): JsonObject[]
  /** The item once the request has replaced all that a caller may write. */
  replacing(current: JsonObject, request: HandlerRequest): JsonObject
  patching(current: JsonObject, request: HandlerRequest): JsonObject
}

export function sentIn(contract: Contract, operation: Operation, kind: Kind): Sent {
  const held = heldIn(contract, takenBy(contract, operation))
  const batch = batchIn(contract, takenBy(contract, operation), kind.shape)
  const merged = heldIn(contract, mergedSchema(contract, operation))
  // With no body, some contracts give the new values as query parameters.
  const inQuery = operation.parameters.filter((each) => each.in === 'query' && kind.shape.properties.has(each.name))

  const data = ({ body, query, patch }: HandlerRequest): JsonObject => {
    const form = patch === undefined ? held : (merged ?? held)
    if (form && !(body instanceof File)) return asObject(storable(form.shape, within(form, body)))
    return Object.fromEntries(inQuery.filter(({ name }) => name in query).map(({ name }) => [name, query[name]]))
  }

  return {
    data,
    each(request) {
      if (batch) return asList(within(batch, request.body)).map((item) => asObject(storable(batch.shape, item)))
      const [given, files] = [data(request), filesIn(request.body)]
      // Files that the item has members for, such as a user's avatar, are parts of one item.
      const isOfParts = Object.entries(asObject(request.body)).some(
        ([name, value]) => kind.shape.properties.has(name) && filesIn({ value }).length > 0,
      )
      if (files.length === 0 || isOfParts) return [given]
      return files.map((file) => ({ ...factsOf(file, kind.shape), ...given }))
    },
    replacing: (current, request) => ({ ...beyondReach(current, held?.shape), ...data(request) }),
    patching(current, request) {
      if (Array.isArray(request.body)) return stepped(contract, kind, current, request.body)
      const given = data(request)
      if (request.patch !== undefined && merged) return { ...beyondReach(current, merged.shape), ...given }
      const nulls = Object.entries(given).filter(
        ([name, value]) => value === null && kind.shape.member(name).types.has('null'),
      )
      return { ...asObject(mergePatch(current, given)), ...Object.fromEntries(nulls) }
    },
  }
}

function within({ field }: Held, body: unknown): unknown {
  return field === undefined ? body : asObject(body)[field]
}

/** The members that a body of this shape cannot write. */
function beyondReach(current: JsonObject, shape: Shape | undefined): JsonObject {
  const isKept = (name: string): boolean => shape?.properties.get(name)?.readOnly ?? shape?.properties.size !== 0
  return Object.fromEntries(Object.entries(current).filter(([name]) => isKept(name)))
}

/** The server has validated only the steps of a JSON Patch, so its outcome is checked here. */
function stepped({ schemas }: Contract, kind: Kind, current: JsonObject, steps: unknown[]): JsonObject {
  const next = jsonPatch(current, steps)
  const [fault] = validatorFor(schemas, kind.schema, 'merged')(next)
  if (fault || !isObject(next)) {
    throw new Problem(422, `After the patch, ${fault?.pointer || 'the item'} ${fault?.detail ?? 'must be an object'}.`)
  }
  const isFixed = (name: string): boolean => kind.shape.member(name).readOnly
  const written = Object.entries(asObject(storable(kind.shape, next))).filter(([name]) => !isFixed(name))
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
  return mapValues(Object.fromEntries(open), (member, name) => storable(shape.member(name), member))
}
