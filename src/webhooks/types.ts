import type { HeaderValue, Principal } from '../server/handler.ts'
import type { Sender } from '../server/sender.ts'
import type { Delivery, DeliveryFilter, Endpoint, WebhookStore } from './store.ts'

/** The options of `createWebhooks`. */
export interface WebhookOptions {
  /** `await database.webhookStore()`. In memory by default, where a restart loses endpoints and waiting events. */
  store?: WebhookStore
  /** Non-public targets that may be called: `loopback`, `private`, subnets, hosts or origins. Also `WEBHOOK_ALLOW`. */
  allow?: readonly string[]
  /**
   * They sign callbacks, and events that are sent `to` a URL. Each gives one signature. A function is called at each
   * attempt. Also `WEBHOOK_SECRETS`. A registered endpoint has its own secret.
   */
  secrets?: readonly string[] | ((delivery: Delivery) => readonly string[] | Promise<readonly string[]>)
  /** Seconds to wait before each retry. A delivery fails when they run out. Also `WEBHOOK_RETRY_DELAYS`. */
  retryDelays?: readonly number[]
  /** Seconds that one attempt may take. 15 by default. */
  timeout?: number
  /** Attempts under way for one endpoint or URL, in each process. 4 by default. */
  concurrency?: number
  /** Seconds for which a delivery can be listed and resent after it has ended. 14 days by default. */
  retention?: number
}

/** What an event holds. The generated `OutgoingEvents` has the exact type of each. */
export interface EventContent {
  body?: unknown
  headers?: Record<string, HeaderValue | undefined>
  query?: Record<string, unknown>
  cookies?: Record<string, unknown>
}

/** What a callback's runtime expression reads. A handler's request is one. */
export interface CallbackRequest {
  operationId: string
  params: object
  query: object
  headers: object
  body: unknown
  principal?: Principal | undefined
}

export interface CallbackResponse {
  body?: unknown
  headers?: Record<string, unknown>
}

export interface SendOptions {
  /** Sends to this URL, instead of the registered endpoints or the URL in `request`. */
  to?: string
  /** Sends a webhook to this endpoint alone, whatever its `events`, as for a test. */
  endpointId?: string
  /** For a callback: the request that has its URL. */
  request?: CallbackRequest
  /** For a callback whose URL reads `$response`: the reply that the handler will return. */
  response?: CallbackResponse
  /** A webhook goes only to endpoints with the same owner. For a callback, it is the principal's id by default. */
  owner?: string
  /** One of the declared media types. By default the JSON one, or else the first. */
  type?: string
}

/** The number of deliveries that were queued. Like a Prisma query, it runs when awaited or in `$transaction([...])`. */
export interface Queued extends Promise<number> {
  readonly [Symbol.toStringTag]: 'PrismaPromise'
}

export interface EndpointFields<Name = string> {
  url: string
  /** The webhooks that it gets. All of them if it is empty or left out. */
  events?: readonly Name[] | undefined
}

/** Sends the webhooks and callbacks of a contract. Put it beside the handlers, as `webhooks`. */
export interface Webhooks<Events = Record<string, EventContent>> extends Sender {
  /** Checks an event against the contract and queues it, in the transaction that is open around the call. */
  send<Name extends keyof Events & string>(name: Name, event: Events[Name] & SendOptions): Queued
  /** A callback's URL, to keep for a later `send` with `to`. Undefined if the request has none. */
  callbackUrl(name: keyof Events & string, request: CallbackRequest, response?: CallbackResponse): string | undefined
  /** Resolves when the API has started. A job that starts earlier must wait for it before it sends. */
  readonly started: Promise<void>
  /** The receivers of webhooks. A method that takes an id gives undefined or false if there is no such endpoint. */
  readonly endpoints: {
    /** Only this and `rotateSecret` give the secret. A URL that may not be called is a 422 problem. */
    create(fields: EndpointFields<keyof Events & string> & { owner?: string }): Promise<Endpoint & { secret: string }>
    get(id: string): Promise<Endpoint | undefined>
    /** Oldest first. */
    list(filter?: { owner?: string }): Promise<Endpoint[]>
    update(
      id: string,
      changes: Partial<EndpointFields<keyof Events & string>> & { enabled?: boolean },
    ): Promise<Endpoint | undefined>
    /** Earlier secrets also sign for `overlap` seconds, a day by default. */
    rotateSecret(id: string, options?: { overlap?: number }): Promise<(Endpoint & { secret: string }) | undefined>
    /** Its deliveries are deleted too, those that still wait included. */
    delete(id: string): Promise<boolean>
  }
  /** The delivery log, for listing and resending events. */
  readonly deliveries: {
    get(id: string): Promise<Delivery | undefined>
    /** Newest first, 50 at a time by default. */
    list(filter?: Omit<DeliveryFilter, 'id' | 'limit'> & { limit?: number }): Promise<DeliveryPage>
    /** Queues a delivery that has ended again, with the same `webhook-id` and all its attempts. */
    resend(id: string): Promise<Delivery | undefined>
  }
}

export interface DeliveryPage {
  items: Delivery[]
  /** The `cursor` of the next page, if there is one. */
  nextCursor: string | undefined
}
