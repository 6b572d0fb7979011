import { percentDecoded } from '../files/addresses.ts'
import { follow, type Target } from '../files/references.ts'
import type { Sources } from '../files/sources.ts'
import { type Place, suggest } from '../findings.ts'
import {
  asList,
  asObject,
  compact,
  isObject,
  type JsonObject,
  joinPointer,
  mapValues,
  setOwn,
  splitPointer,
  valueAt,
} from '../json.ts'
import { repairSchema } from '../repair/schema.ts'
import { refName, schemaRef } from '../schema/tree.ts'
import { isReference, type Reference, UNRESOLVED } from './dereference.ts'
import type { Dialect } from './dialect.ts'
import { keepDiscriminatorValues } from './discriminator-values.ts'
import {
  type DynamicScope,
  dynamicRefOf,
  dynamicTarget,
  entering,
  NO_SCOPE,
  overridesFor,
  sameScope,
} from './dynamic-scope.ts'
import { GRAMMAR, type Slot } from './grammar.ts'
import { unusedName } from './operation-id.ts'

/**
 * Copies a contract's files into one document. Every schema that is referred to becomes an entry of
 * `components.schemas`; anything else from another file is written in place. Other references stay as they are.
 */
export function bundle(root: JsonObject, dialect: Dialect, sources: Sources): JsonObject {
  return new Bundler(dialect, sources).run(root)
}

/** The maps that may hold extensions among their entries. */
const EXTENSIBLE = new Set([GRAMMAR.document.paths, GRAMMAR.operation.responses])

class Bundler {
  readonly #dialect: Dialect
  readonly #sources: Sources
  readonly #names = new Map<unknown, string>()
  readonly #named = new Map<string, unknown>()
  /** The references to the entry file's own schemas, which are most of them. */
  readonly #ownRefs = new Map<string, string>()
  /** The targets being copied right now: meeting one again is a loop. */
  readonly #open = new Set<unknown>()
  /** The references of the entry file that are known to lead to a sound component, and how they are written out. */
  readonly #shared = new Map<string, string>()
  /** What the contract calls each schema that had to be given another name. */
  readonly #givenNames = new Map<string, string>()
  /** The copied schemas that have a discriminator. */
  readonly #discriminated: JsonObject[] = []
  /** A schema is copied once more for each way in which its dynamic anchors are overridden. */
  readonly #variants = new Map<string, { value: unknown; scope: DynamicScope }>()
  #scope = NO_SCOPE
  /** The name of the schema that is being copied. */
  #current: string | undefined

  constructor(dialect: Dialect, sources: Sources) {
    this.#dialect = dialect
    this.#sources = sources
  }

  run(given: JsonObject): JsonObject {
    const root = this.#sources.derive({ ...given }, given)
    const components = asObject(this.#inlined(root.components))
    const isSwagger = this.#dialect === 'swagger'
    const declared = asObject(this.#inlined(isSwagger ? root.definitions : components.schemas))
    this.#nameComponents(declared, isSwagger ? '#/definitions/' : '#/components/schemas/')
    root.components = this.#sources.derive({ ...components, schemas: {} }, components)
    const document = this.#copyMembers(root, 'document')

    const schemas: JsonObject = this.#sources.derive({}, declared)
    // Copying a schema can name more of them, and the iteration reaches those too.
    for (const [name, schema] of this.#named) {
      this.#current = name
      this.#scope = this.#variants.get(name)?.scope ?? NO_SCOPE
      setOwn(schemas, name, this.#copy(schema, 'schema'))
    }
    keepDiscriminatorValues(this.#discriminated, schemas, this.#givenNames, this.#sources.report)
    asObject(document.components).schemas = schemas
    return document
  }

  #nameComponents(schemas: JsonObject, prefix: string): void {
    // Names that OpenAPI allows go first, so that no respelt name takes the place of one.
    const isAllowed = (name: string): boolean => /^[\w.-]+$/.test(name)
    for (const name of Object.keys(schemas).filter(isAllowed)) this.#named.set(name, schemas[name])
    const named = Object.entries(schemas).map(([given, schema]): [string, unknown] => {
      const name = isAllowed(given) ? given : this.#freeName(given)
      this.#named.set(name, schema)
      if (!this.#names.has(schema)) this.#names.set(schema, name)
      this.#ownRefs.set(prefix + given, schemaRef(name))
      return [name, schema]
    })
    // An entry that only points into another file gives its own name to what it points at.
    for (const [name, schema] of named) {
      if (!isReference(schema) || Object.keys(schema).length > 1 || this.#ownRefs.has(schema.$ref)) continue
      if (this.#dialect === 'raml') continue
      const target = follow(schema.$ref, [schema, '$ref'], this.#sources)
      if (!target || this.#names.has(target.value)) continue
      this.#names.set(target.value, name)
      this.#named.set(name, target.value)
    }
  }

  #inlined(value: unknown): unknown {
    return isReference(value) ? follow(value.$ref, [value, '$ref'], this.#sources)?.value : value
  }

  #copy(value: unknown, slot: Slot): unknown {
    if (typeof value !== 'object' || value === null) return value
    if (slot === 'schema' && isObject(value)) return this.#copySchema(value)
    return isReference(value) ? this.#copyTarget(value, slot) : this.#copyNode(value, slot)
  }

  #copyNode(node: object, slot: Slot): unknown {
    if (Array.isArray(node)) {
      const items = node.map((item) => this.#copy(item, typeof slot === 'string' ? slot : slot.each))
      return this.#sources.derive(items, node)
    }
    return this.#copyMembers(this.#sources.derive({ ...node }, node), slot)
  }

  #copyMembers(copy: JsonObject, slot: Slot): JsonObject {
    for (const key of Object.keys(copy)) {
      if (typeof copy[key] !== 'object') continue
      if (typeof slot !== 'string') {
        if (!(key.startsWith('x-') && EXTENSIBLE.has(slot))) setOwn(copy, key, this.#copy(copy[key], slot.each))
      } else if (Object.hasOwn(GRAMMAR[slot], key)) {
        const inner = GRAMMAR[slot][key] as Slot
        // A document is valid whatever its extensions hold.
        if (key === 'x-webhooks') copy[key] = this.#sources.report.leniently(() => this.#copy(copy[key], inner))
        else copy[key] = this.#copy(copy[key], inner)
      }
    }
    return copy
  }

  #copySchema(schema: JsonObject): JsonObject {
    const sources = this.#sources
    const copy = sources.derive({ ...schema }, schema)
    const outer = this.#scope
    this.#scope = entering(schema, outer, sources)
    const dynamicRef = dynamicRefOf(schema)
    const hasBoth = dynamicRef !== undefined && schema.$ref !== undefined
    if (hasBoth) copy.allOf = [...asList(copy.allOf), sources.derive({ $dynamicRef: dynamicRef }, schema)]
    repairSchema(copy, this.#dialect, sources)
    this.#copyMembers(copy, 'schema')
    if (dynamicRef !== undefined && !hasBoth) {
      const target = dynamicTarget(schema, this.#scope, sources)
      copy.$ref = target && this.#refToTarget(target)
    } else if (typeof copy.$ref === 'string') copy.$ref = this.#refTo(copy.$ref, [copy, '$ref'])
    if (isObject(copy.discriminator)) {
      const { mapping, defaultMapping } = copy.discriminator
      const discriminator = sources.derive({ ...copy.discriminator }, copy.discriminator)
      const refAt = (to: unknown, place: Place): string | undefined => this.#mappedRef(String(to), place)
      if (isObject(mapping)) discriminator.mapping = compact(mapValues(mapping, (to, key) => refAt(to, [mapping, key])))
      if (defaultMapping) this.#mapDefault(discriminator, String(defaultMapping))
      copy.discriminator = discriminator
      this.#discriminated.push(copy)
    }
    this.#scope = outer
    return copy
  }

  #mapDefault(discriminator: JsonObject, to: string): void {
    const place: Place = [discriminator, 'defaultMapping']
    const declared = valueAt(this.#sources.sourceOf(discriminator).parse(), ['components', 'schemas', to])
    if (declared !== undefined || this.#named.has(to) || !/^[\w-]+$/.test(to)) {
      discriminator.defaultMapping = this.#mappedRef(to, place)
      return
    }
    const message = `There is no schema "${to}", so values that are not mapped are refused.`
    this.#sources.report.warn('bad-discriminator', place, message, `${suggest(to, this.#named.keys())}Define it.`)
    delete discriminator.defaultMapping
  }

  /** A discriminator maps to a name or a reference. Either means a schema of its own file, or else of the entry file. */
  #mappedRef(to: string, place: Place): string | undefined {
    const source = this.#sources.sourceOf(place[0])
    const isName = !to.includes('#') && !to.includes('/')
    const ref = isName ? schemaRef(to) : to
    const isPart = source !== this.#sources.entry && ref.startsWith('#')
    if (isPart && valueAt(source.parse(), splitPointer(percentDecoded(ref))) !== undefined)
      return this.#refTo(ref, place)
    if (this.#named.has(to)) return this.#refToTarget({ value: this.#named.get(to), name: to }, to)
    return (isPart ? this.#ownRefs.get(to) : undefined) ?? this.#refTo(to, place)
  }

  #copyTarget(reference: Reference, slot: Slot): unknown {
    // Each path gets operations of its own, since each operation is given an id. A map cannot be a reference at all.
    const mayShare = typeof slot === 'string' && slot !== 'pathItem' && slot !== 'operation'
    const isOwn = this.#sources.sourceOf(reference) === this.#sources.entry
    const known = mayShare && isOwn ? this.#shared.get(reference.$ref) : undefined
    if (known) return this.#sources.derive({ ...reference, $ref: known }, reference)

    const target = follow(reference.$ref, [reference, '$ref'], this.#sources)
    if (!target) return UNRESOLVED
    if (this.#open.has(target.value)) {
      this.#sources.report.error('ref-loop', [reference], 'This refers to itself.', 'Only a schema may contain itself.')
      return UNRESOLVED
    }
    this.#open.add(target.value)
    const copy = this.#copy(target.value, slot)
    this.#open.delete(target.value)
    if (mayShare && this.#isComponent(target)) {
      const $ref = `#${encodeURI(joinPointer(target.path))}`
      if (isOwn) this.#shared.set(reference.$ref, $ref)
      return this.#sources.derive({ ...reference, $ref }, reference)
    }
    const { $ref: _, ...siblings } = reference
    if (!isObject(copy) || copy === UNRESOLVED || Object.keys(siblings).length === 0) return copy
    return this.#sources.derive({ ...copy, ...this.#copyMembers(siblings, slot) }, copy)
  }

  #isComponent({ source, path }: Target): boolean {
    if (source !== this.#sources.entry) return false
    if (this.#dialect === 'swagger') return path.length === 2 && (path[0] === 'parameters' || path[0] === 'responses')
    return path.length === 3 && path[0] === 'components' && path[1] !== 'schemas' && !path[1]?.startsWith('x-')
  }

  #refTo(ref: string, place: Place): string | undefined {
    // In RAML any file may use the named schemas, and a JSON Schema does so by the bare name, as early Swagger did.
    const isRaml = this.#dialect === 'raml'
    const bare = isRaml ? `#/components/schemas/${ref}` : this.#dialect === 'swagger' ? `#/definitions/${ref}` : ref
    const own = this.#ownRefs.get(ref) ?? this.#ownRefs.get(bare)
    if (own && (isRaml || this.#sources.sourceOf(place[0]) === this.#sources.entry)) {
      if (this.#scope.size === 0) return own
      const name = refName(own)
      return this.#refToTarget({ value: this.#named.get(name), name }, name)
    }
    const target = follow(ref, place, this.#sources)
    return target && this.#refToTarget(target)
  }

  #refToTarget({ value, name: wish }: Pick<Target, 'value' | 'name'>, known = this.#names.get(value)): string {
    const scope = overridesFor(value, this.#scope, this.#sources)
    if (scope.size > 0) return schemaRef(this.#variantName(value, scope, known ?? wish))
    if (known !== undefined) return schemaRef(known)
    const name = this.#freeName(wish)
    this.#names.set(value, name)
    this.#named.set(name, value)
    return schemaRef(name)
  }

  #variantName(value: unknown, scope: DynamicScope, given: string): string {
    for (const [name, variant] of this.#variants)
      if (variant.value === value && sameScope(variant.scope, scope)) return name
    const name = this.#freeName(this.#current === undefined ? given : `${given}In${this.#current}`)
    this.#givenNames.set(name, given)
    this.#variants.set(name, { value, scope })
    this.#named.set(name, value)
    return name
  }

  #freeName(wish: string): string {
    const stem = wish.replace(/[^\w.-]+/g, '_').replace(/^_+|_+$/g, '') || 'Schema'
    const name = unusedName(stem, this.#named)
    if (name !== wish) this.#givenNames.set(name, wish)
    return name
  }
}
