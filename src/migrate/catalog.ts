import type { Query } from '../prisma/driver.ts'

/** What PostgreSQL says that a database holds. Names are written as in SQL, with the schema unless it is `public`. */
export interface Catalog {
  tables: Table[]
  columns: Column[]
  indexes: Index[]
  references: Reference[]
}

export interface Table {
  name: string
  schema: string
  /** Without the schema. */
  ownName: string
}

export interface Column {
  /** Stays the same until the column is dropped, and is not used again. */
  id: string
  table: string
  name: string
  /** As PostgreSQL writes it, such as `character varying(20)`. */
  type: string
  required: boolean
  default: string | null
  generated: boolean
  /** Those of its enum. */
  values: string[] | null
}

export interface Index {
  name: string
  ownName: string
  table: string
  columns: string[]
  unique: boolean
  predicate: string | null
  /** It has a feature that a Prisma schema cannot express. */
  handWritten: boolean
}

/** A foreign key. */
export interface Reference {
  table: string
  columns: string[]
  target: string
  targetColumns: string[]
}

const quoted = (name: string): string => `'"' || replace(${name}, '"', '""') || '"'`
const qualified = (name: string): string =>
  `CASE nspname WHEN 'public' THEN '' ELSE ${quoted('nspname')} || '.' END || ${quoted(name)}`
const columnNames = (table: string, numbers: string): string => `ARRAY(
  SELECT ${quoted('attname')} FROM unnest(${numbers}) WITH ORDINALITY AS key(number, place)
  JOIN pg_attribute ON attrelid = ${table} AND attnum = number ORDER BY place)`

const WITH_TABLES = `WITH tables AS (
  SELECT c.oid, nspname, relname, ${qualified('relname')} AS name
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p') AND NOT relispartition AND relname <> '_prisma_migrations'
    AND nspname !~ '^(pg_|information_schema$)')`

const TABLES = `SELECT name, ${quoted('nspname')} AS schema, ${quoted('relname')} AS "ownName" FROM tables ORDER BY name`

const COLUMNS = `SELECT attrelid || '.' || attnum AS id, tables.name AS table, ${quoted('attname')} AS name,
    format_type(atttypid, atttypmod) AS type, attnotnull AS required, pg_get_expr(adbin, adrelid) AS default,
    attgenerated <> '' AS generated,
    (SELECT array_agg(enumlabel::text ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid IN (atttypid, typelem)) AS values
  FROM tables JOIN pg_attribute ON attrelid = tables.oid JOIN pg_type t ON t.oid = atttypid
  LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE attnum > 0 AND NOT attisdropped ORDER BY tables.name, attnum`

const INDEXES = `SELECT ${qualified('i.relname')} AS name, ${quoted('i.relname')} AS "ownName", tables.name AS table,
    ${columnNames('indrelid', '(indkey::int2[])[:indnkeyatts - 1]')} AS columns, indisunique AS unique,
    pg_get_expr(indpred, indrelid) AS predicate,
    indnatts > indnkeyatts OR NOT indimmediate OR i.reloptions IS NOT NULL
      OR pg_get_indexdef(indexrelid) ~ ' (COLLATE|NULLS) '
      OR EXISTS (SELECT FROM pg_attribute WHERE attrelid = indrelid AND attnum = ANY (indkey) AND attgenerated <> '')
      AS "handWritten"
  FROM tables JOIN pg_index ON indrelid = tables.oid JOIN pg_class i ON i.oid = indexrelid
  WHERE indexprs IS NULL ORDER BY 1`

const REFERENCES = `SELECT tables.name AS table, ${columnNames('conrelid', 'conkey')} AS columns,
    targets.name AS target, ${columnNames('confrelid', 'confkey')} AS "targetColumns"
  FROM tables JOIN pg_constraint ON conrelid = tables.oid JOIN tables targets ON targets.oid = confrelid
  ORDER BY conname`

export async function readCatalog(query: Query): Promise<Catalog> {
  return {
    tables: await query<Table>(`${WITH_TABLES} ${TABLES}`),
    columns: await query<Column>(`${WITH_TABLES} ${COLUMNS}`),
    indexes: await query<Index>(`${WITH_TABLES} ${INDEXES}`),
    references: await query<Reference>(`${WITH_TABLES} ${REFERENCES}`),
  }
}
