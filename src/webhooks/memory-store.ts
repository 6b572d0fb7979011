import type { Candidate, Delivery, EncodedEvent, Endpoint, Message, Secrets, WebhookStore } from './store.ts'

/** Beyond these, a new delivery fails at once, and the oldest one that has ended is forgotten. */
const MOST_PENDING = { receiver: 10_000, all: 100_000 }
const MOST_ENDED = 10_000

interface Row extends Candidate {
  delivery: Delivery
  request: EncodedEvent
}

/** For one process, until it ends. */
export function memoryWebhookStore(): WebhookStore {
  const endpoints = new Map<string, { endpoint: Endpoint; secrets: Secrets }>()
  const rows = new Map<string, Row>()
  /** By receiver. */
  const pending = new Map<string, Set<Row>>()
  /** When each ended, oldest first. */
  const ended = new Map<Row, number>()
  let lastId = 0

  function unlist(row: Row): void {
    ended.delete(row)
    const waiting = pending.get(row.receiver)
    if (waiting?.delete(row) && waiting.size === 0) pending.delete(row.receiver)
  }

  function remove(row: Row): void {
    unlist(row)
    rows.delete(row.id)
  }

  function update(row: Row, changes: Partial<Delivery> & Pick<Delivery, 'status'>, delay = 0): void {
    const waits = changes.status === 'pending'
    row.delivery = { ...row.delivery, ...changes, nextAttemptAt: waits ? new Date(Date.now() + delay * 1000) : null }
    unlist(row)
    if (waits) pending.set(row.receiver, (pending.get(row.receiver) ?? new Set<Row>()).add(row))
    else ended.set(row, Date.now())
    if (ended.size > MOST_ENDED) remove(ended.keys().next().value as Row)
  }

  function insert({ eventId, event, owner, ...request }: Message, url: string, endpointId: string | null): void {
    const id = String(++lastId)
    const receiver = endpointId ?? new URL(url).origin
    const isFull =
      (pending.get(receiver)?.size ?? 0) >= MOST_PENDING.receiver || rows.size - ended.size >= MOST_PENDING.all
    const [status, error] = isFull ? ['failed' as const, 'The queue in memory is full.'] : ['pending' as const, null]
    const untried = { status, error, attempts: 0, responseStatus: null, createdAt: new Date(), nextAttemptAt: null }
    const delivery = { id, eventId, event, endpointId, url, owner, ...untried }
    const row = { id, receiver, target: endpointId ?? url, delivery, request }
    rows.set(id, row)
    update(row, { status })
  }

  async function add(message: Message | undefined): Promise<number> {
    if (!message) return 0
    const subscribes = ({ id, enabled, owner, events }: Endpoint): boolean => {
      if (owner !== message.owner) return false
      if (message.endpointId !== undefined) return id === message.endpointId
      return enabled && (events.length === 0 || events.includes(message.event))
    }
    const targets = message.url
      ? [{ url: message.url, id: null }]
      : [...endpoints.values()].map(({ endpoint }) => endpoint).filter(subscribes)
    for (const { url, id } of targets) insert(message, url, id)
    return targets.length
  }

  const isDue = ({ delivery }: Row): boolean => (delivery.nextAttemptAt?.getTime() ?? Infinity) <= Date.now()

  return {
    durable: false,
    // biome-ignore lint/suspicious/noThenProperty: it must not run before it is awaited
    add: (message) => ({ then: (resolve, reject) => add(message).then(resolve, reject) }),
    afterCommit: (callback) => callback(),
    async addEndpoint(endpoint, secret) {
      endpoints.set(endpoint.id, { endpoint: structuredClone(endpoint), secrets: { current: secret, earlier: [] } })
    },
    endpoints: async (filter) =>
      [...endpoints.values()].flatMap(({ endpoint }) => (matches(endpoint, filter) ? structuredClone(endpoint) : [])),
    async updateEndpoint(id, { url, events, enabled }) {
      const { endpoint } = endpoints.get(id) ?? {}
      if (!endpoint) return
      endpoint.url = url ?? endpoint.url
      endpoint.events = events ?? endpoint.events
      endpoint.enabled = enabled ?? endpoint.enabled
    },
    async rotateSecret(id, secret, until) {
      const known = endpoints.get(id)
      if (!known) return
      const earlier = [{ secret: known.secrets.current, until }, ...known.secrets.earlier]
        .map((each) => ({ ...each, until: Math.min(each.until, until) }))
        .filter((each) => each.until > Date.now())
      known.secrets = { current: secret, earlier }
    },
    async deleteEndpoint(id) {
      for (const row of rows.values()) if (row.delivery.endpointId === id) remove(row)
      return endpoints.delete(id)
    },
    deliveries: async ({ cursor, limit, ...filter }) =>
      [...rows.values()]
        .filter(({ id, delivery }) => matches(delivery, filter) && (!cursor || Number(id) < Number(cursor)))
        .slice(-limit)
        .reverse()
        .map(({ delivery }) => ({ ...delivery })),
    async resend(id) {
      const row = rows.get(id)
      if (row && ended.has(row)) update(row, { status: 'pending', attempts: 0 })
    },
    async due(busy, each, limit) {
      const skipped = new Set(busy)
      const rounds: Row[][] = Array.from({ length: each }, () => [])
      for (const [receiver, waiting] of pending) {
        if (skipped.has(receiver)) continue
        let round = 0
        for (const row of waiting) {
          if (isDue(row) && !skipped.has(row.target)) rounds[round++]?.push(row)
          if (round === each) break
        }
      }
      return rounds.flat().slice(0, limit)
    },
    claim: async (ids, lease) =>
      ids.flatMap((id) => {
        const row = rows.get(id)
        if (!row || !isDue(row)) return []
        const known = endpoints.get(row.receiver)
        const url = known?.endpoint.url ?? row.delivery.url
        update(row, { status: 'pending', attempts: row.delivery.attempts + 1, url }, lease)
        const endpoint = known && { enabled: known.endpoint.enabled, secrets: known.secrets }
        return { delivery: row.delivery, request: row.request, endpoint }
      }),
    async settle({ id, attempts }, { delay, ...outcome }) {
      const row = rows.get(id)
      if (row?.delivery.status !== 'pending') return
      if (row.delivery.attempts === attempts || outcome.status === 'delivered') update(row, outcome, delay)
    },
    async disableEndpoint(id, url) {
      const { endpoint } = endpoints.get(id) ?? {}
      if (endpoint?.url === url) endpoint.enabled = false
    },
    async sweep(retention) {
      for (const [row, time] of ended) if (time < Date.now() - retention * 1000) remove(row)
    },
    countPending: async () => rows.size - ended.size,
  }
}

function matches<Item>(item: Item, filter: { [Key in keyof Item]?: unknown }): boolean {
  return Object.entries(filter).every(([key, value]) => value === undefined || item[key as keyof Item] === value)
}
