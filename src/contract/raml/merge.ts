import { isAnnotation, type Members, membersOf, type Node } from './node.ts'

/** The mappings whose keys are names of the author's choosing, and whose values are type declarations. */
export const NAME_MAPS = new Set(
  'properties queryParameters headers uriParameters baseUriParameters formParameters types facets'.split(' '),
)
/** These are one value each: two examples merged would be neither, and two `securedBy` lists would let more callers in. */
const WHOLE = new Set('type schema example default securedBy'.split(' '))
const SYNONYMS: Record<string, string> = { type: 'schema', schema: 'type', example: 'examples', examples: 'example' }

/**
 * Puts `lower` under `upper` (RAML 1.0, "Algorithm of Merging Traits and Methods"): scalars of `upper` stay, lists are
 * merged by value, and mappings by key. `isOld` says that a question mark after a key has RAML 0.8's meaning.
 */
export function merge(upper: Node, lower: Node, isOld: boolean, holdsNames = false): Node {
  if (upper.value === null) return lower.value === null ? upper : lower
  if (Array.isArray(upper.value) && Array.isArray(lower.value)) {
    const known = new Set(upper.value.map(({ value }) => value))
    return { ...upper, value: [...upper.value, ...lower.value.filter(({ value }) => !known.has(value))] }
  }
  if (lower.value === null || !(upper.value instanceof Map || lower.value instanceof Map)) return upper

  const merged: Members = new Map(asDeclaration(upper))
  for (const [key, below] of asDeclaration(lower)) {
    const bare = key.replace(/\?$/, '')
    const match = [key, bare, `${bare}?`].find((candidate) => merged.has(candidate))
    const above = match === undefined ? undefined : merged.get(match)
    if (match === undefined || !above) {
      if (holdsNames || !Object.hasOwn(SYNONYMS, key) || !merged.has(SYNONYMS[key] as string)) merged.set(key, below)
      continue
    }
    const isWhole = !holdsNames && (WHOLE.has(bare) || isAnnotation(bare))
    if (isWhole) merged.set(match, above.value === null ? below : above)
    else if (match === key) merged.set(key, merge(above, below, isOld, !holdsNames && NAME_MAPS.has(bare)))
    else {
      const [first, second] = isOld || !holdsNames ? [above, below] : [spelledOut(above, match), spelledOut(below, key)]
      merged.delete(match)
      merged.set(bare, merge(first, second, isOld, !holdsNames && NAME_MAPS.has(bare)))
    }
  }
  return { ...upper, value: merged }
}

/** `limit: integer` is short for `limit: { type: integer }`. */
export function asDeclaration(node: Node): Members {
  return node.value instanceof Map || node.value === null ? membersOf(node) : new Map([['type', node]])
}

/** `limit?` is short for `required: false`. */
function spelledOut(node: Node, key: string): Node {
  if (!key.endsWith('?')) return node
  return { ...node, value: new Map([...asDeclaration(node), ['required', { ...node, value: false }]]) }
}

/** In RAML 0.8 a key with a question mark applies only where something else has the same key. */
export function withoutOptional(node: Node): Node {
  if (!(node.value instanceof Map)) return node
  const kept = [...node.value].filter(([key]) => !key.endsWith('?'))
  return {
    ...node,
    value: new Map(kept.map(([key, inner]) => [key, key === 'example' ? inner : withoutOptional(inner)])),
  }
}
