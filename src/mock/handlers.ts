import { setTimeout as sleep } from 'node:timers/promises'
import { SetupError } from '../contract/findings.ts'
import type { Contract, Operation } from '../contract/model.ts'
import type { Exchange } from '../server/exchange.ts'
import type { Handler, HandlerRequest, Principal, Reply } from '../server/handler.ts'
import { isProblem, Problem } from '../server/problem.ts'
import { exchangeOf } from '../server/stages/call-handler.ts'
import type { EventSettings, MockEvents } from './events.ts'
import { type ExampleSettings, Examples } from './examples.ts'
import { type Preferences, readPreferences } from './preferences.ts'
import { refusal } from './refusal.ts'
import { type StateHandler, stateHandler, statusOf } from './state/handlers.ts'
import type { State } from './state/state.ts'

/** Marks each answer of the mock with where it came from: `static`, `dynamic` or `stateful`. */
const MARK = 'specbound-mock'

/** A handler for each of the operations. Nothing is prepared before its first request. */
export function mockHandlers(
  contract: Contract,
  operations: readonly Operation[],
  settings: ExampleSettings,
  state?: State,
): Record<string, Handler> {
  return Object.fromEntries(
    operations.map((operation) => [operation.id, handlerFor(contract, operation, settings, state)]),
  )
}

/** What sends the mock's events. Its code loads only for a contract that has some. */
export async function mockEventsOf(
  contract: Contract,
  settings: EventSettings & ExampleSettings,
): Promise<MockEvents | undefined> {
  return contract.outbound.length > 0 ? new (await import('./events.ts')).MockEvents(contract, settings) : undefined
}

function handlerFor(contract: Contract, operation: Operation, settings: ExampleSettings, state?: State): Handler {
  const examples = new Examples(contract, operation, settings)
  const route = state?.routing.routes.get(operation)
  const usual = route && statusOf(operation, route)
  let fromState: StateHandler | undefined

  function stateful(request: HandlerRequest, exchange: Exchange): Reply | undefined {
    if (!state || !route) return undefined
    try {
      const store = state.current()
      if (!store.keeps(route.resource.entity)) return undefined
      exchange.headers[MARK] = 'stateful'
      fromState ??= stateHandler(contract, operation, route)
      const reply = fromState(store, request)
      if (operation.method !== 'GET') state.save()
      return reply
    } catch (error) {
      if (error instanceof SetupError) throw new Problem(500, error.message)
      if (isProblem(error) && !error.errors) return refusal(contract, operation, error)
      throw error
    }
  }

  function answer(request: HandlerRequest, exchange: Exchange, preferences: Preferences): Reply {
    const { code = usual, example, dynamic } = preferences
    const wantsExample = code !== usual || example !== undefined || dynamic
    const reply = wantsExample ? undefined : stateful(request, exchange)
    if (reply) return reply
    exchange.headers[MARK] = examples.isDynamic(preferences) ? 'dynamic' : 'static'
    return examples.answer(request, preferences)
  }

  return (request) => {
    const exchange = exchangeOf(request)
    const preferences = readPreferences(exchange)
    // Before a conditional write the server reads the resource. A status or a delay is meant for the write alone.
    if (operation.method === 'GET' && exchange.method !== 'GET' && exchange.method !== 'HEAD') {
      return answer(request, exchange, { dynamic: preferences.dynamic, seed: preferences.seed })
    }
    exchange.varyOn('Prefer')
    if (!preferences.delay) return answer(request, exchange, preferences)
    // A real server finishes a write whose caller has gone away, and so does this.
    const waited = sleep(preferences.delay, undefined, { signal: request.signal }).catch(() => {})
    return waited.then(() => answer(request, exchange, preferences))
  }
}

/** Verifiers that take any credential for one caller, who has every scope. */
export function acceptingAnyone(contract: Contract, schemes: readonly string[]): Record<string, () => Principal> {
  const scopes = contract.operations.flatMap(({ security }) => security.flat().flatMap((need) => need.scopes))
  const principal = { id: 'mock', scopes: [...new Set(scopes)] }
  return Object.fromEntries(schemes.map((scheme) => [scheme, () => principal]))
}
