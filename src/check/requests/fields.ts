import { asObject, isObject, joinPointer, valueAt } from '../../contract/json.ts'
import { MERGE_PATCH_TYPE } from '../../contract/media-type.ts'
import type { Contract, Operation, ParameterLocation } from '../../contract/model.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { type SchemaFault, validatorFor } from '../../contract/schema/validator.ts'
import type { SampleRequest } from '../../samples/request.ts'

/** A place in a request. The path of a parameter starts with its name. */
export interface Place {
  in: ParameterLocation | 'body'
  path: string[]
}

/** One value in a request, at any depth. */
export interface RequestField extends Place {
  /** Its own name, or that of the list that holds it. */
  name: string
  value: unknown
  shape: Shape
}

/** Every value in a request, each before those within it. */
export function fieldsOf({ schemas }: Contract, { parameters }: Operation, request: SampleRequest): RequestField[] {
  const roots = parameters.map(({ name, in: location, schema }): RequestField => {
    const value = valueAt(request[location], [name])
    return { in: location, path: [name], name, value, shape: shapeOf(schemas, schema) }
  })
  const { body } = request
  if (body)
    roots.push({ in: 'body', path: [], name: '', value: body.value, shape: shapeOf(schemas, body.media.schema) })
  return roots.filter(({ value }) => value !== undefined).flatMap(within)
}

function within(target: RequestField): RequestField[] {
  const { value, shape, path } = target
  const inner = Array.isArray(value)
    ? value.map((item, index) => ({ ...target, path: [...path, String(index)], value: item, shape: shape.item(index) }))
    : Object.entries(asObject(value)).map(([name, member]) => ({
        ...target,
        path: [...path, name],
        name,
        value: member,
        shape: shape.member(name),
      }))
  return [target, ...inner.flatMap(within)]
}

export function valueIn(request: SampleRequest, place: Place): unknown {
  return valueAt(place.in === 'body' ? request.body?.value : request[place.in], place.path)
}

/** A copy of a request with one value changed or, for undefined, left out. */
export function withValue(request: SampleRequest, place: Place, value: unknown): SampleRequest {
  if (place.in !== 'body') return { ...request, [place.in]: replaced(request[place.in], place.path, value) }
  const body = request.body && replaced(request.body.value, place.path, value)
  return { ...request, body: request.body && body !== undefined ? { ...request.body, value: body } : undefined }
}

function replaced(root: unknown, [name, ...rest]: string[], value: unknown): unknown {
  if (name === undefined) return value
  const inner = replaced(valueAt(root, [name]), rest, value)
  if (Array.isArray(root)) return root.toSpliced(Number(name), 1, ...(inner === undefined ? [] : [inner]))
  return Object.fromEntries(
    Object.entries({ ...asObject(root), [name]: inner }).filter(([, each]) => each !== undefined),
  )
}

/** How a request breaks its contract. Each pointer starts with the location, as in `/query/limit`. */
export function faultsIn({ schemas }: Contract, operation: Operation, request: SampleRequest): SchemaFault[] {
  const missing = [{ pointer: '', code: 'required', detail: 'is required' }]
  const under = (path: string[], faults: SchemaFault[]): SchemaFault[] =>
    faults.map((fault) => ({ ...fault, pointer: joinPointer(path) + fault.pointer }))
  const faults = operation.parameters.flatMap(({ name, in: location, schema, required }) => {
    const value = valueAt(request[location], [name])
    if (value === undefined) return required ? under([location, name], missing) : []
    return under([location, name], validatorFor(schemas, schema, 'request')(value))
  })
  const { body } = request
  if (!body) return [...faults, ...(operation.body?.required ? under(['body'], missing) : [])]
  const form = body.media.type === MERGE_PATCH_TYPE ? 'patch' : 'request'
  return [...faults, ...under(['body'], validatorFor(schemas, body.media.schema, form)(body.value))]
}

/** The request with the first of the values that breaks nothing, or as it was. */
export function withFitting(
  contract: Contract,
  operation: Operation,
  request: SampleRequest,
  place: Place,
  values: unknown[],
): SampleRequest {
  const before = faultsIn(contract, operation, request).length
  for (const value of values.filter((each) => each !== undefined)) {
    const changed = withValue(request, place, value)
    if (faultsIn(contract, operation, changed).length <= before) return changed
  }
  return request
}

export function isPlain(value: unknown): boolean {
  return !isObject(value) && !Array.isArray(value)
}

/** Such as "the query parameter limit", or "/items/0/quantity in the body". */
export function nameOfPlace(place: Place): string {
  if (place.in === 'body') return place.path.length > 0 ? `${joinPointer(place.path)} in the body` : 'the body'
  const kind = place.in === 'header' || place.in === 'cookie' ? place.in : `${place.in} parameter`
  return `the ${kind} ${place.path.join('/')}`
}
