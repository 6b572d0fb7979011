import { isDeepStrictEqual } from 'node:util'
import type { JsonType, Schema, XmlHints } from '../model.ts'
import { compilePattern, refName, type Schemas } from './tree.ts'

type Bound = 'Length' | 'Items' | 'Properties' | 'Contains'

/** Schemas of which a value takes at least one. */
export interface Union {
  /** The same object wherever this union occurs. */
  key: object
  branches: readonly Schema[]
}

/**
 * What a schema says about one value once `$ref`, `allOf` and the branches of unions are looked through.
 * It is for code that converts, describes or makes up values; it is looser than the schema, and validates nothing.
 * Shapes are shared: the same schemas give the same object, so a recursive schema gives a finite graph.
 */
export class Shape {
  /** One schema that says it all, for a validator. */
  readonly schema: Schema
  /** The schemas that hold for every value. */
  readonly certain: readonly Schema[]
  readonly unions: readonly Union[]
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
  readonly #given: [certain: Schema[], possible: Schema[]]
  #properties: Map<string, Shape> | undefined
  #patterns: [RegExp, Shape][] | undefined
  #others: Shape | undefined
  #items: Shape | undefined
  #common: Shape | undefined
  #parts: Schema[] | undefined

  constructor(registry: Registry, certain: Schema[], possible: Schema[]) {
    this.#registry = registry
    this.#given = [certain, possible]
    const parts = possible.length > 0 ? [...certain, { anyOf: possible }] : certain
    this.schema = parts.length > 1 ? { allOf: parts } : (parts[0] ?? {})
    this.certain = registry.conjoin(certain)
    const own = this.certain.flatMap((schema) => registry.unionsOf(schema, this.certain))
    this.unions = possible.length > 0 ? [{ key: possible, branches: possible }, ...own] : own
    this.branches = [...this.unions.flatMap(({ branches }) => branches), ...this.certain.flatMap(conditionsOf)]
    const others = new Set(registry.conjoin(this.branches))
    for (const schema of this.certain) others.delete(schema)
    for (const schema of others) {
      for (const inner of registry.conjoin(registry.branchesOf(schema)))
        if (!this.certain.includes(inner)) others.add(inner)
    }
    this.all = [...this.certain, ...others]
    const typed = this.certain.filter((schema) => typesOf(schema).length > 0)
    const named = (typed.length > 0 ? typed : this.all).flatMap(typesOf)
    const allowed = named.filter((type) => this.allows(type))
    this.types = new Set(allowed.length > 0 ? allowed : named)
    this.required = new Set(this.certain.flatMap((schema) => schema.required ?? []))
    this.readOnly = this.all.some((schema) => schema.readOnly)
    this.writeOnly = this.all.some((schema) => schema.writeOnly)
    const ref = this.certain.find((schema) => schema.$ref)?.$ref
    this.name = ref && refName(ref)
  }

  /** The named schemas of its contract. */
  get schemas(): Schemas {
    return this.#registry.schemas
  }

  /** The shape of a value for which these schemas hold too. */
  and(...more: Schema[]): Shape {
    return this.#registry.shape([...this.#given[0], ...more], this.#given[1])
  }

  /** The certain schemas, outermost first, so that what a schema adds comes before what it builds on. */
  get parts(): readonly Schema[] {
    if (this.#parts) return this.#parts
    const found = new Set(this.#given[0])
    for (const { $ref, allOf = [] } of found) {
      for (const inner of [($ref && this.schemas[refName($ref)]) || [], allOf].flat()) found.add(inner)
    }
    this.#parts = [...found]
    return this.#parts
  }

  /** Every value that the certain schemas give a keyword, outermost first. */
  each<Keyword extends keyof Schema>(keyword: Keyword): Exclude<Schema[Keyword], undefined>[] {
    return this.parts
      .map((schema) => schema[keyword])
      .filter((value): value is Exclude<Schema[Keyword], undefined> => value !== undefined)
  }

  least(bound: Bound): number {
    return Math.max(0, ...this.each(`min${bound}`))
  }

  most(bound: Bound): number {
    return Math.min(...this.each(`max${bound}`))
  }

  /** Whether no certain `type` rules this one out. */
  allows(type: JsonType): boolean {
    return this.each('type').every((list) => list.includes(type) || (type === 'integer' && list.includes('number')))
  }

  /** The only values that it may have, if the certain schemas list them. */
  get choices(): unknown[] | undefined {
    const [first, ...others] = [...this.each('const').map((value) => [value]), ...this.each('enum')]
    return first?.filter((value) => others.every((list) => list.some((each) => isDeepStrictEqual(each, value))))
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

  /** All that the certain schemas ask of one member, or nothing where one of them forbids it. */
  certainMember(name: string): Shape | undefined {
    const found = this.parts.flatMap((schema) => {
      const own = Object.entries(schema.patternProperties ?? {})
        .filter(([pattern]) => compilePattern(pattern).test(name))
        .map(([, inner]) => inner)
      if (schema.properties && Object.hasOwn(schema.properties, name)) own.push(schema.properties[name] as Schema)
      return own.length > 0 ? own : [schema.additionalProperties ?? []].flat()
    })
    return this.#unlessForbidden(found.length > 0 ? found : this.each('unevaluatedProperties'))
  }

  /** All that the certain schemas ask of the item at one place, or nothing where the array must have ended. */
  certainItem(index: number): Shape | undefined {
    const found = this.parts.flatMap((schema) => schema.prefixItems?.[index] ?? schema.items ?? [])
    return this.#unlessForbidden(found.length > 0 ? found : this.each('unevaluatedItems'))
  }

  /** What holds whichever branch a value takes. */
  get common(): Shape {
    this.#common ??= this.branches.length === 0 ? this : this.narrow(() => false)
    return this.#common
  }

  /** The shape of a value that is known to take the given branches. */
  narrow(takes: (branch: Schema) => boolean): Shape {
    const registry = this.#registry
    const taken = new Set([...this.certain, ...registry.conjoin(this.branches.filter(takes))])
    for (const schema of taken) {
      if (this.certain.includes(schema)) continue
      for (const part of registry.conjoin(registry.branchesOf(schema).filter(takes))) taken.add(part)
    }
    return registry.shape([...taken].map(withoutBranches), [])
  }

  #unlessForbidden(found: (Schema | false)[]): Shape | undefined {
    return found.every((schema) => schema !== false) ? this.#registry.shape(found, []) : undefined
  }

  #inner(pick: (schema: Schema) => Schema | false | undefined): Shape {
    const picked = (schemas: readonly Schema[]): Schema[] => schemas.flatMap((schema) => pick(schema) || [])
    return this.#registry.shape(picked(this.certain), picked(this.all.slice(this.certain.length)))
  }
}

export function shapeOf(schemas: Schemas, ...certain: Schema[]): Shape {
  let registry = registries.get(schemas)
  if (!registry) {
    registry = new Registry(schemas)
    registries.set(schemas, registry)
  }
  return registry.shape(certain, [])
}

const registries = new WeakMap<Schemas, Registry>()
const branchless = new WeakMap<Schema, Schema>()

class Registry {
  readonly schemas: Schemas
  readonly #ids = new Map<Schema, number>()
  readonly #shapes = new Map<string, Shape>()

  constructor(schemas: Schemas) {
    this.schemas = schemas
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
      if (schema.$ref) add(this.schemas[refName(schema.$ref)])
      schema.allOf?.forEach(add)
    }
    schemas.forEach(add)
    return [...found]
  }

  /** A parent with a discriminator stands for any child that its mapping names, but within a child, for no sibling. */
  unionsOf(schema: Schema, certain: readonly Schema[] = []): Union[] {
    const { oneOf, anyOf, discriminator } = schema
    if (!discriminator || oneOf || anyOf) return [oneOf, anyOf].flatMap((key) => (key ? { key, branches: key } : []))
    const target = ({ $ref = '' }: Schema): Schema => this.schemas[refName($ref)] ?? {}
    const all = childrenOf(discriminator)
    const within = all.map(target).filter((child) => child !== schema && certain.includes(child))
    const branches = all.filter(
      (child) => !certain.includes(target(child)) && within.every((each) => this.conjoin([child]).includes(each)),
    )
    return branches.length > 0 ? [{ key: discriminator, branches }] : []
  }

  branchesOf(schema: Schema): Schema[] {
    return [...this.unionsOf(schema).flatMap(({ branches }) => branches), ...conditionsOf(schema)]
  }

  /** Bare references to one schema count as the same, so that each use of it shares a shape. */
  #id(schema: Schema): number | string {
    if (schema.$ref && Object.keys(schema).length === 1) return schema.$ref
    if (!this.#ids.has(schema)) this.#ids.set(schema, this.#ids.size)
    return this.#ids.get(schema) as number
  }
}

const children = new WeakMap<object, Schema[]>()

function childrenOf(discriminator: { mapping: Record<string, string> }): Schema[] {
  const found =
    children.get(discriminator) ?? [...new Set(Object.values(discriminator.mapping))].map(($ref) => ({ $ref }))
  children.set(discriminator, found)
  return found
}

function conditionsOf(schema: Schema): Schema[] {
  return [schema.then, schema.else, ...Object.values(schema.dependentSchemas ?? {})].filter(
    (each) => each !== undefined,
  )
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

export function jsonTypeOf(value: unknown): JsonType {
  if (value === null) return 'null'
  return Array.isArray(value) ? 'array' : (typeof value as JsonType)
}
