import type { Operation } from '../../contract/model.ts'
import type { Resource } from '../../contract/resources/model.ts'
import type { SampleRequest } from '../../samples/request.ts'
import { requestTo } from '../chain/addresses.ts'
import type { Instance } from '../chain/instance.ts'
import { itemIn } from '../chain/items.ts'
import { fixture, guess, read, requestFor, wasAccepted } from '../chain/supply.ts'
import { type Exchange, succeeded } from '../exchange.ts'
import type { IsolationResult } from '../report.ts'
import type { Run } from '../run.ts'
import { needsCredentials } from '../wire/credentials.ts'
import { resembles } from './likeness.ts'

/** The two users of a test: the one who made the records, and the one who must not reach them. */
export interface Pair {
  owner: Run
  other: Run
}

export type Verdict = Omit<IsolationResult, 'id'>

/** The address at which the second user asks for an item: its own, or with a parent of the second user's. */
export interface Approach {
  /** How many of the address's first values are replaced, and by which. */
  parent: readonly unknown[]
  /** Ends a sentence about the request. */
  phrase: string
}

export const DIRECT: Approach = { parent: [], phrase: '' }
export const ISOLATED: Verdict = { result: 'isolated' }

export function untested(reason: string): Verdict {
  return { result: 'untested', reason }
}

export function isOpen(operation: Operation): boolean {
  return !needsCredentials(operation) || operation.shared === true
}

/** Whether the contract lets no other user read the items of a resource. */
export function isPrivate({ read: get, list, entity }: Resource): boolean {
  const reads = [get ?? list, ...(entity?.resources ?? []).map((each) => each.read)]
  return !reads.some((each) => each && isOpen(each))
}

export function expose(
  { owner }: Pair,
  code: 'other-user-read' | 'other-user-list' | 'other-user-write',
  exchange: Exchange,
  finding: string,
  operation = exchange.operation,
): Verdict {
  const scopes = new Set(operation.security.flat().flatMap((need) => need.scopes))
  const roles = [...scopes].filter((scope) => /admin|staff|super|root/i.test(scope))
  const remedy =
    roles.length > 0
      ? `If that user has the scope ${roles.join(' or ')}, test with one who does not.`
      : 'If every user is allowed to do this, declare x-shared.'
  owner.ledger.add(code, exchange, `${finding} ${remedy}`, { key: operation.id, operation })
  return { result: 'exposed' }
}

/** What a refusal of the second user proves. `worked` is whether the first user's like request is accepted. */
export function verdictOnRefusal({ owner }: Pair, refusal: Exchange, worked: boolean): Verdict {
  const { status } = refusal
  if (status === 0 || status === 429 || status >= 500) {
    return untested(status ? `The second user got ${owner.ledger.quote(refusal)}.` : 'The second user got no response.')
  }
  return worked || status === 403 ? ISOLATED : untested('It refused the first user too.')
}

export function approached({ parent }: Approach, subject: Instance): Instance {
  return { ...subject, address: [...parent, ...subject.address.slice(parent.length)] }
}

/** A server may check that the parent is the user's, and then find the item by its id alone. */
export async function approachesThroughOwnParents(
  { other }: Pair,
  resource: Resource | undefined,
): Promise<Approach[]> {
  const approaches: Approach[] = []
  for (const { resource: above } of resource?.parents ?? []) {
    const parent = above && (other.accounts.get(above) ?? (await fixture(other, above)))
    if (parent) approaches.push({ parent: parent.address, phrase: ` through a ${above.name} of their own` })
  }
  return approaches
}

/** Whether the second user has another record at the same address, as where each user's ids start at 1. */
export async function hasTwin({ owner, other }: Pair, subject: Instance, target: Instance): Promise<boolean> {
  const get = subject.resource?.read
  const request = get && !isOpen(get) && (await requestFor(owner, get, target))
  const seen = get && request && (await other.caller.send(get, request))
  const own = seen && succeeded(seen) && (await read(owner, get, subject))
  if (!seen || !own || !succeeded(own)) return false
  const known = [...subject.address, ...target.address]
  return resembles(itemIn(owner.contract, own), itemIn(owner.contract, seen), known) === false
}

/** Whether the second user's request is accepted at an address where nothing is, so that its status says nothing. */
export async function acceptsAnyAddress(
  { owner, other }: Pair,
  operation: Operation,
  request: SampleRequest,
): Promise<boolean> {
  // A PUT would create something there.
  const nowhere = operation.method !== 'PUT' && operation.path.includes('{') && (await guess(owner, operation, true))
  if (!nowhere) return false
  return wasAccepted(
    await other.caller.send(operation, { ...request, path: requestTo(operation, nowhere.address).path }),
  )
}
