import { forgetResources } from '../files/identifiers.ts'
import type { Source } from '../files/source.ts'
import type { Sources } from '../files/sources.ts'
import type { Place } from '../findings.ts'
import { isObject, type JsonObject, setOwn } from '../json.ts'
import { type Action, readActions } from './actions.ts'
import { type Container, isContainer, Tree } from './tree.ts'

/** The lists in which OpenAPI or JSON Schema allows no value twice. */
const SETS = new Set(['required', 'enum', 'type', 'tags'])

/**
 * Applies OpenAPI Overlays (1.0) in order, before the contract is checked, so that they can fix its errors. The parsed
 * files are changed in place, and `sources` is told where each value is written.
 */
export function applyOverlays(root: JsonObject, overlays: Source[], sources: Sources, isRaml: boolean): JsonObject {
  const actions = overlays.flatMap((overlay) => readActions(sources.addOverlay(overlay), sources.report))
  // The RAML reader has put the included files in place already.
  const tree = new Tree(root, sources, !isRaml)
  sources.entry.isEdited = !isRaml
  const editor = new Editor(tree, sources)
  for (const action of actions) editor.apply(action)
  for (const source of sources.opened) forgetResources(source)
  sources.elsewhere.clear()
  return tree.root
}

class Editor {
  readonly #tree: Tree
  readonly #sources: Sources
  /** The parts of the current update that each node has had. Two references may lead to one node. */
  readonly #given = new Map<object, Set<unknown>>()

  constructor(tree: Tree, sources: Sources) {
    this.#tree = tree
    this.#sources = sources
  }

  apply(action: Action): void {
    const { node } = action
    const members = action
      .select(this.#tree.view(String(node.target).includes('..')))
      .map((location) => this.#tree.memberAt(location))
    this.#given.clear()
    if (members.length === 0) this.#warnOfNoMatch(action)
    else if (node.remove) this.#remove(members, node)
    else for (const member of members) this.#update(member, node)
  }

  #remove(members: ([Container, string] | undefined)[], action: JsonObject): void {
    const doomed = new Map<Container, Set<string>>()
    for (const member of members) {
      if (member) doomed.set(member[0], (doomed.get(member[0]) ?? new Set()).add(member[1]))
      else this.#refuse([action, 'target'], 'The whole contract cannot be removed.', 'Select a part of it.')
    }
    for (const [holder, keys] of doomed) {
      if (!Array.isArray(holder)) {
        for (const key of keys) delete holder[key]
        continue
      }
      const kept = [...holder.entries()].filter(([index]) => !keys.has(String(index)))
      holder.length = kept.length
      for (const [index, [before, item]] of kept.entries()) {
        holder[index] = item
        if (index !== before) this.#sources.move([holder, index], [holder, before])
      }
    }
  }

  #update(member: [Container, string] | undefined, action: JsonObject): void {
    const target = member ? member[0][member[1]] : this.#tree.root
    const place: Place = [action, 'update']
    const { update } = action
    if (member && !isContainer(target)) {
      this.#set(member, place)
      return
    }
    const [content] = this.#tree.layersOf(target as Container)
    if (Array.isArray(content)) this.#append(content, member?.[1], place)
    else if (isObject(update)) this.#merge(target as Container, update)
    else {
      const message = 'The target is an object, so `update` must be an object too.'
      this.#refuse(place, message, 'List the fields to change. To replace the target, remove it first.')
    }
  }

  #merge(target: Container, update: JsonObject): void {
    if (!this.#isFirst(target, update)) return
    // The fields beside a new `$ref` stay beside it.
    const isRedirected = typeof update.$ref === 'string'
    for (const [key, value] of Object.entries(update)) {
      const holder = isRedirected ? target : this.#tree.holderOf(target, key)
      const old = Object.hasOwn(holder, key) ? holder[key] : undefined
      const [content] = isContainer(old) ? this.#tree.layersOf(old) : []
      // A key with nothing after it, as in the specification's own example, leaves a mapping or a list as it is.
      if (content && value === null) continue
      if (Array.isArray(content) && Array.isArray(value)) this.#append(content, key, [update, key])
      else if (isObject(content) && isObject(value)) this.#merge(old as Container, value)
      else this.#set([holder, key], [update, key])
    }
  }

  #append(list: unknown[], name: string | undefined, from: Place): void {
    const value = valueIn(from)
    if (!this.#isFirst(list, value)) return
    if (Array.isArray(value) && value.length === 0 && list.length > 0) {
      const message = 'An update adds to a list, so this empty one changes nothing.'
      this.#sources.report.warn('bad-overlay', from, message, 'To replace a list, remove it in an earlier action.')
    }
    for (const place of Array.isArray(value) ? value.map((_, index): Place => [value, index]) : [from]) {
      if (SETS.has(name ?? '') && list.includes(valueIn(place))) continue
      this.#set([list, String(list.length)], place)
    }
  }

  #set([holder, key]: [object, string], from: Place): void {
    const copy = this.#tree.copyOf(valueIn(from))
    if (isContainer(copy)) this.#isFirst(copy, valueIn(from))
    if (key === '$ref') this.#tree.noteReference(holder)
    setOwn(holder as JsonObject, key, copy)
    this.#sources.move([holder, key], from)
  }

  /** Notes that a node is given a part of the update, and tells whether that is new. */
  #isFirst(node: object, part: unknown): boolean {
    const parts = this.#given.get(node) ?? new Set()
    if (parts.has(part)) return false
    this.#given.set(node, parts.add(part))
    return true
  }

  #warnOfNoMatch({ node }: Action): void {
    const remedy = 'Check it against the contract. A target does not go through a `$ref` within the main file.'
    this.#sources.report.warn('overlay-no-match', [node, 'target'], 'This target matches nothing.', remedy)
  }

  #refuse(place: Place, message: string, remedy: string): void {
    this.#sources.report.error('bad-overlay', place, message, remedy)
  }
}

function valueIn([node, key]: Place): unknown {
  return (node as JsonObject)[key as string]
}
