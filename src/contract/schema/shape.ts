import type { JsonType, Schema, XmlHints } from '../model.ts'
import { compilePattern, refName, type Schemas } from './tree.ts'

/**
 * What a schema says about one value once `$ref`, `allOf` and the branches of unions are looked through.
 * It is for code that converts or describes values; it is looser than the schema, and validates nothing.
 * Shapes are shared: the same schemas give the same object, so a recursive schema gives a finite graph.
 */
export class Shape {
  /** The schemas that hold for every value. */
  readonly certain: readonly Schema[]
  /** The branches of unions and conditions, which hold for some values. */
  readonly branches: readonly Schema[]
  /** The certain schemas, then everything within the branches. */
  readonly all: readonly Schema[]
  /** The types that a value may have. None means that the schema does not say. */
  readonly types: ReadonlySet<JsonType>
  readonly required: ReadonlySet<string>
  readonly readOnly: boolean
  readonly writeOnly: boolean
  /** The name under `components.schemas`, if it has one. */
  readonly name: string | undefined
  readonly #registry: Registry
  #properties: Map<string, Shape> | undefined
  #patterns: [RegExp, Shape][] | undefined
  #others: Shape | undefined
  #items: Shape | undefined

  constructor(registry: Registry, certain: Schema[], possible: Schema[]) {
    this.#registry = registry
    this.certain = registry.conjoin(certain)
    this.branches = [...possible, ...this.certain.flatMap(branchesOf)]
    const all = new Set(this.certain)
    for (const schema of registry.conjoin(this.branches)) all.add(schema)
    for (const schema of all) for (const inner of registry.conjoin(branchesOf(schema))) all.add(inner)
    this.all = [...all]
    const typed = this.certain.filter((schema) => typesOf(schema).length > 0)
    this.types = new Set((typed.length > 0 ? typed : this.all).flatMap(typesOf))
    this.required = new Set(this.certain.flatMap((schema) => schema.required ?? []))
    this.readOnly = this.all.some((schema) => schema.readOnly)
    this.writeOnly = this.all.some((schema) => schema.writeOnly)
    const ref = this.certain.find((schema) => schema.$ref)?.$ref
    this.name = ref && refName(ref)
  }

  /** The first value of a keyword among the schemas, the certain ones first. */
  get<Keyword extends keyof Schema>(keyword: Keyword): Schema[Keyword] {
    return this.all.find((schema) => schema[keyword] !== undefined)?.[keyword]
  }

  /** The default that holds whichever branch a value takes. */
  get default(): unknown {
    return this.certain.find((schema) => schema.default !== undefined)?.default
  }

  get xml(): XmlHints {
    return Object.assign({}, ...this.all.map((schema) => schema.xml).reverse())
  }

  /** Whether the value is a file rather than text. */
  get binary(): boolean {
    return this.get('format') === 'binary'
  }

  /** Whether it refuses members that it does not declare. */
  get closed(): boolean {
    return this.certain.some(
      (schema) => schema.additionalProperties === false || schema.unevaluatedProperties === false,
    )
  }

  get properties(): ReadonlyMap<string, Shape> {
    if (!this.#properties) {
      const inherited = [...this.all].sort((a, b) => Number(!!a.allOf) - Number(!!b.allOf))
      const names = new Set(inherited.flatMap((schema) => Object.keys(schema.properties ?? {})))
      const declared = (schema: Schema, name: string): Schema | undefined =>
        schema.properties && Object.hasOwn(schema.properties, name) ? schema.properties[name] : undefined
      this.#properties = new Map([...names].map((name) => [name, this.#inner((schema) => declared(schema, name))]))
    }
    return this.#properties
  }

  /** The shape of a member that is declared by name or by pattern. */
  declared(name: string): Shape | undefined {
    this.#patterns ??= this.all
      .flatMap((schema) => Object.entries(schema.patternProperties ?? {}))
      .map(([pattern, schema]) => [compilePattern(pattern), this.#registry.shape([schema], [])])
    return this.properties.get(name) ?? this.#patterns.find(([pattern]) => pattern.test(name))?.[1]
  }

  /** The shape of any member, declared or not. */
  member(name: string): Shape {
    this.#others ??= this.#inner((schema) => schema.additionalProperties || schema.unevaluatedProperties)
    return this.declared(name) ?? this.#others
  }

  get items(): Shape {
    this.#items ??= this.#inner((schema) => schema.items || schema.unevaluatedItems)
    return this.#items
  }

  /** The shape of the item at one place, which differs from `items` only in a tuple. */
  item(index: number): Shape {
    const inTuple = this.all.some((schema) => schema.prefixItems?.[index])
    return inTuple ? this.#inner((schema) => schema.prefixItems?.[index] ?? schema.items) : this.items
  }

  /** What holds whichever branch a value takes. */
  get common(): Shape {
    return this.branches.length === 0 ? this : this.narrow(() => false)
  }

  /** The shape of a value that is known to take the given branches. */
  narrow(takes: (branch: Schema) => boolean): Shape {
    const taken = new Set(this.certain)
    for (const branch of this.branches.filter(takes))
      for (const part of this.#registry.conjoin([branch])) taken.add(part)
    for (const schema of taken) {
      if (this.certain.includes(schema)) continue
      for (const part of this.#registry.conjoin(branchesOf(schema).filter(takes))) taken.add(part)
    }
    return this.#registry.shape([...taken].map(withoutBranches), [])
  }

  #inner(pick: (schema: Schema) => Schema | false | undefined): Shape {
    const picked = (schemas: readonly Schema[]): Schema[] => schemas.flatMap((schema) => pick(schema) || [])
    return this.#registry.shape(picked(this.certain), picked(this.all.slice(this.certain.length)))
  }
}

export function shapeOf(schemas: Schemas, schema: Schema): Shape {
  let registry = registries.get(schemas)
  if (!registry) {
    registry = new Registry(schemas)
    registries.set(schemas, registry)
  }
  return registry.shape([schema], [])
}

const registries = new WeakMap<Schemas, Registry>()
const branchless = new WeakMap<Schema, Schema>()

class Registry {
  readonly #schemas: Schemas
  readonly #ids = new Map<Schema, number>()
  readonly #shapes = new Map<string, Shape>()

  constructor(schemas: Schemas) {
    this.#schemas = schemas
  }

  shape(certain: Schema[], possible: Schema[]): Shape {
    const key = `${certain.map((schema) => this.#id(schema))}|${possible.map((schema) => this.#id(schema))}`
    let shape = this.#shapes.get(key)
    if (!shape) {
      shape = new Shape(this, certain, possible)
      this.#shapes.set(key, shape)
    }
    return shape
  }

  /** The schemas with all that they include through `$ref` and `allOf`. */
  conjoin(schemas: readonly Schema[]): Schema[] {
    const found = new Set<Schema>()
    const add = (schema: Schema | undefined): void => {
      if (!schema || found.has(schema)) return
      found.add(schema)
      if (schema.$ref) add(this.#schemas[refName(schema.$ref)])
      schema.allOf?.forEach(add)
    }
    schemas.forEach(add)
    return [...found]
  }

  /** Bare references to one schema count as the same, so that each use of it shares a shape. */
  #id(schema: Schema): number | string {
    if (schema.$ref && Object.keys(schema).length === 1) return schema.$ref
    if (!this.#ids.has(schema)) this.#ids.set(schema, this.#ids.size)
    return this.#ids.get(schema) as number
  }
}

const children = new WeakMap<Schema, Schema[]>()

function branchesOf(schema: Schema): Schema[] {
  const branches = [schema.anyOf, schema.oneOf, schema.then, schema.else, Object.values(schema.dependentSchemas ?? {})]
  return [...branches.flat().filter((branch) => branch !== undefined), ...childrenOf(schema)]
}

/** A parent with a discriminator and no union stands for any of the schemas that its mapping names. */
function childrenOf(schema: Schema): Schema[] {
  if (!schema.discriminator || schema.oneOf || schema.anyOf) return []
  if (!children.has(schema)) {
    children.set(
      schema,
      Object.values(schema.discriminator.mapping).map(($ref) => ({ $ref })),
    )
  }
  return children.get(schema) as Schema[]
}

/** For a schema whose parts and taken branches are already listed beside it. */
function withoutBranches(schema: Schema): Schema {
  if (!branchless.has(schema)) {
    const { $ref, allOf, anyOf, oneOf, then, else: _, dependentSchemas, discriminator, ...rest } = schema
    branchless.set(schema, rest)
  }
  return branchless.get(schema) as Schema
}

function typesOf(schema: Schema): JsonType[] {
  if (schema.type) return schema.type
  const values = schema.enum ?? ('const' in schema ? [schema.const] : undefined)
  if (values) return values.map(jsonTypeOf)
  if (schema.properties || schema.additionalProperties) return ['object']
  return schema.items || schema.prefixItems ? ['array'] : []
}

function jsonTypeOf(value: unknown): JsonType {
  if (value === null) return 'null'
  return Array.isArray(value) ? 'array' : (typeof value as JsonType)
}
