import { suggest } from '../findings.ts'
import type { Declaration, Scope, Section } from './node.ts'

/** The names that one file can use: its own, those of its libraries, and then those of the file that took it in. */
export class FileScope implements Scope {
  readonly library: string
  readonly uses = new Map<string, FileScope>()
  readonly declared: Record<Section, Map<string, Declaration>> = {
    types: new Map(),
    traits: new Map(),
    resourceTypes: new Map(),
    securitySchemes: new Map(),
    annotationTypes: new Map(),
  }
  readonly #outer: FileScope | undefined

  constructor(library = '', outer?: FileScope) {
    this.library = library
    this.#outer = outer
  }

  find(section: Section, name: string): Declaration | undefined {
    return this.#findWithin(section, name) ?? this.#outer?.find(section, name)
  }

  suggest(section: Section, name: string, builtIn: string[] = []): string {
    return suggest(name, [...builtIn, ...this.#names(section)])
  }

  #findWithin(section: Section, name: string): Declaration | undefined {
    const own = this.declared[section].get(name)
    if (own) return own
    for (const [namespace, library] of this.uses) {
      const found = name.startsWith(`${namespace}.`) && library.#findWithin(section, name.slice(namespace.length + 1))
      if (found) return found
    }
    return undefined
  }

  #names(section: Section): string[] {
    const used = [...this.uses].flatMap(([namespace, { declared }]) =>
      [...declared[section].keys()].map((name) => `${namespace}.${name}`),
    )
    return [...this.declared[section].keys(), ...used, ...(this.#outer ? this.#outer.#names(section) : [])]
  }
}

/** A part of a text whose parameters are filled in, with the scope of the file that it was written in. */
export interface Piece {
  text: string
  scope: Scope
  isParameter: boolean
}

/**
 * The scope of a text that is put together from several files, such as `<<item>>[] | t.Error`. A name is looked up
 * where its namespace was written, or else where its parameter was given, and then in the other files.
 */
export function scopeOfPieces(pieces: Piece[], template: Scope): Scope {
  const all = [...new Set([template, ...pieces.map(({ scope }) => scope)])]
  if (all.length === 1) return template
  const homes = new Map<string, Scope>()
  let name: Piece[] = []
  const endName = (): void => {
    const home = name.find(({ text }) => text.includes('.')) ?? name.findLast(({ isParameter }) => isParameter)
    if (home) homes.set(name.map(({ text }) => text).join(''), home.scope)
    name = []
  }
  for (const piece of pieces) {
    for (const [at, text] of piece.text.split(/[\s|()?[\]]+/).entries()) {
      if (at > 0) endName()
      if (text) name.push({ ...piece, text })
    }
  }
  endName()
  // These scopes nest as parameters are passed on, so without this a search would double at each level.
  const known = new Map<string, Declaration | undefined>()
  return {
    find(section, wanted) {
      const key = `${section} ${wanted}`
      for (const scope of known.has(key) ? [] : [homes.get(wanted) ?? template, ...all]) {
        known.set(key, known.get(key) ?? scope.find(section, wanted))
      }
      return known.get(key)
    },
    suggest: (section, wanted, builtIn) => (homes.get(wanted) ?? template).suggest(section, wanted, builtIn),
  }
}
