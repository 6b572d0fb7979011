import type { MessageHeaders } from '../message.ts'

/** The directives of `Cache-Control` (RFC 9111, 5.2), by name in lower case. One without a value has an empty one. */
export type Directives = ReadonlyMap<string, string>

export const NO_DIRECTIVES: Directives = new Map()
const NO_CACHE: Directives = new Map([['no-cache', '']])
const DIRECTIVE = /([^\s,="]+)(?:=(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g
/** RFC 9111, 1.2.2. */
const MOST_SECONDS = 2 ** 31

/** A header's lines as one value. */
export function textOf(header: MessageHeaders[string]): string | undefined {
  return Array.isArray(header) ? header.join(', ') : header
}

/** Of a directive that is given twice, the first counts (RFC 9111, 4.2.1). */
export function directivesOf(headers: MessageHeaders): Directives {
  const header = textOf(headers['cache-control'])
  if (header === undefined) return headers.pragma && /no-cache/i.test(`${headers.pragma}`) ? NO_CACHE : NO_DIRECTIVES
  const directives = new Map<string, string>()
  for (const [, spelling = '', quoted, token] of header.matchAll(DIRECTIVE)) {
    const name = spelling.toLowerCase()
    if (!directives.has(name)) directives.set(name, quoted ?? token ?? '')
  }
  return directives
}

/** Undefined for what is not a whole number. */
export function secondsOf(text: string | undefined): number | undefined {
  return text !== undefined && /^\d+$/.test(text) ? Math.min(Number(text), MOST_SECONDS) : undefined
}
