import { languagesOf, offersOf } from '../../contract/behaviour.ts'
import { jsonMedia } from '../../contract/media-type.ts'
import type { Operation } from '../../contract/model.ts'
import { Exchange } from '../exchange.ts'
import type { Handler } from '../handler.ts'
import { toProblem } from '../http/send.ts'
import { Problem, type Violation } from '../problem.ts'
import type { Site } from '../site.ts'
import type { Answer } from './answer.ts'
import { exchangeOf, prepareHandlerCall } from './call-handler.ts'
import { bestLanguage } from './negotiate.ts'
import { prepareParameters } from './parse-parameters.ts'
import { prepareValidation } from './validate.ts'

/** A GET handler must not act on these. */
const OF_THE_WRITE = ['prefer', 'if-match', 'if-none-match', 'if-modified-since', 'if-unmodified-since', 'range']

export interface Current extends Answer {
  /** The body as the handler returned it, before any conversion. */
  stored: unknown
}

/** Asks a GET's handler for the resource as it is now, for the same caller. None if it does not exist. */
export type CurrentReader = (exchange: Exchange) => Promise<Current | undefined>

export function prepareCurrent(site: Site, read: Operation): CurrentReader | undefined {
  const handler = site.handlers.get(read.id)
  if (!handler) return undefined
  const bodies = new WeakMap<Exchange, unknown>()
  const remembering: Handler = async (request) => {
    const reply = await handler(request)
    bodies.set(exchangeOf(request), reply?.body)
    return reply
  }
  const parse = prepareParameters(site, read)
  const validate = prepareValidation(site, read)
  const call = prepareHandlerCall(site, read, remembering, true)
  const languages = languagesOf(site.contract, read)
  const offers = offersOf(read)
  const responseType = (jsonMedia(offers) ?? offers[0])?.type

  return async (exchange) => {
    const inner = new Exchange(exchange.req, exchange.res, exchange.runtime, exchange.id)
    inner.operation = read
    inner.pathValues = exchange.pathValues
    inner.principal = read.security.length > 0 ? exchange.principal : undefined
    inner.responseType = responseType
    inner.accept = responseType
    inner.language = languages && bestLanguage(exchange.req.headers['accept-language'], languages)
    const violations: Violation[] = []
    parse(inner, inner.input, violations)
    validate(inner.input, undefined, violations)
    for (const name of OF_THE_WRITE) inner.input.headers[name] = undefined
    try {
      const answer = await call(inner)
      await answer.stream?.[Symbol.asyncIterator]().return?.()
      if (answer.status < 400) return { ...answer, stored: bodies.get(inner) }
      throw new Problem(answer.status)
    } catch (error) {
      const problem = toProblem(inner, error)
      if (problem.status === 404 || problem.status === 410) return undefined
      throw problem
    }
  }
}
