import { isObject, type JsonObject, setOwn } from '../contract/json.ts'
import type { Shape } from '../contract/schema/shape.ts'

/** A value with only the members that its schema declares, in their order. A free-form object stays whole. */
export function declaredPart(shape: Shape, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item, index) => declaredPart(shape.item(index), item))
  if (!isObject(value) || shape.properties.size === 0) return value
  const isMap = shape.get('additionalProperties') || shape.get('patternProperties')
  const part: JsonObject = {}
  for (const name of isMap ? Object.keys(value) : shape.properties.keys()) {
    if (!Object.hasOwn(value, name) || value[name] === undefined) continue
    setOwn(part, name, declaredPart(shape.member(name), value[name]))
  }
  return part
}
