import {
  Ajv2020,
  type ErrorObject,
  type KeywordDefinition,
  type Options,
  type ValidateFunction,
} from 'ajv/dist/2020.js'
import { joinPointer } from '../json.ts'
import type { Schema } from '../model.ts'
import { FORMATS } from './formats.ts'
import { type Form, inForm } from './forms.ts'
import { MEMOIZED_REF } from './memoized-ref.ts'
import { compilePattern, type Schemas } from './tree.ts'

/** One way in which a value breaks its schema. */
export interface SchemaFault {
  /** A JSON Pointer into the value. */
  pointer: string
  /** The keyword that failed, such as `required`. */
  code: string
  detail: string
}

export type Validator = (value: unknown) => SchemaFault[]

/** Shared with express-openapi-validator, so that a schema means the same in a request and in a response. */
export const AJV_OPTIONS = {
  allErrors: true,
  strict: false,
  strictNumbers: true,
  meta: false,
  validateSchema: false,
  logger: false,
  ownProperties: true,
  // 19.99 / 0.01 is not a whole number in binary floating point.
  multipleOfPrecision: 6,
  formats: FORMATS,
  keywords: [MEMOIZED_REF] as KeywordDefinition[],
  code: { regExp: Object.assign((pattern: string) => compilePattern(pattern), { code: 'compilePattern' }) },
} as const satisfies Options

/** Many of these validators run only a few times, so Ajv's pass to shorten their code costs more than it saves. */
const QUICK_TO_COMPILE = { ...AJV_OPTIONS, code: { ...AJV_OPTIONS.code, optimize: false } }

const compiled = new WeakMap<Schema, Partial<Record<Form, ValidateFunction>>>()
/** One for each contract, so that a named schema is compiled once however many others hold it. */
const compilers = new WeakMap<Schemas, { ajv: Ajv2020; names: Map<string, string> }>()

/** Checks values against one form of a schema. It compiles at the first call, so unused validators cost nothing. */
export function validatorFor(schemas: Schemas, schema: Schema, form: Form): Validator {
  return (value) => {
    const validate = compile(schemas, schema, form)
    return validate(value) ? [] : tidyFaults((validate.errors ?? []).map(toFault))
  }
}

/** Whether a value is valid, for when the reasons do not matter. */
export function accepts(schemas: Schemas, schema: Schema, form: Form, value: unknown): boolean {
  return compile(schemas, schema, form)(value)
}

function compile(schemas: Schemas, schema: Schema, form: Form): ValidateFunction {
  const known = compiled.get(schema)?.[form]
  if (known) return known
  const { ajv, names } = compilers.get(schemas) ?? { ajv: new Ajv2020(QUICK_TO_COMPILE), names: new Map() }
  compilers.set(schemas, { ajv, names })
  const formed = inForm(schemas, schema, form, names)
  for (const [name, named] of Object.entries(formed.schemas)) ajv.addSchema(named, name)
  const validate = ajv.compile(formed.schema)
  compiled.set(schema, { ...compiled.get(schema), [form]: validate })
  return validate
}

function toFault({ instancePath, keyword, message = '', params }: ErrorObject): SchemaFault {
  const member = params.missingProperty ?? params.additionalProperty ?? params.unevaluatedProperty
  return {
    pointer: member === undefined ? instancePath : instancePath + joinPointer([member]),
    code: keyword,
    detail: keyword === 'enum' ? `${message}: ${params.allowedValues.map(spelled).join(', ')}` : message,
  }
}

function spelled(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value)
}

const PLAINER: Record<string, string> = {
  required: 'is required',
  additionalProperties: 'is not a known field',
  unevaluatedProperties: 'is not a known field',
  oneOf: 'must match exactly one of the alternatives',
  anyOf: 'must match one of the alternatives',
}

/** Drops repeats and faults that only say that a condition led to other faults, and words the rest for a caller. */
export function tidyFaults(faults: SchemaFault[]): SchemaFault[] {
  const mistyped = new Set(faults.filter(({ code }) => code === 'type').map(({ pointer }) => pointer))
  const unique = new Map<string, SchemaFault>()
  for (const { pointer, code, detail } of faults) {
    if (code === 'if' || (code === 'format' && mistyped.has(pointer))) continue
    const plain = code === 'type' ? detail.replaceAll(',', ' or ') : (PLAINER[code] ?? detail.replace(' NOT ', ' not '))
    unique.set(`${pointer} ${plain}`, { pointer, code, detail: plain })
  }
  return [...unique.values()]
}
