import type { FuncKeywordDefinition } from 'ajv'
import { mapValues } from '../json.ts'
import type { Schema } from '../model.ts'
import type { FormedSchema } from './forms.ts'
import type { Shape } from './shape.ts'
import { compilePattern, mapSubschemas } from './tree.ts'

export interface WordedPattern {
  pattern: string
  message: string
}

/** A keyword for Ajv that checks as `pattern` does, and fails with the schema's own message. */
export const WORDED_PATTERN = {
  keyword: 'x-worded-pattern',
  type: 'string',
  errors: false,
  error: { message: ({ schema }) => schema.message },
  compile({ pattern }: WordedPattern) {
    const expression = compilePattern(pattern)
    return (value: string) => expression.test(value)
  },
} as const satisfies FuncKeywordDefinition

/** Puts that keyword in the place of each `pattern` that has an `x-pattern-message`. */
export function withPatternMessages({ schema, schemas }: FormedSchema): FormedSchema {
  const convert = (source: Schema): Schema => {
    const copy = mapSubschemas(source, convert)
    const { pattern, 'x-pattern-message': message, ...rest } = copy
    return pattern !== undefined && message
      ? { ...rest, [WORDED_PATTERN.keyword as string]: { pattern, message } }
      : copy
  }
  return { schema: convert(schema), schemas: mapValues(schemas, convert) }
}

/** A pattern with a message that every text of this shape must match. That of one branch among several is not. */
export function wordedPatternOf({ parts, all, branches }: Shape): WordedPattern | undefined {
  const isOnlyNullable = branches.length === 2 && branches.some(({ type }) => type?.join() === 'null')
  for (const { pattern, 'x-pattern-message': message } of isOnlyNullable && !all.some(hasOtherUnion) ? all : parts)
    if (pattern !== undefined && message) return { pattern, message }
  return undefined
}

function hasOtherUnion({ anyOf, oneOf }: Schema): boolean {
  return (anyOf ?? oneOf)?.every(({ type }) => type?.join() !== 'null') ?? false
}
