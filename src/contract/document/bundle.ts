import { follow, type Target } from '../files/references.ts'
import type { Sources } from '../files/sources.ts'
import type { Place } from '../findings.ts'
import { asObject, compact, isObject, type JsonObject, joinPointer, mapValues, setOwn } from '../json.ts'
import { repairSchema } from '../repair/schema.ts'
import { schemaRef } from '../schema/tree.ts'
import { isReference, type Reference, UNRESOLVED } from './dereference.ts'
import type { Dialect } from './dialect.ts'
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
    for (const [name, schema] of this.#named) setOwn(schemas, name, this.#copy(schema, 'schema'))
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
      } else if (Object.hasOwn(GRAMMAR[slot], key)) copy[key] = this.#copy(copy[key], GRAMMAR[slot][key] as Slot)
    }
    return copy
  }

  #copySchema(schema: JsonObject): JsonObject {
    const copy = this.#sources.derive({ ...schema }, schema)
    repairSchema(copy, this.#dialect, this.#sources)
    this.#copyMembers(copy, 'schema')
    if (typeof copy.$ref === 'string') copy.$ref = this.#refTo(copy.$ref, [copy, '$ref'])
    if (isObject(copy.discriminator)) {
      const { mapping, defaultMapping } = copy.discriminator
      const discriminator = this.#sources.derive({ ...copy.discriminator }, copy.discriminator)
      const refAt = (to: unknown, place: Place): string | undefined =>
        this.#named.has(String(to)) ? schemaRef(String(to)) : this.#refTo(String(to), place)
      if (isObject(mapping)) discriminator.mapping = compact(mapValues(mapping, (to, key) => refAt(to, [mapping, key])))
      if (defaultMapping) discriminator.defaultMapping = refAt(defaultMapping, [discriminator, 'defaultMapping'])
      copy.discriminator = discriminator
    }
    return copy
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
    if (own && (isRaml || this.#sources.sourceOf(place[0]) === this.#sources.entry)) return own
    const target = follow(ref, place, this.#sources)
    if (!target) return undefined
    const name = this.#names.get(target.value) ?? this.#freeName(target.name)
    this.#names.set(target.value, name)
    if (!this.#named.has(name)) this.#named.set(name, target.value)
    return schemaRef(name)
  }

  #freeName(wish: string): string {
    const stem = wish.replace(/[^\w.-]+/g, '_').replace(/^_+|_+$/g, '') || 'Schema'
    return unusedName(stem, this.#named)
  }
}
