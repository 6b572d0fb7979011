import { SetupError } from '../contract/findings.ts'
import type { Contract, Operation } from '../contract/model.ts'
import { templateNames } from '../contract/path-template.ts'
import { Halt, HttpCaller } from './caller.ts'
import { cleanUp, leftBehind } from './chain/clean-up.ts'
import { exercise, exerciseInOtherStates } from './chain/exercise.ts'
import { givenFor } from './chain/given-instances.ts'
import { changesOf } from './changes.ts'
import { isSafe } from './exchange.ts'
import { Isolation } from './isolation/isolation.ts'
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
import { Files } from './requests/files.ts'
import { GivenValues } from './requests/given.ts'
import { resultOf } from './results.ts'
import { Run } from './run.ts'
import { type RunOptions, readSettings } from './settings.ts'
import { isOnOwnAccount } from './users/account-operations.ts'
import { isSameAccount, User } from './users/user.ts'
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

/** Signs in, exercises each operation, probes each, and deletes what that made. */
export async function runSuite(contract: Contract, options: RunOptions): Promise<CheckReport> {
  const settings = readSettings(contract, options)
  const files = new Files()
  const given = new GivenValues(contract, options.values ?? {}, files)
  const run = new Run({ contract, settings, files, given }, (each) => new HttpCaller(each))
  const other = settings.otherUser && run.forOtherUser(settings.otherUser)
  const isolation = other && new Isolation({ owner: run, other })
  const runs = other ? [run, other] : [run]
  const users = runs.map((each) => new User(each))
  const { ledger } = run

  const accounts: string[] = []
  let outcome: Outcome
  try {
    await enter(users, isolation)
    outcome = await test(users, isolation, options)
  } finally {
    for (const user of users.toReversed()) await untilHalted(async () => void accounts.push(...(await user.leave())))
  }

  const operations = contract.operations.map((operation) => resultOf(runs, operation, outcome.halted))
  const verdicts = contract.operations.flatMap((operation) => {
    const verdict = isolation?.verdictOf(operation)
    return verdict ? { id: operation.id, ...verdict } : []
  })
  const complete =
    operations.every(({ result }) => result !== 'unexercised') && verdicts.every(({ result }) => result !== 'untested')
  const errors = [...outcome.errors, isolation?.problem].flatMap((error) => (error ? ledger.tidy(error) : []))
  return {
    ok: ledger.faults.length === 0 && errors.length === 0 && (complete || !options.requireAll),
    title: contract.title,
    url: settings.origin + settings.basePath,
    seed: settings.seed,
    requests: requestsOf(runs),
    faults: ledger.faults,
    warnings: ledger.warnings,
    errors,
    operations,
    ...(isolation && { isolation: verdicts }),
    maturity: maturityOf(run),
    leftBehind: [...runs.flatMap(leftBehind), ...accounts],
    changed: changesOf(run),
  }
}

/** Rejects unless each user is signed in, and the two are not one. */
async function enter(users: User[], isolation: Isolation | undefined): Promise<void> {
  const [first, second] = users as [User, User?]
  for (const user of users) {
    const { signIn, register } = user.run.settings
    await user.enter(first.run)
    if (signIn || register || second) await user.findAccount()
    if (user === first) user.protectSignIn()
  }
  await isolation?.requireAccepted()
  if (second && isSameAccount(first.profile, second.profile)) {
    throw new SetupError("The second user's credentials are for the first user's account. Give another user's.")
  }
}

interface Outcome {
  /** Why the run ended early, if it did. */
  halted: string | undefined
  errors: (string | undefined)[]
}

async function test(users: User[], isolation: Isolation | undefined, options: RunOptions): Promise<Outcome> {
  const runs = users.map((user) => user.run)
  const [run] = runs as [Run]
  const { ledger, settings } = run
  const callable = inOrder(
    settings.chosen.filter(({ method }) => METHOD_ORDER.includes(method) && (settings.write || isSafe(method))),
  )
  const last = callable.filter((operation) => isFinal(run, operation))
  const first = callable.filter((operation) => !last.includes(operation))

  const progress = { done: 0, total: Math.max(1, 2 * callable.length), operation: '' }
  for (const { caller } of runs) {
    caller.signal = options.signal
    caller.onRequest = () =>
      options.onProgress?.({ ...progress, requests: requestsOf(runs), faults: ledger.faults.length })
  }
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
    // Before the probes, which fill the lists and use up rate limits.
    await isolation?.run(callable, ({ id }) => Object.assign(progress, { operation: id }))
    await each(first, probe)
    for (const operation of settings.chosen) await otherMethods(run, operation)
  })
  for (const each of runs.toReversed()) {
    each.caller.signal = undefined
    await untilHalted(() => cleanUp(each))
  }
  // What comes last may end the account, and then it is no error that its token cannot be renewed.
  const errors = users.map((user) => user.lost)
  const made = run.instances.made.length
  for (const operation of halted || options.signal?.aborted ? [] : last) {
    halted ??= await untilHalted(() => each([operation], exercise).then(() => each([operation], probe)))
  }
  if (run.instances.made.length > made) await untilHalted(() => cleanUp(run))
  options.signal?.throwIfAborted()
  return { halted, errors }
}

function requestsOf(runs: Run[]): number {
  return runs.reduce((sum, { caller }) => sum + caller.requests, 0)
}

/** Whether it may take what other operations need, such as the run's own credentials. Then it waits until they are done. */
function isFinal(run: Run, operation: Operation): boolean {
  const { id, method, path } = operation
  if (path.includes('{') && !givenFor(run, operation)) return false
  if (run.caller.renewer && !isSafe(method) && isOnOwnAccount(operation)) return true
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
