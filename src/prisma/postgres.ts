import { PrismaPg } from '@prisma/adapter-pg'
import type pg from 'pg'
import { SetupError } from '../contract/findings.ts'
import { type Driver, lastRows, type Query, quoteName } from './driver.ts'
import { guardedAdapter } from './guarded-adapter.ts'
import { checkSearchPath, isPooled, withTransactionLock } from './pooler.ts'
import { watchedPool } from './watched-pool.ts'

const CONNECTIONS = 10
/** How long a query may wait for a connection, in milliseconds. */
const POOL_WAIT = 10_000
/** The SQLSTATE of every error that PgBouncer itself reports. */
const PROTOCOL_VIOLATION = '08P01'

export async function openPostgres(url: string): Promise<Driver> {
  const { config, schema, place } = readUrl(url)
  const connection = await connect(withSearchPath(config, schema))
    // PgBouncer refuses start-up options.
    .catch((error) =>
      schema !== 'public' && error.code === PROTOCOL_VIOLATION ? connect(config) : Promise.reject(error),
    )
    .catch(({ message, code }: NodeJS.ErrnoException) => {
      throw new SetupError(`Cannot connect to PostgreSQL at ${place}: ${message || code}. Check DATABASE_URL.`)
    })
  const { pool, pooled, close } = connection
  try {
    if (schema !== 'public' && (pooled || connection.config === config)) await checkSearchPath(queryOn(pool), schema)
  } catch (error) {
    await close()
    throw error
  }
  const session: Driver['session'] = async (work) => {
    const client = await pool.connect()
    await work(queryOn(client)).finally(() => client.release(true))
  }
  return {
    adapter: guardedAdapter(new PrismaPg(pool, { schema })),
    schema,
    query: queryOn(pool),
    session,
    ...(pooled && { pooler: { lockedSession: withTransactionLock(connection.config, session) } }),
    close,
  }
}

async function connect(config: pg.PoolConfig) {
  const { pool, close } = await watchedPool(config)
  try {
    return { config, pool, pooled: await isPooled(pool), close }
  } catch (error) {
    await close()
    throw error
  }
}

function withSearchPath(config: pg.PoolConfig, schema: string): pg.PoolConfig {
  if (schema === 'public') return config
  const url = new URL(config.connectionString as string)
  const searchPath = `-c search_path=${quoteName(schema).replace(/[\\ ]/g, '\\$&')},public`
  url.searchParams.set('options', `${url.searchParams.get('options') ?? ''} ${searchPath}`)
  return { ...config, connectionString: url.href }
}

function queryOn(connection: pg.Pool | pg.PoolClient): Query {
  return async (sql, values) => lastRows(await connection.query(sql, values))
}

/** `schema` and `connection_limit` are Prisma's additions to a PostgreSQL URL; pg reads the rest. */
function readUrl(text: string): { config: pg.PoolConfig; schema: string; place: string } {
  // The URL of a socket has a user and no host.
  const spelled = text.replace('@/', '@localhost/')
  const url = URL.canParse(spelled) ? new URL(spelled) : undefined
  if (!url || !/^postgres(ql)?:$/.test(url.protocol)) {
    throw new SetupError(
      'DATABASE_URL must look like postgres://user:password@host:5432/database, with special characters ' +
        'percent-encoded. Leave it unset for the embedded database.',
    )
  }
  const schema = url.searchParams.get('schema') || 'public'
  const max = Number(url.searchParams.get('connection_limit') ?? CONNECTIONS)
  if (!Number.isInteger(max) || max < 1) {
    throw new SetupError('`connection_limit` in DATABASE_URL must be a whole number above zero.')
  }
  const config = { connectionString: url.href, max, connectionTimeoutMillis: POOL_WAIT, keepAlive: true }
  return { config, schema, place: url.host + url.pathname }
}
