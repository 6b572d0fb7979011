import type { Exchange } from './exchange.ts'
import { toProblem } from './http/send.ts'
import type { Pipeline } from './pipeline.ts'
import { Problem, timedOut } from './problem.ts'

/** Runs a routed request through its pipeline, within the time limit. It never rejects. */
export async function serve(exchange: Exchange, pipeline: Pipeline): Promise<void> {
  const { runtime } = exchange
  const deadline = runtime.enter(exchange.started, () => expire(exchange, pipeline))
  exchange.enterPipeline()
  try {
    const result = await pipeline.execute(exchange)
    const sending = result && pipeline.respond(exchange, result)
    if (sending) await sending
  } catch (error) {
    fail(exchange, pipeline, toProblem(exchange, error))
  } finally {
    exchange.leavePipeline()
    runtime.leave(deadline)
  }
}

function fail(exchange: Exchange, pipeline: Pipeline, problem: Problem): void {
  pipeline.addErrorHeaders(exchange, problem.status)
  pipeline.sendProblem(exchange, problem)
}

function expire(exchange: Exchange, pipeline: Pipeline): void {
  if (exchange.answered) return
  const seconds = exchange.runtime.settings.limits.requestTime
  if (exchange.wakeReader && !exchange.req.complete) {
    fail(exchange, pipeline, new Problem(408, `The body did not arrive within ${seconds} seconds.`))
  } else {
    exchange.logError(undefined, `No response within ${seconds} seconds`)
    fail(exchange, pipeline, timedOut(seconds))
  }
  exchange.abort()
}
