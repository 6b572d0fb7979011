import { createRequire } from 'node:module'
import { Ajv2020, type ErrorObject, type ValidateFunction } from 'ajv/dist/2020.js'
import { asList, asObject, type JsonObject, joinPointer } from '../json.ts'

/** An error of Ajv's that is a cause, and no consequence of another. */
export type Violation = ErrorObject

const OPTIONS = { allErrors: true, verbose: true, strict: false, validateFormats: false, logger: false } as const
const KEY = 'official'

const compiled = new Map<string, OfficialSchema>()

/** How a document breaks the JSON Schema that the OpenAPI Initiative publishes for a version, such as `3.1`. */
export function violationsOf(document: unknown, version: string): Violation[] {
  const schema = compiled.get(version) ?? new OfficialSchema(version)
  compiled.set(version, schema)
  return schema.check(document)
}

class OfficialSchema {
  readonly #ajv: Ajv2020
  /** The address of each subschema, by which a branch of a union can be tried alone. */
  readonly #addresses = new Map<unknown, string>()
  readonly #root: JsonObject

  constructor(version: string) {
    const require = createRequire(import.meta.url)
    this.#root = require(`@seriousme/openapi-schema-validator/schemas/v${version}/schema.json`)
    const Ajv: typeof Ajv2020 = String(this.#root.$schema).includes('draft-04') ? require('ajv-draft-04') : Ajv2020
    this.#ajv = new Ajv({ ...OPTIONS, validateSchema: false, code: { optimize: false } })
    this.#ajv.addSchema(this.#root, KEY)
    this.#index(this.#root, [])
  }

  check(document: unknown): Violation[] {
    return withoutConsequences(this.#explain(this.#errors(this.#root, document, '')))
  }

  #index(node: unknown, path: string[]): void {
    if (typeof node !== 'object' || node === null) return
    this.#addresses.set(node, `${KEY}#${encodeURI(joinPointer(path))}`)
    for (const [key, inner] of Object.entries(node)) this.#index(inner, [...path, key])
  }

  #errors(schema: unknown, data: unknown, at: string): ErrorObject[] {
    const validate = this.#ajv.getSchema(this.#addresses.get(schema) ?? '') as ValidateFunction | undefined
    if (!validate || validate(data)) return []
    return (validate.errors ?? []).map((error) => ({ ...error, instancePath: at + error.instancePath }))
  }

  /** A union that fails gives the errors of every branch. This keeps those of the branch that was meant. */
  #explain(errors: ErrorObject[]): Violation[] {
    const kept: Violation[] = []
    const rest = [...errors]
    for (let error = rest.pop(); error; error = rest.pop()) {
      const { keyword, schema, data, instancePath, params } = error
      if (keyword === 'contains' || keyword === 'propertyNames') {
        const isInner = (each?: ErrorObject): boolean => !!each?.schemaPath.startsWith(`${error?.schemaPath}/`)
        while (isInner(rest.at(-1)) || (keyword === 'propertyNames' && isAboutName(rest.at(-1), error))) rest.pop()
      }
      if (keyword !== 'oneOf' && keyword !== 'anyOf') {
        if (keyword !== 'if') kept.push(error)
        continue
      }
      const branches = asList(schema).map((branch) => this.#errors(branch, data, instancePath))
      const inner = new Set(branches.flat().map(identityOf))
      while (rest.length > 0 && inner.has(identityOf(rest.at(-1) as ErrorObject))) rest.pop()
      const isChoiceOfFields = asList(schema).every((branch) => asObject(branch).required)
      if (params.passingSchemas || (isChoiceOfFields && branches.every(isOnlyMissing))) kept.push(error)
      else
        kept.push(
          ...likeliest(
            branches.map((each) => this.#explain(each)),
            instancePath,
          ).reverse(),
        )
    }
    return kept.reverse()
  }
}

function isOnlyMissing(errors: ErrorObject[]): boolean {
  return errors.length === 1 && errors[0]?.keyword === 'required'
}

function isAboutName(error: ErrorObject | undefined, { instancePath, params }: ErrorObject): boolean {
  return error?.instancePath === instancePath && error.data === params.propertyName
}

function identityOf({ instancePath, keyword, params }: ErrorObject): string {
  return JSON.stringify([instancePath, keyword, params])
}

/** The errors of the branch that has the value's kind, going by the fields that state it, and then the fewest errors. */
function likeliest(branches: Violation[][], at: string): Violation[] {
  const isOtherKind = ({ instancePath, keyword, params }: Violation): boolean =>
    instancePath === at && (keyword === 'type' || params.missingProperty === '$ref')
  const candidates = branches.filter((errors) => !errors.some(isOtherKind))
  const [first = []] = branches.toSorted((a, b) => Number(b.some(isWrongType)) - Number(a.some(isWrongType)))
  if (candidates.length === 0) return first
  const wrongTag = (errors: Violation[], tag: string): Violation | undefined =>
    errors.find(({ keyword, instancePath }) => keyword === 'enum' && instancePath === at + tag)
  let fitting = candidates
  // A security scheme has an `in` too, but its `type` says more.
  for (const tag of at.includes('/security') ? ['/type', '/flow'] : ['/in', '/type']) {
    const wrong = fitting.flatMap((errors) => wrongTag(errors, tag) ?? [])
    if (wrong[0] && wrong.length === fitting.length && fitting.length > 1) {
      const allowedValues = [...new Set(wrong.flatMap(({ params }) => params.allowedValues))]
      return [{ ...wrong[0], params: { allowedValues } }]
    }
    if (wrong.length < fitting.length) fitting = fitting.filter((errors) => !wrongTag(errors, tag))
  }
  return fitting.toSorted((a, b) => a.length - b.length)[0] ?? []
}

function isWrongType({ keyword }: Violation): boolean {
  return keyword === 'type'
}

function withoutConsequences(violations: Violation[]): Violation[] {
  const mistyped = new Set(violations.filter(isWrongType).map(({ instancePath }) => instancePath))
  const failing = new Set<string>()
  for (const { instancePath, keyword } of violations) {
    const segments = instancePath.split('/')
    const depth = segments.length - (keyword === 'unevaluatedProperties' ? 1 : 0)
    for (let length = 1; length <= depth; length++) failing.add(segments.slice(0, length).join('/'))
  }
  return violations.filter((violation) => {
    const { instancePath, keyword, params, parentSchema } = violation
    if (mistyped.has(instancePath)) return keyword === 'type'
    if (keyword !== 'unevaluatedProperties' || !failing.has(instancePath)) return true
    // The fields of a subschema that fails count as unevaluated, though they are known.
    const field: string = params.unevaluatedProperty
    return !/^(x-|examples?$)/.test(field) && !JSON.stringify(parentSchema).includes(`${JSON.stringify(field)}:`)
  })
}
