import { Problem } from '../server/problem.ts'

/** What Prisma and the drivers put on their errors. */
interface DatabaseError extends Error {
  code?: string
  severity?: string
  clientVersion?: string
  meta?: { model?: string; modelName?: string; driverAdapterError?: { cause?: DriverCause } }
}

interface DriverCause {
  kind?: string
  originalCode?: string
  originalMessage?: string
  table?: string
  constraint?: { fields?: string[]; index?: string }
}

/** Errors of the sockets to the database, which look just like those of a handler's own. */
export const connectionErrors = new WeakSet<Error>()

/** Prisma's codes for a server out of reach and a pool or transaction out of time, and the system's for a network. */
const UNAVAILABLE_CODE = /^(P10(0[0-3]|08|1[017])|P2024|P2037|E[A-Z_]+)$/
/** SQLSTATEs: a connection exception, a lack of resources, a shutdown, a time limit, a replica that is read-only. */
const UNAVAILABLE_STATE = /^(08|53|57|25P03|25006|55P03)/
const UNAVAILABLE_KIND = /^(DatabaseNotReachable|ConnectionClosed|SocketTimeout|TlsConnectionError|TooManyConnections)$/
/** pg gives these no code. */
const UNAVAILABLE_MESSAGE =
  /^(Connection terminated|timeout exceeded when trying to connect|Client .* not queryable|The database server does not respond)/

/** A problem for an error of the database that is the request's fault or will pass. It names fields, never values. */
export function translateError(thrown: unknown): Problem | undefined {
  if (!(thrown instanceof Error)) return undefined
  const error: DatabaseError = thrown
  const cause = (error.meta?.driverAdapterError?.cause ?? error.cause ?? {}) as DriverCause
  const state = cause.originalCode ?? (error.severity ? error.code : undefined) ?? ''
  if (error.code === 'P2028' && error.message.includes('expired transaction')) {
    return tryAgain('The request exceeded the transaction time limit, and was rolled back.')
  }
  if (isUnavailable(error, cause, state)) return tryAgain('The database is unavailable.')
  if (state === '40001' || state === '40P01')
    return tryAgain('The request conflicted with a concurrent request, and was rolled back.')
  if (error.code === 'P2025') {
    return new Problem(404, `There is no such ${wordsOf(error.meta?.model ?? error.meta?.modelName)}.`)
  }
  if (state === '23505') return duplicate(error.meta?.modelName, cause)
  if (state === '23503' || state === '23001') return brokenReference(cause.originalMessage ?? error.message)
  if (state === '23514' || state === '23P01') return new Problem(409, 'The change would violate a database constraint.')
  if (state === '22021' || state === '22P05') return new Problem(400, 'Text cannot contain the character U+0000.')
  if (state === '22P02') return new Problem(400, 'A value has the wrong format for its field.')
  if (['22001', '22003', '22008', '54000', '54001'].includes(state))
    return new Problem(400, 'A value is too large to store.')
  return undefined
}

function isUnavailable(error: DatabaseError, cause: DriverCause, state: string): boolean {
  return (
    connectionErrors.has(error) ||
    UNAVAILABLE_STATE.test(state) ||
    UNAVAILABLE_KIND.test(cause.kind ?? '') ||
    UNAVAILABLE_MESSAGE.test(error.message) ||
    (error.clientVersion !== undefined && UNAVAILABLE_CODE.test(error.code ?? '')) ||
    (error.code === 'P2028' && error.message.includes('Unable to start a transaction'))
  )
}

function tryAgain(detail: string): Problem {
  return new Problem(503, `${detail} Try again shortly.`, { headers: { 'retry-after': '1' } })
}

/** Prisma names a unique index `<table>_<columns>_key`. The two drivers report different parts of that. */
function duplicate(model: string | undefined, { constraint, table, originalMessage }: DriverCause): Problem {
  const index = constraint?.index ?? originalMessage?.match(/"([^"]+)"/)?.[1] ?? ''
  const prefix = `${table ?? model ?? index.split('_')[0]}_`
  const named = index.startsWith(prefix) && index.endsWith('_key') ? index.slice(prefix.length, -4) : undefined
  const fields = named ?? (index.endsWith('_pkey') ? 'id' : constraint?.fields?.join(' and ')) ?? 'value'
  return new Problem(409, `Another ${wordsOf(model)} has this ${fields.replaceAll('"', '').replaceAll('_', ' ')}.`)
}

function brokenReference(message: string): Problem {
  if (message.startsWith('insert or update')) return new Problem(409, 'It refers to something that does not exist.')
  if (message.startsWith('update or delete')) return new Problem(409, 'Other records still refer to it.')
  return new Problem(409, 'The change would break a reference between records.')
}

function wordsOf(model = 'record'): string {
  return model.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase()
}
