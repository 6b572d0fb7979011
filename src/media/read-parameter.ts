import type { Parameter } from '../contract/model.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { coerce, readByBranch } from './coerce.ts'
import { bracketPath, Fields } from './fields.ts'
import { readJson } from './json.ts'
import { Malformed } from './malformed.ts'
import { type Pairs, unescapeCookie, unescapePath, unescapeQuery, unquoteCookie } from './pairs.ts'

/** How a value is spelled: the part of a parameter that a form's field has too. */
export type Spelling = Pick<Parameter, 'name' | 'in' | 'style' | 'explode' | 'json'>

type Unescape = (text: string) => string

const UNESCAPE: Record<Parameter['in'], Unescape> = {
  path: unescapePath,
  query: unescapeQuery,
  cookie: unescapeCookie,
  header: (text) => text.trim(),
}

/** Reads a path or header parameter from its one piece of text. Lists are split before they are unescaped. */
export function singleReader(parameter: Spelling, shape: Shape, depth: number): (raw: string) => unknown {
  const { name, style, explode } = parameter
  const decode = UNESCAPE[parameter.in]
  if (parameter.json) return (raw) => readJson(decode(raw), depth)
  const composite = shape.types.has('array') || shape.types.has('object')
  const keyed = explode && !shape.types.has('array')
  const read = (text: string, separator: string): unknown => {
    if (!composite) return coerce(decode(text), shape, depth)
    const pieces = text === '' ? [] : text.split(separator)
    return compose(keyed ? pieces.flatMap(splitPair) : pieces, shape, decode, depth)
  }
  if (style === 'label') return (raw) => read(after('.', raw), explode ? '.' : ',')
  if (style !== 'matrix') return (raw) => read(raw, ',')
  const prefix = `;${encodeURIComponent(name)}`
  if (composite && keyed) return (raw) => read(after(';', raw), ';')
  return (raw) => read(raw === prefix ? '' : after(`${prefix}=`, raw), explode ? `${prefix}=` : ',')
}

/**
 * Reads a query or cookie parameter, or gives undefined when it is absent.
 * `claimed` tells the names that belong to something else, which an exploded object must not take.
 */
export function pairsReader(
  parameter: Spelling,
  shape: Shape,
  depth: number,
  claimed: (name: string) => boolean,
): (pairs: Pairs) => unknown {
  const { name, style, explode } = parameter
  const decode = style === 'cookie' ? unquoteCookie : UNESCAPE[parameter.in]
  const own = (read: (values: string[]) => unknown) => (pairs: Pairs) => {
    const values = pairs.get(name)
    return values && read(values)
  }
  if (parameter.json) return own((values) => readJson(decode(theOnly(values)), depth))
  const isList = shape.types.has('array')
  if (!isList && !shape.types.has('object') && style !== 'deepObject') {
    return own((values) => coerce(decode(theOnly(values)), shape, depth))
  }
  if (!explode && style !== 'deepObject') {
    const split = splitterFor(style, shape)
    return own((values) => compose(values.filter(Boolean).flatMap(split), shape, decode, depth))
  }

  const open = shape.properties.size === 0 || !!shape.get('additionalProperties') || !!shape.get('patternProperties')
  const pathOf = (key: string): string[] | undefined => {
    if (isList || style === 'deepObject') {
      if (key === name) return []
      return key.startsWith(`${name}[`) && !claimed(key)
        ? bracketPath(`_${key.slice(name.length)}`).slice(1)
        : undefined
    }
    if (shape.properties.has(key)) return [key]
    return key === name ? [] : open && !claimed(key) ? [key] : undefined
  }
  return (pairs) => {
    const fields = new Fields(depth)
    for (const [key, values] of pairs) {
      const path = pathOf(key)
      if (path) for (const value of values) fields.add(path, decode(value))
    }
    return fields.empty ? undefined : fields.toValue(shape)
  }
}

function splitterFor(style: Parameter['style'], shape: Shape): (raw: string) => string[] {
  if (style === 'spaceDelimited') return (raw) => raw.split(/%20|\+| /)
  if (style === 'pipeDelimited') return (raw) => raw.split(raw.includes('|') ? '|' : /%7C/i)
  if (style === 'cookie') return (raw) => unquoteCookie(raw).split(',')
  // URLSearchParams escapes the commas between items too. Where no item can hold a comma, the meaning is clear.
  const { types } = shape.items
  const choices = shape.items.get('enum')
  const commaFree = choices
    ? !choices.some((choice) => String(choice).includes(','))
    : types.size > 0 && !types.has('string')
  return (raw) => raw.split(commaFree ? /,|%2C/i : ',')
}

/** A list from its items, or an object from its names and values in turn. */
function compose(pieces: string[], shape: Shape, decode: Unescape, depth: number): unknown {
  const texts = pieces.map(decode)
  return readByBranch(texts, shape, (branch) => composeAs(texts, branch, depth))
}

function composeAs(texts: string[], shape: Shape, depth: number): unknown {
  if (shape.types.has('array')) return texts.map((text, index) => coerce(text, shape.item(index), depth))
  if (texts.length === 1 || !shape.types.has('object')) return coerce(texts.join(','), shape, depth)
  if (texts.length % 2 === 1) throw new Malformed('must have a value for each name')
  const fields = new Fields(depth)
  for (let index = 0; index < texts.length; index += 2) fields.add([texts[index] as string], texts[index + 1])
  return fields.empty ? {} : fields.readAs(shape)
}

function splitPair(pair: string): string[] {
  const equals = pair.indexOf('=')
  return equals < 0 ? [pair, ''] : [pair.slice(0, equals), pair.slice(equals + 1)]
}

function after(prefix: string, raw: string): string {
  if (!raw.startsWith(prefix)) throw new Malformed(`must start with "${prefix}"`)
  return raw.slice(prefix.length)
}

function theOnly(values: string[]): string {
  if (values.some((value) => value !== values[0])) throw new Malformed('must be given only once')
  return values[0] as string
}
