import { pathToFileURL } from 'node:url'
import type { Place } from '../findings.ts'
import { isObject, type JsonObject, valueAt } from '../json.ts'
import { isRemote } from './file-loader.ts'
import type { Source } from './source.ts'
import type { Sources } from './sources.ts'

/** A file, or a schema with an `$id`: what anchors and pointers count from (JSON Schema 2020-12, 4.3.5). */
export interface Resource {
  root: unknown
  /** The absolute URI that references within it are relative to. */
  uri: string
  /** Each name should have one schema, but may have been given to more. */
  anchors: Map<string, JsonObject[]>
}

/** By their roots, the file's own first. */
type Resources = Map<unknown, Resource>

const indexes = new WeakMap<Source, Resources>()

/** The members that hold data, unless they are entries of a map of names. An `$id` in data names nothing. */
const DATA = /^(enum|const|default|examples?)$/
const NAMES =
  /^(properties|patternProperties|dependentSchemas|\$defs|definitions|schemas|responses|headers|parameters)$/

function holdsData(key: string, parentKey: string): boolean {
  return DATA.test(key) && !NAMES.test(parentKey)
}

export function resourcesOf(source: Source): Resources {
  const known = indexes.get(source)
  if (known) return known
  const root = source.parse()
  const address = fileUri(source)
  const file: Resource = { root, uri: uriOf(root, address) ?? address, anchors: new Map() }
  const resources: Resources = new Map([[root, file]])
  const seen = new Set<unknown>()
  const visit = (node: unknown, key: string, outer: Resource): void => {
    if (typeof node !== 'object' || node === null || seen.has(node)) return
    seen.add(node)
    const uri = node === root ? undefined : uriOf(node, outer.uri)
    const resource = uri === undefined ? outer : { root: node, uri, anchors: new Map() }
    resources.set(resource.root, resource)
    for (const name of isObject(node) ? anchorsOf(node) : []) {
      resource.anchors.set(name, [...(resource.anchors.get(name) ?? []), node])
    }
    // A name is no keyword, even where it is spelt like one.
    const isName = NAMES.test(key)
    for (const [member, value] of Object.entries(node)) {
      if (!holdsData(member, key)) visit(value, isName ? '' : member, resource)
    }
  }
  if (source.isEdited || /\$(id|self|anchor|dynamicAnchor|recursiveAnchor)\b/.test(source.text)) visit(root, '', file)
  indexes.set(source, resources)
  return resources
}

/** For a file that an overlay has changed. */
export function forgetResources(source: Source): void {
  indexes.delete(source)
}

/** The resource that a place is in. */
export function resourceAt(place: Place, sources: Sources): Resource {
  const source = sources.sourceOf(place[0])
  const resources = resourcesOf(source)
  const root = resources.size > 1 ? enclosing(place, sources).find((node) => resources.has(node)) : undefined
  return resources.get(root ?? source.parse()) as Resource
}

/** The mappings around a place, the nearest first. */
export function enclosing(place: Place, sources: Sources): JsonObject[] {
  const { source, path } = sources.trace(place)
  return path
    .map((_, length) => valueAt(source.parse(), path.slice(0, length).map(String)))
    .filter(isObject)
    .reverse()
}

/** Draft 2019-09 has one dynamic anchor, with no name. */
export function dynamicAnchorOf(node: unknown): string | undefined {
  if (!isObject(node)) return undefined
  if (typeof node.$dynamicAnchor === 'string') return node.$dynamicAnchor
  return node.$recursiveAnchor === true ? '' : undefined
}

function anchorsOf(node: JsonObject): Set<string> {
  // Up to draft 7, an anchor is an `$id` that is only a fragment.
  const old = typeof node.$id === 'string' ? node.$id.match(/^#([^/]+)$/)?.[1] : undefined
  return new Set([node.$anchor, dynamicAnchorOf(node), old].filter((name) => typeof name === 'string'))
}

function uriOf(node: unknown, base: string): string | undefined {
  const id = isObject(node) ? (node.$id ?? node.$self) : undefined
  const address = typeof id === 'string' ? id.replace(/#$/, '') : ''
  return address === '' || address.includes('#') ? undefined : absolute(address, base)
}

export function fileUri({ file }: Source): string {
  return isRemote(file) ? file : pathToFileURL(file).href
}

export function absolute(address: string, base: string): string | undefined {
  return URL.canParse(address, base) ? new URL(address, base).href : undefined
}
