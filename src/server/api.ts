import { fileURLToPath } from 'node:url'
import { describeErrorFormat, errorFormatOf } from '../contract/errors.ts'
import { describeFinding, SetupError } from '../contract/findings.ts'
import { loadContract } from '../contract/load.ts'
import type { Contract } from '../contract/model.ts'
import { createFetcher, type Fetch } from './http/fetch.ts'
import { type Listener, type ListenOptions, listen } from './http/listen.ts'
import type { Served } from './http/server.ts'
import type { ApiOptions, Implementation, ServerOptions } from './options.ts'
import type { PipelineMaker } from './pipeline.ts'
import { type Intercept, type Middleware, prepareDispatch } from './routing/dispatch.ts'
import { Routes } from './routing/routes.ts'
import { Runtime } from './runtime.ts'
import { startSenders } from './sender.ts'
import { readSettings } from './settings.ts'
import { bindSite, type Site } from './site.ts'
import { unknownOptions } from './unknown-options.ts'

/** An API that is ready for requests. `createApi` returns it. */
export interface Api {
  /** Express middleware for `app.use`, at any prefix. Requests for other paths continue to the app. */
  readonly middleware: Middleware
  /** The ids of the operations that have no handler. They respond with 501, unless `passUnhandled` is set. */
  readonly unimplemented: readonly string[]
  /** Like the standard `fetch`, but handles the request in memory, for tests. A path starts at the server's root. */
  readonly fetch: Fetch
  /** Starts an HTTP server. `url` is `origin` followed by the contract's base path. */
  listen(options?: ListenOptions): Promise<{ origin: string; url: string }>
  /** Stops listening, waits for running requests to finish, and then calls the `close` option. */
  close(): Promise<void>
}

/** Loads the contract and binds the handlers to it. Throws a `SetupError` if the contract or options are invalid. */
export async function createApi(options: ApiOptions): Promise<Api> {
  const versions = 'versions' in options ? options.versions : [options]
  const parts: ApiPart[] = []
  for (const {
    contract: path,
    overlays: own = [],
    handlers,
    security,
    aroundHandler,
    formatError,
    webhooks,
  } of versions) {
    if (!path) throw new SetupError('Give `contract` the path of an OpenAPI or RAML file.')
    const overlays = 'versions' in options ? [options.overlays ?? [], own].flat() : own
    const contract = await loadContract(path instanceof URL ? fileURLToPath(path) : path, { ...options, overlays })
    parts.push({ contract, handlers, security, aroundHandler, formatError, webhooks })
  }
  const api = await assembleApi(parts, options)
  const { logger } = api.runtime.settings
  if (logger) {
    for (const warning of parts.flatMap(({ contract }) => contract.warnings)) logger.warn(describeFinding(warning))
    for (const warning of [...unknownOptions(options, 'api'), ...api.warnings]) logger.warn(warning)
    const operations = options.passUnhandled ? [] : api.unimplemented
    if (operations.length > 0) logger.warn({ operations }, 'These operations have no handler, and return 501')
  }
  const { middleware, unimplemented, fetch, listen, close } = api
  return { middleware, unimplemented, fetch, listen, close }
}

const WEBHOOKS_IN_MEMORY =
  'Webhooks are kept in memory, outside the transactions of the database. ' +
  'Use `createWebhooks({ store: await database.webhookStore() })`.'

export interface ApiPart extends Implementation {
  contract: Contract
  /** The ids of the operations that another server implements. */
  remote?: ReadonlySet<string>
  /** Takes the place of `preparePipeline`. */
  pipelineFor?: PipelineMaker
}

/** `createApi` for contracts that are already loaded. */
export async function assembleApi(
  parts: ApiPart[],
  options: ServerOptions & { intercept?: Intercept },
): Promise<Api & Served & { warnings: string[]; routes: Routes[] }> {
  const [first] = parts
  if (!first) throw new SetupError('Give at least one contract.')
  const runtime = new Runtime(readSettings(options))
  const all = parts.map((part) => new Routes(bindSite(part.contract, part, runtime), part.pipelineFor))
  const middleware = prepareDispatch(all, runtime, options.intercept)
  if (parts.some(({ contract }) => contract.operations.some(({ rateLimit }) => rateLimit)))
    await runtime.counters.open()
  const senders = await startSenders(parts, options.webhooks, runtime).catch((error) => {
    runtime.close()
    throw error
  })
  const forgetsEvents = senders.some(({ durable }) => !durable) && options.translateError && options.idempotency?.store

  const served = { middleware, runtime, formatError: all[0]?.formatError }
  const fetcher = createFetcher(served)
  const listeners: Listener[] = []
  let closed: Promise<void> | undefined
  async function shutDown(): Promise<void> {
    const drained = runtime.drain()
    await Promise.all([fetcher, ...listeners].map((entrance) => entrance.close(drained)))
    await Promise.all(senders.map((sender) => sender.stop()))
    runtime.close()
    await runtime.settings.close?.()
  }

  return {
    ...served,
    routes: all,
    warnings: [...all.flatMap(({ site }) => unmappedErrors(site)), ...(forgetsEvents ? [WEBHOOKS_IN_MEMORY] : [])],
    fetch: fetcher.fetch,
    unimplemented: all.flatMap(({ site }) =>
      site.contract.operations.map(({ id }) => id).filter((id) => !site.handlers.has(id)),
    ),
    async listen(where) {
      const listener = await listen(() => served, where)
      listeners.push(listener)
      return { origin: listener.origin, url: listener.origin + first.contract.basePath }
    },
    close() {
      closed ??= shutDown()
      return closed
    },
  }
}

function unmappedErrors({ contract, formatError }: Site): string[] {
  const format = formatError ? undefined : errorFormatOf(contract)
  return format
    ? [`${describeErrorFormat(contract, format)} Add \`formatError\` to the handler module to convert them.`]
    : []
}
