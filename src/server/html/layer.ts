// The HTML pages are a layer around the pipeline, which knows nothing of them. This file is their only entry.
import type { Pipeline } from '../pipeline.ts'
import type { Site } from '../site.ts'
import { isPage, writePage } from './page.ts'
import { sendProblemOrPage, visits } from './visit.ts'
import { Visitor } from './visitor.ts'

export { type Gate, prepareGate } from './gate.ts'
export { sendProblemOrPage }

/** A browser's form takes the place of the body, and its results and errors become pages and redirects. */
export function withPages(site: Site, pipeline: Pipeline): Pipeline {
  return {
    ...pipeline,
    execute(exchange) {
      const visit = visits.get(exchange)
      return pipeline.execute(exchange, visit?.action && ((_, violations) => visit.parseForm(violations)))
    },
    respond(exchange, result) {
      const { answer, representation } = result
      const visit = visits.get(exchange)
      if (visit?.conclude(answer, representation)) return undefined
      if (!isPage(answer)) return pipeline.respond(exchange, result)
      const writing = writePage(visit?.visitor ?? new Visitor(site, exchange), answer, representation)
      return writing.then((text) => pipeline.respond(exchange, result, text))
    },
    sendProblem: sendProblemOrPage,
  }
}
