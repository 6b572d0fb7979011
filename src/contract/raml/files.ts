import { ramlHeader } from '../document/dialect.ts'
import { openAddress } from '../files/addresses.ts'
import type { Source } from '../files/source.ts'
import type { Sources } from '../files/sources.ts'
import { Include } from '../files/yaml.ts'
import type { Place } from '../findings.ts'
import { asObject, isObject } from '../json.ts'
import { BUILT_IN } from './facets.ts'
import { declarationOf, lineageOf } from './lineage.ts'
import { merge } from './merge.ts'
import { entriesOf, member, membersOf, type Node, nameIn, type Section } from './node.ts'
import { FileScope } from './scope.ts'

const SECTIONS: [key: string, Section][] = [
  ['schemas', 'types'],
  ['types', 'types'],
  ['traits', 'traits'],
  ['resourceTypes', 'resourceTypes'],
  ['securitySchemes', 'securitySchemes'],
]

export interface Files {
  /** The API, with its overlays and extensions merged onto it. */
  root: Node
  /** That of the API itself, and then those of its libraries. */
  scopes: FileScope[]
  /** Each with the place of the `uses` that first names it. */
  libraries: { root: Node; source: Source; place: Place }[]
  overlays: { overlay: Node; master: Node }[]
}

/** Reads the entry file with all that it includes, uses and extends. */
export function readFiles(sources: Sources): Files {
  const reader = new FileReader(sources)
  const root = reader.api(sources.entry)
  reader.declare(root, reader.scope)
  const { libraries, overlays } = reader
  return { root, scopes: [reader.scope, ...reader.libraryScopes.values()], libraries, overlays }
}

class FileReader {
  readonly scope = new FileScope()
  readonly libraryScopes = new Map<Source, FileScope>()
  readonly libraries: Files['libraries'] = []
  readonly overlays: Files['overlays'] = []
  readonly #sources: Sources
  readonly #open = new Set<Source>()

  constructor(sources: Sources) {
    this.#sources = sources
  }

  /** An overlay or an extension is merged onto what it extends. */
  api(source: Source): Node {
    // An overlay and its master may each give one namespace to a different library.
    const scope = new FileScope('', this.scope)
    const own = this.#file(source, scope)
    for (const [namespace, library] of scope.uses) this.scope.uses.set(namespace, library)
    const base = member(own, 'extends') ?? member(own, 'masterRef')
    const master = base && this.#openUnlessLooping(nameIn(base), source, base.place, true)
    if (!master) return own
    this.#open.add(source)
    const extended = this.api(master)
    if (ramlHeader(source.text)?.fragment === 'overlay') this.overlays.push({ overlay: own, master: extended })
    return merge(own, extended, false)
  }

  declare(root: Node, scope: FileScope): void {
    for (const [key, section] of SECTIONS) {
      for (const [name, node] of entriesOf({ sources: this.#sources }, member(root, key))) {
        if (scope.declared[section].has(name)) {
          const message = `"${name}" is declared twice, and only the last one counts.`
          this.#sources.report.warn('repeated-key', node.place, message, 'Merge the two, or rename one.')
        }
        scope.declared[section].set(name, { name, node, library: scope.library })
      }
    }
    for (const [name, node] of membersOf(member(root, 'annotationTypes'))) {
      scope.declared.annotationTypes.set(name, { name, node, library: scope.library })
    }
    this.#openEmptySchemas(root, scope)
  }

  /** `schemas: [note: note]` is a placeholder for a schema that is yet to be written. */
  #openEmptySchemas(root: Node, { declared: { types } }: FileScope): void {
    for (const [name, node] of entriesOf({ sources: this.#sources }, member(root, 'schemas'))) {
      const declaration = types.get(name)
      if (declaration?.node !== node || Object.hasOwn(BUILT_IN, name)) continue
      if (!lineageOf(node).every(declarationOf) || !lineageOf(node).some((each) => declarationOf(each) === declaration))
        continue
      const message = `The schema "${name}" is only a name for itself, so what it describes is NOT checked.`
      this.#sources.report.warn('empty-schema', node.place, message, 'Write the schema here, or `!include` its file.')
      declaration.node = { ...node, value: '{}' }
    }
  }

  #file(source: Source, scope: FileScope, place: Place = [{}]): Node {
    const value = source.parse(true) ?? null
    this.#open.add(source)
    const uses = asObject(asObject(value).uses)
    const hasUses = ramlHeader(source.text) !== undefined && Object.keys(uses).length > 0
    if (hasUses) for (const namespace of Object.keys(uses)) this.#use(uses, namespace, source, scope)
    const node = this.#node(value, typeof value === 'object' && value ? [value] : place, source, scope)
    this.#open.delete(source)
    return hasUses ? { ...node, value: new Map([...membersOf(node)].filter(([key]) => key !== 'uses')) } : node
  }

  #use(uses: Record<string, unknown>, namespace: string, from: Source, scope: FileScope): void {
    const given = uses[namespace]
    const path = given instanceof Include ? given.path : given
    if (typeof path === 'object') {
      const remedy = `Write it like \`${namespace}: library.raml\`.`
      this.#sources.report.error('unresolved-ref', [uses, namespace], 'This must be the path of a library.', remedy)
      return
    }
    const source = this.#openFile(String(path), from, [uses, namespace])
    if (!source) return
    const known = this.libraryScopes.get(source)
    const library = known ?? new FileScope(namespace, this.scope)
    scope.uses.set(namespace, library)
    if (known) return
    this.libraryScopes.set(source, library)
    const root = this.#file(source, library)
    this.libraries.push({ root, source, place: [uses, namespace] })
    this.declare(root, library)
  }

  #node(value: unknown, place: Place, source: Source, scope: FileScope): Node {
    if (value instanceof Include) return this.#include(value.path, place, source, scope)
    if (typeof value !== 'object' || value === null) return { value: value as Node['value'], place, scope }
    this.#sources.spend(Object.keys(value).length, place)
    const inner = (key: string | number, each: unknown): Node => this.#node(each, [value, key], source, scope)
    if (!isObject(value)) return { value: (value as unknown[]).map((item, at) => inner(at, item)), place, scope }
    return { value: new Map(Object.entries(value).map(([key, each]) => [key, inner(key, each)])), place, scope }
  }

  #include(path: string, place: Place, from: Source, scope: FileScope): Node {
    const [address = '', fragment = ''] = path.split('#')
    const source = this.#openUnlessLooping(address, from, place, false)
    if (!source) return { value: null, place, scope }
    if (!/\.(raml|ya?ml)$/i.test(address) && !ramlHeader(source.text)) {
      return { value: source.text, place, scope, included: { source, fragment } }
    }
    // The libraries that a fragment uses are its own.
    return this.#file(source, new FileScope(scope.library, scope), place)
  }

  #openUnlessLooping(address: string, from: Source, place: Place, isMaster: boolean): Source | undefined {
    const source = this.#openFile(address, from, place)
    if (!source || !(this.#open.has(source) || source === from)) return source
    const message = `"${address}" ${isMaster ? 'extends' : 'includes'} itself.`
    this.#sources.report.error('ref-loop', place, message, 'Declare it under a name, and refer to it by that.')
    return undefined
  }

  /** A path that starts with a slash is relative to the folder of the entry file (RAML 1.0, "Includes"). */
  #openFile(address: string, from: Source, place: Place): Source | undefined {
    const isFromRoot = /^\/(?!\/)/.test(address)
    const base = isFromRoot ? this.#sources.entry : from
    return openAddress(isFromRoot ? `.${address}` : address, base.file, place, this.#sources)
  }
}
