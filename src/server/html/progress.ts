import { asText, isObject, valueAt } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { plainName } from '../../contract/resources/collections.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import { readsJob } from '../../contract/resources/jobs.ts'
import type { Answer } from '../stages/answer.ts'
import { parseHttpDate } from '../stages/entity-tags.ts'

const RUNNING = /^(accepted|queued|pending|waiting|notstarted|started|starting|running|processing|inprogress)$/
const OVER = /^(done|finished|completed?|succeeded|success(ful)?|failed|failure|error|cancell?ed|aborted|expired)$/
/** The fields of a 202 that only say where its job is. */
const ABOUT_THE_JOB =
  /^((job|task|operation|request|status)?(id|ur[il])|(created|started)at|status|state|progress|message|href|location|links)$/
/** In seconds. */
const USUAL_WAIT = 2
const LONGEST_WAIT = 3600

/** The seconds until the page of a running job should be read again. None for any other page. */
export function waitFor(
  contract: Contract,
  operation: Operation,
  { status, headers, data }: Answer,
): number | undefined {
  if (operation.method !== 'GET' || status >= 300) return undefined
  const record = valueAt(data, resourcesOf(contract).responseOf(operation)?.wrapper ?? [])
  const state = plainName(asText(valueAt(record, ['status']) ?? valueAt(record, ['state'])) ?? '')
  const given = headers?.['retry-after']?.toString()
  const isRunning = status === 202 || given !== undefined || (RUNNING.test(state) && readsJob(contract, operation))
  if (!isRunning || OVER.test(state)) return undefined
  const seconds = /^\d+$/.test(given ?? '') ? Number(given) : ((parseHttpDate(given ?? '') ?? NaN) - Date.now()) / 1000
  return Number.isNaN(seconds) ? USUAL_WAIT : Math.min(Math.max(1, Math.ceil(seconds)), LONGEST_WAIT)
}

/** Whether a 202 has nothing to show that its job's own page would not. */
export function onlyNamesJob({ status, data }: Answer): boolean {
  return status === 202 && isObject(data) && Object.keys(data).every((key) => ABOUT_THE_JOB.test(plainName(key)))
}
