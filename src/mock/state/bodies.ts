import type { JsonObject } from '../../contract/json.ts'
import { jsonMedia } from '../../contract/media-type.ts'
import type { Contract, Media, Operation, Schema } from '../../contract/model.ts'
import { successResponses } from '../../contract/operations.ts'
import { collectionOf, plainName } from '../../contract/resources/collections.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { schemaIn } from './example-schema.ts'
import type { Held } from './model.ts'
import { isScalar } from './names.ts'

export const JSON_PATCH_TYPE = 'application/json-patch+json'

const NEVER_DATA = /^_?(meta|links|success|included)$/
const USUAL_WRAPPER = /^(data|result|payload)$/
const ABOUT_THE_ANSWER = /^(ok|status|statuscode|code|message|msg|errors?|timestamp|requestid)$/

const schemas = new WeakMap<Shape, Schema>()

/** A schema for the values of a shape, to validate them with. */
export function schemaOf(shape: Shape): Schema {
  if (!schemas.has(shape)) {
    const { certain, branches } = shape
    schemas.set(
      shape,
      certain.length > 0 ? { allOf: [...certain] } : branches.length > 0 ? { anyOf: [...branches] } : {},
    )
  }
  return schemas.get(shape) as Schema
}

/** The schema of the form of a body that is data. Code generators write `*\/*` for JSON. */
export function dataSchema(contract: Contract, content: readonly Media[] = []): Schema | undefined {
  const media =
    jsonMedia(content.filter(({ type }) => type !== JSON_PATCH_TYPE)) ??
    content.find(({ kind, type }) => /^(xml|form|multipart)$/.test(kind) || type === '*/*')
  return media && schemaIn(contract, media)
}

/** Finds the one item in a body, if it is an object. */
export function heldIn(contract: Contract, schema: Schema | undefined): Held | undefined {
  const shape = schema && shapeOf(contract.schemas, schema)
  if (!shape || shape.types.has('array') || !(shape.types.has('object') || shape.properties.size > 0)) return undefined
  const members = [...shape.properties].filter(([name]) => !NEVER_DATA.test(name))
  const wraps = members.some(([name]) => USUAL_WRAPPER.test(name))
  const [first, ...others] = wraps ? members.filter(([name]) => !ABOUT_THE_ANSWER.test(plainName(name))) : members
  const isWrapper = first && others.length === 0 && [...first[1].properties.values()].some(isScalar)
  return isWrapper ? { field: first[0], schema: schemaOf(first[1]), shape: first[1] } : { schema, shape }
}

/** Finds the items in a body that is a list of objects. */
export function listedIn(contract: Contract, schema: Schema | undefined): Held | undefined {
  const { field, item } = (schema && collectionOf(shapeOf(contract.schemas, schema))) ?? {}
  const holdsObjects = item && (item.types.has('object') || item.types.size === 0)
  return holdsObjects ? { field, schema: schemaOf(item), shape: item } : undefined
}

export function answeredBy(contract: Contract, operation: Operation): Schema | undefined {
  const content = successResponses(operation).flatMap((response) => response.content)
  return dataSchema(contract, content)
}

export function takenBy(contract: Contract, operation: Operation): Schema | undefined {
  return dataSchema(contract, operation.body?.content)
}

/** The members with which a wrapper or an envelope says that all went well. */
export function signsOfSuccess(shape: Shape, status: number): JsonObject {
  const signs: JsonObject = {}
  for (const [name, { types }] of shape.properties) {
    if (/^(success|ok)$/.test(name) && types.has('boolean')) signs[name] = true
    if (/^status(code)?$/.test(plainName(name)) && (types.has('integer') || types.has('number'))) signs[name] = status
  }
  return signs
}
