import type { Schema } from '../../contract/model.ts'
import type { Space } from './space.ts'

const rewritten = { looser: new WeakMap<Schema, Schema[]>(), stricter: new WeakMap<Schema, Schema[]>() }

/**
 * Says `unevaluatedProperties` and `unevaluatedItems` with `additionalProperties` and `items`. That is exact unless
 * unions or conditions decide what is evaluated. Then a proof may assume the looser reading, and must show the stricter.
 */
export function withoutUnevaluated(space: Space, schema: Schema, reading: 'looser' | 'stricter'): Schema[] {
  const { unevaluatedProperties, unevaluatedItems } = schema
  if (unevaluatedProperties === undefined && unevaluatedItems === undefined) return []
  const known = rewritten[reading].get(schema)
  if (known) return known

  const parts = reading === 'looser' ? space.possible([schema]) : space.certain([schema])
  const inner = parts.filter((part) => part !== schema)
  const has = (list: Schema[], keyword: keyof Schema): boolean => list.some((part) => part[keyword] !== undefined)
  const named = (keyword: 'properties' | 'patternProperties'): Record<string, Schema> =>
    Object.fromEntries(parts.flatMap((part) => Object.keys(part[keyword] ?? {})).map((name) => [name, {}]))
  // Spreading keeps the position.
  const origin = { ...schema }
  for (const keyword of Object.keys(origin)) delete origin[keyword as keyof Schema]

  const found: Schema[] = []
  if (
    unevaluatedProperties !== undefined &&
    !has(parts, 'additionalProperties') &&
    !has(inner, 'unevaluatedProperties')
  ) {
    const declared = { properties: named('properties'), patternProperties: named('patternProperties') }
    found.push({ ...origin, ...declared, additionalProperties: unevaluatedProperties })
  }
  const isCovered =
    has(parts, 'items') || has(inner, 'unevaluatedItems') || (reading === 'looser' && has(parts, 'contains'))
  if (unevaluatedItems !== undefined && !isCovered) {
    const length = Math.max(0, ...parts.map(({ prefixItems = [] }) => prefixItems.length))
    const prefix = length > 0 && { prefixItems: Array.from({ length }, () => ({})) }
    found.push({ ...origin, ...prefix, items: unevaluatedItems })
  }
  rewritten[reading].set(schema, found)
  return found
}
