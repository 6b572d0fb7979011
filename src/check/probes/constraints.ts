import type { Operation } from '../../contract/model.ts'
import { encodeRequest } from '../../samples/encode-request.ts'
import { guess, requestFor, wasAccepted } from '../chain/supply.ts'
import { type Exchange, isSafe, nameOf, succeeded } from '../exchange.ts'
import { applyEdit, editsFor } from '../requests/edits.ts'
import { EVERYTHING, INVENTED, MINIMAL, type Style, stylesFor } from '../requests/styles.ts'
import type { Run } from '../run.ts'
import { type Probe, trialOf } from './probe.ts'

const INVENTIONS = 3

/** Sends values at each boundary, and just beyond it. */
export const constraints: Probe = async (run, operation) => {
  const { contract, ledger } = run
  const record = run.recordOf(operation)
  if (!operation.body && operation.parameters.length === 0) return
  // Without its filter, a lenient server would delete everything.
  if (operation.method === 'DELETE' && !operation.path.includes('{')) return
  const style = await smallestStyle(run, operation)
  // An example may leave members out, so these are made up as well.
  const examples = await trialOf(run, operation, { ...style, ...EVERYTHING })
  const invented = await trialOf(run, operation, { ...style, ...EVERYTHING, examples: false })
  if (!examples || !invented) return
  const full = { ...examples.request, body: merged(examples.request.body, invented.request.body) }
  const sent = new Set<string>()
  /** Where even the usual value is refused, a refusal says nothing about a boundary. */
  const touchy = new Set<string>()
  let trial = await trialOf(run, operation, style)

  for (const edit of editsFor(run, operation, full)) {
    const edited = trial && applyEdit(run, operation, trial.request, full, edit)
    const text = edited && JSON.stringify(encodeRequest(contract, operation, edited.request))
    if (!trial || !edited || !text || sent.has(text)) continue
    sent.add(text)
    const guessed = edit.target.in === 'path' || (isSafe(operation.method) && edit.kind !== 'invalid')
    const call = { what: edit.what, provokes: edit.kind !== 'edge', ...(guessed && { guessed }) }
    const exchange = await trial.send(call, edited.request)
    const field = `${edit.target.in} ${edit.target.path[0]}`
    if (edit.kind === 'usual' && !wasAccepted(exchange)) touchy.add(field)
    if (edit.kind === 'invalid') {
      // In JSON Schema a format describes, and need not be enforced.
      refuse(
        run,
        exchange,
        edited.faults.every(({ code }) => code === 'format'),
      )
    } else if (edit.kind === 'edge' && record.accepted && !touchy.has(field) && [400, 422].includes(exchange.status)) {
      ledger.add('valid-refused', exchange, `${edit.what} is valid, but got ${ledger.quote(exchange)}.`, {
        key: edit.what,
      })
    }
    if (record.throttled) return
    if (!isSafe(operation.method) && (wasAccepted(exchange) || exchange.status >= 500))
      trial = await trialOf(run, operation, style)
  }
}

function merged<Body extends { value: unknown } | undefined>(first: Body, second: Body): Body {
  const merge = (a: unknown, b: unknown): unknown => {
    if (Array.isArray(a) && Array.isArray(b)) return a.length > 0 ? [merge(a[0], b[0]), ...a.slice(1)] : b
    if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a ?? b ?? a
    const [left, right] = [new Map(Object.entries(a)), new Map(Object.entries(b))]
    return Object.fromEntries(
      [...new Set([...left.keys(), ...right.keys()])].map((name) => [
        name,
        merge(left.get(name), right.get(name)) ?? null,
      ]),
    )
  }
  return first && { ...first, value: merge(first.value, second?.value) }
}

/** The style with the fewest members that the operation accepts, which keeps each `curl` line short. */
async function smallestStyle(run: Run, operation: Operation): Promise<Style> {
  const { style, accepted } = run.recordOf(operation)
  const [known] = stylesFor(run.contract, operation, style) as [Style]
  if (!accepted || !operation.body) return known
  const candidates = [{ ...known, ...MINIMAL, examples: known.examples }, known, style as Style]
  for (const candidate of candidates) {
    const exchange = await (await trialOf(run, operation, candidate))?.send({
      what: 'a valid request with few fields',
    })
    if (exchange && wasAccepted(exchange)) return candidate
  }
  return known
}

function refuse(run: Run, exchange: Exchange, isAdvice = false): void {
  if (exchange.status > 0 && exchange.status !== 429) run.recordOf(exchange.operation).refusals.add(exchange.status)
  if (!succeeded(exchange)) return
  const what = nameOf(exchange)
  run.ledger.add(isAdvice ? 'loosely-accepted' : 'invalid-accepted', exchange, `${what} got ${exchange.status}.`, {
    key: what,
  })
}

/** Sends a body that cannot be read, and one of a type that is not declared. */
export const unreadableBodies: Probe = async (run, operation) => {
  const json = operation.body?.content.find(({ kind }) => kind === 'json')
  if (!json) return
  const style = { ...(stylesFor(run.contract, operation, run.recordOf(operation).style)[0] as Style), media: json }
  const broken = await (await trialOf(run, operation, style))?.send({
    what: 'a body that is not JSON',
    provokes: true,
    body: '{"a":',
  })
  if (broken) refuse(run, broken)
  if (operation.body?.content.some(({ type }) => type.includes('*'))) return
  const headers = { 'content-type': 'application/x-unknown' }
  const alien = await (await trialOf(run, operation, style))?.send({
    what: 'a body of an undeclared media type',
    provokes: true,
    headers,
  })
  if (alien) refuse(run, alien, true)
}

/** Valid requests with no example in them, which reach the other branches of unions and differ with the seed. */
export const inventedValues: Probe = async (run, operation) => {
  const { accepted, style } = run.recordOf(operation)
  const hasValues = !!operation.body || operation.parameters.some((parameter) => parameter.in === 'query')
  for (let count = 0; accepted && hasValues && operation.method !== 'DELETE' && count < INVENTIONS; count++) {
    const trial = await trialOf(run, operation, { ...style, ...INVENTED, options: count === 0 || !operation.body })
    await trial?.send({ what: 'a valid request with made-up values', provokes: true })
  }
}

/** Asks for a resource that is not there. */
export const unknownAddress: Probe = async (run, operation) => {
  // A PUT would make one, and a write to a small range of ids could still hit somebody's record.
  const subject = isSafe(operation.method) ? await guess(run, operation, true) : undefined
  const request = subject && (await requestFor(run, operation, subject))
  if (request) await run.caller.send(operation, request, { what: 'a request for an unknown id', provokes: true })
}
