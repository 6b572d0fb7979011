import { SetupError } from '../../contract/findings.ts'
import type { Operation } from '../../contract/model.ts'
import { cleanUp } from '../chain/clean-up.ts'
import { listOf } from '../chain/items.ts'
import { attempt, ROOT } from '../chain/supply.ts'
import { isLookup } from '../changes.ts'
import { isCanned, isSafe, succeeded } from '../exchange.ts'
import type { Run } from '../run.ts'
import { isForAnyUser, isOnOwnAccount, witnessesOf } from '../users/account-operations.ts'
import { plainRequest } from '../users/requests.ts'
import { refusalIn } from '../users/sign-in.ts'
import { needsCredentials } from '../wire/credentials.ts'
import { listAsOther } from './lists.ts'
import {
  type Approach,
  approachesThroughOwnParents,
  DIRECT,
  isOpen,
  type Pair,
  untested,
  type Verdict,
} from './pair.ts'
import { readAsOther, scanAsOther } from './reads.ts'
import { namedResource, writeAsOther } from './writes.ts'

const NOT_ACCEPTED =
  "No secured operation accepted the second user's credentials, so the rejection of their requests does not prove that access is restricted."
const NO_LONGER_ACCEPTED =
  "The second user's credentials stopped working during the run, so the rejection of their requests does not prove that access is restricted."
const NOTHING_TESTED =
  'No operation could be tested with the second user. It needs a secured operation on a record that the first user can create.'

type Test = (approach: Approach) => Promise<Verdict | undefined>

/** Tests that the second user cannot reach what the first user created. */
export class Isolation {
  readonly #pair: Pair
  readonly #verdicts = new Map<Operation, Verdict>()
  /** Why the verdicts prove nothing. It holds until the tests have run to their end. */
  #problem: string | undefined = 'The run ended before the tests with the second user did.'

  constructor(pair: Pair) {
    this.#pair = pair
  }

  /** Stops a run before it writes, if the second user's credentials are plainly wrong. */
  async requireAccepted(): Promise<void> {
    const { other } = this.#pair
    const responses = []
    for (const witness of witnessesOf(other)) {
      const response = await other.caller.sendUnjudged(witness, plainRequest(other, witness))
      if (response.status !== 401) return
      responses.push(response)
    }
    const first = responses.find(({ operation }) => isForAnyUser(operation))
    if (first)
      throw new SetupError(
        `The second user's credentials are refused: ${first.operation.id} ${refusalIn(other, first)}`,
      )
  }

  async run(operations: Operation[], onStart: (operation: Operation) => void): Promise<void> {
    const { owner } = this.#pair
    if (!(await this.#isAccepted())) {
      this.#problem = NOT_ACCEPTED
      return
    }
    const tests = new Map<Operation, Test>()
    for (const operation of operations) {
      const test = this.#testOf(operation)
      if (!test) continue
      if (!isOpen(operation)) tests.set(operation, test)
      else if (operation.path.includes('{') || owner.model.containerOf(operation)) {
        this.#verdicts.set(operation, { result: needsCredentials(operation) ? 'shared' : 'public' })
      }
    }
    for (const [operation, test] of tests) {
      onStart(operation)
      const { accepted } = owner.recordOf(operation)
      const verdict =
        accepted && isCanned(accepted) ? untested("The response came from a mock's examples.") : await test(DIRECT)
      if (verdict) this.#verdicts.set(operation, verdict)
    }
    // The second user creates records only now, so that none of them was mistaken for the first user's.
    for (const [operation, test] of tests) {
      if (this.#verdicts.get(operation)?.result !== 'isolated') continue
      onStart(operation)
      for (const approach of await approachesThroughOwnParents(this.#pair, owner.model.subjectOf(operation))) {
        const verdict = await test(approach)
        if (verdict?.result === 'exposed') this.#verdicts.set(operation, verdict)
      }
    }
    const isTested = [...this.#verdicts.values()].some(({ result }) => result === 'isolated' || result === 'exposed')
    this.#problem = !(await this.#isAccepted()) ? NO_LONGER_ACCEPTED : isTested ? undefined : NOTHING_TESTED
  }

  get problem(): string | undefined {
    return this.#problem
  }

  verdictOf(operation: Operation): Verdict | undefined {
    const verdict = this.#verdicts.get(operation)
    return verdict?.result === 'isolated' && this.#problem ? untested(this.#problem) : verdict
  }

  #testOf(operation: Operation): Test | undefined {
    const pair = this.#pair
    const { model, contract } = pair.owner
    const [subject, container] = [model.subjectOf(operation), model.containerOf(operation)]
    if (operation.method === 'OPTIONS') return undefined
    if (isSafe(operation.method) || isLookup(pair.owner, operation)) {
      const isList =
        operation.method === 'GET' && container && (operation === container.list || listOf(contract, operation))
      const isWhole =
        subject || (operation === container?.list && container.creates.length + container.operations.length > 0)
      if (isList && isWhole) return (approach) => listAsOther(pair, operation, container, approach)
      return subject ? (approach) => readAsOther(pair, operation, approach) : () => scanAsOther(pair, operation)
    }
    // The parameter of `POST /files/{folderId}` names no file.
    if (subject && subject === container && operation.method === 'POST') return undefined
    const resource = subject ?? namedResource(pair.owner, operation)
    return resource && ((approach) => writeAsOther(pair, operation, resource, approach))
  }

  /** Whether a secured operation accepts the second user. A 403 or a 404 may be how a server refuses a bad token. */
  async #isAccepted(): Promise<boolean> {
    const { owner, other } = this.#pair
    for (const witness of witnessesOf(other)) {
      const request = plainRequest(other, witness)
      const response = await other.caller.send(witness, request)
      if (!succeeded(response)) continue
      // A server may take a bad token for a guest, and give an empty list.
      const forged = await other.caller.sendUnjudged(witness, request, { as: 'impostor' })
      if (!succeeded(forged) || (isOnOwnAccount(witness) && !forged.bytes.equals(response.bytes))) return true
    }
    for (const create of creatorsOf(owner)) {
      if (!(await attempt(other, create, ROOT))) continue
      await cleanUp(other)
      return true
    }
    return false
  }
}

function creatorsOf(run: Run): Operation[] {
  const creates = run.model.resources.flatMap((resource) => resource.creates)
  return creates.filter((each) => !each.path.includes('{') && needsCredentials(each) && run.recordOf(each).accepted)
}
