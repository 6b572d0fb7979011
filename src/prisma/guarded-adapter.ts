import type { SqlDriverAdapterFactory } from '@prisma/client/runtime/client'
import { withReadableYears } from './long-years.ts'
import { refuseOpenTransaction } from './statements.ts'

type Adapter = Awaited<ReturnType<SqlDriverAdapterFactory['connect']>>
export type Transaction = Awaited<ReturnType<Adapter['startTransaction']>>
type Isolation = Parameters<Adapter['startTransaction']>[0]
type Queryable = Pick<Adapter, 'queryRaw' | 'executeRaw'>

/**
 * A driver adapter on which no statement can end up in another request's transaction.
 * Transactions are begun by `start`, which is given the adapter's own way to begin one.
 */
export function guardedAdapter(
  factory: SqlDriverAdapterFactory,
  start = (begin: Adapter['startTransaction'], isolation: Isolation): Promise<Transaction> => begin(isolation),
): SqlDriverAdapterFactory {
  return {
    provider: factory.provider,
    adapterName: factory.adapterName,
    async connect() {
      const adapter = await factory.connect()
      const begin = adapter.startTransaction.bind(adapter)
      adapter.startTransaction = (isolation) => start(begin, isolation).then(confine)
      return aroundStatements(adapter, async (sql, run) => {
        refuseOpenTransaction(sql)
        return run()
      })
    },
  }
}

/**
 * Runs a transaction's statements one at a time, and none after its end. One Prisma query, such as a nested write, can
 * be many statements, and Prisma goes on sending them after a rollback, when another request may have the connection.
 */
function confine(transaction: Transaction): Transaction {
  let last: Promise<unknown> = Promise.resolve()
  let ended = false
  return aroundStatements(transaction, async (sql, run) => {
    if (sql === 'COMMIT' || sql === 'ROLLBACK') ended = true
    else if (ended) throw new Error('This query belongs to a transaction that has ended.')
    const result = last.then(run)
    last = result.catch(() => {})
    return result
  })
}

function aroundStatements<Target extends Queryable>(
  target: Target,
  around: <Result>(sql: string, run: () => Promise<Result>) => Promise<Result>,
): Target {
  const { queryRaw, executeRaw } = target
  target.queryRaw = (query) => around(query.sql, () => queryRaw.call(target, query).then(withReadableYears))
  target.executeRaw = (query) => around(query.sql, () => executeRaw.call(target, query))
  return target
}
