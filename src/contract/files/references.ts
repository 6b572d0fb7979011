import { basename, extname } from 'node:path'
import { type Place, suggest } from '../findings.ts'
import { asObject, isObject, type JsonObject, splitPointer, valueAt } from '../json.ts'
import { isLocalFile, openAddress, percentDecoded } from './addresses.ts'
import { isRemote } from './file-loader.ts'
import { absolute, enclosing, fileUri, type Resource, resourceAt, resourcesOf } from './identifiers.ts'
import type { Source } from './source.ts'
import type { Sources } from './sources.ts'

export interface Target {
  value: unknown
  source: Source
  /** From the root of its file; empty for a whole file, and for what an identifier or an anchor names. */
  path: string[]
  /** What the reference calls it. */
  name: string
}

interface Start {
  source: Source
  resource: Resource
}

/** Follows one `$ref`, written at `place`, to what it names. Reports it when there is nothing there. */
export function follow(ref: string, place: Place, sources: Sources): Target | undefined {
  const target = resolve(ref, place, sources, [])
  if (target && target.source !== sources.entry && place[1] === '$ref') {
    sources.elsewhere.set(sources.origin(place).node, target.value)
  }
  return target
}

/** `passed` holds the references that a pointer has gone through to get here. */
function resolve(ref: string, place: Place, sources: Sources, passed: unknown[]): Target | undefined {
  const [address = '', ...rest] = ref.trim().split('#')
  const fragment = percentDecoded(rest.join('#'))
  const own = { source: sources.sourceOf(place[0]), resource: resourceAt(place, sources) }
  const start = address === '' ? own : open(address, own, place, sources)
  if (!start) return undefined

  const { source, resource } = start
  const isAnchor = fragment !== '' && !fragment.startsWith('/')
  const path = isAnchor || fragment === '/' ? [] : splitPointer(fragment)
  const name = isAnchor ? fragment : (path.at(-1) ?? basename(address || source.file, extname(address || source.file)))
  // Schemas with an `$id` often point at their document's components all the same.
  const roots = address === '' ? [resource.root, source.parse()] : [resource.root]
  // A schema that was pasted into a document still counts its own `#/$defs/...` from its own top.
  const isInner = address === '' && (path[0] === '$defs' || path[0] === 'definitions')
  const leadsThere = (root: unknown): boolean => isPresent(valueAt(root, path))
  const root = roots.find(leadsThere) ?? (isInner ? enclosing(place, sources).find(leadsThere) : undefined)
  const value = isAnchor ? anchored(fragment, start, place, sources) : valueAt(root, path)
  if (isPresent(value)) return { value, source, path: root === source.parse() ? path : [], name }

  for (const top of isAnchor ? [] : roots) {
    const target = throughReferences({ value: top, source, path: [], name }, path, sources, passed)
    if (target) return target
  }

  const siblings = roots.flatMap((top) => Object.keys(asObject(valueAt(top, path.slice(0, -1)))))
  const remedy = `${suggest(path.at(-1) ?? '', siblings)}Define it, or correct the reference.`
  sources.report.error('unresolved-ref', place, `The reference "${ref}" points at nothing.`, remedy)
  return undefined
}

/** A pointer may pass through a reference, as if what that names stood in its place. */
function throughReferences(from: Target, path: string[], sources: Sources, passed: unknown[]): Target | undefined {
  const [key, ...rest] = path
  if (key === undefined) return isPresent(from.value) ? from : undefined
  const node = from.value
  const value = valueAt(node, [key])
  if (value !== undefined) return throughReferences({ ...from, value, name: key, path: [] }, rest, sources, passed)
  if (!isObject(node) || typeof node.$ref !== 'string' || passed.includes(node)) return undefined
  const target = resolve(node.$ref, [node, '$ref'], sources, [...passed, node])
  return target && throughReferences(target, path, sources, [...passed, node])
}

function isPresent(value: unknown): boolean {
  return value !== undefined && value !== null
}

/** A schema's `$id` and a document's `$self` are names, and what bears one that is at hand is never fetched. */
function open(address: string, own: Start, place: Place, sources: Sources): Start | undefined {
  const uri = absolute(address, own.resource.uri) ?? address
  const isFile = !isRemote(own.source.file) && isLocalFile(uri, sources)
  for (const source of isFile ? [] : new Set([own.source, ...sources.opened.filter(({ isParsed }) => isParsed)])) {
    const named = [...resourcesOf(source).values()].filter((resource) => resource.uri === uri)
    const resource = named.includes(own.resource) ? own.resource : named[0]
    if (!resource) continue
    if (named.length > 1) warnOfTwins(`the \`$id\` "${address}"`, place, sources)
    return { source, resource }
  }
  // An `$id` that is a relative path moves the base, but many are written with no thought of that.
  const isMoved = isFile && !isLocalFile(absolute(address, fileUri(own.source)) ?? '', sources)
  const source = openAddress(isMoved ? uri : address, own.source.file, place, sources)
  return source && { source, resource: resourcesOf(source).get(source.parse()) as Resource }
}

/** An anchor of the resource, or failing that of its file. Among several, the one nearest to the reference. */
function anchored(name: string, { source, resource }: Start, place: Place, sources: Sources): JsonObject | undefined {
  const named =
    resource.anchors.get(name) ?? [...resourcesOf(source).values()].flatMap(({ anchors }) => anchors.get(name) ?? [])
  if (named.length < 2) return named[0]
  warnOfTwins(`the anchor "${name}"`, place, sources)
  for (const outer of enclosing(place, sources)) {
    const near = named.find((node) => enclosing([node, '$anchor'], sources).includes(outer))
    if (near) return near
  }
  return named[0]
}

function warnOfTwins(what: string, place: Place, { report }: Sources): void {
  const message = `More than one schema has ${what}, so this reference may not lead to the one that is meant.`
  report.warn('ambiguous-ref', place, message, 'Give each schema an `$id` of its own, or refer to it by a pointer.')
}
