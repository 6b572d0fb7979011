import { createWebhooks } from 'specbound'
import { type Database, openDatabase } from 'specbound/prisma'
import { PrismaClient } from '../../../../generated/prisma/client.ts'
import type { OutgoingEvents } from '../../../../generated/shop/index.ts'
import { setMissingDeadlines, startExpiry } from '../orders/expiry.ts'
import { openQueue } from '../reports/queue.ts'
import { salesWorker } from '../reports/sales.ts'
import type { Shop } from '../shop.ts'
import { tokensFor } from '../users/tokens.ts'
import { prepareFirstStart } from './first-start.ts'
import { readSecrets } from './secrets.ts'
import { readSettings } from './settings.ts'

/** For a request and for its transaction. On the embedded database, the largest import takes about two minutes. */
export const REQUEST_SECONDS = 300

export function openShopDatabase(env: NodeJS.ProcessEnv): Promise<Database<PrismaClient>> {
  return openDatabase({
    client: ({ adapter, transactionOptions }) =>
      new PrismaClient({ adapter, transactionOptions: { ...transactionOptions, timeout: REQUEST_SECONDS * 1000 } }),
    migrations: new URL('../../../../prisma/migrations', import.meta.url),
    ...(env.DATABASE_URL ? { url: env.DATABASE_URL } : { dataDir: env.DATA_DIR ?? '' }),
  })
}

export async function openShop(env: NodeJS.ProcessEnv): Promise<Shop> {
  const settings = readSettings(env)
  const database = await openShopDatabase(env)
  try {
    const { prisma, dataDir } = database
    const secrets = await readSecrets(env, dataDir)
    await prepareFirstStart(database, secrets, env)
    const tokens = await tokensFor(prisma, secrets.jwtSecret)
    await setMissingDeadlines({ prisma, settings })
    const allow = env.WEBHOOK_ALLOW?.match(/[^\s,]+/g) ?? []
    const webhooks = createWebhooks<OutgoingEvents>({ store: await database.webhookStore(), allow })
    const reportQueue = await openQueue(database, 'reports', salesWorker(prisma))
    const expiry = startExpiry({ prisma, settings, webhooks })
    const close = async (): Promise<void> => {
      await Promise.all([expiry.stop(), reportQueue.stop()]).finally(database.close)
    }
    return {
      prisma,
      settings,
      tokens,
      reportQueue,
      webhooks,
      expiry,
      serverOptions: { ...database.serverOptions, close },
    }
  } catch (error) {
    await database.close()
    throw error
  }
}
