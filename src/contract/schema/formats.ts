import { isIPv4, isIPv6 } from 'node:net'
import { domainToUnicode } from 'node:url'
import { fullFormats } from 'ajv-formats/dist/formats.js'

const isDate = (fullFormats.date as { validate(text: string): boolean }).validate
const looksLikeUri = fullFormats.uri as (text: string) => boolean
const PLAIN_EMAIL = fullFormats.email as RegExp
const HOSTNAME = fullFormats.hostname as RegExp

const TIME = /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)(?:\.\d+)?(?:z|([+-])([01]\d|2[0-3]):([0-5]\d))$/i
const MINUTES_A_DAY = 24 * 60

/** RFC 3339, 5.6. A leap second is the last second of a day in UTC. */
function isTime(text: string): boolean {
  const [, hour, minute, second, sign, offsetHours = 0, offsetMinutes = 0] = TIME.exec(text) ?? []
  if (second !== '60') return second !== undefined
  const offset = (Number(offsetHours) * 60 + Number(offsetMinutes)) * (sign === '-' ? -1 : 1)
  return (Number(hour) * 60 + Number(minute) - offset + 1) % MINUTES_A_DAY === 0
}

/** Nearly every value is of this form, which needs no calendar and no arithmetic. */
const PLAIN_DATE_TIME =
  /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/

function isDateTime(text: string): boolean {
  if (PLAIN_DATE_TIME.test(text)) return true
  return (text[10] === 'T' || text[10] === 't') && isDate(text.slice(0, 10)) && isTime(text.slice(11))
}

/** A `Date` has no leap seconds, so one becomes the last millisecond before it. Other text stays as it is. */
export function withoutLeapSecond(text: string): string {
  const isLeap = text.includes(':60') && (isDateTime(text) || isTime(text))
  return isLeap ? text.replace(/:60(\.\d+)?/, ':59.999') : text
}

/** The library's pattern lets a malformed authority pass as a path (RFC 3986, 3.2). */
function isUri(text: string): boolean {
  if (!looksLikeUri(text)) return false
  const [start = '', authority = ''] = /^[^:]+:\/\/([^/?#]*)/.exec(text) ?? []
  const host = /^(?:[^@]*@)?(?:\[([^\]]*)\]|[^:@]*)(?::\d*)?$/.exec(authority)
  return !!host && (!host[1] || /^v/i.test(host[1]) || isIPv6(host[1])) && !text.includes('[', start.length)
}

/** RFC 5321, 4.1.2 also has quoted local parts and address literals. */
function isEmail(text: string): boolean {
  const at = text.lastIndexOf('@')
  if (at < 0) return false
  const [local, domain] = [text.slice(0, at), text.slice(at + 1)]
  const isQuoted = /^"(?:[ !#-[\]-~]|\\[ -~]){1,62}"$/.test(local)
  const [, v6, address = ''] = /^\[(IPv6:)?([\d.:a-f]+)\]$/i.exec(domain) ?? []
  const isLiteral = v6 ? isIPv6(address) : isIPv4(address)
  return PLAIN_EMAIL.test(`${isQuoted ? 'a' : local}@${isLiteral ? 'a.example' : domain}`)
}

/** A label that starts with `xn--` must be Punycode, or no URL can hold the name. */
function isHostname(text: string): boolean {
  return HOSTNAME.test(text) && text.split('.').every((label) => !/^xn--/i.test(label) || domainToUnicode(label) !== '')
}

/** The formats of ajv-formats, corrected where they differ from their RFCs. */
export const FORMATS = {
  ...fullFormats,
  time: isTime,
  'date-time': isDateTime,
  uuid: /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i,
  uri: isUri,
  email: isEmail,
  hostname: isHostname,
  // The library's own accepts text in which any one line is Base64.
  byte: (text: string): boolean => text.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(text),
}
