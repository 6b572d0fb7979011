import { compact, type JsonObject } from '../contract/json.ts'
import type { JsonType } from '../contract/model.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { Random } from '../samples/random.ts'
import { saysWhatItIs, textInFormat, textNamed } from '../samples/words.ts'

const SPARE_LENGTH = 40
const LONGEST_TEXT = 1000
const SPARE_RANGE = 1000
const CHOICES = 32

export function annotations(rules: Shape): JsonObject {
  return compact({
    default: rules.each('default')[0],
    examples: rules.each('examples')[0],
    'x-faker': rules.each('x-faker')[0],
  })
}

/** Left alone, Prism gives negative ids of eight digits, Latin for an email address, and links to real domains. */
export function scalarRules(rules: Shape, type: JsonType, name: string, dynamic: boolean): JsonObject {
  if (type === 'string') return textRules(rules, name, dynamic)
  return type === 'integer' || type === 'number' ? numberRules(rules) : {}
}

/**
 * A pattern is left out, since Prism's generator takes `{0,2147483648}` at its word and reads `\S` as line noise.
 * Text that breaks it is replaced afterwards.
 */
function textRules(rules: Shape, name: string, dynamic: boolean): JsonObject {
  const [format] = rules.each('format')
  const isNamed = format === undefined ? saysWhatItIs(name) : /^(email|ur[il].*|hostname)$/.test(format)
  // Prism would prefer a list of choices to the contract's example, and cut Faker's text short.
  if (rules.each(dynamic ? 'x-faker' : 'examples').length > 0) return compact({ format })
  if (isNamed) {
    const random = new Random(name)
    const texts = Array.from({ length: CHOICES }, () => textInFormat(format, random) ?? textNamed(name, random))
    return { enum: [...new Set(texts)] }
  }
  const most = rules.most('Length')
  const minLength = Math.min(rules.least('Length') || 1, LONGEST_TEXT, most)
  return format ? { format } : { minLength, maxLength: Math.min(most, minLength + SPARE_LENGTH) }
}

/** Small and not negative, where the schema allows that. */
function numberRules(rules: Shape): JsonObject {
  const least = Math.max(...rules.each('minimum'), ...rules.each('exclusiveMinimum'))
  const most = Math.min(...rules.each('maximum'), ...rules.each('exclusiveMaximum'))
  const [multipleOf] = rules.each('multipleOf')
  const range = SPARE_RANGE * Math.max(1, multipleOf ?? 1)
  const minimum = Math.max(least, most > 0 ? 0 : most - range)
  return compact({ minimum, maximum: Math.min(most, minimum + range), multipleOf })
}
