import { createWebhooks, type HandlerModule, SetupError } from 'specbound'
import type { Firing, Handlers, OutgoingEvents } from '../../../generated/home/index.ts'
import { openExampleDatabase } from '../example-database.ts'
import { deviceHandlers } from './devices.ts'
import { readingHandlers } from './readings.ts'
import { ruleHandlers } from './rules.ts'

export default async (): Promise<HandlerModule> => {
  const to = receiverUrl()
  const { prisma, serverOptions, webhookStore } = await openExampleDatabase('home')
  // The URL comes from whoever runs the server and not from a client, so it may be on the home's own network.
  const webhooks = createWebhooks<OutgoingEvents>({
    store: await webhookStore(),
    allow: to ? [new URL(to).origin] : [],
  })
  const announce = async (body: Firing.Reply): Promise<void> => {
    if (to) await webhooks.send('rule.fired', { body, to })
  }
  const handlers: Handlers = {
    ...deviceHandlers(prisma),
    ...ruleHandlers(prisma),
    ...readingHandlers(prisma, announce),
  }
  return { ...serverOptions, handlers, webhooks }
}

function receiverUrl(): string | undefined {
  const { WEBHOOK_URL: url, WEBHOOK_SECRETS: secrets } = process.env
  if (!url) return undefined
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) throw new SetupError('WEBHOOK_URL must be an http or https URL.')
  if (!secrets) throw new SetupError('Set WEBHOOK_SECRETS too, for example to whsec_$(openssl rand -base64 32).')
  return url
}
