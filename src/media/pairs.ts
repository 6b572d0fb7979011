import { Malformed } from './malformed.ts'

/** The values of each name in a query, form or Cookie header. They are still escaped, as a style splits them first. */
export type Pairs = Map<string, string[]>

export function readPairs(text: string, separator: '&' | ';'): Pairs {
  const pairs: Pairs = new Map()
  if (text === '') return pairs
  for (const pair of text.split(separator)) {
    const equals = pair.indexOf('=')
    const name = nameOf((equals < 0 ? pair : pair.slice(0, equals)).trim())
    if (name === '') continue
    const value = equals < 0 ? '' : pair.slice(equals + 1)
    const values = pairs.get(name)
    if (values) values.push(value)
    else pairs.set(name, [value])
  }
  return pairs
}

function nameOf(escaped: string): string {
  try {
    return unescapeQuery(escaped)
  } catch {
    return escaped
  }
}

export function unescapePath(text: string): string {
  if (!text.includes('%')) return text
  try {
    return decodeURIComponent(text)
  } catch {
    throw new Malformed('is not percent-encoded UTF-8')
  }
}

export function unescapeQuery(text: string): string {
  return unescapePath(text.includes('+') ? text.replaceAll('+', ' ') : text)
}

/** A cookie's value may stand in quotes (RFC 6265, 4.1.1), and a plus in it is a plus. */
export function unquoteCookie(text: string): string {
  return text.trim().replace(/^"(.*)"$/, '$1')
}

export function unescapeCookie(text: string): string {
  return unescapePath(unquoteCookie(text))
}
