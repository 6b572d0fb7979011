import { suggest } from '../findings.ts'
import { asList, asObject } from '../json.ts'
import type { Violation } from './violations.ts'

interface Description {
  /** The field that it is about, where that is not the value as a whole. */
  field?: string
  message: string
  remedy: string
}

const TYPE_NAMES: Record<string, string> = {
  object: 'a mapping',
  array: 'a list',
  string: 'text',
  boolean: 'true or false',
  number: 'a number',
  integer: 'a whole number',
}

/** Words a violation for the contract's author. `subject` is what to call the value. */
export function describe(violation: Violation, subject: string): Description {
  const { keyword, params, schema, parentSchema, data } = violation
  const must = (what: string, remedy = 'Correct it.'): Description => ({ message: `${subject} must ${what}.`, remedy })
  switch (keyword) {
    case 'required':
      if (params.missingProperty === 'required') return must('have `required: true`, as it is in the path', 'Add it.')
      return must(`have "${params.missingProperty}"`, 'Add it.')
    case 'additionalProperties':
    case 'unevaluatedProperties': {
      const field: string = params.additionalProperty ?? params.unevaluatedProperty
      const unused = Object.keys(asObject(parentSchema?.properties)).filter((key) => !(key in asObject(data)))
      const remedy = `${suggest(field, unused)}Remove it, or start a field of your own with "x-".`
      return { field, message: `"${field}" is not allowed here.`, remedy }
    }
    case 'propertyNames':
      return {
        field: params.propertyName,
        message: `"${params.propertyName}" is not a valid name here.`,
        remedy: 'Rename it.',
      }
    case 'false schema':
      return { message: `${subject} cannot be combined with the other fields here.`, remedy: 'Remove it, or them.' }
    case 'type': {
      const types: string[] = [params.type].flat()
      const needsQuotes = types.includes('string') && typeof data !== 'object'
      return must(
        `be ${types.map((type) => TYPE_NAMES[type] ?? type).join(' or ')}`,
        needsQuotes ? 'Put quotes around it.' : undefined,
      )
    }
    case 'const':
      return must(`be ${JSON.stringify(params.allowedValue)}`)
    case 'enum':
      return must(
        `be ${either(params.allowedValues)}`,
        `${suggest(String(data), params.allowedValues.map(String))}Correct it.`,
      )
    case 'pattern':
      return must(`match the pattern ${params.pattern}`)
    case 'minItems':
    case 'minProperties':
      return must('not be empty', 'Fill it in, or remove it.')
    case 'maxProperties':
      return must('have only one entry', 'Remove the others.')
    case 'uniqueItems':
      return must('not list the same entry twice', 'Remove the second.')
    case 'contains':
      return must('have at most one parameter with `in: querystring`', 'Merge them.')
    case 'oneOf':
    case 'anyOf': {
      const fields = either(requiredIn(schema))
      if (fields === '') return must('be of one kind only')
      return params.passingSchemas
        ? must(`have ${fields}, but not both`, 'Remove one.')
        : must(`have ${fields}`, 'Add one.')
    }
    case 'not':
      return describeExclusion(violation, subject)
    default:
      return { message: `${subject} ${violation.message}.`, remedy: 'Correct it.' }
  }
}

function describeExclusion({ schema, data }: Violation, subject: string): Description {
  const fields = asList(asObject(schema).required).map((name) => `"${name}"`)
  if (fields.length > 1)
    return { message: `${subject} cannot have both ${fields.join(' and ')}.`, remedy: 'Remove one.' }
  if (fields.length > 0)
    return { message: `${subject} cannot have ${fields[0]} beside its other fields.`, remedy: 'Remove it.' }
  const message = Array.isArray(data)
    ? `${subject} cannot mix \`in: query\` with \`in: querystring\`.`
    : `${subject} cannot have this value here.`
  return { message, remedy: 'Correct it.' }
}

export function requiredIn(branches: unknown): unknown[] {
  return asList(branches).flatMap((branch) => asList(asObject(branch).required))
}

function either(values: unknown[]): string {
  return new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(values.map((value) => JSON.stringify(value)))
}
