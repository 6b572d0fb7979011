import type { Shape } from './schema/shape.ts'

/** What is known about an error. Within a list, `message` and `field` are those of one violation. */
export type ErrorFact =
  'message' | 'title' | 'status' | 'statusText' | 'code' | 'type' | 'field' | 'requestId' | 'path' | 'now'

/** How to fill in a contract's error schema, as far as the names and types of its fields tell. */
export type ErrorPlan =
  | { fact: ErrorFact }
  | { constant: unknown; byStatus?: Record<number, unknown> }
  | { fields: [name: string, plan: ErrorPlan][] }
  /** An item for each violation, or one for the whole error where there is none. */
  | { each: ErrorPlan }
  /** The same, as an object whose keys are the fields that are wrong. */
  | { byField: ErrorPlan }

const DEEPEST = 5

const TEXTS: [RegExp, ErrorFact][] = [
  [/(request|trace|correlation).?id/i, 'requestId'],
  [/time|date$/i, 'now'],
  [/^title$/i, 'title'],
  [/status/i, 'statusText'],
  [/code$|type$|kind$|^name$/i, 'code'],
  [/^(path|instance)$/i, 'path'],
  [/message|msg|detail|description|reason|text|^(errors?|body|issue|problem|explanation)$/i, 'message'],
]
const FIELD = /^(field|param|pointer|path|property|attribute|loc|target)/i

const CODES: [statuses: number[], RegExp][] = [
  [[400, 422], /invalid|validation|bad.?request|unprocessable/i],
  [[401], /unauth/i],
  [[403], /forbidden|permission|denied/i],
  [[404], /not.?found/i],
  [[409], /conflict/i],
  [[429], /rate.?limit|too.?many/i],
  [[500, 501, 503], /internal|server.?error/i],
  [[503], /unavailable/i],
]

export function planError(shape: Shape): ErrorPlan {
  return planOf(shape, 'message', { required: true, inList: false, depth: 0 }) as ErrorPlan
}

interface Place {
  required: boolean
  inList: boolean
  depth: number
}

/** None for an optional field that has no known meaning. */
function planOf(shape: Shape, name: string, place: Place): ErrorPlan | undefined {
  const { types, choices, properties } = shape
  const { required, inList, depth } = place
  const otherwise = (constant: unknown): ErrorPlan | undefined => (required ? { constant } : undefined)
  if (choices) return choiceOf(choices)
  if (properties.size > 0) return depth > DEEPEST ? otherwise({}) : fieldsOf(shape, place)
  if (types.has('array')) {
    const isInner = inList && FIELD.test(name)
    const listsErrors = /error|message|detail|violation|issue|invalid|^body$/i.test(name)
    if (depth > DEEPEST || !(isInner || (listsErrors && !inList))) return otherwise([])
    const item = planOf(shape.items, isInner ? name : 'message', { required: true, inList: true, depth: depth + 1 })
    return item && { each: item }
  }
  if (types.has('object')) {
    const values = shape.get('additionalProperties') ? shape.member('field') : undefined
    if (values?.types.has('array') && !inList) return { byField: { each: { fact: 'message' } } }
    return values?.types.has('string') && !inList ? { byField: { fact: 'message' } } : otherwise({})
  }
  if (types.has('boolean'))
    return /^(ok|success|error|failed)$/i.test(name) ? { constant: /^[ef]/i.test(name) } : otherwise(false)
  if (!types.has('string') && (types.has('integer') || types.has('number')))
    return /status|code/i.test(name) ? { fact: 'status' } : otherwise(shape.get('minimum') ?? 0)
  const format = shape.get('format')
  const example = shape.get('examples')?.[0]
  if (format === 'date-time') return required || /time|date$/i.test(name) ? { fact: 'now' } : undefined
  if (format?.startsWith('uri') && /type$/i.test(name)) return { fact: 'type' }
  // No fact is sure to have a given form.
  if (format === 'uri' || format === 'uuid' || shape.get('pattern') !== undefined)
    return otherwise(example ?? (format === 'uuid' ? '00000000-0000-0000-0000-000000000000' : 'about:blank'))
  const fact = inList && FIELD.test(name) ? 'field' : TEXTS.find(([pattern]) => pattern.test(name))?.[1]
  // `"status": "error"` is as common as `"status": "404"`.
  if (fact === 'statusText' && typeof example === 'string' && !/^\d+$/.test(example)) return { constant: example }
  return fact ? { fact } : required ? { fact: 'message' } : undefined
}

function fieldsOf(shape: Shape, place: Place): ErrorPlan | undefined {
  // Of a union, the first branch will do.
  const branch = shape.unions[0]?.branches[0]
  const chosen = branch && shape.certain.every(({ properties }) => !properties) ? shape.and(branch) : shape
  const { properties, required } = branch ? chosen.common : chosen
  const hasMessage = properties.has('message') || properties.has('error_description')
  const fields = [...properties].flatMap(([name, field]): [string, ErrorPlan][] => {
    const inner = { ...place, required: required.has(name), depth: place.depth + 1 }
    // An optional field that holds another error, such as `innerError`, would only repeat this one.
    if (!inner.required && (field === shape || /inner|cause/i.test(name))) return []
    const isCode = name === 'error' && hasMessage && field.types.has('string')
    const plan = planOf(field, isCode ? 'code' : name, inner)
    return plan ? [[name, plan]] : []
  })
  return fields.length > 0 || place.required ? { fields } : undefined
}

function choiceOf(choices: unknown[]): ErrorPlan {
  const named = CODES.flatMap(([statuses, pattern]) => {
    const choice = choices.find((each) => pattern.test(String(each)))
    return choice === undefined ? [] : statuses.map((status) => [status, choice])
  })
  const numbered = choices.filter((each) => /^[45]\d\d$/.test(String(each))).map((each) => [each, each])
  const byStatus = Object.fromEntries([...named, ...numbered])
  const constant = choices.find((each) => /^(error|fail|false|unknown|other)/i.test(String(each))) ?? choices[0]
  return choices.length > 1 && Object.keys(byStatus).length > 0 ? { constant, byStatus } : { constant }
}
