import { randomBytes } from 'node:crypto'

const PLAIN = /^[\w.:=/+-]{1,128}$/
const LENGTH = 32
const IDS_AT_ONCE = 128

let pool = ''
let used = 0

/** The caller's own id if it is safe in a log and a header, or else 128 random bits, spelled as a W3C trace id is. */
export function requestId(given: unknown): string {
  if (typeof given === 'string' && PLAIN.test(given)) return given
  if (used === pool.length) {
    pool = randomBytes((IDS_AT_ONCE * LENGTH) / 2).toString('hex')
    used = 0
  }
  used += LENGTH
  return pool.slice(used - LENGTH, used)
}
