import { channel } from 'node:diagnostics_channel'
import { resolve } from 'node:path'
import type { SqlDriverAdapterFactory } from '@prisma/client/runtime/client'
import type { ServerOptions } from '../server/options.ts'
import type { WebhookStore } from '../webhooks/store.ts'
import { isolateQueries, transactionTimeout } from './client-internals.ts'
import type { Driver } from './driver.ts'
import { translateError } from './errors.ts'
import { createIdempotencyTable, prismaIdempotencyStore } from './idempotency-store.ts'
import { applyMigrations, withMigrationLock } from './migrate.ts'
import { extensionsOf, folderOf, MIGRATIONS_CHANNEL, type Migration, readMigrations } from './migration-files.ts'
import { refuseEmbeddedInProduction, warnOfEmbeddedInProduction } from './production.ts'
import { refuseOpenTransaction } from './statements.ts'
import { type AnyClient, joinTransactions } from './transactions.ts'

/** The options of `openDatabase`. */
export interface DatabaseOptions<Client> {
  /** Makes your generated client: `(options) => new PrismaClient(options)`. */
  client: (options: {
    adapter: SqlDriverAdapterFactory
    transactionOptions: { maxWait: number; timeout: number }
  }) => Client
  /** The folder of Prisma's SQL migrations. Those not yet applied are applied now. Leave it out to apply none. */
  migrations?: string | URL
  /** A PostgreSQL server. `DATABASE_URL` by default, unless `dataDir` is given. Without one the database is embedded. */
  url?: string
  /** Where the embedded database lives. `DATA_DIR` by default, or else `.data`. */
  dataDir?: string
  /**
   * What happens when `NODE_ENV` is `production` and there is no URL. `warn` by default. With `refuse` it throws, unless
   * `ALLOW_EMBEDDED_DATABASE` is `true`.
   */
  embeddedInProduction?: 'warn' | 'refuse'
}

/** An open database. `openDatabase` returns it. */
export interface Database<Client> {
  /** The Prisma client. Its queries join the surrounding transaction, such as that of an `Idempotency-Key`. */
  prisma: Client
  /** The embedded database's folder, which this process alone holds. Undefined with a PostgreSQL server. */
  dataDir: string | undefined
  /** Spread these into a handler module, or into the options of `createApi`. */
  serverOptions: Required<Pick<ServerOptions, 'idempotency' | 'translateError'>> & {
    ready(): Promise<void>
    close(): Promise<void>
  }
  /** Plain SQL outside Prisma and its transactions, for a library that brings its own, such as a job queue. */
  query<Row = Record<string, unknown>>(sql: string, values?: unknown[]): Promise<Row[]>
  /** For `createWebhooks`: events then commit with the transaction that sends them. It makes its own tables. */
  webhookStore(): Promise<WebhookStore>
  /** Closes the database. A server that has `serverOptions` does this at shutdown. */
  close(): Promise<void>
}

/** Prisma's own 2 and 5 seconds are shorter than a request may wait and run. In milliseconds. */
const TRANSACTION_OPTIONS = { maxWait: 10_000, timeout: 120_000 }

/** Connects to PostgreSQL, or opens the embedded database if there is no URL, and applies pending migrations. */
export async function openDatabase<Client extends object>(options: DatabaseOptions<Client>): Promise<Database<Client>> {
  const url = options.url ?? (options.dataDir === undefined ? process.env.DATABASE_URL : undefined)
  const dataDir = url ? undefined : resolve(options.dataDir || process.env.DATA_DIR || '.data')
  if (dataDir && (options.embeddedInProduction ?? 'warn') !== 'warn') refuseEmbeddedInProduction()
  const migrations = options.migrations === undefined ? undefined : await readMigrations(options.migrations)
  if (options.migrations !== undefined) channel(MIGRATIONS_CHANNEL).publish(folderOf(options.migrations))
  const driver = dataDir
    ? await (await import('./embedded.ts')).openEmbedded(dataDir, extensionsOf(migrations ?? []))
    : await (await import('./postgres.ts')).openPostgres(url as string)
  if (dataDir) warnOfEmbeddedInProduction(dataDir)
  try {
    await prepare(driver, migrations)
    const client = options.client({ adapter: driver.adapter, transactionOptions: TRANSACTION_OPTIONS })
    return { ...assemble(client as Client & AnyClient, driver), dataDir }
  } catch (error) {
    await driver.close()
    throw error
  }
}

function prepare(driver: Driver, migrations: Migration[] | undefined): Promise<void> {
  return withMigrationLock(driver, async (query) => {
    if (migrations) await applyMigrations(query, driver.schema, migrations, driver.pooler !== undefined)
    await createIdempotencyTable(query, driver.schema)
  })
}

function assemble<Client extends AnyClient>(client: Client, driver: Driver): Omit<Database<Client>, 'dataDir'> {
  const { prisma, inTransaction, ...commitHooks } = joinTransactions(isolateQueries(client))
  const store = prismaIdempotencyStore(prisma, driver, transactionTimeout(client))
  let closed: Promise<void> | undefined
  const close = (): Promise<void> => {
    store.stop()
    closed ??= client.$disconnect().finally(() => driver.close())
    return closed
  }
  const ready = async (): Promise<void> => void (await driver.query('SELECT 1'))
  return {
    prisma,
    serverOptions: { idempotency: { store }, translateError, ready, close },
    async query(sql, values) {
      // The embedded database would wait for ever for its one connection.
      if (inTransaction()) throw new Error('`query` cannot run inside a transaction. Use `prisma.$queryRaw` there.')
      refuseOpenTransaction(sql)
      return driver.query(sql, values)
    },
    async webhookStore() {
      if (inTransaction()) throw new Error('`webhookStore` cannot be called inside a transaction.')
      return (await import('./webhook-store.ts')).prismaWebhookStore(prisma, driver, commitHooks)
    },
    close,
  }
}
