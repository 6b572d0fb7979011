import { isDeepStrictEqual } from 'node:util'
import { valueAt } from '../../contract/json.ts'
import type { Schema } from '../../contract/model.ts'
import { declaredSchema } from '../../contract/origins.ts'
import { type Form, inForm } from '../../contract/schema/forms.ts'
import { MEMOIZED_REF } from '../../contract/schema/memoized-ref.ts'
import { mapSubschemas, refName, type Schemas, schemaRef } from '../../contract/schema/tree.ts'
import { accepts } from '../../contract/schema/validator.ts'
import { keywordsOf, Sameness } from './sameness.ts'

export const KINDS = ['string', 'number', 'boolean', 'object', 'array', 'null'] as const
/** The types of JSON. An integer is a number with one more rule. */
export type Kind = (typeof KINDS)[number]

export const NEVER: Schema = { not: {} }

export function kindOf(value: unknown): Kind {
  return value === null ? 'null' : Array.isArray(value) ? 'array' : (typeof value as Kind)
}

export function allowsKind({ type }: Schema, kind: Kind): boolean {
  return !type || type.includes(kind) || (kind === 'number' && type.includes('integer'))
}

export function isWhole({ type, format }: Schema): boolean {
  return (!!type?.includes('integer') && !type.includes('number')) || format === 'int32' || format === 'int64'
}

/** The values that one schema lists, if it lists any. */
export function listedBy(schema: Schema): unknown[] | undefined {
  return schema.const !== undefined ? [schema.const] : schema.enum
}

export function isAmong(value: unknown, list: readonly unknown[]): boolean {
  return list.includes(value) || (typeof value === 'object' && list.some((each) => isDeepStrictEqual(each, value)))
}

/**
 * The schemas of both contracts, in the forms that the validator is given. There `readOnly`, `writeOnly`, defaults and
 * discriminators have become plain JSON Schema, so a proof about these is a proof about what the server does.
 */
export class Space {
  readonly schemas: Schemas = {}
  readonly sameness = new Sameness(this.schemas, this.schemas)
  readonly #contracts = new Map<Schemas, { prefix: string; names: Map<string, string> }>()
  readonly #ids = new Map<Schema | string, number>()
  readonly #readOnly = new Map<Schema, () => Schema>()

  formed(schemas: Schemas, root: Schema, form: Form): Schema {
    const contract = this.#contracts.get(schemas) ?? { prefix: `c${this.#contracts.size}`, names: new Map() }
    this.#contracts.set(schemas, contract)
    const formed = inForm(schemas, root, form, contract.names)
    const adopt = (node: Schema): Schema => {
      const memoized = valueAt(node, [MEMOIZED_REF.keyword])
      if (typeof memoized === 'string') return adopt(formed.schemas[memoized] as Schema)
      const copy = mapSubschemas(node, adopt)
      if (copy.$ref) copy.$ref = schemaRef(contract.prefix + copy.$ref)
      for (const [name, field] of Object.entries(copy.properties ?? {})) {
        const declared = keywordsOf(field).length === 0 && valueAt(declaredSchema(copy)?.properties, [name])
        if (!declared || declaredSchema(field)) continue
        let known: Schema | undefined
        this.#readOnly.set(field, () => {
          known ??= this.formed(schemas, declared, 'request')
          return known
        })
      }
      return copy
    }
    for (const [name, named] of Object.entries(formed.schemas)) this.schemas[contract.prefix + name] = adopt(named)
    return adopt(formed.schema)
  }

  /** A request may have anything in a `readOnly` field. A client that sends a record back has this in it. */
  sentBack(field: Schema): Schema {
    return this.#readOnly.get(field)?.() ?? field
  }

  /** What holds whenever a schema holds, by `$ref` and `allOf`. */
  includedBy({ $ref, allOf = [] }: Schema): Schema[] {
    return $ref ? [this.schemas[refName($ref)] as Schema, ...allOf] : allOf
  }

  /** The schemas with all that they include. */
  certain(schemas: readonly Schema[]): Schema[] {
    const found = new Set(schemas)
    for (const schema of found) for (const inner of this.includedBy(schema)) found.add(inner)
    return [...found]
  }

  /** The schemas with every branch and condition that is about the same value. */
  possible(schemas: readonly Schema[]): Schema[] {
    const found = new Set(schemas)
    for (const schema of found) {
      const { anyOf, oneOf, not, if: test, then, else: otherwise, dependentSchemas = {} } = schema
      const inner = [this.includedBy(schema), anyOf, oneOf, not, test, then, otherwise, Object.values(dependentSchemas)]
      for (const each of inner.flat()) if (each) found.add(each)
    }
    return [...found]
  }

  accepts(schema: Schema, value: unknown): boolean {
    // A union of constants would otherwise have a validator compiled for each of them.
    const [keyword, ...others] = keywordsOf(schema)
    if (others.length === 0 && (keyword === 'enum' || keyword === 'const'))
      return isAmong(value, listedBy(schema) ?? [])
    // The form of a response leaves a formed schema as it is.
    return !keyword || accepts(this.schemas, schema, 'response', value)
  }

  /** The same text for the same schemas. Bare references to one schema count as the same. */
  keyOf(schemas: readonly Schema[]): string {
    const idOf = (schema: Schema): number => {
      const key = schema.$ref && keywordsOf(schema).length === 1 ? schema.$ref : schema
      if (!this.#ids.has(key)) this.#ids.set(key, this.#ids.size)
      return this.#ids.get(key) as number
    }
    return [...new Set(schemas.map(idOf))].sort().join()
  }
}
