import { suggest } from '../contract/findings.ts'
import type { Contract, OutboundCall } from '../contract/model.ts'
import { type Logger, SILENT_LOGGER } from '../server/handler.ts'
import type { SenderRuntime } from '../server/sender.ts'
import type { AddressPolicy } from './addresses.ts'
import { callbackUrlOf } from './callback-url.ts'
import { encodeEvent } from './encode-event.ts'
import { WebhookMetrics } from './metrics.ts'
import type { Write } from './queued.ts'
import type { WebhookSettings } from './settings.ts'
import { newEventId, SECRET_FORM } from './signature.ts'
import { Transport } from './transport.ts'
import type { CallbackRequest, CallbackResponse, EventContent, SendOptions } from './types.ts'
import { Worker } from './worker.ts'

const metricsOf = new WeakMap<SenderRuntime, WebhookMetrics[]>()

/** The events of one running server: it checks and stores them, and its worker delivers them. */
export class Outbox {
  readonly logger: Logger
  readonly worker: Worker
  readonly #settings: WebhookSettings
  readonly #policy: AddressPolicy
  readonly #events = new Map<string, { contract: Contract; call: OutboundCall }>()

  /** Of several contracts that declare an event, the first describes it. */
  constructor(contracts: Contract[], runtime: SenderRuntime, settings: WebhookSettings, policy: AddressPolicy) {
    this.#settings = settings
    this.#policy = policy
    for (const contract of contracts.toReversed()) {
      for (const call of contract.outbound) this.#events.set(call.id, { contract, call })
    }
    this.logger = runtime.settings.logger ?? SILENT_LOGGER
    this.worker = new Worker(settings, new Transport(policy), this.logger)
    const all = metricsOf.get(runtime) ?? []
    metricsOf.set(runtime, all)
    if (all.push(this.worker.metrics) === 1) runtime.metrics.others.push(() => WebhookMetrics.render(all))
  }

  get webhookNames(): string[] {
    return [...this.#events].filter(([, { call }]) => !call.callback).map(([name]) => name)
  }

  callbackUrl(name: string, request: CallbackRequest, response: CallbackResponse | undefined): string | undefined {
    const url = callbackUrlOf(this.#find(name).call, request, response)
    return url === undefined ? undefined : this.#policy.accept(url)
  }

  /** The event is checked even if nobody gets it, so that a mistake shows before the first subscriber does. */
  prepare(name: string, event: EventContent & SendOptions): Write {
    const { store, secrets } = this.#settings
    const { contract, call } = this.#find(name)
    const { to, request, response, owner = call.callback && request?.principal?.id } = event
    const encoded = encodeEvent(contract, call, event)
    // A `to` or an `endpointId` that is undefined by mistake must not turn one client's event into a broadcast.
    const isDirect = 'to' in event || call.callback !== undefined
    if (isDirect && !('to' in event) && !request) {
      throw new TypeError(`The callback "${name}" needs \`request\`, or its URL as \`to\`.`)
    }
    const given = to ?? (call.callback && request && callbackUrlOf(call, request, response)) ?? null
    const url = given === null ? null : this.#policy.accept(given)
    if (url && typeof secrets !== 'function' && secrets.length === 0) {
      throw new Error(`"${name}" cannot be signed. Set WEBHOOK_SECRETS, or the option \`secrets\`. ${SECRET_FORM}`)
    }
    const endpointId = 'endpointId' in event ? String(event.endpointId) : undefined
    const message = {
      ...encoded,
      eventId: newEventId(name),
      event: name,
      owner: owner?.toString() ?? null,
      url,
      endpointId,
    }
    return {
      query: store.add(isDirect && !url ? undefined : message),
      written: () => store.afterCommit(this.worker.wake),
    }
  }

  #find(name: string): { contract: Contract; call: OutboundCall } {
    const found = this.#events.get(name)
    if (found) return found
    const names = [...this.#events.keys()]
    const meant = names.find((each) => each.endsWith(`.${name}`)) ?? String(name)
    throw new TypeError(`The contract has no webhook or callback "${name}". ${suggest(meant, names)}`.trim())
  }
}
