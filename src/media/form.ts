import { asObject, type JsonObject, joinPointer, setOwn } from '../contract/json.ts'
import { kindOf } from '../contract/media-type.ts'
import type { Media } from '../contract/model.ts'
import { jsonTypeOf, type Shape } from '../contract/schema/shape.ts'
import { readByBranch, unlessMalformed } from './coerce.ts'
import { bracketPath, Fields } from './fields.ts'
import { readJson } from './json.ts'
import { Malformed } from './malformed.ts'
import { readPairs, unescapeQuery } from './pairs.ts'
import { pairsReader } from './read-parameter.ts'

/** Where a field of a form belongs in the body. A declared name is literal, even with brackets in it. */
export function fieldPath(name: string, shape: Shape): string[] {
  return shape.properties.has(name) ? [name] : bracketPath(name)
}

/** Reads `application/x-www-form-urlencoded`. A field with a style in `encoding` is read like a query parameter. */
export function formReader(media: Media, shape: Shape, depth: number): (text: string) => JsonObject {
  const styled = Object.entries(media.encoding)
    .filter(([, { style, explode }]) => style !== undefined || explode !== undefined)
    .map(([name, { style = 'form', explode = style === 'form' }]) => {
      const member = shape.member(name)
      const spelling = { name, in: 'query', style, explode, json: false } as const
      const spread = style === 'form' && explode ? [...member.properties.keys()] : []
      return { name, spread, read: pairsReader(spelling, member, depth, (key) => shape.properties.has(key)) }
    })
  const taken = new Set(
    styled.flatMap(({ name, spread }) => [name, ...spread.filter((key) => !shape.properties.has(key))]),
  )
  const inJson = Object.entries(media.encoding)
    .filter(([name, { contentTypes }]) => !taken.has(name) && contentTypes.some((type) => kindOf(type) === 'json'))
    .map(([name]) => name)

  return (text) => {
    const pairs = readPairs(text, '&')
    const fields = new Fields(depth)
    const body: JsonObject = {}
    for (const name of inJson) {
      const [only, ...more] = pairs.get(name) ?? []
      if (only === undefined || more.length > 0) continue
      const value = within(name, () => jsonOfType(unescapeQuery(only), shape.member(name), depth))
      if (value === undefined) continue
      setOwn(body, name, value)
      pairs.delete(name)
    }
    for (const [name, values] of pairs) {
      const path = fieldPath(name, shape)
      if (!taken.has(path[0] as string))
        for (const value of values)
          fields.add(
            path,
            within(name, () => unescapeQuery(value)),
          )
    }
    for (const { name, read } of styled) {
      const value = within(name, () => read(pairs))
      if (value !== undefined) body[name] = value
    }
    // The fields with a style are read already, and may be what tells the branch.
    const whole = (branch: Shape): JsonObject => ({ ...(!fields.empty && asObject(fields.readAs(branch))), ...body })
    return asObject(readByBranch(pairs, shape, whole))
  }
}

/** Reads a field that is said to be JSON. Clients send bare text too, so a type that is not allowed gives undefined. */
export function jsonOfType(text: string, { types }: Shape, depth: number): unknown {
  const value = unlessMalformed(() => readJson(text, depth))
  return types.has(jsonTypeOf(value)) || (Number.isInteger(value) && types.has('integer')) ? value : undefined
}

/** Runs `read`, and places its fault in the member `name`. */
export function within<Value>(name: string, read: () => Value): Value {
  try {
    return read()
  } catch (error) {
    throw error instanceof Malformed ? new Malformed(error.message, joinPointer([name]) + error.pointer) : error
  }
}
