import { LIMITS } from '../limits.ts'

export type TypeExpression = { name: string } | { items: TypeExpression } | { union: TypeExpression[] }

/** Parses such as `(Cat | Dog)[]` or `string?`, which is `string | nil`. Undefined if it is malformed or too deep. */
export function parseTypeExpression(text: string): TypeExpression | undefined {
  const tokens = text.match(/\[\s*\]|[|()?]|[^\s|()?[\]]+|\S/g) ?? []
  let at = 0
  let depth = 0
  const take = (pattern: RegExp): string | undefined => (pattern.test(tokens[at] ?? '') ? tokens[at++] : undefined)

  function union(): TypeExpression | undefined {
    const members = [suffixed()]
    while (take(/^\|$/)) members.push(suffixed())
    if (!members.every((each) => each !== undefined)) return undefined
    return members.length === 1 ? members[0] : { union: members.flatMap(alternativesOf) }
  }

  function suffixed(): TypeExpression | undefined {
    const outer = depth
    let type = ++depth > LIMITS.depth ? undefined : single()
    for (let suffix = take(/^(\[\s*\]|\?)$/); type && suffix; suffix = take(/^(\[\s*\]|\?)$/)) {
      type = suffix === '?' ? { union: [...alternativesOf(type), { name: 'nil' }] } : { items: type }
      if (++depth > LIMITS.depth) return undefined
    }
    depth = outer
    return type
  }

  function single(): TypeExpression | undefined {
    const name = take(/^[^|()?[\]]/)
    if (name) return { name }
    const inner = take(/^\($/) ? union() : undefined
    return take(/^\)$/) ? inner : undefined
  }

  const type = union()
  return at === tokens.length ? type : undefined
}

export function alternativesOf(type: TypeExpression): TypeExpression[] {
  return 'union' in type ? type.union : [type]
}
