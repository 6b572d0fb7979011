import { isRecord, writeJson } from './json.ts'
import type { Spelling } from './read-parameter.ts'

const DELIMITERS: Partial<Record<Spelling['style'], string>> = { spaceDelimited: '%20', pipeDelimited: '%7C' }

/**
 * Spells a value in its parameter's style. For a path or header that is the text in its place; for a query or cookie
 * it is the whole `name=value` part, which may be several pairs or none.
 */
export function writeParameter(parameter: Spelling, given: unknown): string {
  const { style, explode } = parameter
  if (style === 'simple' && parameter.in === 'path' && !parameter.json) {
    // Nearly every link is of this kind.
    if (Number.isSafeInteger(given)) return String(given)
    if (typeof given === 'string') return escapeComponent(given)
  }
  const value = parameter.json ? writeJson(given) : given
  const encode = (part: unknown): string => {
    if (parameter.in === 'header') return textOf(part)
    // This style has no escapes. What would end the cookie or break the header is escaped all the same.
    return style === 'cookie' ? textOf(part).replace(/[^ -~]+|;/g, escapeComponent) : escapeComponent(textOf(part))
  }
  const name = encode(parameter.name)
  const between = parameter.in === 'cookie' ? '; ' : '&'
  if (style === 'deepObject') return deepPairs(name, value).join(between)

  const members = isRecord(value) ? Object.entries(value).filter(([, member]) => member !== undefined) : undefined
  const pieces = members
    ? members.map(([key, member]) => `${encode(key)}${explode ? '=' : (DELIMITERS[style] ?? ',')}${encode(member)}`)
    : (Array.isArray(value) ? value : [value]).map(encode)
  if (style === 'simple') return pieces.join(',')
  if (style === 'label')
    return `.${pieces.map((piece) => (explode ? piece.replaceAll('.', '%2E') : piece)).join(explode ? '.' : ',')}`

  const joined = [`${name}=${pieces.join(DELIMITERS[style] ?? ',')}`]
  const pairs = !explode ? joined : members ? pieces : pieces.map((piece) => `${name}=${piece}`)
  return style === 'matrix' ? `;${pairs.join(';') || name}` : pairs.join(between)
}

function deepPairs(name: string, value: unknown): string[] {
  if (value === undefined) return []
  if (!Array.isArray(value) && !isRecord(value)) return [`${name}=${escapeComponent(textOf(value))}`]
  return Object.entries(value).flatMap(([key, member]) => deepPairs(`${name}%5B${escapeComponent(key)}%5D`, member))
}

function textOf(value: unknown): string {
  if (value === null) return ''
  return Array.isArray(value) || isRecord(value) ? writeJson(value) : String(value)
}

/** Escapes all but the unreserved characters (RFC 3986, 2.3). */
export function escapeComponent(text: string): string {
  if (/^[\w.~-]*$/.test(text)) return text
  // The round trip through UTF-8 replaces lone surrogates, on which encodeURIComponent throws.
  const escaped = encodeURIComponent(Buffer.from(text).toString())
  return escaped.replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
}
