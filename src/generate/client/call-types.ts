import { jsonMedia, MERGE_PATCH_TYPE } from '../../contract/media-type.ts'
import type { Contract, Link, Media, Operation, Parameter, Schema } from '../../contract/model.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { atom, block, intersection, literal, member, NEVER, print, type Type, UNKNOWN, union } from '../code.ts'
import type { NamedTypes } from '../named-types.ts'
import { aboutParameter, eventSchema, GROUPS, itemsOf, type Outcome, outcomesOf } from '../operation-parts.ts'
import { answerChoice, answersWithFile, bodyChoices, bodyKind, readingOf } from './media-choice.ts'
import { linksOf, listOf, redirects, resultSource } from './plan.ts'

const UNDEFINED = atom('undefined')
/** The client supplies these itself. */
const AUTOMATIC_HEADERS = ['if-match', 'idempotency-key']

/** What a caller passes to an operation. */
export function callerRequestType(contract: Contract, operation: Operation, types: NamedTypes): Type {
  const isNeeded = (parameter: Parameter): boolean =>
    parameter.required && !(parameter.in === 'header' && AUTOMATIC_HEADERS.includes(parameter.name))
  const groups = Object.entries(GROUPS).flatMap(([location, group]) => {
    const parameters = operation.parameters.filter((parameter) => parameter.in === location)
    const members = parameters.map((parameter) => {
      const optional = !isNeeded(parameter)
      const type = union(types.of(parameter.schema, 'Input'), optional ? UNDEFINED : NEVER)
      return member(parameter.name, type, { optional, about: aboutParameter(parameter) })
    })
    if (location === 'header') members.push('[name: string]: unknown')
    return members.length > 0 ? member(group, atom(block(members)), { optional: !parameters.some(isNeeded) }) : []
  })
  const bodies = bodyChoices(contract, operation).map((media, index) => {
    const about = { description: operation.body?.description }
    const contentType = atom(media.type.includes('*') ? 'string' : literal(media.type))
    return [
      member('body', sentType(contract, media, types), { optional: !operation.body?.required, about }),
      member('contentType', contentType, { optional: index === 0 }),
    ]
  })
  const [first = [], ...others] = bodies
  if (others.length === 0) return intersection(atom('CallOptions'), atom(block([...groups, ...first])))
  return intersection(atom('CallOptions'), atom(block(groups)), union(...bodies.map((lines) => atom(block(lines)))))
}

function sentType(contract: Contract, media: Media, types: NamedTypes): Type {
  if (bodyKind(contract, media) === 'raw') return union(atom('string'), atom('Blob'))
  return types.of(media.schema, media.type === MERGE_PATCH_TYPE ? 'Patch' : 'Input')
}

/** The alternatives of what a call resolves to. */
export function resultTypes(contract: Contract, operation: Operation, types: NamedTypes): string[] {
  const outcomes = outcomesOf(operation)
  const source = resultSource(contract, operation)
  const successes = outcomesOf(source)
    .filter(({ failed, response }) => !failed && !response.status.startsWith('3'))
    .map((outcome) => successType(contract, source, outcome, types))
  if (successes.length === 0 || redirects(source)) successes.push('Success<$Status<2>, unknown>')

  const described = outcomes.flatMap(({ failed, response, status }) => {
    const media = failed ? jsonMedia(response.content) : undefined
    return media ? { status, body: print(types.of(media.schema, 'Output')) } : []
  })
  const failures = [...new Set(described.map(({ body }) => body))].map((body) => {
    const statuses = described.filter((each) => each.body === body).map(({ status }) => status)
    return `Failure<${print(union(...statuses))}, ${body}>`
  })
  const known = print(union(...described.map(({ status }) => status)))
  return [...successes, ...failures, `Failure<0 | $Status<3 | 4 | 5, ${known}>>`]
}

function successType(
  contract: Contract,
  operation: Operation,
  { response, status }: Outcome,
  types: NamedTypes,
): string {
  const isEmpty = operation.method === 'HEAD' || ['204', '205'].includes(response.status)
  const media = isEmpty ? undefined : answerChoice(contract, response)
  const data = media ? dataType(contract, operation, media, types) : isEmpty ? UNDEFINED : UNKNOWN
  const links = linksOf(contract, operation, response).map(linkMember)
  return `Success<${[print(status), print(data), ...(links.length > 0 ? [block(links)] : [])].join(', ')}>`
}

function dataType(contract: Contract, operation: Operation, media: Media, types: NamedTypes): Type {
  const reading = readingOf(contract, media)
  if (reading === 'json') return types.of(media.schema, 'Output')
  if (reading === 'text') return atom('string')
  // Beside other kinds of answer, a file is told only by the media type that it arrives with.
  if (reading === 'file') return answersWithFile(contract, operation) ? atom('Blob') : UNKNOWN
  const data = eventSchema(shapeOf(contract.schemas, media.schema), media.schema)
  return atom(`AsyncIterable<StreamEvent<${data ? print(types.of(data, 'Output')) : 'string'}>>`)
}

function linkMember({ rel, target, parameters, description }: Link): string {
  const id = literal(target)
  const groups = union(...parameters.map((parameter) => atom(literal(GROUPS[parameter.in]))))
  const type = atom(`{ request: Linked<Requests[${id}], ${print(groups)}>; result: Results[${id}] }`)
  return member(rel, type, { about: { description } })
}

export function callType(contract: Contract, operation: Operation, types: NamedTypes): Type {
  const id = literal(operation.id)
  const list = listOf(contract, operation)
  if (!list) return atom(`Call<Requests[${id}], Results[${id}]>`)
  const item = types.of(itemSchema(shapeOf(contract.schemas, list.schema), list.field), 'Output')
  return atom(`ListCall<Requests[${id}], Results[${id}], ${print(item)}>`)
}

function itemSchema(body: Shape, field: string | undefined): Schema {
  return itemsOf(field === undefined ? body : body.member(field))
}
