import { siblingOf } from '../../contract/operations.ts'
import { templateKey } from '../../contract/path-template.ts'
import { hasValueInPath } from '../../contract/resources/paths.ts'
import { encodeRequest } from '../../samples/encode-request.ts'
import { addressOf, requestTo } from '../chain/addresses.ts'
import { guess, ROOT } from '../chain/supply.ts'
import { type Exchange, isCanned, succeeded } from '../exchange.ts'
import { type Probe, readingOf } from './probe.ts'

/** Sends a path the methods that it does not have. What a 405 must hold is judged wherever one turns up. */
export const otherMethods: Probe = async (run, operation) => {
  const { contract, model, ledger, settings } = run
  const key = templateKey(operation.path)
  if (settings.chosen.find(({ path }) => templateKey(path) === key) !== operation) return
  const { subject: known, accepted } = run.recordOf(operation)
  const subject = model.subjectOf(operation) ? (known ?? (await guess(run, operation, true))) : ROOT
  if (!subject || (hasValueInPath(operation) && !accepted)) return
  const isAsAccepted = accepted && (!known || hasValueInPath(operation))
  const request = requestTo(operation, isAsAccepted ? addressOf(operation, accepted.request) : subject.address)
  const url = new URL(settings.origin + settings.basePath + encodeRequest(contract, operation, request).url)
  const routes = run.routes.at(url)
  // A method that the contract hides may still work, so it is never DELETE, and never sent to someone else's record.
  const mayWrite = settings.write && (subject === ROOT || subject.origin === 'made')
  const write = mayWrite ? ['PATCH', 'POST'].find((method) => !routes.has(method)) : undefined

  for (const method of ['GET', 'OPTIONS', write ?? []].flat().filter((each) => !routes.has(each))) {
    const what = `${method}, which the path does not have,`
    const exchange = await run.caller.send(operation, request, { what, method, provokes: true })
    const allowed = exchange.headers.allow?.toUpperCase().split(/\s*,\s*/)
    const unlisted = [...routes.keys()].filter(
      (each) => siblingOf(contract, operation, each) && allowed && !allowed.includes(each),
    )
    if (exchange.status === 405 && unlisted.length > 0) {
      ledger.add('incomplete-allow', exchange, `The Allow header of a 405 leaves out ${unlisted.join(', ')}.`, {
        key: '',
      })
    }
    if (method !== 'OPTIONS' && succeeded(exchange)) ledger.add('undeclared-method', exchange, `${what} succeeded.`)
  }
}

/** HEAD is GET without the body (RFC 9110, 9.3.2). */
export const head: Probe = async (run, operation) => {
  const { ledger } = run
  const declared = siblingOf(run.contract, operation, 'HEAD')
  const reading = declared && run.settings.excluded.has(declared) ? undefined : await readingOf(run, operation)
  if (!reading || isCanned(reading.first)) return
  const { first: get } = reading
  const call = { what: 'HEAD', method: 'HEAD', provokes: true }
  const answer = await reading.send(call)
  if (answer.status === 405 || answer.status === 501) {
    return ledger.add('head-unsupported', answer, `HEAD returns ${answer.status} where GET succeeds.`)
  }
  if ([0, 429].includes(answer.status) || answer.status >= 500 || differences(get, answer).length === 0) return
  // What changes from one request to the next says nothing about HEAD.
  const gets = [await reading.send(), await reading.send()]
  const again = await reading.send(call)
  const lasting = differences(get, answer).filter(
    (name) =>
      fieldOf(again, name) === fieldOf(answer, name) &&
      gets.every((each) => fieldOf(each, name) === fieldOf(get, name)),
  )
  for (const name of lasting) {
    const message = `The ${name} of HEAD is ${fieldOf(answer, name) ?? 'missing'}, and that of GET is ${fieldOf(get, name)}.`
    const isDemanded = name === 'status' || name === 'content-length'
    ledger.add(isDemanded ? 'head-differs' : 'head-headers-differ', answer, message, { key: name, after: [get] })
  }
}

function fieldOf({ status, headers, sent, bytes }: Exchange, name: string): string | undefined {
  if (name === 'status') return String(status)
  const isCounted = name === 'content-length' && sent.method === 'GET' && !headers['content-encoding']
  return isCounted ? String(bytes.length) : headers[name]
}

function differences(get: Exchange, head: Exchange): string[] {
  if (head.status !== get.status) return ['status']
  // HEAD may leave out what is known only once the body is made.
  const optional = ['content-length', 'etag'].filter((name) => head.headers[name] !== undefined)
  return [...optional, 'content-type', 'cache-control', 'last-modified'].filter(
    (name) => fieldOf(get, name) !== undefined && fieldOf(get, name) !== fieldOf(head, name),
  )
}
