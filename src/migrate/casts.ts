/** The decimal digits of the largest value. */
const INTEGERS: Record<string, number> = { smallint: 5, integer: 10, bigint: 19 }
/** The decimal digits that are always exact. */
const FLOATS: Record<string, number> = { real: 6, 'double precision': 15 }
/** The digits of a second that a time has when its type names none. */
const TIME_PRECISION = 6

interface Type {
  name: string
  size: number | undefined
  scale: number
  list: boolean
}

function parse(text: string): Type {
  const [, size, scale] = text.match(/\((\d+)(?:,(-?\d+))?\)/) ?? []
  const name = text.replace(/\([\d,-]+\)|\[\]$/g, '')
  return { name, size: size ? Number(size) : undefined, scale: Number(scale ?? 0), list: text.endsWith('[]') }
}

/** Whether every value of one PostgreSQL type is the same value in another. A pair that is not known is not. */
export function isLossless(fromType: string, toType: string): boolean {
  const [from, to] = [parse(fromType), parse(toType)]
  if (from.list !== to.list) return false
  if (to.name === 'text' || to.name === 'character varying') return longestText(from) <= (to.size ?? Infinity)
  const digits = INTEGERS[from.name]
  if (digits) return digits <= (INTEGERS[to.name] ?? FLOATS[to.name] ?? wholeDigits(to))
  if (from.name === 'numeric' && to.name === 'numeric') {
    return to.size === undefined || (to.scale >= from.scale && wholeDigits(to) >= wholeDigits(from))
  }
  if (from.name === to.name) {
    const unsized = from.name.startsWith('time') ? TIME_PRECISION : Infinity
    // A `bit` has an exact length.
    return from.name !== 'bit' && (to.size ?? unsized) >= (from.size ?? unsized)
  }
  return ['real > double precision', 'date > timestamp without time zone', 'jsonb > json'].includes(
    `${from.name} > ${to.name}`,
  )
}

function wholeDigits({ name, size = Infinity, scale }: Type): number {
  return name === 'numeric' && scale >= 0 ? size - scale : 0
}

function longestText({ name, size = Infinity }: Type): number {
  if (name.startsWith('character')) return size
  return name === 'uuid' ? 36 : (INTEGERS[name] ?? Infinity) + 1
}
