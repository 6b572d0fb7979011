import { asList, asObject, isObject, type JsonObject, valueAt } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { resultSchema } from '../../contract/operations.ts'
import { plainName } from '../../contract/resources/collections.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import type { Payload, Resource } from '../../contract/resources/model.ts'
import { listIn } from '../../contract/resources/payloads.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import type { SampleRequest } from '../../samples/request.ts'
import type { Exchange } from '../exchange.ts'

/** The resource whose collection an operation is on, if its items have addresses. */
export function itemsAt(contract: Contract, operation: Operation): Resource | undefined {
  const resource = resourcesOf(contract).containerOf(operation)
  return resource?.itemPath === undefined ? undefined : resource
}

/** Whether an operation adds to a collection, which takes nothing from the item above it. */
export function addsItem(contract: Contract, operation: Operation): boolean {
  return operation.method === 'POST' && !!resourcesOf(contract).containerOf(operation)
}

export function resultShape({ schemas }: Contract, operation: Operation): Shape | undefined {
  const schema = resultSchema(operation)
  return schema && shapeOf(schemas, schema)
}

export function listOf(contract: Contract, operation: Operation): Payload | undefined {
  return listIn(contract, resultSchema(operation), operation.resource ?? {})
}

/** The items in a response, if it is a list. */
export function itemsIn(contract: Contract, { operation, data }: Exchange): unknown[] {
  const items = asList(valueAt(data, listOf(contract, operation)?.wrapper ?? []))
  return items.length > 0 ? items : (Object.values(asObject(asObject(data)._embedded)).find(Array.isArray) ?? [])
}

/** The item in a response, without its wrapper. Where the contract describes no fields, the data must show that. */
export function itemIn(contract: Contract, { operation, data }: Exchange): JsonObject {
  const model = resourcesOf(contract)
  const [payload, body] = [model.responseOf(operation), asObject(data)]
  if (payload && !payload.many && payload.shape.properties.size > 0)
    return asObject(valueAt(body, payload.wrapper) ?? body)
  const { name = '' } = model.containerOf(operation) ?? model.subjectOf(operation) ?? {}
  const usual = Object.keys(body).find((key) => ['data', 'result', plainName(name)].includes(plainName(key)))
  const inner = valueAt(body, operation.resource?.wrapper ?? (usual === undefined || 'id' in body ? [] : [usual]))
  return isObject(inner) ? inner : body
}

/** The fields that lead to the item in a request's body. */
export function requestWrapper(contract: Contract, operation: Operation): string[] {
  const payload = resourcesOf(contract).requestOf(operation)
  return payload && !payload.many ? payload.wrapper : []
}

export function itemSent(contract: Contract, operation: Operation, request: SampleRequest | undefined): JsonObject {
  return asObject(valueAt(request?.body?.value, requestWrapper(contract, operation)))
}
