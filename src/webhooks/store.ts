/** A registered receiver of webhooks. */
export interface Endpoint {
  /** The endpoint's id. */
  id: string
  /** The URL that events are sent to. */
  url: string
  /** The webhooks that it gets. Empty for all. */
  events: string[]
  /** The user or tenant that it belongs to. It receives only the events that are sent with the same `owner`. */
  owner: string | null
  /** False after it has responded with 410. It then gets no events. */
  enabled: boolean
  /** When it was registered. */
  createdAt: Date
}

/** One event on its way to one receiver. */
export interface Delivery {
  /** The delivery's id, for `deliveries.get` and `deliveries.resend`. */
  id: string
  /** The `webhook-id` header, which is the same in every attempt. */
  eventId: string
  /** The name of the webhook or callback. */
  event: string
  /** The registered endpoint. It is null for a callback, and for an event that was sent with `to`. */
  endpointId: string | null
  /** The receiver's URL. */
  url: string
  /** The `owner` that the event was sent with. */
  owner: string | null
  /** It is `pending` until an attempt succeeds or the delivery is given up. */
  status: 'pending' | 'delivered' | 'failed'
  /** How many attempts have been made. */
  attempts: number
  /** The status of the last attempt's response, if it had one. */
  responseStatus: number | null
  /** Why the last attempt failed. */
  error: string | null
  /** When the event was queued. */
  createdAt: Date
  /** When the next attempt is due. It is null once the delivery has ended. */
  nextAttemptAt: Date | null
}

export interface DeliveryFilter {
  id?: string
  status?: Delivery['status'] | undefined
  event?: string | undefined
  endpointId?: string | undefined
  owner?: string | undefined
  cursor?: string | undefined
  limit: number
}

/** A request as it goes out, but for its address and its signature. */
export interface EncodedEvent {
  method: string
  /** Added to the URL's own query. */
  query: string
  headers: Record<string, string>
  body: Uint8Array
}

export interface Message extends EncodedEvent {
  eventId: string
  event: string
  owner: string | null
  /** Without one, it goes to each enabled endpoint of the owner that gets this event. */
  url: string | null
  /** Without a URL: the one endpoint of the owner that it goes to. */
  endpointId?: string | undefined
}

export interface Secrets {
  current: string
  /** `until` is in milliseconds since the epoch. */
  earlier: { secret: string; until: number }[]
}

export interface Candidate {
  id: string
  /** The endpoint's id, or else the URL's origin. */
  receiver: string
  /** The endpoint's id, or else the URL. */
  target: string
}

export interface Claim {
  /** Its `attempts` counts this one, and its `url` is the endpoint's present one. */
  delivery: Delivery
  request: EncodedEvent
  endpoint: { enabled: boolean; secrets: Secrets } | undefined
}

export interface Outcome extends Pick<Delivery, 'status' | 'attempts' | 'responseStatus' | 'error'> {
  /** Seconds to the next attempt, if it is still pending. */
  delay: number
}

/** Where endpoints and deliveries are kept. `database.webhookStore()` gives one; its methods are not public. */
export interface WebhookStore {
  readonly durable: boolean

  // These join the transaction that is open around them.
  /** Gives the number of deliveries. Nothing is stored until the result is awaited, or without a message. */
  add(message: Message | undefined): PromiseLike<number>
  /** Calls back at once outside a transaction. */
  afterCommit(callback: () => void): void
  /** A check that throws rolls the transaction back. It is not called outside a transaction. */
  beforeCommit?(check: () => void): void
  addEndpoint(endpoint: Endpoint, secret: string): Promise<void>
  endpoints(filter: { id?: string; owner?: string }): Promise<Endpoint[]>
  updateEndpoint(id: string, changes: Partial<Pick<Endpoint, 'url' | 'events' | 'enabled'>>): Promise<void>
  /** No earlier secret signs after `until`. */
  rotateSecret(id: string, secret: string, until: number): Promise<void>
  deleteEndpoint(id: string): Promise<boolean>
  deliveries(filter: DeliveryFilter): Promise<Delivery[]>
  resend(id: string): Promise<void>

  // These are the worker's, and see only what has committed.
  /** At most `each` of every receiver, the first of each before any second. `busy` has receivers and targets. */
  due(busy: string[], each: number, limit: number): Promise<Candidate[]>
  /** Takes those that are still due, and makes them due again after `lease` seconds, in case this process dies. */
  claim(ids: string[], lease: number): Promise<Claim[]>
  /** A failure is not recorded if another process has claimed the delivery since. */
  settle(claimed: Delivery, outcome: Outcome): Promise<void>
  /** Unless its URL is no longer `url`. */
  disableEndpoint(id: string, url: string): Promise<void>
  /** Deletes what ended more than `retention` seconds ago. */
  sweep(retention: number): Promise<void>
  countPending(): Promise<number>
}
