import { SetupError } from '../contract/findings.ts'
import type { Contract } from '../contract/model.ts'
import { type Api, assembleApi } from '../server/api.ts'
import type { Exchange } from '../server/exchange.ts'
import { allowPreflight, isPreflight } from '../server/http/cors.ts'
import { send } from '../server/http/send.ts'
import type { Served } from '../server/http/server.ts'
import { Problem } from '../server/problem.ts'
import { memoryIdempotencyStore } from '../server/stores/idempotency-store.ts'
import { serveEventRequest } from './event-route.ts'
import type { EventSettings, MockEvents } from './events.ts'
import type { ExampleSettings } from './examples.ts'
import { acceptingAnyone, mockEventsOf, mockHandlers } from './handlers.ts'
import { problemHeaders } from './headers.ts'
import { LONGEST_DELAY } from './preferences.ts'
import { declaredErrors } from './refusal.ts'
import { State } from './state/state.ts'

export interface MockOptions extends ExampleSettings, EventSettings {
  stateful?: boolean
  /** The file that seeds and keeps the state. It implies `stateful`. */
  data?: string
  logger?: false
}

export interface Mock extends Api, Served {
  readonly state: State | undefined
  /** Only for a contract with webhooks or callbacks. */
  readonly events: MockEvents | undefined
  reset(): void
}

export const RESET_PATH = '/__mock/reset'

/** The real server with made-up handlers. `earlier` is the mock that this one replaces, whose items it takes over. */
export async function createMock(contract: Contract, options: MockOptions = {}, earlier?: Mock): Promise<Mock> {
  const stateful = options.stateful || options.data !== undefined
  const state = stateful ? new State(contract, options.data, earlier?.state) : undefined
  const events = await mockEventsOf(contract, options)
  const plain = mockHandlers(contract, contract.operations, options, state)
  const handlers = events?.firing(plain) ?? plain
  const security = acceptingAnyone(contract, Object.keys(contract.securitySchemes))
  const isOpen = !process.env.CORS_ORIGINS
  let answers = memoryIdempotencyStore()

  function reset(): void {
    try {
      state?.reset()
    } catch (error) {
      throw error instanceof SetupError ? new Problem(500, error.message) : error
    }
    // A replayed answer would name an item that is gone.
    answers = memoryIdempotencyStore()
  }

  const part = { contract, handlers, security, problemHeaders: problemHeaders(contract, contract.operations) }
  const api = await assembleApi([part], {
    // Values are checked once, as they are made.
    checkResponses: process.env.CHECK_RESPONSES ? undefined : false,
    // A mock must not spend the rate limits of a real server that shares its environment.
    redisUrl: '',
    logger: options.logger,
    formatError: declaredErrors(contract),
    limits: { requestTime: LONGEST_DELAY / 1000 + 30 },
    idempotency: { store: { run: (request, work) => answers.run(request, work) } },
    intercept(exchange) {
      if (isOpen) allowAnyOrigin(exchange)
      if (events && serveEventRequest(exchange, contract.basePath, events)) return true
      if (exchange.path !== RESET_PATH && exchange.path !== contract.basePath + RESET_PATH) return false
      if (isPreflight(exchange)) allowPreflight(exchange, 'POST')
      else if (exchange.method === 'POST') reset()
      else throw new Problem(405, 'Use POST to reset the mock.', { headers: { allow: 'POST' } })
      send(exchange, 204)
      return true
    },
  })
  return { ...api, state, events, reset }
}

/** By name rather than `*`, which browsers refuse for a page that sends cookies. */
function allowAnyOrigin(exchange: Exchange): void {
  const { origin } = exchange.req.headers
  exchange.varyOn('Origin')
  if (origin === undefined) return
  exchange.headers['access-control-allow-origin'] = origin
  exchange.headers['access-control-allow-credentials'] = 'true'
}
