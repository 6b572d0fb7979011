import { setTimeout } from 'node:timers/promises'
import PgBoss from 'pg-boss'
import type { Database } from 'specbound/prisma'
import type { PrismaClient } from '../../../../generated/prisma/client.ts'

export interface Queue {
  /** Adds a job. It commits with the transaction around it. */
  send(id: string): Promise<void>
  /** Waits for the step that is under way. */
  stop(): Promise<void>
}

export interface Worker {
  /** Does a little of a job, and answers whether more is left. */
  step(id: string): Promise<boolean>
  /** Called when a step has failed for the last time. */
  giveUp(id: string): Promise<void>
}

/** In milliseconds. */
const POLL_INTERVAL = 500
const RETRIES = { retryLimit: 2, retryDelay: 1 }

/**
 * A pg-boss queue whose jobs go in steps. A step is taken from the queue, done and marked as done in one transaction.
 * So it counts exactly once, and if its process dies the step is at once free for another.
 */
export async function openQueue(database: Database<PrismaClient>, title: string, worker: Worker): Promise<Queue> {
  const { prisma } = database
  const { boss, name, deadLetter } = await install(database, title)
  const db: PgBoss.Db = { executeSql: async (sql, values) => ({ rows: await prisma.$queryRawUnsafe(sql, ...values) }) }
  const send = async (id: string): Promise<void> => void (await boss.send(name, { id }, { db }))

  async function takeStep(): Promise<boolean> {
    const [job] = await boss.fetch<{ id: string }>(name, { db })
    if (!job) return false
    try {
      if (await prisma.$transaction(() => worker.step(job.data.id))) await send(job.data.id)
      await boss.deleteJob(name, job.id, { db })
    } catch (error) {
      await boss.fail(name, job.id, error as Error, { db })
      console.error(`A step of ${title} ${job.data.id} failed: ${(error as Error).message}`)
      const [dead] = await boss.fetch<{ id: string }>(deadLetter, { db, ignoreStartAfter: true })
      if (!dead) return true
      await worker.giveUp(dead.data.id)
      await boss.deleteJob(deadLetter, dead.id, { db })
    }
    return true
  }

  const stopping = new AbortController()
  const working = (async () => {
    while (!stopping.signal.aborted) {
      // While the database is out of reach the steps stay in the queue.
      const busy = await prisma.$transaction(takeStep).catch(() => false)
      await setTimeout(busy ? 0 : POLL_INTERVAL, undefined, { signal: stopping.signal }).catch(() => {})
    }
  })()

  return {
    send,
    async stop() {
      stopping.abort()
      await working
      await boss.stop({ graceful: false })
    },
  }
}

async function install(
  database: Database<PrismaClient>,
  title: string,
): Promise<{ boss: PgBoss; name: string; deadLetter: string }> {
  const run: PgBoss.Db['executeSql'] = async (sql, values) => ({ rows: await database.query(sql, values) })
  // Of two instances that install pg-boss at once, the second may miss the first's new schema in its catalogue cache.
  // When it tries again, it gets the error that pg-boss expects of that race.
  const db: PgBoss.Db = {
    executeSql: (sql, values) =>
      run(sql, values).catch((error) =>
        error.constraint === 'pg_namespace_nspname_index' ? run(sql, values) : Promise.reject(error),
      ),
  }
  const boss = new PgBoss({ db, schedule: false })
  // Only its housekeeping reports errors this way, and that is tried again.
  await boss.on('error', () => {}).start()
  // Shops in several schemas of one database share pg-boss's tables.
  const [place] = await database.query<{ schema: string }>('SELECT current_schema()::text AS schema')
  const name = `${place?.schema}-${title}`
  const deadLetter = `${name}-failed`
  await createQueues(database.prisma, name, deadLetter)
  return { boss, name, deadLetter }
}

/** Under a lock, since two instances that create queues at once would deadlock. */
function createQueues(prisma: PrismaClient, name: string, deadLetter: string): Promise<void> {
  const db: PgBoss.Db = {
    executeSql: (sql, values) => prisma.$executeRawUnsafe(sql, ...values).then(() => ({ rows: [] })),
  }
  const boss = new PgBoss({ db })
  return prisma.$transaction(async () => {
    await prisma.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('pgboss.create_queue'))`
    await boss.createQueue(deadLetter)
    await boss.createQueue(name, { name, deadLetter, ...RETRIES })
  })
}
