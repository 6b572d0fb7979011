import { SetupError } from '../contract/findings.ts'
import { jsonMedia } from '../contract/media-type.ts'
import type { Contract, Example, OutboundCall, Schema } from '../contract/model.ts'
import { eventParameters } from '../contract/outbound.ts'
import { sampleValue } from '../samples/value.ts'
import type { Handler, HandlerRequest, Reply } from '../server/handler.ts'
import { Problem } from '../server/problem.ts'
import { exchangeOf } from '../server/stages/call-handler.ts'
import { AddressPolicy } from '../webhooks/addresses.ts'
import { callbackUrlOf } from '../webhooks/callback-url.ts'
import { encodeEvent } from '../webhooks/encode-event.ts'
import { isSecret, newEventId, SECRET_FORM, signatureHeaders } from '../webhooks/signature.ts'
import type { EncodedEvent } from '../webhooks/store.ts'
import type { EventContent } from '../webhooks/types.ts'
import type { ExampleSettings } from './examples.ts'

/** It is public, and so fit only for a receiver under development. */
const MOCK_SECRET = `whsec_${Buffer.from('the secret of specbound mock').toString('base64')}`
/** In milliseconds. */
const TIMEOUT = 15_000
/** Says what became of each callback of a request. */
const MARK = 'specbound-mock-callbacks'

/** The environment has no say in these: it may be that of a real server. */
export interface EventSettings {
  /** The only targets of the mock's webhooks and callbacks: `loopback`, `private`, subnets, hosts or origins. */
  webhookAllow?: readonly string[]
  /** Signs them. By default it is a fixed, public one. */
  webhookSecret?: string
}

export interface SentEvent {
  /** The `webhook-id`. */
  id: string
  /** What the receiver responded with. */
  status: number
}

/** Sends made-up webhooks and callbacks, once each, and only to the addresses that the user has allowed. */
export class MockEvents {
  readonly #contract: Contract
  readonly #settings: EventSettings & ExampleSettings
  readonly #policy: AddressPolicy
  readonly #secret: string
  #count = 0

  constructor(contract: Contract, settings: EventSettings & ExampleSettings) {
    this.#contract = contract
    this.#settings = settings
    this.#policy = new AddressPolicy(settings.webhookAllow ?? [], true)
    this.#secret = settings.webhookSecret ?? MOCK_SECRET
    if (!isSecret(this.#secret)) throw new SetupError(`The mock's webhook secret is not valid. ${SECRET_FORM}`)
  }

  /** What start-up says. */
  get notes(): string[] {
    const { webhookAllow = [], webhookSecret } = this.#settings
    if (webhookAllow.length === 0) {
      return ['The mock sends no webhooks or callbacks until you allow an address, as with --webhook-allow loopback.']
    }
    const secret = webhookSecret ? 'your secret' : MOCK_SECRET
    return [`The mock sends webhooks and callbacks only to ${webhookAllow.join(', ')}, signed with ${secret}`]
  }

  /** Without a `body`, it sends the contract's example. Throws a problem if there is no response. */
  async send(name: string, to: string, body?: unknown): Promise<SentEvent> {
    const { outbound } = this.#contract
    const call = outbound.find(({ id }) => id === name)
    if (!call) throw new Problem(404, `The contract's events are: ${outbound.map(({ id }) => id).join(', ')}.`)
    return this.#deliver(call, this.#accept(to), this.#encode(call, body))
  }

  /** Makes each mock handler fire its operation's callbacks, after a response that is a success. */
  firing(handlers: Record<string, Handler>): Record<string, Handler> {
    const entries = Object.entries(handlers).map(([id, handler]): [string, Handler] => {
      const calls = this.#contract.outbound.filter(({ callback }) => callback?.after.id === id)
      const firing: Handler = async (request) => {
        const reply = await handler(request)
        const exchange = exchangeOf(request)
        // Not for the read before a conditional write.
        if (reply.status >= 400 || exchange.method !== request.method) return reply
        const results = calls.map((call) => `${encodeURIComponent(call.name)}=${this.#fire(call, request, reply)}`)
        exchange.headers[MARK] = results.join(', ')
        return reply
      }
      return [id, calls.length > 0 ? firing : handler]
    })
    return Object.fromEntries(entries)
  }

  #fire(call: OutboundCall, request: HandlerRequest, reply: Reply): string {
    const log = request.log.child({ event: call.id })
    const report = ({ message }: Error): void => log.warn({ reason: message }, 'A callback was not delivered')
    try {
      const given = callbackUrlOf(call, request, reply)
      if (given === undefined) return 'no-url'
      const [url, event] = [this.#accept(given), this.#encode(call)]
      exchangeOf(request).afterwards(() => {
        this.#deliver(call, url, event).then(({ status }) => log.info({ status }, 'A callback was sent'), report)
      })
      return 'sent'
    } catch (error) {
      report(error as Error)
      return 'refused'
    }
  }

  #accept(url: string): string {
    const reason = this.#policy.judgeUrl(url)
    if (!reason) return url
    throw new Problem(422, `The mock does not call this URL. ${reason} It calls only what --webhook-allow names.`)
  }

  #encode(call: OutboundCall, given?: unknown): EncodedEvent {
    const { dynamic, seed = String(Math.random()) } = this.#settings
    const sample = (from: { schema: Schema; examples: Example[]; name?: string }): unknown =>
      sampleValue(this.#contract.schemas, from.schema, {
        form: 'response',
        name: from.name,
        ...(dynamic ? { seed: `${seed} ${this.#count++}`, examples: false } : { from: from.examples[0]?.value }),
      })
    const needed = (location: string): Record<string, never> => {
      const parameters = eventParameters(call).filter((each) => each.in === location && each.required)
      return Object.fromEntries(parameters.map((parameter) => [parameter.name, sample(parameter) as never]))
    }
    const { content = [] } = call.operation.body ?? {}
    const media = jsonMedia(content) ?? content[0]
    const body = given === undefined ? media && sample(media) : given
    const event: EventContent = { body, headers: needed('header'), query: needed('query'), cookies: needed('cookie') }
    try {
      return encodeEvent(this.#contract, call, event)
    } catch (error) {
      throw new Problem(422, (error as Error).message)
    }
  }

  async #deliver(call: OutboundCall, url: string, event: EncodedEvent): Promise<SentEvent> {
    const { Refused, Transport } = await import('../webhooks/transport.ts')
    const transport = new Transport(this.#policy)
    const id = newEventId(call.id)
    const headers = { ...event.headers, ...signatureHeaders(id, event.body, [this.#secret]) }
    try {
      const { status } = await transport.send(url, { ...event, headers }, AbortSignal.timeout(TIMEOUT))
      return { id, status }
    } catch (error) {
      const { message } = error as Error
      throw error instanceof Refused
        ? new Problem(422, message)
        : new Problem(502, `The receiver did not respond: ${message}`)
    } finally {
      await transport.close()
    }
  }
}
