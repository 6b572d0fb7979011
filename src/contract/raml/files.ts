import { ramlHeader } from '../document/dialect.ts'
import { openAddress } from '../files/addresses.ts'
import type { Source } from '../files/source.ts'
import type { Sources } from '../files/sources.ts'
import { Include } from '../files/yaml.ts'
import type { Place } from '../findings.ts'
import { asObject, isObject } from '../json.ts'
import { merge } from './merge.ts'
import { entriesOf, member, membersOf, type Node } from './node.ts'
import { Scope, type Section } from './scope.ts'

const SECTIONS: [key: string, Section][] = [
  ['schemas', 'types'],
  ['types', 'types'],
  ['traits', 'traits'],
  ['resourceTypes', 'resourceTypes'],
  ['securitySchemes', 'securitySchemes'],
]

/** Reads the entry file with all that it includes, uses and extends. The scopes start with that of the API itself. */
export function readFiles(sources: Sources): { root: Node; scopes: Scope[] } {
  const reader = new FileReader(sources)
  const root = reader.api(sources.entry)
  reader.declare(root, reader.scope)
  return { root, scopes: [reader.scope, ...reader.libraries.values()] }
}

class FileReader {
  readonly scope = new Scope()
  readonly libraries = new Map<Source, Scope>()
  readonly #sources: Sources
  readonly #open = new Set<Source>()

  constructor(sources: Sources) {
    this.#sources = sources
  }

  /** An overlay or an extension is merged onto what it extends. */
  api(source: Source): Node {
    const own = this.#file(source, this.scope)
    const base = member(own, 'extends') ?? member(own, 'masterRef')
    const master = base && this.#openUnlessLooping(String(base.value), source, base.place, true)
    if (!master) return own
    this.#open.add(source)
    return merge(own, this.api(master), false)
  }

  declare(root: Node, scope: Scope): void {
    for (const [key, section] of SECTIONS) {
      for (const [name, node] of entriesOf({ sources: this.#sources }, member(root, key))) {
        if (scope.declared[section].has(name)) {
          const message = `"${name}" is declared twice, and only the last one counts.`
          this.#sources.report.warn('repeated-key', node.place, message, 'Merge the two, or rename one.')
        }
        scope.declared[section].set(name, { name, node, library: scope.library })
      }
    }
  }

  #file(source: Source, scope: Scope, place: Place = [{}]): Node {
    const value = source.parse(true) ?? null
    this.#open.add(source)
    const uses = asObject(asObject(value).uses)
    const hasUses = ramlHeader(source.text) !== undefined && Object.keys(uses).length > 0
    if (hasUses) for (const namespace of Object.keys(uses)) this.#use(uses, namespace, source, scope)
    const node = this.#node(value, typeof value === 'object' && value ? [value] : place, source, scope)
    this.#open.delete(source)
    return hasUses ? { ...node, value: new Map([...membersOf(node)].filter(([key]) => key !== 'uses')) } : node
  }

  #use(uses: Record<string, unknown>, namespace: string, from: Source, scope: Scope): void {
    const given = uses[namespace]
    const source = this.#openFile(given instanceof Include ? given.path : String(given), from, [uses, namespace])
    if (!source) return
    const known = this.libraries.get(source)
    const library = known ?? new Scope(namespace, this.scope)
    scope.uses.set(namespace, library)
    if (known) return
    this.libraries.set(source, library)
    this.declare(this.#file(source, library), library)
  }

  #node(value: unknown, place: Place, source: Source, scope: Scope): Node {
    if (value instanceof Include) return this.#include(value.path, place, source, scope)
    if (typeof value !== 'object' || value === null) return { value: value as Node['value'], place, scope }
    this.#sources.spend(Object.keys(value).length, place)
    const inner = (key: string | number, each: unknown): Node => this.#node(each, [value, key], source, scope)
    if (!isObject(value)) return { value: (value as unknown[]).map((item, at) => inner(at, item)), place, scope }
    return { value: new Map(Object.entries(value).map(([key, each]) => [key, inner(key, each)])), place, scope }
  }

  #include(path: string, place: Place, from: Source, scope: Scope): Node {
    const [address = '', fragment = ''] = path.split('#')
    const source = this.#openUnlessLooping(address, from, place, false)
    if (!source) return { value: null, place, scope }
    if (!/\.(raml|ya?ml)$/i.test(address) && !ramlHeader(source.text)) {
      return { value: source.text, place, scope, included: { source, fragment } }
    }
    // The libraries that a fragment uses are its own.
    return this.#file(source, new Scope(scope.library, scope), place)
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
