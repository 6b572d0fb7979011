import { createRequire } from 'node:module'
import type { PGlite } from '@electric-sql/pglite'
import type { SqlDriverAdapterFactory } from '@prisma/client/runtime/client'
import { guardedAdapter, type Transaction } from './guarded-adapter.ts'
import { nameStackOverflow } from './stack-overflow.ts'

type Connection = Pick<PGlite, 'query'>

// The adapter recognises a database error with `instanceof`, and the package manager may have given it another copy of
// PGlite than ours. Loading both through `require`, from the adapter's folder, gives the very class that it tests for.
const require = createRequire(import.meta.url)
const asAdapter = createRequire(require.resolve('pglite-prisma-adapter'))
const { PrismaPGlite }: typeof import('pglite-prisma-adapter') = require('pglite-prisma-adapter')
const { messages }: typeof import('@electric-sql/pglite') = asAdapter('@electric-sql/pglite')

/**
 * pglite-prisma-adapter, with transactions that behave as a server's do. On its own it has no savepoints, sets the
 * isolation level before the transaction begins, and does not report a COMMIT that fails.
 */
export function embeddedAdapter(pglite: PGlite): SqlDriverAdapterFactory {
  const transaction: PGlite['transaction'] = (work) =>
    pglite.transaction((tx) => work({ ...tx, ...withAdapterErrors(tx) }))
  const factory = new PrismaPGlite({ ...withAdapterErrors(pglite), transaction } as never) as SqlDriverAdapterFactory
  return guardedAdapter(factory, async (begin, isolation) => complete(await begin(), isolation))
}

function withAdapterErrors(connection: Connection): Connection {
  return {
    query: <Row>(...query: Parameters<Connection['query']>) =>
      connection.query<Row>(...query).catch((error) => {
        throw error?.severity
          ? Object.setPrototypeOf(nameStackOverflow(error), messages.DatabaseError.prototype)
          : error
      }),
  }
}

async function complete(transaction: Transaction, isolation: string | undefined): Promise<Transaction> {
  const run = async (sql: string): Promise<void> => void (await transaction.executeRaw({ sql, args: [], argTypes: [] }))
  try {
    if (isolation) await run(`SET TRANSACTION ISOLATION LEVEL ${isolation}`)
  } catch (error) {
    // Prisma does not have the transaction yet, so nothing else would free the one connection.
    await transaction.rollback()
    throw error
  }
  return Object.assign(transaction, {
    // Prisma then sends COMMIT and ROLLBACK itself, and sees their errors.
    options: { usePhantomQuery: false },
    createSavepoint: (name: string) => run(`SAVEPOINT ${name}`),
    rollbackToSavepoint: (name: string) => run(`ROLLBACK TO SAVEPOINT ${name}`),
    releaseSavepoint: (name: string) => run(`RELEASE SAVEPOINT ${name}`),
  })
}
