import type { Contract } from '../../contract/model.ts'
import { plainName } from '../../contract/resources/collections.ts'
import { schemaOf } from '../../contract/resources/payloads.ts'
import type { Random } from '../../samples/random.ts'
import { sampleValue } from '../../samples/value.ts'
import type { RequestField } from './fields.ts'

/** The fields that servers tend to keep unique. */
const UNIQUE = /(name|title|label|email|login|handle|slug|sku|code|key|ref|reference|number|isbn|url|phone|id)$/
/** These end like the above, but must be one of a few known values. */
const KNOWN = /(country|currency|language|locale|postal|post|zip|region|state|status|zone|type)(code|name|id)$/
const LETTERS = 'abcdefghijklmnopqrstuvwxyz'

export function tendsToBeUnique({ name, value, shape }: RequestField): boolean {
  const plain = plainName(name)
  return typeof value === 'string' && !shape.get('enum') && UNIQUE.test(plain) && !KNOWN.test(plain)
}

/** Values like this one that nothing on the server is likely to have, the likest first. Not all need be valid. */
export function freshValues(
  { schemas }: Contract,
  { name, value, shape }: Pick<RequestField, 'name' | 'value' | 'shape'>,
  random: Random,
): unknown[] {
  const token = random.text(LETTERS, 6)
  const invented = sampleValue(schemas, schemaOf(shape), { form: 'request', examples: false, seed: token, name })
  if (typeof value === 'number') return [random.integer(1e8, 1e9), random.integer(1e4, 3e4), invented]
  const text = String(value)
  if (text.includes('@')) return [text.replace('@', `-${token}@`), invented]
  return shape.get('format') ? [invented] : [`${text}-${token}`, text + token, invented, token]
}
