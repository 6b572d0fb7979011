import type { Operation } from '../contract/model.ts'
import { templateNames } from '../contract/path-template.ts'
import { isSweeping } from './chain/exercise.ts'
import { isCanned, isSafe } from './exchange.ts'
import type { OperationResult } from './report.ts'
import type { Run } from './run.ts'
import { needsCredentials } from './wire/credentials.ts'

/** `halted` is why the run ended early, if it did. */
export function resultOf(runs: Run[], operation: Operation, halted: string | undefined): OperationResult {
  const [run] = runs as [Run]
  const { id, method, path } = operation
  const isChosen = run.settings.chosen.includes(operation)
  const reason = isChosen ? whyNot(run, operation, halted) : undefined
  const failed = run.ledger.faults.some(({ operations }) => operations.includes(id))
  const result = failed ? 'failed' : !isChosen ? 'excluded' : reason ? 'unexercised' : 'passed'
  const requests = runs.reduce((sum, each) => sum + each.recordOf(operation).requests, 0)
  return { id, method, path, result, ...(reason && { reason: run.ledger.tidy(reason) }), requests }
}

/** Why an operation was not exercised, if it was not. */
function whyNot(run: Run, operation: Operation, halted: string | undefined): string | undefined {
  const { accepted, probed, refused, timeouts } = run.recordOf(operation)
  const resource = run.model.subjectOf(operation)
  if (accepted) return isCanned(accepted) ? "The response came from a mock's examples." : probed ? undefined : halted
  if (operation.method === 'TRACE') return 'TRACE is never sent, since it echoes credentials.'
  if (!isSafe(operation.method) && !run.settings.write) return 'It needs --write.'
  if (refused) {
    const answer = `A valid request got ${run.ledger.quote(refused)}.`
    if (refused.status === 429) return `${answer} Lift the rate limit, or raise --max-wait.`
    if (refused.status >= 500 || refused.status < 400 || refused.status === 405) return answer
    if ([401, 403].includes(refused.status) && (needsCredentials(operation) || !refused.sent.body)) {
      return `${answer} Give ${run.credentials.given ? 'other ' : ''}credentials with -H.`
    }
    return `${answer} Give values that work with --value.`
  }
  if (halted || timeouts > 0) return halted ?? 'It did not respond in time.'
  if (isSweeping(run, operation)) return 'It would delete or replace data that the run did not create.'
  if (resource && !isSafe(operation.method)) {
    return `The run could not create a ${resource.itemPath} to change. Name one that it may change: --value ${operation.id}.${templateNames(operation.path).at(-1)}=…`
  }
  return 'No valid request was found, or none got a response. Give values with --value.'
}
