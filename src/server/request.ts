import type { Request } from 'express'
import type { Exchange } from './exchange.ts'
import { type Logger, type RequestDetails, SILENT_LOGGER } from './handler.ts'
import { clientAddress } from './http/proxy.ts'

/** What users' code is told about a request. What costs something to make is a getter, so only code that wants it pays. */
export class Details<Id extends string | undefined = string> implements RequestDetails<Id> {
  readonly requestId: string
  readonly method: string
  readonly url: string
  readonly operationId: Id
  readonly #exchange: Exchange

  constructor(exchange: Exchange) {
    const { req, method, operation } = exchange
    this.requestId = exchange.id
    // The read before a conditional write is a GET, whatever the client sent.
    this.method = method === 'HEAD' ? method : (operation?.method ?? method)
    this.url = (req as Request).originalUrl ?? req.url
    this.operationId = operation?.id as Id
    this.#exchange = exchange
  }

  static exchangeOf(request: RequestDetails<string | undefined>): Exchange {
    return (request as Details).#exchange
  }

  get ip(): string {
    const { req, runtime } = this.#exchange
    // In an existing app, Express's own `trust proxy` holds unless the API has `trustProxy`.
    return clientAddress(req, runtime.settings, (req as Request).ip)
  }

  get raw(): Request {
    return this.#exchange.req as Request
  }

  get signal(): AbortSignal {
    return this.#exchange.signal
  }

  get log(): Logger {
    return this.#exchange.logger?.child({ requestId: this.requestId }) ?? SILENT_LOGGER
  }
}
