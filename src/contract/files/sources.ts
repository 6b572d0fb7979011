import { ContractError, type Finding, type Locator, type Place, type Position, Report } from '../findings.ts'
import { count, LIMITS } from '../limits.ts'
import { type FileLoader, isRemote } from './file-loader.ts'
import { Source } from './source.ts'

type Path = (string | number)[]

/** The files of one contract. Nodes keep their identity while it is read, which is how a fault finds its line. */
export class Sources implements Locator {
  readonly entry: Source
  readonly loader: FileLoader
  /** For each reference that was followed to a file other than the entry, what it names. */
  readonly elsewhere = new Map<object, unknown>()
  /** Few contracts do, and the others are spared the search for them. */
  mentionsDynamicAnchors = false
  readonly #opened = new Set<Source>()
  readonly #unindexed = new Set<Source>()
  readonly #parents = new Map<object, Place | Source>()
  readonly #originals = new Map<object, object>()
  readonly #places = new Map<object, Place>()
  readonly #hosts = new Map<Source, Place>()
  readonly #overlays = new Set<Source>()
  /** Where the members that an overlay has set or shifted are written. */
  readonly #moved = new Map<object, Map<string, { node: object; path: Path }>>()
  readonly #twins = new Set<object>()
  #report = new Report(this)
  #objects = 0

  constructor(entry: string, loader: FileLoader) {
    this.loader = loader
    this.entry = this.open(entry)
  }

  get report(): Report {
    return this.#report
  }

  get opened(): Source[] {
    return [...this.#opened]
  }

  /** The local ones. */
  get files(): string[] {
    return [...new Set(this.opened.map(({ file }) => file))].filter((file) => !isRemote(file))
  }

  get findings(): Finding[] {
    const own = this.opened.filter((source) => !this.#hosts.has(source))
    return [...own.flatMap(({ warnings }) => warnings), ...this.report.findings]
  }

  /** Throws as `FileLoader.get` does. */
  open(address: string): Source {
    return this.#add(this.loader.get(address))
  }

  addOverlay(source: Source): Source {
    this.#overlays.add(source)
    return this.#add(source)
  }

  /** Runs `work` and drops what it reports. Gives undefined if it meets a file that cannot be parsed. */
  quietly<Result>(work: () => Result): Result | undefined {
    const report = this.#report
    this.#report = new Report(this)
    try {
      return work()
    } catch (error) {
      if (error instanceof ContractError) return undefined
      throw error
    } finally {
      this.#report = report
    }
  }

  /** Parses JSON that stands as text at `host`. Its references are relative to `file`. */
  embed(text: string, host: Place, file = this.sourceOf(host[0]).file): unknown {
    const source = this.#add(new Source(file, text))
    this.#hosts.set(source, host)
    try {
      return source.parse()
    } catch (error) {
      if (!(error instanceof ContractError)) throw error
      throw new ContractError(error.findings.map((each) => ({ ...each, position: this.#inHost(each.position, host) })))
    }
  }

  /** Makes faults in `copy` point at the node that it was made from. */
  derive<Copy extends object>(copy: Copy, original: object): Copy {
    this.spend(1, [original])
    return this.alias(copy, original)
  }

  /** The same for a copy that is made once of each node, and so does not count against the limit. */
  alias<Copy extends object>(copy: Copy, original: object): Copy {
    this.#originals.set(copy, original)
    return copy
  }

  /** Makes faults in `made` point at the member that it was made from, which may be a mere scalar. */
  place<Made extends object>(made: Made, place: Place): Made {
    this.#places.set(made, place)
    this.spend(1, place)
    return made
  }

  /** As `derive`, for a copy that later changes to the original do not reach. */
  twin<Copy extends object>(copy: Copy, original: object): Copy {
    this.#twins.add(copy)
    return this.derive(copy, original)
  }

  /** Makes faults in one member point at the place that its value came from. */
  move([node, key]: Place, from: Place): void {
    this.#moved.set(node, (this.#moved.get(node) ?? new Map()).set(String(key), this.origin(from)))
  }

  /** Whether this very node was parsed from a file. Its position is then fixed, whatever is done to that file. */
  isWritten(node: object): boolean {
    this.#indexParsed()
    return this.#parents.has(node)
  }

  /** Counts objects against the limit: a few files that each use the next twice stand for billions. */
  spend(objects: number, place: Place): void {
    this.#objects += objects
    if (this.#objects <= LIMITS.objects) return
    const message = `With its references and includes expanded, this contract has more than ${count(LIMITS.objects)} parts.`
    this.report.fail('limit', place, message, 'Look for parts that each include or refer to the next more than once.')
  }

  /** The file that a node's reference is relative to: its own, or the main file for what an overlay wrote. */
  sourceOf(node: object): Source {
    if (this.#opened.size === 1) return this.entry
    const { source } = this.trace(this.#moved.size > 0 ? [node, '$ref'] : [node])
    return this.#overlays.has(source) ? this.entry : source
  }

  origin([start, key]: Place): { node: object; path: Path } {
    const path: Path = key === undefined ? [] : [key]
    for (let node = start, isEdited = this.#moved.size > 0; ; ) {
      const moved = isEdited && path.length > 0 ? this.#moved.get(node)?.get(String(path[0])) : undefined
      if (moved) return { node: moved.node, path: [...moved.path, ...path.slice(1)] }
      const [original, member] = this.#places.get(node) ?? [this.#originals.get(node)]
      if (!original) return { node, path }
      if (member !== undefined) path.unshift(member)
      isEdited &&= !this.#twins.has(node)
      node = original
    }
  }

  /** The file of a place, and the way to it from that file's root. */
  trace(place: Place): { source: Source; path: Path } {
    this.#indexParsed()
    const { node, path } = this.origin(place)
    let parent = this.#parents.get(node)
    for (; parent && !(parent instanceof Source); parent = this.#parents.get(parent[0]))
      path.unshift(parent[1] as string)
    return { source: parent ?? this.entry, path }
  }

  locate(place: Place): Position {
    const { source, path } = this.trace(place)
    const host = this.#hosts.get(source)
    return host ? this.#inHost(source.locate(path), host) : source.locate(path)
  }

  /** The text that was meant by a scalar which YAML took for something else: `version: 1.0` is "1.0". */
  textAt(node: object, key: string | number): string {
    const value = (node as Record<string | number, unknown>)[key]
    if (typeof value !== 'number') return String(value)
    const { source, path } = this.trace([node, key])
    const spelling = source.spelling(path)
    return spelling !== undefined && Number(spelling) === value ? spelling : String(value)
  }

  #inHost(inner: Position, host: Place): Position {
    const outer = this.locate(host)
    const isBlock = /\|[+-]?\d?$/.test(outer.excerpt)
    return isBlock ? { ...outer, line: outer.line + inner.line, excerpt: inner.excerpt } : outer
  }

  #add(source: Source): Source {
    if (this.#opened.has(source)) return source
    this.#opened.add(source)
    this.#unindexed.add(source)
    this.mentionsDynamicAnchors ||= /\$(dynamic|recursive)Anchor/.test(source.text)
    return source
  }

  #indexParsed(): void {
    for (const source of this.#unindexed) {
      if (source.isParsed && this.#unindexed.delete(source)) this.#index(source.parse(), source)
    }
  }

  #index(value: unknown, parent: Place | Source): void {
    if (typeof value !== 'object' || value === null || this.#parents.has(value)) return
    this.#parents.set(value, parent)
    for (const key of Object.keys(value)) {
      const member = (value as Record<string, unknown>)[key]
      if (typeof member === 'object') this.#index(member, [value, key])
    }
  }
}
