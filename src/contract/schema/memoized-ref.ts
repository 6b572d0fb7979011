import type { ErrorObject, FuncKeywordDefinition, ValidateFunction } from 'ajv'

type Context = Parameters<ValidateFunction>[1]

/** While a validation is inside the keyword: for each schema, the first error of each object, or null if it is valid. */
let results: Map<ValidateFunction, Map<object, ErrorObject | null>> | undefined

/**
 * A keyword for Ajv that works as `$ref` does, but checks each object once. Where two branches of a recursive union
 * describe the same field, the work otherwise doubles with each level, and a request of 1 KB stops the server.
 */
export const MEMOIZED_REF = {
  keyword: 'x-memoized-ref',
  errors: true,
  compile(ref: string, _, { self }) {
    let validate: ValidateFunction | undefined
    function check(value: unknown, context?: Context): boolean {
      validate ??= self.getSchema(ref) as ValidateFunction
      const errors = errorsOf(validate, value, context)
      Object.assign(check, { errors })
      return errors.length === 0
    }
    return check
  },
} as const satisfies FuncKeywordDefinition

function errorsOf(validate: ValidateFunction, value: unknown, context: Context): ErrorObject[] {
  const run = (): ErrorObject[] => (validate(value, context) ? [] : (validate.errors ?? []))
  if (typeof value !== 'object' || value === null) return run()
  const outer = results
  results ??= new Map()
  try {
    const known = results.get(validate) ?? new Map<object, ErrorObject | null>()
    results.set(validate, known)
    const first = known.get(value)
    // To repeat all the errors would double their number with each level too.
    if (first !== undefined) return first ? [first] : []
    const errors = run()
    known.set(value, errors[0] ?? null)
    return errors
  } finally {
    results = outer
  }
}
