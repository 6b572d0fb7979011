import { randomUUID } from 'node:crypto'
import { suggest } from '../contract/findings.ts'
import { invalidRequest, Problem } from '../server/problem.ts'
import type { AddressPolicy } from './addresses.ts'
import { newSecret } from './signature.ts'
import type { Delivery, Endpoint, WebhookStore } from './store.ts'
import type { Webhooks } from './types.ts'

const DAY = 24 * 3600
const PAGE = { usual: 50, most: 1000 }
const DELIVERY_ID = /^[1-9]\d{0,17}$/
const ENDPOINT_ID = /^[\da-f-]{36}$/

/** `names` gives the contract's webhooks, once the API has started. */
export function endpointsOf(
  store: WebhookStore,
  policy: () => Promise<AddressPolicy>,
  names: () => string[] | undefined,
): Webhooks['endpoints'] {
  async function get(id: string): Promise<Endpoint | undefined> {
    return ENDPOINT_ID.test(id) ? (await store.endpoints({ id }))[0] : undefined
  }

  function accepted(events: readonly string[]): string[] {
    const known = names()
    const unknown = events.find((name) => known && !known.includes(name))
    if (unknown === undefined) return [...new Set(events)]
    throw new Problem(422, `There is no webhook "${unknown}". ${suggest(unknown, known ?? [])}`.trim())
  }

  return {
    get,
    async create({ url, events = [], owner }) {
      const fields = { url: (await policy()).accept(url), events: accepted(events), owner: owner?.toString() ?? null }
      const endpoint = { id: randomUUID(), ...fields, enabled: true, createdAt: new Date() }
      const secret = newSecret()
      await store.addEndpoint(endpoint, secret)
      return { ...endpoint, secret }
    },
    list: ({ owner } = {}) => store.endpoints({ owner }),
    async update(id, { url, events, enabled }) {
      if (!ENDPOINT_ID.test(id)) return undefined
      const address = url === undefined ? undefined : (await policy()).accept(url)
      await store.updateEndpoint(id, { url: address, events: events && accepted(events), enabled })
      return get(id)
    },
    async rotateSecret(id, { overlap = DAY } = {}) {
      if (!Number.isFinite(overlap) || overlap < 0) throw new RangeError('`overlap` must be zero or more seconds.')
      if (!ENDPOINT_ID.test(id)) return undefined
      const secret = newSecret()
      await store.rotateSecret(id, secret, Date.now() + overlap * 1000)
      const endpoint = await get(id)
      return endpoint && { ...endpoint, secret }
    },
    delete: async (id) => ENDPOINT_ID.test(id) && store.deleteEndpoint(id),
  }
}

export function deliveriesOf(store: WebhookStore, wake: () => void): Webhooks['deliveries'] {
  async function get(id: string): Promise<Delivery | undefined> {
    return DELIVERY_ID.test(id) ? (await store.deliveries({ id: String(id), limit: 1 }))[0] : undefined
  }

  return {
    get,
    async list({ status, event, endpointId, owner, cursor, limit = PAGE.usual } = {}) {
      if (!Number.isInteger(limit) || limit < 1 || limit > PAGE.most) {
        throw new RangeError(`\`limit\` must be a whole number from 1 to ${PAGE.most}.`)
      }
      if (cursor !== undefined && !DELIVERY_ID.test(cursor)) {
        throw invalidRequest([{ in: 'query', pointer: '/cursor', detail: 'is not a cursor of this list' }])
      }
      const isKnown = endpointId === undefined || ENDPOINT_ID.test(endpointId)
      const found = isKnown
        ? await store.deliveries({ status, event, endpointId, owner, cursor, limit: limit + 1 })
        : []
      return { items: found.slice(0, limit), nextCursor: found.length > limit ? found[limit - 1]?.id : undefined }
    },
    async resend(id) {
      if (!DELIVERY_ID.test(id)) return undefined
      await store.resend(String(id))
      const delivery = await get(id)
      store.afterCommit(wake)
      return delivery
    },
  }
}
