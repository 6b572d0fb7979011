import type { Operation } from '../../contract/model.ts'
import { hasHeader, siblingOf } from '../../contract/operations.ts'
import { read } from '../chain/supply.ts'
import { type Exchange, isCanned, isMissing, succeeded } from '../exchange.ts'
import { INVENTED } from '../requests/styles.ts'
import type { Run } from '../run.ts'
import { type Probe, readingOf, trialOf } from './probe.ts'

const OTHER_TAG = '"not-the-current-tag"'
/** What a 304 must repeat of the 200 that it stands for (RFC 9110, 15.4.5). */
const REPEATED = ['etag', 'cache-control', 'content-location', 'expires', 'vary']

/** A GET with the current ETag is answered 304, and one with another is not. */
export const notModified: Probe = async (run, operation) => {
  const { ledger } = run
  const reading = await readingOf(run, operation)
  const etag = reading?.first.headers.etag
  if (!reading || !etag) return
  const ask = (tag: string, what: string): Promise<Exchange> =>
    reading.send({ what: `a request with ${what} in If-None-Match`, provokes: true, headers: { 'if-none-match': tag } })

  const current = await ask(etag, 'the current ETag')
  if (current.status === 200 && current.headers.etag === etag) {
    ledger.add('if-none-match-ignored', current, 'A GET with the current ETag in If-None-Match got 200, not 304.')
  }
  const lacking = REPEATED.filter((name) => {
    // Middleware that compresses adds this to bodies alone.
    const value = reading.first.headers[name]?.replace(/^accept-encoding$/i, '')
    return current.status === 304 && value && current.headers[name] === undefined
  })
  if (lacking.length > 0)
    ledger.add('incomplete-not-modified', current, `A 304 lacks headers that the 200 has: ${lacking.join(', ')}.`)
  const other = await ask(OTHER_TAG, 'another ETag')
  if (other.status === 304) ledger.add('false-not-modified', other, 'A GET with another ETag in If-None-Match got 304.')
}

/** A write with an outdated ETag changes nothing, and one with the current ETag goes through. */
export const preconditions: Probe = async (run, operation) => {
  const get = siblingOf(run.contract, operation, 'GET')
  if (!get || !['PUT', 'PATCH', 'DELETE'].includes(operation.method)) return
  const { accepted, refused } = run.recordOf(operation)
  if (!accepted && refused?.status !== 412) return
  let stale = OTHER_TAG
  // The usual values may be those that are stored, so a second try makes up others.
  for (const style of operation.body ? [undefined, INVENTED] : [undefined]) {
    if (operation.method !== 'DELETE' && stale === OTHER_TAG)
      stale = (await outdate(run, operation, get, style)) ?? stale
    const trial = await trialOf(run, operation, style)
    const before = trial && (await read(run, get, trial.subject))
    if (!trial || before?.status !== 200 || isCanned(before)) return
    const { etag } = before.headers
    const isPromised = hasHeader(operation, 'if-match') || operation.responses.some(({ status }) => status === '412')
    if (!etag && !isPromised) return

    const tag = etag === stale ? OTHER_TAG : stale
    const exchange = await trial.send({
      what: 'a request with a stale If-Match',
      provokes: true,
      headers: { 'if-match': tag },
    })
    if (exchange.status === 412) return
    const after = succeeded(exchange) ? await read(run, get, trial.subject) : undefined
    // A server may answer 2xx if what is asked for has already happened (RFC 9110, 13.1.1).
    if (!after || (!isMissing(after) && operation.method !== 'DELETE' && after.bytes.equals(before.bytes))) continue
    // Frameworks add weak ETags of their own accord, which If-Match cannot use.
    const code = isPromised || !etag?.startsWith('W/') ? 'stale-if-match-accepted' : 'if-match-unsupported'
    run.ledger.add(code, exchange, `A write with a stale If-Match got ${exchange.status}, not 412.`, {
      key: '',
    })
    return
  }
}

/** Writes with the current ETag, and gives that tag if it is now out of date. */
async function outdate(
  run: Run,
  operation: Operation,
  get: Operation,
  style?: typeof INVENTED,
): Promise<string | undefined> {
  const { ledger } = run
  const trial = await trialOf(run, operation, style)
  const before = trial && (await read(run, get, trial.subject))
  const etag = before?.status === 200 && !isCanned(before) ? before.headers.etag : undefined
  if (!trial || !before || !etag || etag.startsWith('W/')) return undefined
  const write = await trial.send({
    what: 'a request with the current ETag in If-Match',
    provokes: true,
    headers: { 'if-match': etag },
  })
  const after = await read(run, get, trial.subject)
  if (after?.status !== 200) return undefined
  if (after.headers.etag !== etag) return etag
  if (write.status === 412) {
    ledger.add('current-if-match-refused', write, 'A write with the current ETag in If-Match got 412.')
  } else if (succeeded(write) && !after.bytes.equals(before.bytes)) {
    const message = `The body changed after ${operation.method}, and its strong ETag did not.`
    ledger.add('etag-unchanged', after, message, { key: get.id, after: [before, write] })
  }
  return undefined
}
