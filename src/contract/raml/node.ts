import type { Source } from '../files/source.ts'
import type { Sources } from '../files/sources.ts'
import { type Place, suggest } from '../findings.ts'
import type { JsonObject } from '../json.ts'

/** A value of a RAML file. Traits move values between files, so each knows where it was written. Never changed. */
export interface Node {
  value: string | number | boolean | null | Node[] | Members
  place: Place
  /** Where the names that it mentions are looked up. */
  scope: Scope
  /** For the text of an included file, with the fragment that the include names. */
  included?: { source: Source; fragment: string }
}

export type Members = Map<string, Node>

export type Section = 'types' | 'traits' | 'resourceTypes' | 'securitySchemes' | 'annotationTypes'

export interface Declaration {
  name: string
  node: Node
  /** The namespace by which its library was first used. Empty in the API itself. */
  library: string
}

/** The declarations that a value can refer to by name. */
export interface Scope {
  find(section: Section, name: string): Declaration | undefined
  /** "Did you mean …? " for a name that `find` does not know. */
  suggest(section: Section, name: string, builtIn?: string[]): string
}

/** What every part of the conversion needs. */
export interface Raml {
  sources: Sources
  isOld: boolean
  /** The default media types of bodies. */
  mediaTypes: string[]
}

export const METHODS = 'get put post delete options head patch trace connect'.split(' ')

export function membersOf(node: Node | undefined): Members {
  return node?.value instanceof Map ? node.value : new Map()
}

export function member(node: Node | undefined, key: string): Node | undefined {
  return node?.value instanceof Map ? node.value.get(key) : undefined
}

export function isEmpty(node: Node | undefined): boolean {
  return node === undefined || node.value === null
}

/** The items of a list. One value stands for a list of it. */
export function itemsOf(node: Node | undefined): Node[] {
  if (!node || node.value === null) return []
  return Array.isArray(node.value) ? node.value : [node]
}

/** The members of a mapping, which RAML 0.8 writes as a list of mappings. Anything else is reported. */
export function entriesOf({ sources }: Pick<Raml, 'sources'>, node: Node | undefined): [string, Node][] {
  return itemsOf(node).flatMap((item) => {
    if (item.value instanceof Map || item.value === null) return [...membersOf(item)]
    sources.report.error('bad-structure', item.place, 'This must be a mapping.', 'Write it as `name: value` pairs.')
    return []
  })
}

/** A scalar as its text. One with annotations is written as a mapping with a `value`. */
export function textOf({ sources }: Pick<Raml, 'sources'>, given: Node | undefined): string | undefined {
  const node = member(given, 'value') ?? given
  if (!node || typeof node.value === 'object') return undefined
  const [holder, key] = node.place
  const isAsWritten = key !== undefined && (holder as JsonObject)[key] === node.value
  return typeof node.value === 'number' && isAsWritten ? sources.textAt(holder, key) : String(node.value)
}

/** The name that a node holds. A list or a mapping is no name, and gives text that matches none. */
export function nameIn({ value }: Node): string {
  return Array.isArray(value) ? '[...]' : value instanceof Map ? '{...}' : String(value)
}

export function toJson(raml: Pick<Raml, 'sources'>, { value, place }: Node): unknown {
  if (typeof value !== 'object' || value === null) return value
  const json = Array.isArray(value)
    ? value.map((item) => toJson(raml, item))
    : Object.fromEntries([...value].map(([key, inner]) => [key, toJson(raml, inner)]))
  return raml.sources.place(json, place)
}

export function isAnnotation(key: string): boolean {
  return key.startsWith('(') && key.endsWith(')')
}

/** Annotations become extensions, so `(cache)` does what `x-cache` does. An extension may also be written as one. */
export function extensionsOf(raml: Raml, node: Node): JsonObject {
  const extensions: JsonObject = {}
  for (const [key, value] of membersOf(node)) {
    const name = isAnnotation(key) ? `x-${key.slice(1, -1).replace(/^.*\.|^x-/, '')}` : key
    if (name.startsWith('x-')) extensions[name] = toJson(raml, value)
  }
  // An annotation without a value is a flag, but a null in the document counts as absent.
  if (extensions['x-shared'] === null) extensions['x-shared'] = true
  return extensions
}

/** A misspelt key would otherwise drop what it holds without a word; for `securedBy`, that opens the operation. */
export function checkKeys({ sources: { report } }: Raml, node: Node, known: readonly string[]): void {
  for (const [key, { place }] of membersOf(node)) {
    if (known.includes(key) || isAnnotation(key) || key.startsWith('x-')) continue
    if (key.startsWith('/') && known.includes('/')) continue
    const remedy = `${suggest(key, known)}Check its spelling and its indentation.`
    if (suggest(key, ['securedBy', 'security']))
      report.error('bad-security', place, `"${key}" has no effect here.`, remedy)
    else report.warn('unknown-key', place, `"${key}" has no meaning here and is ignored.`, remedy)
  }
}
