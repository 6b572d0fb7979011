import { fileURLToPath } from 'node:url'
import { describeFinding, SetupError } from '../contract/findings.ts'
import { type LoadOptions, loadContract } from '../contract/load.ts'
import type { Api } from '../server/api.ts'
import type { HandlerModule } from '../server/options.ts'
import { unknownOptions } from '../server/unknown-options.ts'
import { assembleGateway, type GatewaySettings } from './gateway.ts'

/** The flags of `specbound gateway`, and all that its `--handlers` module may export. */
export interface GatewayOptions extends GatewaySettings, HandlerModule, LoadOptions {
  /** The path of the contract's main file. */
  contract: string | URL
}

/** A gateway that is ready for requests. */
export type Gateway = Pick<Api, 'fetch' | 'middleware' | 'listen' | 'close'>

const SETTINGS: Record<keyof GatewaySettings, true> = {
  upstream: true,
  reportOnly: true,
  upstreamAuth: true,
  timeout: true,
  cacheSize: true,
  cacheEntrySize: true,
  cacheVariants: true,
  responseSize: true,
  allowEncodedSlashes: true,
}

/** Creates a validating, caching reverse proxy for another server. Throws a `SetupError` for invalid options. */
export async function createGateway(options: GatewayOptions): Promise<Gateway> {
  const { contract: path } = options
  if (!path) throw new SetupError('Give `contract` the path of an OpenAPI or RAML file.')
  const contract = await loadContract(path instanceof URL ? fileURLToPath(path) : path, options)
  const module = Object.fromEntries(Object.entries(options).filter(([name]) => !Object.hasOwn(SETTINGS, name)))
  const { fetch, middleware, listen, close, runtime, warnings } = await assembleGateway(contract, options, module)
  const all = [...contract.warnings.map((each) => describeFinding(each)), ...unknownOptions(module, 'api'), ...warnings]
  for (const warning of all) runtime.settings.logger?.warn(warning)
  return { fetch, middleware, listen, close }
}
