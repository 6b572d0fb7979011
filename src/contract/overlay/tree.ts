import { isReference } from '../document/dereference.ts'
import { follow } from '../files/references.ts'
import type { Sources } from '../files/sources.ts'
import { type JsonObject, setOwn } from '../json.ts'
import type { Location } from './actions.ts'

/** A mapping or a list. */
export type Container = JsonObject

export function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && value !== null
}

/**
 * Files that refer to each other can be reached in countless ways. A descendant query has been through a part the
 * second time that it meets it, so on one path it enters no more than this many such parts.
 */
const REVISITS = 2

/** The contract as an overlay sees it: as it is written, with the parts in other files in place of their references. */
export class Tree {
  readonly root: JsonObject
  readonly #sources: Sources
  readonly #followsReferences: boolean
  readonly #seen = new Set<object>()
  readonly #entered = new Set<unknown>()
  readonly #layers = new Map<Container, Container[]>()
  #hasOtherFiles = false

  constructor(root: JsonObject, sources: Sources, followsReferences: boolean) {
    this.#sources = sources
    this.#followsReferences = followsReferences
    this.root = this.#unshared(root) as JsonObject
  }

  /** A copy of a value of an overlay, to put in the tree. Its faults point into the overlay. */
  copyOf(value: unknown): unknown {
    return this.#unshared(value, true)
  }

  /** Until a reference to another file is met, queries run on the nodes themselves, which is quicker. */
  noteReference(node: object): void {
    this.#hasOtherFiles ||= this.#followsReferences && isReference(node) && !node.$ref.startsWith('#')
  }

  /** A node, and then what it refers to in other files. The first that has a key holds its value. */
  layersOf(node: Container): Container[] {
    if (!this.#hasOtherFiles || !isReference(node)) return [node]
    if (!this.#layers.has(node)) this.#layers.set(node, this.#follow(node))
    return this.#layers.get(node) as Container[]
  }

  #follow(node: Container): Container[] {
    const layers = [node]
    const sources = this.#sources
    for (let last: unknown = node; isReference(last); ) {
      const reference = last
      // A broken reference is reported later, unless an overlay fixes it.
      const target = sources.quietly(() => follow(reference.$ref, [reference, '$ref'], sources))
      if (!target || target.source === sources.entry) break
      if (!this.#entered.has(target.source)) {
        this.#entered.add(target.source)
        this.#unshared(target.source.parse())
        target.source.isEdited = true
        // The target may just have been replaced by a copy.
        continue
      }
      if (!isContainer(target.value) || layers.includes(target.value)) break
      layers.push(target.value)
      last = target.value
    }
    const content = layers.at(-1) as Container
    return Array.isArray(content) ? [content] : layers
  }

  /** The node that holds a key, or else the one that would be given it. */
  holderOf(node: Container, key: string | number): Container {
    const layers = this.layersOf(node)
    return layers.find((layer) => Object.hasOwn(layer, key)) ?? (layers.at(-1) as Container)
  }

  /** Undefined for the root. */
  memberAt(location: Location): [holder: Container, key: string] | undefined {
    let member: [Container, string] | undefined
    for (const key of location) {
      member = [this.holderOf(member ? (member[0][member[1]] as Container) : this.root, key), String(key)]
    }
    return member
  }

  /** What one query runs on. A file is opened only when the query reaches it. */
  view(descends: boolean): unknown {
    this.#layers.clear()
    if (!this.#hasOtherFiles) return this.root
    const expanded = new Set<object>()
    const show = (value: unknown, above: object[], revisits: number): unknown => {
      if (!isContainer(value)) return value
      let layers = this.layersOf(value)
      const content = layers.at(-1) as Container
      const count = revisits + Number(descends && content !== value && expanded.has(content))
      if (content !== value) {
        if (above.includes(content) || count > REVISITS) layers = [value]
        expanded.add(content)
      }
      const path = [...above, content]
      if (Array.isArray(layers[0])) return layers[0].map((item) => show(item, path, count))
      const shown = {}
      for (const [key, member] of new Map(layers.toReversed().flatMap((layer) => Object.entries(layer)))) {
        let made: unknown
        Object.defineProperty(shown, key, { enumerable: true, get: () => (made ??= show(member, path, count)) })
      }
      return shown
    }
    return show(this.root, [], 0)
  }

  /**
   * Makes each node occur once, so that a change to one use of a YAML alias leaves the others alone. A node that the
   * RAML reader made is always copied, since it may be a constant.
   */
  #unshared(value: unknown, mustCopy = false): unknown {
    if (!isContainer(value)) return value
    const sources = this.#sources
    const isKept = !mustCopy && sources.isWritten(value) && !this.#seen.has(value)
    const node = isKept ? value : sources.twin((Array.isArray(value) ? [...value] : { ...value }) as Container, value)
    this.#seen.add(node)
    this.noteReference(node)
    for (const key of Object.keys(node)) {
      if (isContainer(node[key])) setOwn(node, key, this.#unshared(node[key], mustCopy))
    }
    return node
  }
}
