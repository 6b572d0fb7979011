import { SetupError } from '../contract/findings.ts'
import type { Contract } from '../contract/model.ts'
import type { Logger } from './handler.ts'
import type { Metrics } from './stores/metrics.ts'

/** Shared between copies of this package, such as a global command line and a project's own. */
export const START: unique symbol = Symbol.for('specbound.webhooks.start')

/** All that the server knows of webhooks: something that starts and stops with it. `createWebhooks` makes one. */
export interface Sender {
  [START](contracts: Contract[], runtime: SenderRuntime): Promise<StartedSender>
}

export interface SenderRuntime {
  settings: { logger: Logger | undefined }
  metrics: Metrics
}

export interface StartedSender {
  /** Whether its events outlive the process. */
  durable: boolean
  stop(): Promise<void>
}

/** Starts each sender once, with the contracts that have it. `shared` is for all, unless a contract has it as its own. */
export async function startSenders(
  parts: { contract: Contract; webhooks?: Sender | undefined }[],
  shared: Sender | undefined,
  runtime: SenderRuntime,
): Promise<StartedSender[]> {
  const started: StartedSender[] = []
  try {
    for (const sender of new Set([shared, ...parts.map(({ webhooks }) => webhooks)])) {
      if (sender === undefined) continue
      if (typeof sender?.[START] !== 'function') {
        throw new SetupError('The option `webhooks` must be the result of `createWebhooks()`.')
      }
      const own = parts.filter(({ webhooks }) => webhooks === sender)
      const contracts = (own.length > 0 ? own : parts).map(({ contract }) => contract)
      started.push(await sender[START](contracts, runtime))
    }
    return started
  } catch (error) {
    await Promise.all(started.map((each) => each.stop()))
    throw error
  }
}
