import { MERGE_PATCH_TYPE } from '../contract/media-type.ts'
import type { Contract, Media, Operation, ParameterLocation, Schema } from '../contract/model.ts'
import { mergedSchema, resultSchema, siblingOf } from '../contract/operations.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { atom, block, intersection, literal, member, NEVER, type Type, union } from './code.ts'
import type { NamedTypes } from './named-types.ts'
import { aboutParameter, GROUPS, isData } from './operation-parts.ts'
import type { TypeForm } from './schema-type.ts'

const UNDEFINED = atom('undefined')

/** What a handler is given. The type has a parameter `Caller` in scope. */
export function requestType(contract: Contract, operation: Operation, types: NamedTypes): string {
  const groups = Object.entries(GROUPS).map(([location, group]) =>
    member(group, parametersType(contract, operation, location as ParameterLocation, types)),
  )
  const members = [...groups, ...bodyMembers(contract, operation, types), member('principal', principalType(operation))]
  return `specbound.RequestContext & ${block(members)}`
}

function parametersType(
  contract: Contract,
  operation: Operation,
  location: ParameterLocation,
  types: NamedTypes,
): Type {
  const members = operation.parameters
    .filter((parameter) => parameter.in === location)
    .map((parameter) => {
      const optional = !parameter.required && shapeOf(contract.schemas, parameter.schema).default === undefined
      const about = aboutParameter(parameter)
      return member(parameter.name, types.of(parameter.schema, 'Received'), { optional, about })
    })
  return atom(block(location === 'header' ? [...members, '[name: string]: unknown'] : members))
}

function bodyMembers(contract: Contract, operation: Operation, types: NamedTypes): string[] {
  const { body } = operation
  if (!body) return [member('body', UNDEFINED)]
  const merged = mergedSchema(contract, operation)
  const isPatch = ({ type }: Media): boolean => type === MERGE_PATCH_TYPE
  const missing = body.required ? NEVER : UNDEFINED
  const bodies = body.content.map((media) => {
    if (!isPatch(media))
      return receivedType(contract, media, types, operation.method === 'PATCH' ? 'Changes' : 'Received')
    return merged ? mergedType(contract, operation, merged, types) : types.of(media.schema, 'Patch')
  })
  const members = [member('body', union(...bodies, missing), { about: { description: body.description } })]
  const patch = body.content.find(isPatch)
  if (!merged || !patch) return members
  const type = union(types.of(patch.schema, 'Patch'), body.content.every(isPatch) ? missing : UNDEFINED)
  return [...members, member('patch', type, { about: { description: 'The patch as it was sent.' } })]
}

/** A field with a default is sure to be in a merged body only if the GET always gives it. */
function mergedType(contract: Contract, operation: Operation, merged: Schema, types: NamedTypes): Type {
  const read = siblingOf(contract, operation, 'GET')
  const current = shapeOf(contract.schemas, (read && resultSchema(read)) ?? {}).common
  const certain = [...shapeOf(contract.schemas, merged).common.properties].filter(([name, field]) => {
    const given = current.member(name)
    const survives = !field.readOnly && !given.writeOnly && (field.types.has('null') || !given.types.has('null'))
    return field.default !== undefined && current.required.has(name) && survives
  })
  const type = types.of(merged, 'Merged')
  if (certain.length === 0) return type
  const names = certain.map(([name]) => literal(name)).join(' | ')
  return intersection(type, atom(`{ [Name in ${names}]: {} | null }`))
}

function receivedType(contract: Contract, { kind, schema }: Media, types: NamedTypes, form: TypeForm): Type {
  const shape = shapeOf(contract.schemas, schema)
  const file = atom('File')
  if (kind === 'binary') return isData(shape) ? types.of(schema, form) : file
  if (['text', 'html', 'events'].includes(kind) || (kind === 'csv' && !isData(shape))) {
    return shape.binary ? file : atom('string')
  }
  return types.of(schema, form)
}

function principalType({ security }: Operation): Type {
  const isOpen = security.length === 0 || security.some((requirement) => requirement.length === 0)
  return union(security.flat().length > 0 ? atom('Caller') : NEVER, isOpen ? UNDEFINED : NEVER)
}
