import type { Media, Operation } from '../../contract/model.ts'
import type { SampleRequest } from '../../samples/request.ts'
import { settle, subjectFor } from '../chain/exercise.ts'
import type { Instance } from '../chain/instance.ts'
import { requestFor } from '../chain/supply.ts'
import type { Call, Exchange } from '../exchange.ts'
import type { Style } from '../requests/styles.ts'
import type { Run } from '../run.ts'

/** One kind of test, on one operation. It does nothing where it does not apply. */
export type Probe = (run: Run, operation: Operation) => Promise<void>

/** A request that the operation would accept, ready to be sent as it is or changed. */
export interface Trial {
  subject: Instance
  request: SampleRequest
  send(call?: Call, request?: SampleRequest): Promise<Exchange>
}

export async function trialOf(
  run: Run,
  operation: Operation,
  style?: Style & { media?: Media },
): Promise<Trial | undefined> {
  const record = run.recordOf(operation)
  if (record.throttled) return undefined
  const subject = await subjectFor(run, operation)
  const valid = subject && (await requestFor(run, operation, subject, style))
  if (!subject || !valid) return undefined
  const guessed = operation.path.includes('{') && (!record.accepted || subject.origin !== 'made')
  return {
    subject,
    request: valid,
    async send(call = {}, request = valid) {
      const exchange = await run.caller.send(operation, request, { guessed, ...call })
      if (!call.method) settle(run, operation, subject, exchange)
      return exchange
    },
  }
}

/** A trial of a GET that is known to work, with its answer. */
export async function readingOf(run: Run, operation: Operation): Promise<(Trial & { first: Exchange }) | undefined> {
  const { accepted } = run.recordOf(operation)
  const trial = operation.method === 'GET' && accepted && !accepted.partial ? await trialOf(run, operation) : undefined
  const first = await trial?.send()
  return trial && first?.status === 200 ? { ...trial, first } : undefined
}
