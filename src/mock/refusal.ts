import { type ErrorFact, type ErrorPlan, planError } from '../contract/error-plan.ts'
import { errorFormatOf, errorResponses, invalidStatusOf, ownErrorMedia } from '../contract/errors.ts'
import { jsonMedia } from '../contract/media-type.ts'
import type { Contract, Operation } from '../contract/model.ts'
import { responseFor } from '../contract/operations.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { sampleValue } from '../samples/value.ts'
import type { FormatError, Reply } from '../server/handler.ts'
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
  // A contract's own shape is left to `declaredErrors`, which knows the request too.
  if (ownErrorMedia(contract, response)) throw problem
  const from = declaredPart(shape, known)
  const body = sampleValue(contract.schemas, media.schema, { form: 'response', size: 'minimal', from })
  if (body === undefined) throw problem
  return { status, body, headers: { ...requiredHeaders(contract, response), ...problem.headers } }
}

/** Gives every error the shape that the contract declares for its status, or else for its errors in general. */
export function declaredErrors(contract: Contract): FormatError | undefined {
  const { operations, schemas } = contract
  const hasOwn = operations.some((each) => errorResponses(each).some((response) => ownErrorMedia(contract, response)))
  if (!hasOwn) return undefined
  const general = errorFormatOf(contract)
  const byId = new Map(operations.map((operation) => [operation.id, operation]))

  return (problem, { operationId = '', requestId, url }) => {
    const operation = byId.get(operationId)
    const isInvalid = problem.status === 400 && problem.errors !== undefined
    const declares = operation?.responses.some(({ status }) => status === '400' || status === '422')
    const status = isInvalid ? invalidStatusOf(operation && declares ? [operation] : operations) : problem.status
    const response = operation && errorResponses(operation).find((each) => each === responseFor(operation, status))
    const media = response?.content.length ? ownErrorMedia(contract, response) : general?.isGeneral && general.media
    if (!media) return undefined
    const facts: Facts = {
      message: problem.message,
      title: problem.title,
      status,
      statusText: String(status),
      code: problem.type.split(':').at(-1),
      type: problem.type,
      field: '',
      requestId,
      path: url.split('?', 1)[0],
      now: new Date().toISOString(),
    }
    const violations = problem.errors?.map(({ in: location, pointer, detail }) => {
      const field = pointer.slice(1).replaceAll('/', '.') || location
      return { ...facts, field, message: `${field} ${detail}` }
    })
    const from = fill(planError(shapeOf(schemas, media.schema)), facts, violations)
    const body = sampleValue(schemas, media.schema, { form: 'response', size: 'minimal', from })
    if (body === undefined) return undefined
    const required = status === problem.status ? {} : requiredHeaders(contract, response)
    return { status, body, headers: { ...required, 'content-type': media.type } }
  }
}

type Facts = Record<ErrorFact, unknown>

function fill(plan: ErrorPlan, facts: Facts, violations: Facts[] = [facts]): unknown {
  if ('fact' in plan) return facts[plan.fact]
  if ('constant' in plan) return plan.byStatus?.[Number(facts.status)] ?? plan.constant
  if ('each' in plan) return violations.map((each) => fill(plan.each, each))
  if ('fields' in plan)
    return Object.fromEntries(plan.fields.map(([name, own]) => [name, fill(own, facts, violations)]))
  return Object.fromEntries(violations.map((each) => [each.field || 'request', fill(plan.byField, each)]))
}
