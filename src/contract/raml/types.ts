import { asObject, compact, type JsonObject, setOwn, unlessEmpty } from '../json.ts'
import { orNull } from '../repair/repairing.ts'
import { schemaRef } from '../schema/tree.ts'
import { externalSchema } from './external-schemas.ts'
import { BUILT_IN, examplesOf, impliedType, keywordsOf } from './facets.ts'
import {
  allProperties,
  basesOf,
  declarationOf,
  inherited,
  isPlainObject,
  type Property,
  propertiesIn,
} from './lineage.ts'
import { type Declaration, isEmpty, member, membersOf, type Node, type Raml } from './node.ts'
import type { FileScope } from './scope.ts'
import { alternativesOf, parseTypeExpression, type TypeExpression } from './type-expression.ts'
import { TypeNames } from './type-names.ts'

export interface TypeOptions {
  /** The type of a declaration that gives no hint of one. */
  fallback?: 'string' | 'any'
  /** A body and a parameter keep their examples beside their schema. */
  withoutExamples?: boolean
  declaration?: Declaration
}

/** Turns RAML's type declarations and named parameters into JSON Schema. */
export class Types {
  readonly #raml: Raml
  readonly #declared: TypeNames
  /** The inline declarations that are being converted, with a name for those that turn out to hold themselves. */
  readonly #open = new Map<Node, string | undefined>()
  readonly #recursive = new Map<string, JsonObject>()

  constructor(raml: Raml, scopes: FileScope[]) {
    this.#raml = raml
    this.#declared = new TypeNames(scopes)
  }

  components(): JsonObject {
    const named = [...this.#declared.names]
    const schemas = named.map(([declaration, name]) => [name, this.schemaOf(declaration.node, { declaration })])
    return Object.fromEntries([...schemas, ...this.#recursive])
  }

  schemaOf(node: Node, options: TypeOptions = {}): JsonObject {
    const [base, ...more] = basesOf(node)
    const isBare =
      more.length === 0 && [...membersOf(node).keys()].every((key) => /^(type|schema|examples?)$/.test(key))
    const isDeclared = !!options.declaration
    const external =
      externalSchema(this.#raml, node, isDeclared) ??
      (base && isBare && options.withoutExamples ? externalSchema(this.#raml, base, isDeclared) : undefined)
    if (external) return external
    // A closed type is written out with what it inherits, which may include the very property that declares it.
    if (this.#open.has(node)) {
      const name = this.#open.get(node) ?? this.#declared.reserve(String(node.place[1]).replace(/\?$/, ''))
      this.#open.set(node, name)
      return { $ref: schemaRef(name) }
    }
    this.#open.set(node, undefined)
    const schema = this.#raml.sources.place(this.#convert(node, options), node.place)
    const name = this.#open.get(node)
    this.#open.delete(node)
    if (name === undefined) return schema
    this.#recursive.set(name, schema)
    return { $ref: schemaRef(name) }
  }

  /** The schema of an object with these properties. A name between slashes is a pattern. */
  objectOf(all: Property[], schemaOf = (node: Node): JsonObject => this.schemaOf(node)): JsonObject {
    const isPattern = ({ name }: Property): boolean => /^\/.*\/$/s.test(name)
    const named = all.filter((property) => !isPattern(property))
    const patterns = all.filter((property) => isPattern(property) && property.name !== '//')
    const others = all.find(({ name }) => name === '//')
    const byPattern = patterns.map(({ name, node }) => [excluding(name.slice(1, -1), named), schemaOf(node)])
    return compact({
      type: 'object',
      properties: unlessEmpty(Object.fromEntries(named.map(({ name, node }) => [name, schemaOf(node)]))),
      patternProperties: unlessEmpty(Object.fromEntries(byPattern)),
      additionalProperties: others && schemaOf(others.node),
      required: unlessEmpty(named.filter(({ required }) => required).map(({ name }) => name)),
    })
  }

  #convert(node: Node, options: TypeOptions): JsonObject {
    const bases = basesOf(node)
    const isClosed = String(inherited(node, 'additionalProperties')?.value) === 'false'
    const isSubtype = !!options.declaration || bases.length > 1 || impliedType(node) === 'object'
    // `allOf` cannot extend a closed object, so such a type is written out with all that it inherits.
    const isFlat = isClosed && isSubtype && node.value instanceof Map && isPlainObject(node)
    let nullable = false
    const parts = (isFlat ? [] : bases).map((base) => {
      if (base.value instanceof Map || Array.isArray(base.value)) return this.schemaOf(base)
      const external = externalSchema(this.#raml, base, !!options.declaration)
      if (external) return { allOf: [external] }
      const alternatives = this.#parse(base)
      const others = alternatives.filter((type) => !('name' in type && /^(nil|null)$/.test(type.name)))
      nullable ||= bases.length === 1 && others.length > 0 && others.length < alternatives.length
      const parent = isSubtype && node.value instanceof Map && declarationOf(base)
      return parent ? this.#declared.refTo(parent) : this.#union(nullable ? others : alternatives, base)
    })
    const implied = isFlat ? 'object' : (impliedType(node) ?? options.fallback ?? 'string')
    const [first = { ...BUILT_IN[implied] }] = parts
    const own = this.#ownKeywords(node, first, options, isFlat)
    if (isClosed && (isFlat || member(node, 'additionalProperties'))) {
      own[isFlat ? 'additionalProperties' : 'unevaluatedProperties'] ??= false
    }
    const extendsObject = own.type === 'object' && Object.keys(first).some((key) => key !== 'type')
    const overlaps = bases[0]?.value instanceof Map && Object.keys(compact(own)).some((key) => key in first)
    const isLayered = parts.length > 1 || (parts.length > 0 && (extendsObject || overlaps))
    const schema = compact(isLayered ? { allOf: parts, ...own } : { ...first, ...own })
    return nullable ? orNull(schema) : schema
  }

  #ownKeywords(node: Node, base: JsonObject, options: TypeOptions, isFlat: boolean): JsonObject {
    const raml = this.#raml
    if (!(node.value instanceof Map)) return {}
    const own = keywordsOf(raml, node, base)
    const properties = isFlat ? allProperties(raml, node) : propertiesIn(raml, member(node, 'properties'), true)
    const tags = options.declaration && this.#declared.tagsOf(options.declaration)
    if (properties.length > 0 || tags) Object.assign(own, this.objectOf(properties))
    if (tags) {
      const members = asObject(own.properties)
      setOwn(members, tags.property, { ...asObject(members[tags.property]), enum: tags.values })
      own.properties = members
    }
    const items = member(node, 'items')
    if (items && !isEmpty(items)) own.items = this.schemaOf(items)
    if (!options.withoutExamples) {
      const { example, examples } = examplesOf(raml, node)
      const values =
        example === undefined ? Object.values(asObject(examples)).map((each) => asObject(each).value) : [example]
      const parsed = values.map((value) => (base.type === 'string' ? value : parsedIfJson(value)))
      const given = member(node, 'example') ?? member(node, 'examples')
      if (given && parsed.length > 0) own.examples = raml.sources.place(parsed, given.place)
    }
    return own
  }

  #parse(base: Node): TypeExpression[] {
    const text = String(base.value ?? 'any')
    const type = declarationOf(base) ? { name: text.trim() } : parseTypeExpression(text)
    if (type) return alternativesOf(type)
    const message = `"${text.slice(0, 60)}" is not a type.`
    this.#raml.sources.report.error(
      'bad-schema',
      base.place,
      message,
      'Write it like `Cat`, `Cat[]` or `(Cat | Dog)?`.',
    )
    return [{ name: 'any' }]
  }

  #union(types: TypeExpression[], at: Node): JsonObject {
    const named = types.map((type) => ('name' in type ? at.scope.find('types', type.name) : undefined))
    const choice = named.every((each) => each !== undefined) && this.#declared.choiceAmong(named)
    if (choice) return choice
    const [only] = types
    if (!only || types.length > 1) return { anyOf: types.map((type) => this.#union([type], at)) }
    if ('union' in only) return this.#union(only.union, at)
    if ('items' in only) return { type: 'array', items: this.#union(alternativesOf(only.items), at) }
    // RAML 0.8 has no built-in `object`, so a schema may be called that; but its parameters never name a schema.
    const isBuiltIn = Object.hasOwn(BUILT_IN, only.name) && !(named[0] && at.place[1] === 'schema')
    if (isBuiltIn && (only.name !== 'date' || !named[0])) return { ...BUILT_IN[only.name] }
    if (named[0]) return this.#declared.refTo(named[0])
    if (!only.name.includes('<<')) {
      const remedy = `${at.scope.suggest('types', only.name, Object.keys(BUILT_IN))}Declare it under \`types\` or \`schemas\`.`
      this.#raml.sources.report.error('unresolved-ref', at.place, `There is no type "${only.name}".`, remedy)
    }
    return {}
  }
}

/** In RAML a property that is declared by name is not held to a pattern that also matches it. */
function excluding(pattern: string, named: Property[]): string {
  const matches = (name: string): boolean => {
    try {
      return new RegExp(pattern).test(name)
    } catch {
      return false
    }
  }
  const names = named.filter(({ name }) => matches(name)).map(({ name }) => name.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'))
  return names.length === 0 ? pattern : `^(?!(?:${names.join('|')})$).*?(?:${pattern})`
}

function parsedIfJson(value: unknown): unknown {
  try {
    return typeof value === 'string' && /^\s*[{[]/.test(value) ? JSON.parse(value) : value
  } catch {
    return value
  }
}
