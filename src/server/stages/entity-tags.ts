import { writeJson } from '../../media/json.ts'
import { digest } from '../digest.ts'
import type { Answer } from './answer.ts'

/**
 * A tag is `"<state>"` for plain JSON and `"<state>~<variant>"` for any other format, language or coding. So each
 * representation has a strong tag of its own (RFC 9110, 8.8.3), and any of them serves in If-Match.
 */
export interface State {
  tag: string
  weak: boolean
}

const STATE_LENGTH = 22
const VARIANT_LENGTH = 11
const VARIANT = new RegExp(`~[\\w-]{${VARIANT_LENGTH}}$`)

export function hashState(content: string | Uint8Array): State {
  return { tag: digest(content).slice(0, STATE_LENGTH), weak: false }
}

export function handlerState({ headers }: Answer): State | undefined {
  return headers?.etag === undefined ? undefined : parseTags(headers.etag as string)[0]
}

/** The handler's own tag, or else a hash of what it answered. A stream has no state unless the handler gives one. */
export function stateOf(answer: Answer): State | undefined {
  return handlerState(answer) ?? contentState(answer)
}

export function contentState({ data, bytes }: Answer): State | undefined {
  const content = data === undefined ? bytes : writeJson(data)
  return content === undefined ? undefined : hashState(content)
}

/** `variant` is whatever sets this representation apart from plain JSON, or empty. */
export function formatTag({ tag, weak }: State, variant: string): string {
  return `${weak ? 'W/' : ''}"${tag}${variant && `~${digest(variant).slice(0, VARIANT_LENGTH)}`}"`
}

function parseTags(header: string): State[] {
  return [...header.matchAll(/(W\/)?"([^"]*)"/g)].map(([, weak, tag]) => ({ tag: tag as string, weak: !!weak }))
}

/** Whether a header's list names any representation of this state. If-Match compares strongly (RFC 9110, 13.1.1). */
export function namesState(header: string, state: State | undefined, strong: boolean): boolean {
  if (header.trim() === '*') return true
  if (!state || (strong && state.weak)) return false
  return parseTags(header).some(
    ({ tag, weak }) => !(strong && weak) && [tag, tag.replace(VARIANT, '')].includes(state.tag),
  )
}

/** The weak comparison of If-None-Match on a read (RFC 9110, 13.1.2), where the variant counts. */
export function namesRepresentation(header: string, etag: string | undefined): boolean {
  return header.trim() === '*' || (etag !== undefined && header.includes(etag.replace(/^W\//, '')))
}

/** Whether a header is `*` or holds an entity tag. */
export function namesAnything(header: string): boolean {
  return header.trim() === '*' || parseTags(header).length > 0
}

/** Whether the resource changed after the date in a header. Undefined when either date is missing or no date. */
export function changedSince(header: string | undefined, lastModified: unknown): boolean | undefined {
  const since = parseHttpDate(header ?? '')
  if (since === undefined) return undefined
  const modified = parseHttpDate(String(lastModified)) ?? Date.parse(String(lastModified))
  // An HTTP date has whole seconds, and a handler's own text may have more.
  return Number.isNaN(modified) ? undefined : Math.floor(modified / 1000) * 1000 > since
}

const HTTP_DATES = [
  /^\w{3}, (?<day>\d\d?) (?<month>\w{3}) (?<year>\d{4}) (?<time>\d\d:\d\d:\d\d) GMT$/,
  /^\w{3,6}day, (?<day>\d\d)-(?<month>\w{3})-(?<year>\d\d) (?<time>\d\d:\d\d:\d\d) GMT$/,
  /^\w{3} (?<month>\w{3}) {1,2}(?<day>\d\d?) (?<time>\d\d:\d\d:\d\d) (?<year>\d{4})$/,
]

/**
 * The time of an IMF-fixdate, an RFC 850 date or an asctime date (RFC 9110, 5.6.7). `Date.parse` alone would read the
 * last in local time, and the two-digit years from 50 on as past.
 */
export function parseHttpDate(text: string): number | undefined {
  const parts = HTTP_DATES.map((form) => form.exec(text)?.groups).find(Boolean)
  if (!parts) return undefined
  const { day, month, year = '', time = '' } = parts
  const latest = new Date().getUTCFullYear() + 50
  const fullYear = year.length === 2 ? latest - ((latest - Number(year)) % 100) : year
  const date = new Date(`${day} ${month} ${fullYear} ${time.replace(/60$/, '59')} GMT`)
  return date.getUTCDate() === Number(day) ? date.getTime() : undefined
}
