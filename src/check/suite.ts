import type { Contract, Operation } from '../contract/model.ts'
import { templateNames } from '../contract/path-template.ts'
import { Halt, HttpCaller } from './caller.ts'
import { cleanUp, leftBehind } from './chain/clean-up.ts'
import { exercise, exerciseInOtherStates } from './chain/exercise.ts'
import { givenFor } from './chain/given-instances.ts'
import { isSafe } from './exchange.ts'
import { maturityOf } from './maturity.ts'
import { notModified, preconditions } from './probes/conditional.ts'
import { constraints, inventedValues, unknownAddress, unreadableBodies } from './probes/constraints.ts'
import { idempotency } from './probes/idempotency.ts'
import { created, deleted, updated } from './probes/lifecycle.ts'
import { links } from './probes/links.ts'
import { head, otherMethods } from './probes/methods.ts'
import { requestTypes, responseTypes } from './probes/negotiation.ts'
import { paging } from './probes/paging.ts'
import type { Probe } from './probes/probe.ts'
import { security } from './probes/security.ts'
import type { CheckReport } from './report.ts'
import { resultOf } from './results.ts'
import { Run } from './run.ts'
import type { RunOptions } from './settings.ts'
import { SIGNS_OUT } from './wire/credentials.ts'

/** The many requests of `constraints` come last, so that a rate limit cuts those short and not the others. */
const PROBES: Probe[] = [
  security,
  created,
  updated,
  deleted,
  preconditions,
  idempotency,
  notModified,
  head,
  links,
  paging,
  responseTypes,
  requestTypes,
  unknownAddress,
  unreadableBodies,
  inventedValues,
  constraints,
]
const METHOD_ORDER = ['GET', 'HEAD', 'OPTIONS', 'POST', 'PUT', 'PATCH', 'DELETE']

/** Exercises each operation, probes each, and deletes what that made. */
export async function runSuite(contract: Contract, options: RunOptions): Promise<CheckReport> {
  const run = new Run(contract, options, (each) => new HttpCaller(each))
  const { caller, ledger, settings } = run
  const callable = inOrder(
    settings.chosen.filter(({ method }) => METHOD_ORDER.includes(method) && (settings.write || isSafe(method))),
  )
  const last = callable.filter((operation) => isFinal(run, operation))
  const first = callable.filter((operation) => !last.includes(operation))

  const progress = { done: 0, total: Math.max(1, 2 * callable.length), operation: '' }
  caller.signal = options.signal
  caller.onRequest = () =>
    options.onProgress?.({ ...progress, requests: caller.requests, faults: ledger.faults.length })
  async function each(operations: Operation[], work: Probe): Promise<void> {
    for (const operation of operations) {
      progress.operation = operation.id
      await work(run, operation)
      progress.done++
    }
  }

  let halted = await untilHalted(async () => {
    await each(first, exercise)
    if (settings.write) await exerciseInOtherStates(run, first)
    await each(first, probe)
    for (const operation of settings.chosen) await otherMethods(run, operation)
  })
  caller.signal = undefined
  await untilHalted(() => cleanUp(run))
  options.signal?.throwIfAborted()
  const made = run.instances.made.length
  for (const operation of halted ? [] : last) {
    halted ??= await untilHalted(() => each([operation], exercise).then(() => each([operation], probe)))
  }
  if (run.instances.made.length > made) await untilHalted(() => cleanUp(run))

  const operations = contract.operations.map((operation) => resultOf(run, operation, halted))
  const complete = !options.requireAll || operations.every(({ result }) => result !== 'unexercised')
  return {
    ok: ledger.faults.length === 0 && complete,
    title: contract.title,
    url: settings.origin + settings.basePath,
    seed: settings.seed,
    requests: caller.requests,
    faults: ledger.faults,
    warnings: ledger.warnings,
    operations,
    maturity: maturityOf(run),
    leftBehind: leftBehind(run),
  }
}

/** Whether it may take what other operations need, such as the run's own credentials. Then it waits until they are done. */
function isFinal(run: Run, operation: Operation): boolean {
  const { id, method, path } = operation
  if (path.includes('{') && !givenFor(run, operation)) return false
  return method === 'DELETE' || SIGNS_OUT.test(id + path) || (!isSafe(method) && /password/i.test(id + path))
}

async function probe(run: Run, operation: Operation): Promise<void> {
  const record = run.recordOf(operation)
  // Where the door is shut, every other probe would get the same answer.
  const isShut = !record.accepted && [401, 403, 405, 501].includes(record.refused?.status ?? 0)
  for (const each of isShut ? [security] : PROBES) await each(run, operation)
  record.probed = true
}

/** Collections before their items, and reads before writes, so that what was there before is known as such. */
function inOrder(operations: Operation[]): Operation[] {
  const rank = ({ path, method }: Operation): number => templateNames(path).length * 10 + METHOD_ORDER.indexOf(method)
  return operations.toSorted((a, b) => rank(a) - rank(b))
}

async function untilHalted(work: () => Promise<void>): Promise<string | undefined> {
  try {
    await work()
    return undefined
  } catch (error) {
    if (error instanceof Halt) return error.message
    throw error
  }
}
