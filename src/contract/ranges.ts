import type { Contract, Operation } from './model.ts'
import { responseFor } from './operations.ts'
import { shapeOf } from './schema/shape.ts'

/** Whether the operation is a read that can respond with a file, so that a client may ask for a part with `Range`. */
export function servesRanges({ schemas }: Contract, operation: Operation): boolean {
  if (operation.method !== 'GET') return false
  return !!responseFor(operation, 200)?.content.some(({ kind, derived, schema }) => {
    if (derived || kind === 'events') return false
    const { binary, types } = shapeOf(schemas, schema)
    return binary || (kind !== 'json' && kind !== 'hal' && !types.has('object') && !types.has('array'))
  })
}
