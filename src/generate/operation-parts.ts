// What the types for handlers and the types for callers share.
import type { Operation, Parameter, Response, Schema } from '../contract/model.ts'
import { successResponses } from '../contract/operations.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { atom, type Documented, type Type } from './code.ts'

/** The member of a request that holds each location's parameters. */
export const GROUPS = { path: 'params', query: 'query', header: 'headers', cookie: 'cookies' } as const

export const STATUS_TYPES = `type $Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9
type $ToNumber<Text> = Text extends \`\${infer Value extends number}\` ? Value : never
/** The statuses that start with one of these digits, except those that are declared individually. */
type $Status<First extends number, Declared = never> = $Except<$ToNumber<\`\${First}\${$Digit}\${$Digit}\`>, Declared>
type $Except<All, Some> = All extends Some ? never : All`

export interface Outcome {
  response: Response
  status: Type
  failed: boolean
}

/** The statuses that each response stands for. `default` means failure, and success too where nothing else does. */
export function outcomesOf(operation: Operation): Outcome[] {
  const declared = operation.responses.map(({ status }) => status)
  const range = (response: Response, digits: number[], failed: boolean): Outcome[] => {
    if (digits.length === 0) return []
    const own = declared.filter((status) => /^\d+$/.test(status) && digits.includes(Number(status[0])))
    const status = atom(`$Status<${[digits, own].flatMap((list) => list.join(' | ') || []).join(', ')}>`)
    return [{ response, status, failed }]
  }
  const unclaimed = (...digits: number[]): number[] => digits.filter((digit) => !declared.includes(`${digit}XX`))
  return operation.responses.flatMap((response) => {
    const digit = Number(response.status[0])
    if (/^\d+$/.test(response.status)) return { response, status: atom(response.status), failed: digit >= 4 }
    if (response.status !== 'default') return range(response, [digit], digit >= 4)
    const succeeds = successResponses(operation).includes(response)
    return [...range(response, succeeds ? [2, 3] : [], false), ...range(response, unclaimed(4, 5), true)]
  })
}

export function aboutOperation({ method, path, summary, description, deprecated }: Operation): Documented {
  return { description: [`${method} ${path}`, summary, description].filter(Boolean).join('\n\n'), deprecated }
}

export function aboutParameter({ description, deprecated, schema }: Parameter): Documented {
  return { description: description ?? schema.description, deprecated, default: schema.default }
}

/** The schema of an array's items, through any `$ref` and `allOf` around the array. */
export function itemsOf(array: Shape): Schema {
  const declared = (schemas: readonly Schema[]): Schema[] => schemas.flatMap(({ items }) => items || [])
  const certain = declared(array.certain)
  const possible = declared(array.all)
  if (certain.length > 0) return { allOf: certain }
  return possible.length > 0 ? { anyOf: possible } : {}
}

/** The schema of each event's data in a `text/event-stream`, where that data is JSON and not text. */
export function eventSchema(shape: Shape, schema: Schema): Schema | undefined {
  if (shape.types.has('array')) return shape.items.types.has('string') ? undefined : itemsOf(shape)
  return shape.types.has('object') ? schema : undefined
}

export function isData({ types }: Shape): boolean {
  return types.has('object') || types.has('array')
}
