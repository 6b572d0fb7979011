import { jsonMedia } from '../../contract/media-type.ts'
import type { Operation } from '../../contract/model.ts'
import { siblingOf } from '../../contract/operations.ts'
import { Exchange } from '../exchange.ts'
import { toProblem } from '../http/send.ts'
import { Problem, type Violation } from '../problem.ts'
import type { Site } from '../site.ts'
import type { Answer } from './answer.ts'
import { prepareHandlerCall } from './call-handler.ts'
import { bestLanguage, languagesOf, offersOf } from './negotiate.ts'
import { prepareParameters } from './parse-parameters.ts'
import { prepareValidation } from './validate.ts'

/** Asks the path's own GET handler for the resource as it is now, for the same caller. None if it does not exist. */
export type CurrentReader = (exchange: Exchange) => Promise<Answer | undefined>

export function prepareCurrent(site: Site, write: Operation): CurrentReader | undefined {
  const read = siblingOf(site.contract, write, 'GET')
  const handler = read && site.handlers.get(read.id)
  if (!read || !handler) return undefined
  const parse = prepareParameters(site, read)
  const validate = prepareValidation(site, read)
  const call = prepareHandlerCall(site, read, handler, true)
  const languages = languagesOf(site, read)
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
    // These are about the write, and a GET handler must not act on them.
    for (const name of ['prefer', 'if-match', 'if-none-match', 'range']) inner.input.headers[name] = undefined
    try {
      const answer = await call(inner)
      await answer.stream?.[Symbol.asyncIterator]().return?.()
      if (answer.status < 400) return answer
      throw new Problem(answer.status)
    } catch (error) {
      const problem = toProblem(inner, error)
      if (problem.status === 404 || problem.status === 410) return undefined
      throw problem
    }
  }
}
