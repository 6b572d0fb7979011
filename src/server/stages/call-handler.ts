import type { Operation } from '../../contract/model.ts'
import type { Exchange, Input } from '../exchange.ts'
import { type Handler, type HandlerRequest, type Logger, type Principal, SILENT_LOGGER } from '../handler.ts'
import type { Site } from '../site.ts'
import { type Answer, prepareAnswer } from './answer.ts'
import { checkResponse } from './check-response.ts'
import { bestLanguage } from './negotiate.ts'

/** What costs something to make is a getter, so only a handler that wants it pays. */
class Request implements HandlerRequest {
  readonly params: Input['params']
  readonly query: Input['query']
  readonly headers: Input['headers']
  readonly cookies: Input['cookies']
  readonly body: unknown
  readonly patch: unknown
  readonly principal: Principal | undefined
  readonly requestId: string
  readonly responseType: string | undefined
  readonly version: string | undefined
  readonly #exchange: Exchange

  constructor(exchange: Exchange, input: Input, ownHeaders: boolean) {
    this.params = input.params
    this.query = input.query
    this.headers = ownHeaders ? { ...exchange.req.headers, ...input.headers } : exchange.req.headers
    this.cookies = input.cookies
    this.body = input.body
    this.patch = input.patch
    this.principal = exchange.principal
    this.requestId = exchange.id
    this.responseType = exchange.responseType
    this.version = exchange.version
    this.#exchange = exchange
  }

  static exchangeOf(request: HandlerRequest): Exchange {
    return (request as Request).#exchange
  }

  get language(): string | undefined {
    this.#exchange.varyOn('Accept-Language')
    return this.#exchange.language ?? bestLanguage(this.#exchange.req.headers['accept-language'])
  }

  get signal(): AbortSignal {
    return this.#exchange.signal
  }

  get log(): Logger {
    return this.#exchange.runtime.settings.logger?.child({ requestId: this.requestId }) ?? SILENT_LOGGER
  }
}

/** For the mock, whose handlers need more of a request than the contract types. */
export const exchangeOf = Request.exchangeOf

export type HandlerCall = (exchange: Exchange) => Promise<Answer>

/** With `ownHeaders`, the input's headers are laid over the request's. */
export function prepareHandlerCall(
  site: Site,
  operation: Operation,
  handler: Handler,
  ownHeaders = operation.parameters.some((parameter) => parameter.in === 'header'),
): HandlerCall {
  const toAnswer = prepareAnswer(site, operation)
  const { checkResponses } = site.runtime.settings
  return async (exchange) => {
    const reply = await handler(new Request(exchange, exchange.input, ownHeaders))
    const answer = toAnswer(exchange, reply)
    if (checkResponses) checkResponse(site, operation, exchange, reply, answer)
    return answer
  }
}
