import { fixedHeaders } from '../contract/additions.ts'
import { requiresIfMatch } from '../contract/behaviour.ts'
import type { Operation } from '../contract/model.ts'
import type { Representation } from '../media/representation.ts'
import { challengeFor, schemesOf } from './credentials.ts'
import type { Exchange } from './exchange.ts'
import type { HeaderValue } from './handler.ts'
import { safeHeaders } from './http/headers.ts'
import { sendProblem } from './http/send.ts'
import { prepareLinks } from './hypermedia/links.ts'
import { Problem, type Violation } from './problem.ts'
import type { Site } from './site.ts'
import type { Answer } from './stages/answer.ts'
import { prepareAuthentication, prepareIdentification } from './stages/authenticate.ts'
import { type HandlerCall, prepareHandlerCall } from './stages/call-handler.ts'
import { withIdempotency } from './stages/idempotency.ts'
import { prepareNegotiation } from './stages/negotiate.ts'
import { type BodyParser, prepareBody } from './stages/parse-body.ts'
import { prepareParameters } from './stages/parse-parameters.ts'
import { preparePassing } from './stages/pass-on.ts'
import { missingIfMatch, withLock, withPreconditions } from './stages/preconditions.ts'
import { prepareRateLimit } from './stages/rate-limit.ts'
import { prepareResponse } from './stages/respond.ts'
import { prepareValidation } from './stages/validate.ts'

/** A handler's reply, with the links that this client may follow from it. */
export interface Result {
  answer: Answer
  representation: Representation
}

/** The steps of one operation. `serve` runs them, and a layer such as the HTML pages may wrap each. */
export interface Pipeline {
  /**
   * Takes a request from the rate limit through its handler, and throws if any stage refuses it. Gives nothing if the
   * request has had its response meanwhile. `readBody` replaces the body's parser, and may add parameters too.
   */
  execute(exchange: Exchange, readBody?: BodyParser): Promise<Result | undefined>
  /** Encodes and sends the result. `text` is a body that a layer has encoded itself. */
  respond(exchange: Exchange, result: Result, text?: string): Promise<void> | undefined
  /** Adds the headers that this operation's errors need, however they are then written. */
  addErrorHeaders(exchange: Exchange, status: number): void
  sendProblem(exchange: Exchange, problem: Problem): void
}

/** Stages that take the place of the usual ones. */
export interface OwnStages {
  authenticate(exchange: Exchange): void
  parseBody: BodyParser
  /** From idempotency to the handler. It gives nothing if there is nothing to send. */
  handle(exchange: Exchange): Promise<Answer | undefined>
}

export type PipelineMaker = (site: Site, operation: Operation) => Pipeline

/** Does all that is fixed for an operation once. The order of the stages is the order in which statuses win. */
export function preparePipeline(site: Site, operation: Operation, own: Partial<OwnStages> = {}): Pipeline {
  const { runtime, contract } = site
  const tally = runtime.metrics.tally(contract.version, operation.id)
  const announced = fixedHeaders(contract, operation)
  const linking = prepareLinks(site, operation)
  const identification = prepareIdentification(site, operation, linking.targets)
  const limitRate = operation.rateLimit && prepareRateLimit(site, operation.rateLimit, identification)
  const authenticate = own.authenticate ?? prepareAuthentication(site, operation)
  const negotiate = prepareNegotiation(site, operation)
  const parseParameters = prepareParameters(site, operation)
  const parseBody = own.parseBody ?? prepareBody(site, operation)
  const passes = runtime.settings.passUnhandled && !site.handlers.has(operation.id)
  const passing = passes ? preparePassing(site, operation, parseBody) : undefined
  const validate = prepareValidation(site, operation)
  const needsIfMatch = requiresIfMatch(operation)
  const handle = own.handle ?? prepareHandling(site, operation)
  const respond = prepareResponse(site, operation)

  return {
    async execute(exchange, readBody) {
      exchange.operation = operation
      exchange.tally = tally
      Object.assign(exchange.headers, announced)
      if (limitRate && !exchange.uncounted) await limitRate(exchange)
      else {
        const presented = identification?.presented(exchange)
        if (presented) await identification?.identify(exchange, presented)
      }
      authenticate?.(exchange)
      // The app's own route chooses its media type. It knows nothing of the pages' forms.
      const passed = passing && exchange.next && !readBody ? passing : undefined
      if (!passed) negotiate(exchange)
      const violations: Violation[] = []
      let media = readBody && (await readBody(exchange, violations))
      parseParameters(exchange, exchange.input, violations)
      if (parseBody && !readBody) media = await (passed?.parseBody ?? parseBody)(exchange, violations)
      validate(exchange.input, media, violations)
      if (needsIfMatch && exchange.req.headers['if-match'] === undefined) throw missingIfMatch()
      // A client that has been told that time ran out must be able to rely on the handler not starting afterwards.
      if (exchange.answered) return undefined
      if (passed) return passed.passOn(exchange).then(() => undefined)
      exchange.reachedHandler = true
      const answer = await handle(exchange)
      if (!answer) return undefined
      if (answer.status === 401) challenge(site, exchange)
      return { answer, representation: linking.represent(exchange, answer) }
    },
    respond: (exchange, { answer, representation }, text) => respond(exchange, answer, representation, text),
    addErrorHeaders(exchange, status) {
      if (status === 401) challenge(site, exchange)
      if (site.problemHeaders) addDefaults(exchange, site.problemHeaders(operation, status))
    },
    sendProblem,
  }
}

/** idempotency → preconditions → handler */
function prepareHandling(site: Site, operation: Operation): HandlerCall {
  const handler = site.handlers.get(operation.id)
  if (!handler) return () => Promise.reject(new Problem(501, `The operation ${operation.id} has no handler yet.`))
  const call = withPreconditions(site, operation, prepareHandlerCall(site, operation, handler))
  return withIdempotency(site, operation, call, (inner) => withLock(site, operation, inner))
}

function addDefaults({ headers }: Exchange, defaults: Record<string, HeaderValue>): void {
  for (const [name, value] of Object.entries(safeHeaders(defaults))) headers[name] ??= value
}

/** A 401 must carry a challenge (RFC 9110, 15.5.2), even one that a handler gives. */
function challenge({ contract }: Site, { headers, operation }: Exchange): void {
  headers['www-authenticate'] = challengeFor(contract, schemesOf(operation ? [operation] : []))
}
