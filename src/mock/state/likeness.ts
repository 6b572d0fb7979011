import type { Shape } from '../../contract/schema/shape.ts'

/** Whether two shapes describe the same sort of item, one perhaps more fully. */
export function isSame(a: Shape, b: Shape): boolean {
  if (a.name !== undefined && a.name === b.name) return true
  const [small, large] = a.properties.size < b.properties.size ? [a, b] : [b, a]
  return small.properties.size > 1 && [...small.properties.keys()].every((name) => large.properties.has(name))
}

/** Whether nothing speaks against that. */
export function isAlike(a: Shape, b: Shape): boolean {
  return a.properties.size * b.properties.size === 0 || [...a.properties.keys()].some((name) => b.properties.has(name))
}
