import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Operation } from '../../contract/model.ts'
import type { Resource } from '../../contract/resources/model.ts'
import type { SampleRequest } from '../../samples/request.ts'
import { prepared } from '../chain/exercise.ts'
import type { Instance } from '../chain/instance.ts'
import { addsItem, itemsAt } from '../chain/items.ts'
import { ROOT, requestFor, wasAccepted } from '../chain/supply.ts'
import { type Exchange, isMissing } from '../exchange.ts'
import { referencedResource } from '../requests/compose.ts'
import { fieldsOf, isPlain } from '../requests/fields.ts'
import { INVENTED, type Style } from '../requests/styles.ts'
import type { Run } from '../run.ts'
import { holdsAccounts } from '../users/account-operations.ts'
import { leavesOf, shows } from './likeness.ts'
import {
  type Approach,
  acceptsAnyAddress,
  approached,
  expose,
  hasTwin,
  ISOLATED,
  isPrivate,
  type Pair,
  untested,
  type Verdict,
  verdictOnRefusal,
} from './pair.ts'
import { NOTHING_MADE } from './reads.ts'
import { differences, PRESENCE, type Snapshot, snapshotOf } from './snapshot.ts'

/** A queue or a read replica may show a write this much later. */
const LAG = 500

/** The resource that a write with no id in its path names elsewhere, as `PUT /notes` and `POST /comments` do. */
export function namedResource(run: Run, operation: Operation): Resource | undefined {
  const { request } = run.recordOf(operation).accepted ?? {}
  const named = (request ? fieldsOf(run.contract, operation, request) : [])
    .filter(({ value }) => isPlain(value))
    .flatMap((field) => referencedResource(run, operation, field) ?? [])
  const own = addsItem(run.contract, operation) ? undefined : itemsAt(run.contract, operation)
  // To name a user, as the recipient of a message, is not to reach that user's data.
  return named.find((each) => each === own) ?? named.find((each) => isPrivate(each) && !holdsAccounts(each))
}

/** Sends a write to a new item of the first user's as the second, and judges it by what became of the item. */
export async function writeAsOther(
  pair: Pair,
  operation: Operation,
  resource: Resource,
  approach: Approach,
): Promise<Verdict> {
  const first = await tryWrite(pair, operation, resource, approach)
  if (first.effect !== 'invisible' || !['PUT', 'PATCH'].includes(operation.method)) return first.verdict()
  // The contract's examples may be the values that the item has already.
  const second = await tryWrite(pair, operation, resource, approach, INVENTED)
  return (second.effect === 'visible' ? second : first).verdict()
}

interface Outcome {
  /** Whether it is known what the request does to the item. */
  effect?: 'visible' | 'invisible'
  verdict(): Verdict | Promise<Verdict>
}

async function tryWrite(
  pair: Pair,
  operation: Operation,
  resource: Resource,
  approach: Approach,
  style?: Style,
): Promise<Outcome> {
  const { owner, other } = pair
  const trial = await trialOn(owner, operation, resource, approach, style)
  if (!trial) return { verdict: () => untested(NOTHING_MADE) }
  const { subject, target, request, crossed } = trial
  if (await hasTwin(pair, subject, target)) {
    return { verdict: () => untested('The second user has a record of their own at the same address.') }
  }
  const look = (): Promise<Snapshot> => snapshotOf(owner, operation, subject)
  const [earlier, before] = [await look(), await look()]
  const restless = new Set(differences(earlier, before))
  const changesIn = (after: Snapshot): string[] => differences(before, after).filter((place) => !restless.has(place))

  const started = Date.now()
  const response = await other.caller.send(operation, crossed)
  const accepted = wasAccepted(response)
  const exposed = (finding: string, code: 'other-user-read' | 'other-user-write' = 'other-user-write'): Outcome => ({
    effect: 'visible',
    verdict: () => expose(pair, code, response, finding),
  })
  const whose = `the first user's ${resource.name}${approach.phrase}`
  let after = await look()
  if (accepted && changesIn(after).length === 0) after = await sleep(LAG).then(look)
  if (changesIn(after).length > 0) {
    for (const place of await driftOf(owner, operation, resource, Date.now() - started)) restless.add(place)
  }
  if (changesIn(after).length > 0) {
    subject.gone = changesIn(after).includes(PRESENCE)
    const done = `The second user ${subject.gone ? 'deleted' : 'changed'} ${whose}`
    return exposed(accepted ? `${done}.` : `${done}, although the response was ${response.status}.`)
  }
  const sent = fieldsOf(owner.contract, operation, crossed)
    .map(({ value }) => value)
    .filter(isPlain)
  if (isPrivate(resource) && shows(response, subject, sent)) {
    return exposed(`The ${response.status} to the second user's write shows ${whose}.`, 'other-user-read')
  }
  if (operation.method === 'PUT' && response.status === 201) other.instances.claim(resource, target.address, response)
  const succeededOn = `The second user's request on ${whose} got ${response.status}.`
  if (operation.method === 'POST' && response.status === 201 && refersTo(response, subject)) return exposed(succeededOn)

  // The same request from the first user shows whether it was valid, and what it would have done.
  const replay = await owner.caller.send(operation, withNewKey(request), { guessed: true, provokes: true })
  const worked = wasAccepted(replay)
  if (
    operation === resource.delete &&
    isMissing(replay) &&
    !after.has(PRESENCE) &&
    owner.recordOf(operation).accepted
  ) {
    subject.gone = true
    return exposed(`The second user deleted ${whose}. The response was ${response.status}.`)
  }
  const effect = worked && changesIn(await look()).length > 0 ? 'visible' : 'invisible'
  if (!accepted) return { effect, verdict: () => verdictOnRefusal(pair, response, worked) }
  // A job that was accepted may still run.
  if ((effect === 'visible' && response.status !== 202) || response.status === 201)
    return { effect, verdict: () => ISOLATED }
  const verdict = async (): Promise<Verdict> =>
    (await acceptsAnyAddress(pair, operation, withNewKey(crossed)))
      ? untested('It accepts any id, and no read shows what it does.')
      : exposed(succeededOn).verdict()
  return { effect, verdict }
}

/** A new item in the state that the operation needs, with a valid request to it, and that request as it is approached. */
async function trialOn(
  owner: Run,
  operation: Operation,
  resource: Resource,
  approach: Approach,
  style: Style | undefined,
) {
  const { fixtures } = owner.instances
  const subject = await prepared(owner, resource, owner.recordOf(operation).steps)
  if (!subject) return undefined
  if (owner.model.subjectOf(operation)) {
    const target = approached(approach, subject)
    const request = await requestFor(owner, operation, subject, style)
    const crossed =
      request && target.address.join() !== subject.address.join()
        ? await requestFor(owner, operation, target, style)
        : request
    // Only the item's true address gives its ETag.
    return request && crossed && { subject, target, request, crossed: { ...crossed, header: request.header } }
  }
  // A field that refers to a resource is given its fixture.
  const usual = fixtures.get(resource)
  fixtures.set(resource, subject)
  const request = await requestFor(owner, operation, ROOT, style)
  if (usual) fixtures.set(resource, usual)
  else fixtures.delete(resource)
  const id = String(subject.address.at(-1))
  const names =
    request &&
    fieldsOf(owner.contract, operation, request).some(
      (field) => String(field.value) === id && referencedResource(owner, operation, field) === resource,
    )
  return names ? { subject, target: subject, request, crossed: request } : undefined
}

/** The places in which a new item changes by itself within some time, as the status of a job does. */
async function driftOf(owner: Run, operation: Operation, resource: Resource, time: number): Promise<string[]> {
  const control = await prepared(owner, resource, owner.recordOf(operation).steps)
  if (!control) return []
  const look = (): Promise<Snapshot> => snapshotOf(owner, operation, control)
  const [first, second] = [await look(), await look()]
  await sleep(time)
  return [...differences(first, second), ...differences(second, await look())]
}

/** A server may ignore an id in a body, and create the record under the user's own parent. */
function refersTo({ operation, data }: Exchange, { address }: Instance): boolean {
  if (operation.path.includes('{') || data === undefined) return true
  return [...leavesOf(data)].some(([path, value]) => path !== '/id' && String(value) === String(address.at(-1)))
}

function withNewKey(request: SampleRequest): SampleRequest {
  const { header } = request
  return 'idempotency-key' in header ? { ...request, header: { ...header, 'idempotency-key': randomUUID() } } : request
}
