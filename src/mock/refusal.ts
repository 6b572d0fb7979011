import { jsonMedia } from '../contract/media-type.ts'
import type { Contract, Operation } from '../contract/model.ts'
import { responseFor } from '../contract/operations.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { sampleValue } from '../samples/value.ts'
import type { Reply } from '../server/handler.ts'
import type { Problem } from '../server/problem.ts'
import { declaredPart } from './declared-part.ts'
import { requiredHeaders } from './headers.ts'

/** A problem in the shape that the contract declares for its status. Where it declares none, the problem is thrown. */
export function refusal(contract: Contract, operation: Operation, problem: Problem): Reply {
  const { status, message } = problem
  const response = responseFor(operation, status)
  const media = jsonMedia(response?.content)
  if (!media) throw problem
  const shape = shapeOf(contract.schemas, media.schema)
  const known = shape.properties.size === 0 ? problem.toJSON() : { ...problem.toJSON(), message, code: status }
  const from = declaredPart(shape, known)
  const body = sampleValue(contract.schemas, media.schema, { form: 'response', size: 'minimal', from })
  if (body === undefined) throw problem
  return { status, body, headers: { ...requiredHeaders(contract, response), ...problem.headers } }
}
