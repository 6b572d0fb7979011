import type { Contract, Operation } from '../../contract/model.ts'
import type { ErrorFormatter, Exchange } from '../exchange.ts'
import { type Gate, prepareGate, withPages } from '../html/layer.ts'
import { allowPreflight } from '../http/cors.ts'
import { send } from '../http/send.ts'
import { addBookmark } from '../hypermedia/bookmark.ts'
import { type Pipeline, type PipelineMaker, preparePipeline } from '../pipeline.ts'
import { Problem } from '../problem.ts'
import { serve } from '../serve.ts'
import type { Site } from '../site.ts'
import { prepareErrorFormat } from '../stages/format-error.ts'
import { inServerSpan, isTracing, nameSpan, serverSpan } from '../tracing.ts'
import { type Match, Router } from './router.ts'

interface Route {
  operation: Operation
  /** Prepared at the first request, so that start-up does not grow with the contract. */
  pipeline?: Pipeline
}

/** Takes the requests of one contract to their pipelines. */
export class Routes {
  readonly site: Site
  readonly contract: Contract
  readonly bookmark: Operation | undefined
  readonly formatError: ErrorFormatter | undefined
  readonly #router = new Router<Route>()
  readonly #gate: Gate | undefined
  readonly #pipelineFor: PipelineMaker

  constructor(site: Site, pipelineFor: PipelineMaker = preparePipeline) {
    this.#pipelineFor = pipelineFor
    this.site = site
    this.contract = site.contract
    this.formatError = site.formatError && prepareErrorFormat(site, site.formatError)
    this.bookmark = addBookmark(site)
    for (const operation of [...site.contract.operations, ...(this.bookmark ? [this.bookmark] : [])]) {
      this.#router.add(operation.method, site.contract.basePath + operation.path, { operation })
    }
    if (site.contract.formats.includes('html')) {
      this.#gate = prepareGate(site, {
        find: (method, path) => this.#router.find(method, path),
        run: (exchange, path) => this.#run(exchange, this.#router.find(exchange.method, path) as Match<Route>),
        pipelineOf: (route) => this.#pipelineOf(route),
      })
    }
  }

  /** Answers the request, or gives false when the contract has no such path. */
  handle(exchange: Exchange, path: string, isPreflight: boolean): boolean {
    exchange.formatError = this.formatError
    if (this.#gate?.(exchange, path)) return true
    const match = isPreflight ? undefined : this.#router.find(exchange.method, path)
    if (!match) return this.#describe(exchange, path, isPreflight)
    void this.#run(exchange, match)
    return true
  }

  /** None when the contract has no such path. */
  methodsAt(path: string): string[] {
    const declared = [...this.#router.routesAt(path).keys()]
    const methods = declared.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : method))
    return declared.length > 0 ? [...new Set([...methods, 'OPTIONS'])] : []
  }

  #pipelineOf(route: Route): Pipeline {
    route.pipeline ??= withPages(this.site, this.#pipelineFor(this.site, route.operation))
    return route.pipeline
  }

  #run(exchange: Exchange, { route, values }: Match<Route>): Promise<void> {
    exchange.pathValues = values
    const { operation } = route
    const pipeline = this.#pipelineOf(route)
    if (!isTracing()) return serve(exchange, pipeline)
    return inServerSpan(exchange.req, exchange.res, () => {
      exchange.span = serverSpan()
      nameSpan(exchange.req, this.contract.basePath + operation.path, operation.id)
      return serve(exchange, pipeline)
    })
  }

  /** OPTIONS and 405 follow from the methods that the path has. */
  #describe(exchange: Exchange, path: string, isPreflight: boolean): boolean {
    const methods = this.methodsAt(path)
    if (methods.length === 0) return false
    const allow = methods.join(', ')
    exchange.headers.allow = allow
    if (exchange.method !== 'OPTIONS') throw new Problem(405, `This resource allows ${allow}.`)
    const patches = this.#router.routesAt(path).get('PATCH')?.operation.body?.content
    if (patches) exchange.headers['accept-patch'] = patches.map(({ type }) => type).join(', ')
    if (isPreflight) allowPreflight(exchange, allow)
    send(exchange, 204)
    return true
  }
}
