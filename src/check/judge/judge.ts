import { responseFor } from '../../contract/operations.ts'
import { type Exchange, isSafe, nameOf, succeeded } from '../exchange.ts'
import type { Run } from '../run.ts'
import { judgeContent } from './content.ts'
import { judgeDeclaredHeaders, judgeProtocol } from './headers.ts'

/** HTTP's own answers to what a probe does. No contract needs to list them. */
const OF_THE_PROTOCOL = [304, 405, 406, 411, 412, 413, 414, 415, 428, 431]
/** Refusals that a contract should list, but that show no defect in a server. */
const USUAL_REFUSALS = [400, 401, 403, 404, 409, 410, 422]

const FAILURES: Record<string, string> = {
  timeout: 'got no complete response in time',
  ECONNRESET: 'had its connection cut',
  ECONNREFUSED: 'found that the server had stopped',
}

/** What holds for every answer, whatever the request was for. */
export function judge(run: Run, exchange: Exchange, malformed: Error | undefined): void {
  const { ledger } = run
  const { operation, status, failure, call } = exchange
  if (failure) {
    const fate = FAILURES[failure] ?? `got a malformed response (${failure})`
    ledger.add('no-answer', exchange, `${nameOf(exchange)} ${fate}.`, { key: `${operation.id} ${failure}` })
  } else if (status >= 500) {
    // 501 is the right answer to a method that a server does not know (RFC 9110, 15.6.2).
    if (status === 501 && call.method) return
    const message = `${nameOf(exchange)} got ${ledger.quote(exchange)}.`
    // One operation that crashes on many requests has one fault, and so have many that crash on the same.
    const key = [`${operation.id} ${status}`, ...(call.what && call.provokes ? [`${call.what} ${status}`] : [])]
    ledger.add('server-error', exchange, message, { key })
  } else if (status === 429) {
    const message = 'A rate limit cut the tests short. Lift it for the run, or raise --max-wait.'
    ledger.add('rate-limited', exchange, message)
  } else {
    judgeProtocol(run, exchange)
    if (!exchange.described || !judgeStatus(run, exchange)) return
    judgeDeclaredHeaders(run, exchange)
    judgeContent(run, exchange, malformed)
  }
}

/** Gives whether the contract describes this answer. */
function judgeStatus(run: Run, exchange: Exchange): boolean {
  const { operation, status, call } = exchange
  const { ledger } = run
  const declared = responseFor(operation, status)
  const key = `${operation.id} ${status}`
  if (status === 304 && call.provokes) return false
  if (declared?.status === String(status)) return true
  if (isUnrouted(exchange)) {
    const { basePath } = run.contract
    const hint = run.settings.basePath.endsWith(basePath) ? '' : ` Does the URL lack the base path, ${basePath}?`
    ledger.add(
      'missing-operation',
      exchange,
      `The server does not implement this operation: it returned ${status}.${hint}`,
    )
    return false
  }
  if (operation.responses.length === 0) return false
  // Beside a declared success, `default` stands for the errors.
  const onlyErrors = declared?.status === 'default' && operation.responses.some((each) => each.status.startsWith('2'))
  if (declared && !(onlyErrors && succeeded(exchange))) return !(declared.status === 'default' && isRedirect(status))
  if (call.provokes && (OF_THE_PROTOCOL.includes(status) || isRedirect(status))) return false
  if (isExcused(exchange)) {
    const message = `The contract does not list ${status}, which was the response to ${nameOf(exchange)}.`
    ledger.add('undeclared-refusal', exchange, message, { key: String(status) })
  } else {
    const listed = operation.responses.map((response) => response.status).join(', ')
    const answer = ledger.quote(exchange)
    ledger.add('undeclared-status', exchange, `${nameOf(exchange)} got ${answer}. Declared: ${listed}.`, {
      key,
    })
  }
  return false
}

function isRedirect(status: number): boolean {
  return status >= 300 && status < 400
}

/** With nothing in a request that could be missing, a 404 is about the route itself. */
function isUnrouted({ status, call, operation, request, sent }: Exchange): boolean {
  if (call.provokes || call.guessed || !request) return false
  const isBare = !operation.path.includes('{') && !sent.target.includes('?') && isSafe(sent.method)
  return status === 405 || (status === 404 && isBare)
}

/** Whether the run itself brought about a refusal: on purpose, by its credentials, or by the values that it made up. */
function isExcused({ status, call, request, sent }: Exchange): boolean {
  if (call.provokes) return USUAL_REFUSALS.includes(status)
  if (status === 401 || status === 403) return true
  if (status === 404 || status === 410) return !!call.guessed
  const hasValues = !!sent.body || Object.keys({ ...request?.query, ...request?.header, ...request?.cookie }).length > 0
  return [400, 413, 414, 431].includes(status) && (hasValues || !!call.guessed)
}
