import Negotiator from 'negotiator'
import { isFormat } from '../../contract/formats.ts'
import { JSON_TYPE, PROBLEM_TYPE } from '../../contract/media-type.ts'
import type { Exchange } from '../exchange.ts'
import { toProblem } from '../http/send.ts'
import { Problem } from '../problem.ts'
import type { Site } from '../site.ts'
import { pathOf, readMarks, SIGN_IN, SIGN_OUT } from './addresses.ts'
import { isCrossSite } from './cross-site.ts'
import { serveQuestion, showForm, targetOf } from './form-page.ts'
import { freshForm, sentForm } from './forms.ts'
import { COOKIE_PREFIX, Jar } from './jar.ts'
import { arrivals, type Router, routers } from './lookup.ts'
import { presentCredentials } from './session.ts'
import { serveSignIn, signOut } from './sign-in.ts'
import { asInvalid, readSubmission } from './submission.ts'
import { sendProblemOrPage, Visit, visits } from './visit.ts'
import { Visitor } from './visitor.ts'

/** What the gate needs of the router. */
export interface Routing extends Router {
  /** Takes the exchange through the pipeline of its method and path. */
  run(exchange: Exchange, path: string): Promise<void>
}

/** Readies a browser's request for the pipeline. Gives true if it has taken care of the request instead. */
export type Gate = (exchange: Exchange, path: string) => boolean

/** For a contract with `html` in `x-formats`. A program's request passes it on four looks at its text. */
export function prepareGate(site: Site, routing: Routing): Gate {
  const { contract } = site
  routers.set(site, routing)
  return (exchange, path) => {
    const { accept, search, method } = exchange
    const { cookie, origin } = exchange.req.headers
    const hasSession = cookie?.includes(COOKIE_PREFIX)
    if (!hasSession && origin === undefined && !accept?.includes('html') && !search.includes('_form=')) return false
    const arrive = arrivals.get(exchange.req)
    arrive?.(exchange)
    if (arrive) return true

    const reads = method === 'GET' || method === 'HEAD'
    const isForm = (reads || method === 'POST') && exchange.query.has('_form')
    const visit = isForm || wantsPage(exchange) ? new Visit(new Visitor(site, exchange)) : undefined
    if (visit) visits.set(exchange, visit)
    if (visit && isForm) return takeForm(visit, routing, path)
    if (!routing.find(method, path)) return false
    if (method === 'POST' && isForeignForm(exchange)) throw crossSite()
    // A script, such as that of Swagger UI, sends the credentials that it means to.
    if (hasSession && reads && exchange.req.headers['sec-fetch-dest'] !== 'empty')
      presentCredentials(exchange, contract, new Jar(exchange, contract))
    return false
  }
}

function wantsPage(exchange: Exchange): boolean {
  const format = exchange.query.get('format')?.[0]?.toLowerCase()
  if (format && format !== 'html' && (isFormat(format) || /^(json|hal-forms)$/.test(format))) return false
  const negotiator = new Negotiator({ headers: { accept: exchange.accept } })
  return negotiator.mediaType([JSON_TYPE, PROBLEM_TYPE, 'text/html']) === 'text/html'
}

/** A browser adds a Basic password to any site's form, so an operation that takes forms is guarded without `_form` too. */
function isForeignForm(exchange: Exchange): boolean {
  const { 'sec-fetch-mode': mode, origin = '' } = exchange.req.headers
  const isUnasked = visits.has(exchange) || (mode !== undefined && mode !== 'cors')
  return (
    isUnasked && isCrossSite(exchange) && !(origin !== '*' && exchange.runtime.settings.corsOrigins.includes(origin))
  )
}

function crossSite(): Problem {
  return new Problem(403, 'This form was sent from another site. Open it here, and send it again.')
}

function takeForm(visit: Visit, routing: Routing, path: string): boolean {
  const { visitor } = visit
  const { exchange, site, contract } = visitor
  const isHome = pathOf(path) === contract.basePath
  const name = exchange.query.get('_form')?.[0]
  const isOurs = isHome || ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].some((method) => routing.find(method, path))
  if (!isOurs || name === undefined) return false

  async function serve(): Promise<void> {
    const marks = readMarks(exchange)
    visitor.marks = marks
    const sends = exchange.method === 'POST'
    if (sends && isCrossSite(exchange)) throw crossSite()
    if (isHome && marks._form === SIGN_IN) return serveSignIn(visitor)
    if (isHome && marks._form === SIGN_OUT && sends) return signOut(visitor)
    const operation = site.operations.get(marks._form ?? '')
    if (operation && !sends && isHome && marks._to !== undefined) return serveQuestion(visitor, operation)
    const match = operation && routing.find(operation.method, path)
    if (!operation || match?.route.operation !== operation || (sends && operation.method === 'GET'))
      throw new Problem(404, 'There is no such form at this URL.')
    exchange.operation = operation
    exchange.pathValues = match.values
    if (operation.method === 'GET') return serveQuestion(visitor, operation)
    const target = targetOf(visitor, operation)
    if (!sends) return showForm(visitor, 200, freshForm(contract, target))
    if (marks._more !== undefined) {
      const submission = await readSubmission(exchange, contract, operation, false)
      return showForm(visitor, 200, { ...sentForm(target, submission), more: marks._more })
    }
    visit.action = operation
    exchange.method = operation.method
    presentCredentials(exchange, contract, visitor.jar)
    const run = (): Promise<void> => routing.run(exchange, path)
    // The second click of a double click waits for the first, and then gets its answer.
    return marks._turn === undefined ? run() : exchange.runtime.locks.hold(`form ${marks._turn} ${path}`, run)
  }

  serve()
    .catch(asInvalid)
    .catch((error) => sendProblemOrPage(exchange, toProblem(exchange, error)))
  return true
}
