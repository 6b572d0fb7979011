import { CONDITIONAL_METHODS } from '../contract/behaviour.ts'
import type { Operation } from '../contract/model.ts'
import { siblingOf } from '../contract/operations.ts'
import type { ApiPart } from '../server/api.ts'
import { schemesOf } from '../server/credentials.ts'
import type { Handler } from '../server/handler.ts'
import { Problem } from '../server/problem.ts'
import type { Mocking } from '../server/site.ts'
import type { EventSettings } from './events.ts'
import { acceptingAnyone, mockEventsOf, mockHandlers } from './handlers.ts'
import { problemHeaders } from './headers.ts'

/** Gives each operation that has no handler one from the mock, and says what it did. */
export async function withMissingMocked(
  part: ApiPart,
  settings: EventSettings = {},
): Promise<{ part: ApiPart & Mocking; notes: string[] }> {
  const { contract, handlers = {}, security = {} } = part
  const isReal = ({ id }: Operation): boolean => Object.hasOwn(handlers, id) && handlers[id] !== undefined
  const real = contract.operations.filter(isReal)
  const mocked = contract.operations.filter((operation) => !isReal(operation))
  // A scheme that guards any real handler still needs its real verifier.
  const guarding = schemesOf(real)
  const open = schemesOf(mocked).filter((scheme) => !security[scheme] && !guarding.includes(scheme))

  const hasCallbacks = contract.outbound.some(({ callback }) => callback && !isReal(callback.after))
  const events = hasCallbacks ? await mockEventsOf(contract, settings) : undefined
  const made = mockHandlers(contract, mocked, {})

  const own = bound(handlers)
  const readsMock = real.filter((write) => {
    const read = CONDITIONAL_METHODS.includes(write.method) && siblingOf(contract, write, 'GET')
    return read && !isReal(read)
  })
  for (const { id } of readsMock) if (typeof own[id] === 'function') own[id] = refusingMerges(own[id] as Handler)
  const notes = [
    ['No handler yet, so the mock responds', mocked.map(({ id }) => id)],
    ['No verifier yet, so any credential passes', open],
    [
      'Their GET is mocked, so If-Match is compared with the ETag of its example and a merge patch is rejected',
      readsMock.map(({ id }) => id),
    ],
  ] as const
  return {
    part: {
      contract,
      handlers: { ...own, ...(events?.firing(made) ?? made) },
      security: { ...bound(security), ...acceptingAnyone(contract, open) },
      problemHeaders: problemHeaders(contract, mocked),
    },
    notes: notes
      .filter(([, names]) => names.length > 0)
      .map(([what, names]) => `${what}: ${names.join(', ')}`)
      .concat(events?.notes ?? []),
  }
}

/** A patch that was merged with an example would write the example's values over real data. */
function refusingMerges(handler: Handler): Handler {
  return (request) => {
    if (request.patch === undefined) return handler(request)
    throw new Problem(501, "A merge patch needs the real resource, and this path's GET has no handler yet.")
  }
}

/** Methods keep their own object as `this` when they are copied to another. */
function bound<Members extends object>(members: Members): Members {
  const entries = Object.entries(members).map(([name, member]) => [
    name,
    typeof member === 'function' ? member.bind(members) : member,
  ])
  return Object.fromEntries(entries)
}
