import type { Operation } from '../../contract/model.ts'
import type { Exchange, Input } from '../exchange.ts'
import type { Handler, HandlerRequest, Principal } from '../handler.ts'
import { Details } from '../request.ts'
import type { Site } from '../site.ts'
import { type Answer, prepareAnswer } from './answer.ts'
import { checkResponse } from './check-response.ts'
import { bestLanguage } from './negotiate.ts'
import { type CredentialHeaders, CredentialWatch, credentialHeaders } from './personal.ts'

/** For the mock, whose handlers need more of a request than the contract types. */
export const exchangeOf = Details.exchangeOf

class Request extends Details implements HandlerRequest {
  readonly params: Input['params']
  readonly query: Input['query']
  readonly headers: Input['headers']
  readonly cookies: Input['cookies']
  readonly body: unknown
  readonly patch: unknown
  readonly principal: Principal | undefined
  readonly responseType: string | undefined
  readonly version: string | undefined
  readonly #watch: CredentialWatch | undefined

  constructor(exchange: Exchange, ownHeaders: boolean, credentials: CredentialHeaders | undefined) {
    super(exchange)
    const { input } = exchange
    const headers = ownHeaders ? { ...exchange.req.headers, ...input.headers } : exchange.req.headers
    this.#watch = credentials && new CredentialWatch(exchange, credentials)
    this.params = input.params
    this.query = input.query
    this.headers = this.#watch ? new Proxy(headers, this.#watch) : headers
    this.cookies = input.cookies
    this.body = input.body
    this.patch = input.patch
    this.principal = exchange.principal
    this.responseType = exchange.responseType
    this.version = exchange.version
  }

  get language(): string | undefined {
    const exchange = exchangeOf(this)
    exchange.varyOn('Accept-Language')
    return exchange.language ?? bestLanguage(exchange.req.headers['accept-language'])
  }

  /** It leads to the credentials, and to the session or the user that middleware has found by them. */
  override get raw(): HandlerRequest['raw'] {
    this.#watch?.readAll()
    return super.raw
  }
}

export type HandlerCall = (exchange: Exchange) => Promise<Answer>

/** With `ownHeaders`, the input's headers are laid over the request's. */
export function prepareHandlerCall(
  site: Site,
  operation: Operation,
  handler: Handler,
  ownHeaders = operation.parameters.some((parameter) => parameter.in === 'header'),
): HandlerCall {
  const toAnswer = prepareAnswer(site, operation)
  const credentials = credentialHeaders(site.contract, operation)
  const checkResponses = site.runtime.settings.checkResponses && !site.remote.has(operation.id)
  return async (exchange) => {
    const reply = await handler(new Request(exchange, ownHeaders, credentials))
    const answer = toAnswer(exchange, reply)
    if (checkResponses) checkResponse(site, operation, exchange, reply, answer)
    return answer
  }
}
