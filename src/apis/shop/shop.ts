import type { Webhooks } from 'specbound'
import type { Database } from 'specbound/prisma'
import type { PrismaClient } from '../../../generated/prisma/client.ts'
import type { OutgoingEvents } from '../../../generated/shop/index.ts'
import type { Queue } from './reports/queue.ts'
import type { Settings } from './start/settings.ts'
import type { Tokens } from './users/tokens.ts'

/** What the handlers work with. */
export interface Shop {
  /** Each query joins the `$transaction` around it. */
  prisma: PrismaClient
  settings: Settings
  tokens: Tokens
  reportQueue: Queue
  webhooks: Webhooks<OutgoingEvents>
  /** The timer that cancels unpaid orders. */
  expiry: { stop(): Promise<void> }
  serverOptions: Database<PrismaClient>['serverOptions']
}
