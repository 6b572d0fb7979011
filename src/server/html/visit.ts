import { asObject, asText } from '../../contract/json.ts'
import type { Media, Operation } from '../../contract/model.ts'
import { resultSchema } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import type { Representation } from '../../media/representation.ts'
import type { Exchange } from '../exchange.ts'
import { safeHeaders } from '../http/headers.ts'
import { sendProblem, toProblem } from '../http/send.ts'
import { Problem, type Violation } from '../problem.ts'
import type { Answer } from '../stages/answer.ts'
import { isOwn, SIGN_IN, trailOf } from './addresses.ts'
import { isWithin, showForm, targetOf } from './form-page.ts'
import { sentForm } from './forms.ts'
import { showProblem } from './problem-page.ts'
import { onlyNamesJob } from './progress.ts'
import { dropRefused, keepToken } from './session.ts'
import { applySubmission, readSubmission, type Submission } from './submission.ts'
import { REFUSED, type Visitor } from './visitor.ts'

/** The requests that come from a browser. The gate adds them, and only where `x-formats` has `html`. */
export const visits = new WeakMap<Exchange, Visit>()

/** Stops the pipeline before the handler, for a form that Enter has sent from a search box. */
const SEARCHING = new Problem(400, 'The form was submitted only to search, so nothing was changed.')

/** A browser gets the problem as a page, and any other client as a problem document. */
export function sendProblemOrPage(exchange: Exchange, problem: Problem): void {
  const visit = visits.get(exchange)
  if (!visit || exchange.answered) sendProblem(exchange, problem)
  else visit.refuse(problem).catch((error) => sendProblem(exchange, toProblem(exchange, error)))
}

/** What is done differently for one request from a browser. */
export class Visit {
  readonly visitor: Visitor
  /** The operation whose form this request sends, if it sends one. */
  action: Operation | undefined
  readonly #exchange: Exchange
  #reading: Promise<Submission> | undefined
  #submission: Submission | undefined

  constructor(visitor: Visitor) {
    this.visitor = visitor
    this.#exchange = visitor.exchange
  }

  /** Takes the place of the body's parser. It also fills in the query and the headers, so it runs before theirs. */
  async parseForm(violations: Violation[]): Promise<Media | undefined> {
    const submission = await this.#read(true)
    if (submission.search) throw SEARCHING
    return applySubmission(this.#exchange, submission, this.visitor.marks._turn, violations)
  }

  /** Sends the browser on after a form, so that reloading repeats nothing. Gives false to have the answer sent. */
  conclude(answer: Answer, { links }: Representation): boolean {
    const { visitor, action } = this
    const { contract, jar } = visitor
    const { status, data, headers } = answer
    if (status >= 400 && data !== undefined && (action || answer.variant?.kind === 'json')) throw asProblem(answer)
    if (dropRefused(this.#exchange, contract, jar)) visitor.notice = REFUSED
    if (!action) return false
    const signsIn = status < 300 && keepToken(jar, contract, action, data)
    const next = signsIn ? visitor.here : status < 300 && this.#nextPage(action, answer, links)
    jar.nextTurn()
    if (next) {
      if (headers?.['set-cookie']) this.#exchange.headers['set-cookie'] = headers['set-cookie']
      visitor.redirect(next, signsIn ? SIGN_IN : action.id)
      return true
    }
    if (status < 300) visitor.notice = action.id
    answer.headers = { ...headers, 'set-cookie': [headers?.['set-cookie'] ?? [], jar.changes.splice(0)].flat() }
    return false
  }

  /** Shows a problem as a page. */
  async refuse(problem: Problem): Promise<void> {
    // A form that is refused before its turn is still read, so that what was typed can be shown again.
    if (this.action && !this.#reading) await this.#read(false).catch(() => {})
    if (problem === SEARCHING) {
      const view = sentForm(targetOf(this.visitor, this.action as Operation), this.#submission as Submission)
      return showForm(this.visitor, 200, view)
    }
    Object.assign(this.#exchange.headers, safeHeaders(problem.headers))
    await showProblem(this.visitor, problem, this.#submission)
  }

  async #read(trusted: boolean): Promise<Submission> {
    const { contract } = this.visitor
    this.#reading = readSubmission(this.#exchange, contract, this.action as Operation, trusted)
    this.#submission = await this.#reading
    return this.#submission
  }

  /** Data that no page will show again, such as a new secret or the result of an import, has no next page. */
  #nextPage(action: Operation, answer: Answer, links: Representation['links']): string | undefined {
    const { visitor } = this
    const { contract, here, home } = visitor
    const { href } = targetOf(visitor, action)
    const location = asText(answer.headers?.location)
    if (onlyNamesJob(answer) && isOwn(this.#exchange, location)) return location
    if (answer.variant) {
      const self = links.find(({ rel, templated }) => rel === 'self' && !templated)
      const schema =
        self?.target?.method === 'GET' && action.method !== 'DELETE' ? resultSchema(self.target) : undefined
      if (schema && shapeOf(contract.schemas, schema) === answer.variant.shape) return self?.href
      // What a DELETE answers with may be the resource that it was a step of.
      return self && !isWithin(self.href, href) && isWithin(href, self.href) ? self.href : undefined
    }
    if (isOwn(this.#exchange, location)) return location
    if (action.method !== 'DELETE' || (here !== home && !isWithin(here, href))) return here
    return trailOf(this.#exchange, contract).at(-1)?.href ?? home
  }
}

/** A handler may return its refusal instead of throwing it. */
function asProblem({ status, data, headers }: Answer): Problem {
  const { title, detail, message, error, errors } = asObject(data)
  return new Problem(status, asText(detail ?? message ?? error), {
    title: asText(title),
    errors: errors as Violation[],
    headers: headers as Record<string, string>,
  })
}
