import { fileURLToPath } from 'node:url'
import { SetupError } from '../contract/findings.ts'
import { type LoadOptions, loadContract } from '../contract/load.ts'
import type { Api } from '../server/api.ts'
import type { EventSettings, SentEvent } from './events.ts'
import { createMock as mockContract } from './mock.ts'

/** The flags of `specbound mock`, as options. */
export interface MockOptions extends LoadOptions, EventSettings {
  /** The path of the contract's main file. */
  contract: string | URL
  /** Stores the records that clients create, update and delete. */
  stateful?: boolean
  /** The JSON file that the records are loaded from and saved to. It implies `stateful`. */
  data?: string
  /** Generates random data for each response instead of using the contract's examples. */
  dynamic?: boolean
  /** Makes the dynamic data repeatable. It implies `dynamic`. */
  seed?: string
}

/** A mock that is ready for requests. `createMock` returns it. */
export interface Mock extends Pick<Api, 'fetch' | 'middleware' | 'listen' | 'close'> {
  /** Puts the state back to its seed, as `POST /__mock/reset` does. */
  reset(): void
  /** Sends a webhook or a callback to an allowed URL. Without a `body`, it sends the contract's example. */
  sendWebhook(name: string, event: { to: string; body?: unknown }): Promise<SentEvent>
}

/** Creates a mock in this process, for unit tests. It logs nothing unless `LOG_LEVEL` is set. */
export async function createMock(options: MockOptions): Promise<Mock> {
  const { contract: path, stateful, data, seed, webhookAllow, webhookSecret, dynamic = seed !== undefined } = options
  if (!path) throw new SetupError('Give `contract` the path of an OpenAPI or RAML file.')
  // Under jsdom, the global `URL` is not the class that Node knows.
  const contract = await loadContract(typeof path === 'string' ? path : fileURLToPath(path.href), options)
  const logger = process.env.LOG_LEVEL ? undefined : false
  const mock = await mockContract(contract, { stateful, data, seed, dynamic, webhookAllow, webhookSecret, logger })
  const { fetch, middleware, listen, close, reset } = mock
  const sendWebhook: Mock['sendWebhook'] = async (name, { to, body }) => {
    if (!mock.events) throw new SetupError('The contract has no webhooks or callbacks.')
    return mock.events.send(name, to, body)
  }
  return { fetch, middleware, listen, close, reset, sendWebhook }
}
