import { type Delivery, type Endpoint, Problem } from 'specbound'
import type { Handlers, OrderEventType, WebhookDelivery, WebhookEndpoint } from '../../../../generated/shop/index.ts'
import type { Shop } from '../shop.ts'

export const webhookHandlers = ({ webhooks: { send, endpoints, deliveries } }: Shop) =>
  ({
    async listWebhookEndpoints({ query: { offset, limit } }) {
      const all = await endpoints.list()
      return { status: 200, body: { items: all.slice(offset, offset + limit).map(presentEndpoint), total: all.length } }
    },

    createWebhookEndpoint: async ({ body }) => ({ status: 201, body: presentEndpoint(await endpoints.create(body)) }),

    getWebhookEndpoint: async ({ params }) => ({ status: 200, body: presentEndpoint(await endpoints.get(params.id)) }),

    async updateWebhookEndpoint({ params, body }) {
      return { status: 200, body: presentEndpoint(await endpoints.update(params.id, body)) }
    },

    async deleteWebhookEndpoint({ params }) {
      return (await endpoints.delete(params.id)) ? { status: 204 } : { status: 404 }
    },

    async rotateWebhookSecret({ params, body }) {
      return { status: 200, body: presentEndpoint(await endpoints.rotateSecret(params.id, body)) }
    },

    async pingWebhookEndpoint({ params: { id: endpointId } }) {
      await send('ping', { endpointId, body: { type: 'ping', timestamp: new Date() } })
      const { items } = await deliveries.list({ endpointId, event: 'ping', limit: 1 })
      return { status: 202, body: presentDelivery(items[0]) }
    },

    async listWebhookDeliveries({ query }) {
      const { items, nextCursor } = await deliveries.list(query)
      return { status: 200, body: { items: items.map(presentDelivery), nextCursor } }
    },

    getWebhookDelivery: async ({ params }) => ({ status: 200, body: presentDelivery(await deliveries.get(params.id)) }),

    async resendWebhookDelivery({ params }) {
      const { endpointId } = presentDelivery(await deliveries.get(params.id))
      if (endpointId && !(await endpoints.get(endpointId))?.enabled) {
        throw new Problem(409, 'The endpoint is disabled. Enable it first.')
      }
      return { status: 200, body: presentDelivery(await deliveries.resend(params.id)) }
    },
  }) satisfies Partial<Handlers>

function presentEndpoint(endpoint: (Endpoint & { secret?: string }) | undefined): WebhookEndpoint.Reply {
  if (!endpoint) throw new Problem(404)
  const { owner: _, events, ...rest } = endpoint
  return { ...rest, events: events as OrderEventType[] }
}

function presentDelivery(delivery: Delivery | undefined): WebhookDelivery.Reply {
  if (!delivery) throw new Problem(404)
  const { owner: _, ...rest } = delivery
  return rest
}
