import { valueAt } from '../../../contract/json.ts'
import type { Contract, Operation } from '../../../contract/model.ts'
import { responseFor, successResponses } from '../../../contract/operations.ts'
import { resourcesOf } from '../../../contract/resources/infer.ts'
import type { Entity } from '../../../contract/resources/model.ts'
import { dataSchema } from '../../../contract/resources/payloads.ts'
import { shapeOf } from '../../../contract/schema/shape.ts'
import { fits } from '../../../samples/fit.ts'
import { sampleValue } from '../../../samples/value.ts'
import type { Reply } from '../../../server/handler.ts'
import { requiredHeaders } from '../../headers.ts'
import { successFields, withValueAt } from '../fields.ts'
import { envelopeFor } from '../lists/envelope.ts'
import type { Item, Store } from '../storage/store.ts'
import { completed } from './conform.ts'
import { viewOf } from './views.ts'

export type Replier = (store: Store, items: Item[]) => Reply

/** The lowest success but 201, which is for a write that makes something. */
export function usualStatus(operation: Operation): number {
  const statuses = successResponses(operation).map(({ status }) => Number(status.replace('XX', '00')) || 200)
  const usable = statuses.filter((status) => status !== 304).sort()
  return usable.find((status) => status !== 201 && (status < 300 || !usable.includes(201))) ?? usable[0] ?? 200
}

/** Prepares the response with one status: the items, or the first, in the form that is declared for it, or else its id. */
export function replier(contract: Contract, operation: Operation, entity: Entity, status: number): Replier {
  const response = responseFor(operation, status)
  const headers = requiredHeaders(contract, response)
  const data = dataSchema(contract, response?.content)
  const schema = data ?? response?.content[0]?.schema
  if (!schema || status === 204) return () => ({ status, headers })

  const shape = shapeOf(contract.schemas, schema)
  const payload = resourcesOf(contract).payloadIn(operation, schema)
  const envelope = payload?.many ? envelopeFor(contract, shape, payload.wrapper, status) : undefined
  const success = successFields(shape, status)

  const bodyOf = (store: Store, items: Item[]): unknown => {
    if (payload && envelope) {
      const views = items.map((item) => viewOf(contract, store, item, payload.shape))
      const whole = { items, start: 0, size: items.length, total: items.length, number: 1 }
      return envelope(whole, views, String)
    }
    const [item] = items
    if (item && payload) {
      const view = viewOf(contract, store, item, payload.shape)
      if (payload.wrapper.length === 0) return view
      return completed(contract, schema, withValueAt(success, payload.wrapper, view), item.key)
    }
    const known = item
      ? [shape.types.size === 0 && data ? item.data : undefined, valueAt(item.data, entity.key), item.key]
      : []
    return (
      known.find((value) => fits(contract.schemas, [schema], 'response', value)) ??
      sampleValue(contract.schemas, schema, { form: 'response' })
    )
  }
  return (store, items) => ({ status, body: bodyOf(store, items), headers })
}
