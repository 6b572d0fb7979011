import type { Operation } from '../../contract/model.ts'
import { isOnItem } from '../../contract/resources/paths.ts'
import { subjectFor } from '../chain/exercise.ts'
import type { Instance } from '../chain/instance.ts'
import { itemsIn, listOf } from '../chain/items.ts'
import { fixture, ROOT, requestFor, wasAccepted } from '../chain/supply.ts'
import { type Exchange, succeeded } from '../exchange.ts'
import type { Run } from '../run.ts'
import { leavesOf, resembles, shows } from './likeness.ts'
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

export const NOTHING_MADE = 'The first user could not create a record to test it on.'

/** An item that is known to be the first user's, in a state in which the operation can read it. */
export async function ownSubject(owner: Run, operation: Operation): Promise<Instance | undefined> {
  const resource = owner.model.subjectOf(operation)
  if (!resource) return ROOT
  const usual = owner.accounts.get(resource) ?? (await subjectFor(owner, operation))
  return usual?.origin === 'made' || owner.accounts.has(resource) ? usual : fixture(owner, resource)
}

/** Reads one of the first user's items, or something below it, as the second user. */
export async function readAsOther(pair: Pair, operation: Operation, approach: Approach): Promise<Verdict> {
  const { owner, other } = pair
  const subject = await ownSubject(owner, operation)
  const target = subject && approached(approach, subject)
  const request = subject && (await requestFor(owner, operation, subject))
  const crossed = target && (await requestFor(owner, operation, target))
  if (!subject || !target || !request || !crossed) return untested(NOTHING_MADE)
  const own = await owner.caller.send(operation, request, { guessed: true })
  const seen = await other.caller.send(operation, { ...request, path: crossed.path })
  const exposed = (): Verdict => {
    const finding = `The second user read the first user's ${subject.resource?.name}${approach.phrase}, in a ${seen.status}.`
    return expose(pair, 'other-user-read', seen, finding)
  }
  if (subject.resource && isPrivate(subject.resource) && shows(seen, subject, target.address)) return exposed()
  // A redirect to a sign-in page is a refusal.
  const isGranted = succeeded(seen) || (wasAccepted(seen) && seen.status === own.status)
  if (!isGranted) return verdictOnRefusal(pair, seen, wasAccepted(own))

  const likeness = wasAccepted(own) ? compare(owner, own, seen, [...subject.address, ...target.address]) : 'unknown'
  if (likeness === 'same') return exposed()
  if (likeness === 'withheld' || (likeness === 'different' && isOnItem(operation))) return ISOLATED
  // What is left has nothing to compare, or differs at each request, as a signed URL does.
  if (await hasTwin(pair, subject, target)) return ISOLATED
  if (!(await acceptsAnyAddress(pair, operation, request))) return exposed()
  return likeness === 'different' ? ISOLATED : untested('It gives the same response for a record that does not exist.')
}

function compare(
  run: Run,
  own: Exchange,
  seen: Exchange,
  known: unknown[],
): 'same' | 'different' | 'withheld' | 'unknown' {
  if (own.data === undefined) {
    if (own.bytes.length === 0) return 'unknown'
    if (seen.bytes.length === 0 || seen.type !== own.type) return 'withheld'
    return seen.bytes.equals(own.bytes) ? 'same' : 'different'
  }
  if (listOf(run.contract, own.operation)) {
    const [items, others] = [itemsIn(run.contract, own), itemsIn(run.contract, seen)]
    if (items.length === 0) return 'unknown'
    if (others.length === 0) return 'withheld'
    return others.some((each) => items.some((item) => resembles(item, each, known))) ? 'same' : 'different'
  }
  const alike = resembles(own.data, seen.data, known)
  if (alike !== undefined) return alike ? 'same' : 'different'
  // As with `null` or `{ "error": "Not found" }` in a 200.
  const hasContent = [...leavesOf(own.data).values()].some((value) => !known.map(String).includes(String(value)))
  return hasContent ? 'withheld' : 'unknown'
}

/** Looks for the first user's items in a response that is no list of them, such as a search or an export. */
export async function scanAsOther(pair: Pair, operation: Operation): Promise<Verdict | undefined> {
  const { owner, other } = pair
  for (const resource of owner.model.resources) {
    const isMissing = !owner.instances.made.some((each) => each.resource === resource && !each.gone)
    if (isMissing && resource.parents.length === 0 && isPrivate(resource)) await fixture(owner, resource)
  }
  const request = owner.recordOf(operation).accepted?.request ?? (await requestFor(owner, operation, ROOT))
  const seen = request && (await other.caller.send(operation, request))
  const leaked =
    seen &&
    owner.instances.made.find((each) => !each.gone && each.resource && isPrivate(each.resource) && shows(seen, each))
  if (!seen || !leaked) return undefined
  return expose(
    pair,
    'other-user-list',
    seen,
    `The second user's response contains the first user's ${leaked.resource?.name}.`,
  )
}
