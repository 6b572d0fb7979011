import type { SqlDriverAdapterFactory } from '@prisma/client/runtime/client'

/** With values it takes one statement; without, any number. It gives the rows of the last that has some. */
export type Query = <Row = Record<string, unknown>>(sql: string, values?: unknown[]) => Promise<Row[]>

/** What differs between a PostgreSQL server and the embedded database. */
export interface Driver {
  adapter: SqlDriverAdapterFactory
  /** The PostgreSQL schema that holds the models. */
  schema: string
  query: Query
  /** Runs `work` on a connection that nothing else uses meanwhile. */
  session(work: (query: Query) => Promise<void>): Promise<void>
  /** Set behind a connection pooler, where each transaction may run on another connection to the server. */
  pooler?: { lockedSession: Driver['session'] }
  close(): Promise<void>
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

/** Specbound's tables live in a PostgreSQL schema of their own, where Prisma's tools do not take them for drift. */
export function ownSchemaOf(modelSchema: string): string {
  return quoteName(modelSchema === 'public' ? 'specbound' : `${modelSchema}_specbound`)
}

export function lastRows<Row>(results: { rows: unknown[] } | { rows: unknown[] }[]): Row[] {
  return ([results].flat().findLast(({ rows }) => rows.length > 0)?.rows ?? []) as Row[]
}
