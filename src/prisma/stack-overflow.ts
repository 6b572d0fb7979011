/** What Specbound uses of PGlite's private parts. A database test fails when they change. */
import type { PGlite } from '@electric-sql/pglite'

interface Backend {
  stackSave(): number
  stackRestore(pointer: number): void
  _PostgresMainLoopOnce(): void
  _PostgresMainLongJmp(): void
}

/**
 * A deeply nested value or pattern exhausts JavaScript's stack before it reaches PostgreSQL's own limit. PGlite ignores
 * that RangeError, and leaves the one connection in a state in which later queries fail or return no rows. This runs
 * PostgreSQL's error recovery instead, so that only the statement at fault fails.
 */
export function recoverFromStackOverflows(pglite: PGlite): PGlite {
  const backend = pglite.Module as unknown as Backend
  const runStatement = backend._PostgresMainLoopOnce
  backend._PostgresMainLoopOnce = () => {
    const pointer = backend.stackSave()
    try {
      runStatement()
    } catch (error) {
      if (!(error instanceof RangeError)) throw error
      backend.stackRestore(pointer)
      // With no error to report, this raises one, which PGlite then handles like any other.
      backend._PostgresMainLongJmp()
    }
  }
  return pglite
}

/** Gives the error of such a recovery the code and message that a server sends. */
export function nameStackOverflow(error: Error): Error {
  if (error.message !== 'errstart was not called') return error
  return Object.assign(error, { code: '54001', message: 'stack depth limit exceeded' })
}
