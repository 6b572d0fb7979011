import { pathToFileURL } from 'node:url'
import { isRemote } from '../files/file-loader.ts'
import { asObject, type JsonObject } from '../json.ts'
import { itemsOf, member, type Node, type Raml, toJson } from './node.ts'

/**
 * The schema for a type that is given as JSON Schema or XML Schema, and undefined for one in RAML's own terms.
 * A declared type is the very node of its file, so that other files' references to that file get its name.
 */
export function externalSchema(raml: Raml, node: Node, isDeclared: boolean): JsonObject | undefined {
  const { value, place, included } = node
  const { sources } = raml
  if (member(node, '$schema') || member(node, '$ref') || itemsOf(member(node, 'required')).some(isName)) {
    return asObject(toJson(raml, node))
  }
  if (typeof value !== 'string' || /^\s*<</.test(value)) return undefined
  if (/^\s*</.test(value)) {
    const message = 'XML Schema cannot be read, so what this describes is NOT checked.'
    sources.report.warn('unsupported', place, message, 'Describe it with a RAML type, which covers XML too.')
    return {}
  }
  if (!/^\s*\{/.test(value)) return undefined
  if (!included) return asObject(sources.embed(value, place))
  const { source, fragment } = included
  if (isDeclared && !fragment) return asObject(source.parse())
  const address = isRemote(source.file) ? source.file : pathToFileURL(source.file).href
  return sources.place({ $ref: `${address}#${fragment}` }, place)
}

/** `required: [name]` is JSON Schema; in RAML it is a flag. */
function isName({ value, place }: Node): boolean {
  return typeof value === 'string' && typeof place[1] === 'number'
}
